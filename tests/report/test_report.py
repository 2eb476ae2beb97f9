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


@pytest.mark.parametrize("links", [3, 5])
def test_a_plan_for_the_most_served_lists_the_others_and_draws_the_products(path, links):
    problem = fapcore.Problem.from_tables(
        links={"link": list("abcde"[:links]), "x": [0] * links, "y": [0] * links},
        rules=[{"type": "2tx3", "separation": 1}, {"type": "co-channel"}],
        frequencies=[1, 2, 3, 4],
    )
    fapcore.solve(problem, objective="served", max_iterations=200, workers=1).report(path)
    texts = Page(path).texts
    assert {"Map", "Intermodulation"} <= set(texts["h2"]) and "upper bound" in texts["dt"]
    assert ("Unserved links" in texts["h2"]) == (links == 5)
    assert "Broken constraints" not in texts["h2"]


def test_a_plan_that_serves_nobody_has_a_report(path):
    links = {"link": ["a", "b"], "lat": [90, None], "lon": [0, None]}
    problem = fapcore.Problem.from_tables(
        links=links, rules={"type": ["co-channel"]}, frequencies=[1]
    )
    write_report(path, problem, {"a": None, "b": None})
    assert Page(path).texts["h2"] == ["Unserved links", "Map"]


def test_the_explanation_names_the_links_to_blame(awkward, path):
    pytest.importorskip("pysat")
    awkward.report(path)
    assert any(text.startswith("No clean plan exists") for text in Page(path).texts["p"])


def test_the_links_own_columns_are_kept(path):
    links = {"link": ["a", "b"], "use": ["Lead vocal", "Pulpit"], "pack": ["P7", "P12"]}
    problem = fapcore.Problem.from_tables(
        links=links, rules={"type": ["co-channel"]}, frequencies=[1]
    )
    write_report(path, problem, {"a": 1, "b": 1})
    cells = Page(path).texts["td"]
    assert cells[:2] == ["a", "Lead vocal"]  # of the worst links
    assert cells[-8:] == ["a", "Lead vocal", "P7", "1", "b", "Pulpit", "P12", "1"]
