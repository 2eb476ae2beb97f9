"""`check` shows all that a change of the network breaks in a plan."""

import random
from pathlib import Path

import pytest

import fapcore
from fapcore._model.partial import score_partial

CHECK = "check net.csv plan.csv --channels 4"


@pytest.fixture(autouse=True)
def network(folder):
    Path("net.csv").write_text("link_a,link_b,separation\nN,S,2\nN,E,1\nS,E,3\nE,W,1\n")


def plan(rows):
    Path("plan.csv").write_text("link,frequency\n" + rows.replace(" ", "\n") + "\n")


def test_mismatches_are_listed_before_the_other_violations(run, run_json):
    plan("N,2 S,9 E,2 Old,1")
    found = run_json(CHECK, 1)
    assert [(v["kind"], v["links"], v["obtained"], v["hard"]) for v in found["violations"]] == [
        ("withdrawn frequency", ["S"], 9, True),
        ("missing link", ["W"], None, True),
        ("unknown link", ["Old"], 1, True),
        ("separation", ["N", "E"], 0, False),
    ]
    figures = [found[name] for name in ("cost", "hard_violations", "span", "order", "clean")]
    assert figures == [1, 3, 7, 2, False]
    lines = [" ".join(line.split()) for line in run(CHECK, 1).stdout.splitlines()]
    assert {"S 9 withdrawn frequency hard", "W - missing link hard"} <= set(lines)
    assert "and 2 more: see --all" in run(f"{CHECK} --top 2", 1).stdout


@pytest.mark.parametrize(("frequency", "cost"), [(5, 2), (4.25, 2.75), (-0.5, 0.5)])
def test_a_link_on_a_withdrawn_frequency_still_interferes(run_json, frequency, cost):
    plan(f"N,1 S,{frequency} E,4 W,1")
    assert run_json(CHECK, 1)["cost"] == cost


def test_a_plan_for_another_network_uses_no_spectrum(run_json):
    plan("A,1 B,2")
    found = run_json(CHECK, 1)
    assert [found[name] for name in ("cost", "hard_violations", "span", "order")] == [0, 6, 0, 0]


@pytest.mark.parametrize("rows", ["N,2 S,9 E,2 <i>,1", "S,9 <i>,1", "<i>,1"])
def test_the_report_lists_the_mismatches(run, rows):
    pytest.importorskip("matplotlib")
    plan(rows)
    run(f"{CHECK} --report page.html", 1)
    page = Path("page.html").read_text(encoding="utf-8")
    assert "missing link" in page and "unknown link" in page and "<i>" not in page
    assert ("withdrawn frequency" in page) == ("S,9" in rows)
    assert "is interference-free" not in page


def test_evaluate_still_refuses_such_plans():
    problem = fapcore.read("net.csv", channels=4)
    whole = dict.fromkeys("NSEW", 1)
    for assignment in {"N": 1}, whole | {"S": 9}, whole | {"Old": 1}:
        with pytest.raises(fapcore.InputError):
            fapcore.evaluate(problem, assignment)


def test_a_partial_plan_scores_as_the_network_of_its_links_and_frequencies():
    def network(links, frequencies):
        builder = fapcore.ProblemBuilder(frequencies)
        for link in links:
            builder.add_link(link)
        for method, ends, *values in [
            ("separate", "AB", 3),
            ("exact_gap", "BC", 2),
            ("interference", "CD", 4),
            ("intermodulation", "ABD", 2),
            ("present", "D", 2, 7),
        ]:
            if set(ends) <= set(links):
                getattr(builder, method)(*ends, *values)
        return builder.build()

    stream, wider = random.Random(1), [1, 2, 2.5, 3, 3.125, 4, 6]
    for _ in range(60):
        links = sorted(stream.sample("ABCD", stream.randint(1, 4)))
        assignment = {link: stream.choice(wider) for link in links}
        found = score_partial(network("ABCD", [1, 2, 3]), assignment)
        expected = fapcore.evaluate(network(links, wider), assignment)
        assert found.violations() == expected.violations()
        for figure in "cost", "hard_violations", "span", "order":
            assert getattr(found, figure) == getattr(expected, figure)
