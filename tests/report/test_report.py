from collections import defaultdict
from html.parser import HTMLParser

import pytest

import fapcore
from fapcore._report.page import write_report
from fapcore._report.script import SCRIPT

pytestmark = pytest.mark.filterwarnings("error")


class Page(HTMLParser):
    """A report's texts by tag, and all that it refers to."""

    def __init__(self, path):
        super().__init__()
        self.texts, self.references = defaultdict(list), []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.texts.setdefault(tag, [])
        self.references += [value for name, value in attrs if name.endswith(("href", "src"))]

    def handle_data(self, data):
        if data.strip():
            self.texts[self.lasttag].append(data)


def test_labels_stay_text_and_nothing_is_loaded_from_elsewhere(awkward, path):
    awkward.report(path)
    page = Page(path)
    assert not {"b", "link", "img"} & set(page.texts)
    assert page.texts["script"] == [SCRIPT]
    assert page.texts["h1"] == ["Frequency plan: <script>$y$"]
    for label in awkward.problem.links:
        assert label in page.texts["td"]
        assert any(label in text for text in page.texts["text"])
    assert all(reference.startswith("#") for reference in page.references)
    assert "need a span" in page.texts["li"][0]


def test_one_link_on_one_frequency_has_a_report(path):
    fapcore.solve(fapcore.Problem.from_constraints([], [7], links=["only"])).report(path)
    assert "The plan is interference-free." in Page(path).texts["p"]


def test_a_replan_lists_its_changes(path):
    problem = fapcore.Problem.from_constraints([("a", "b", 1)], [1, 2])
    fapcore.replan(problem, {"a": 1, "z": 2}, max_iterations=100).report(path)
    assert Page(path).texts["td"][:8] == ["b", "new", "-", "2", "z", "gone", "2", "-"]


def test_a_large_report_holds_every_link_in_few_bytes(path):
    problem = fapcore.Problem.from_constraints([(k, k + 1, 1) for k in range(19_999)], [1, 2])
    write_report(path, problem, dict.fromkeys(problem.links, 1))
    assert Page(path).texts["td"][-1].split(", ") == list(map(str, problem.links))
    assert path.stat().st_size < 400_000
