"""`check` speaks a planner's language, and says who suffers and where they could go."""

from pathlib import Path

import pytest

from fapcore._words import SEE_EXPLAIN, amount, bound_and_gap


def network(plan, **tables):
    Path("net").mkdir()
    for name, rows in tables.items():
        Path(f"net/{name}.csv").write_text(rows.replace(";", "\n") + "\n")
    Path("plan.csv").write_text("link,frequency\n" + plan.replace(";", "\n") + "\n")
    return "check net plan.csv"


def test_a_product_has_its_unit_frequencies_and_rule_and_an_unserved_link_is_no_violation(
    run, run_json
):
    check = network(
        "A,470.5;B,470;C,471.025;D,",
        links="link;A;B;C;D",
        rules="type,separation (MHz);2tx3,0.1",
        frequencies="frequency (MHz);470:472:0.025",
    )
    found = run_json(check, 1)
    (broken,) = found["violations"]
    assert broken["description"] == "2 × A − B lands 25 kHz from C, needs 100 kHz"
    assert broken["frequencies"] == [470.5, 470, 471.025] and "row 2" in broken["source"]
    assert (found["hard_violations"], found["served"], found["unserved"]) == (1, 3, ["D"])
    text = run(check, 1).stdout
    assert all(x in text for x in (broken["description"], "row 2", "Unserved: D.", SEE_EXPLAIN))


def test_only_the_victim_of_measured_interference_is_ranked(run_json):
    check = network(
        "A,1;B,2;C,1",
        interference="link,interferer,co,adj;A,B,9,2;C,A,5,",
        frequencies="frequency;1;2;3",
    )
    found = run_json(check)
    assert [v["description"] for v in found["violations"]] == [
        "co-channel",
        "adjacent channel, 1 apart",
    ]
    worst, second = found["worst_links"]
    assert [(x["link"], x["cost"]) for x in (worst, second)] == [("C", 5), ("A", 2)]
    move = {"moves": [["C", 2]], "free": True, "hard_change": 0, "cost_change": -5}
    assert worst["alternative"] == move


def test_the_total_counts_the_products_that_are_not_listed(run):
    links = [f"m{k}" for k in range(30)]
    check = network(
        ";".join(f"{link},1" for link in links),
        links=";".join(["link", *links]),
        rules="type,separation;2tx3,1",
        frequencies="frequency;1;2",
    )
    assert f"{30 * 29 * 28 // 2:,} broken constraints" in run(check, 1).stdout


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (0.025, "MHz", "25 kHz"),
        (470.2, "MHz", "470.2 MHz"),
        (2, "channels", "2"),
        (0.5, None, "0.5"),
    ],
)
def test_an_amount_is_in_the_unit_that_suits_it(value, unit, text):
    assert amount(value, unit) == text


def test_a_wide_gap_comes_with_the_remark_that_the_bound_is_weak():
    assert "weak" in bound_and_gap("cost", 7, 0.994)
    assert bound_and_gap("cost", 96, 0.04) == "cost 96, gap 4.0%"
