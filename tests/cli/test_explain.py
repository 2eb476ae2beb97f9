import json
from pathlib import Path

import pytest

import fapcore

pytest.importorskip("pysat")

LINKS = "link,site\nA,Hill\nB,Hill\nC,Hill\nD,Vale\nE,Vale\n"
RULES = "type,among,separation\nseparation,site,3\n2tx5,all,1\n"


@pytest.fixture
def network():
    """Three links on a hill need a span of 6."""
    Path("net").mkdir()
    Path("net/links.csv").write_text(LINKS)
    Path("net/rules.csv").write_text(RULES)
    return "net --frequencies 1:6:1"


def test_the_links_the_rule_and_the_remedies_are_named_and_the_part_is_saved(run, network):
    lines = run(f"explain {network} -o part.json").stdout.splitlines()
    assert lines[:2] == [
        "No clean plan exists. These 3 links have none, even alone:",
        "  - A, B, C",
    ]
    assert [line.partition(":")[0] for line in lines if "rules, row" in line[:16]] == [
        "  - rules, row 2"
    ]
    assert "  - offer 1 more frequency to these links: 7" in lines
    part = fapcore.read("part.json")
    assert part.links == ("A", "B", "C")
    assert not fapcore.solve(part).clean


def test_the_json_has_the_answer_and_the_links(run_json):
    answer = run_json("explain hard.csv --channels 3 -o part.csv")
    assert (answer["clean_plan"], answer["minimal"], len(answer["links"])) == ("none", True, 2)
    assert list(fapcore.read("part.csv").links) == answer["links"]


def test_where_a_clean_plan_exists_it_is_given_and_no_part_is_saved(run):
    done = run("explain hard.csv --channels 9 --json -o part.json")
    answer = json.loads(done.stdout)
    assert (answer["clean_plan"], answer["links"]) == ("exists", [])
    scored = fapcore.evaluate(fapcore.read("hard.csv", channels=9), dict(answer["assignment"]))
    assert scored.violations() == []
    assert "part.json was not written" in done.stderr
    assert not Path("part.json").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-o hard.csv", "would overwrite"),
        ("-o part.docx", ".json"),
        ("-o missing/part.json", "missing"),
        ("--time-limit 0", "--time-limit must be above 0"),
    ],
)
def test_bad_options_are_refused_before_any_work(refusal, options, words):
    assert words in refusal(f"explain hard.csv --channels 3 {options}")


@pytest.mark.parametrize("instance", ["scen06", "scen11 --frequencies 0:708"])
def test_a_few_links_are_to_blame_on_public_networks(run_json, data, instance):
    answer = run_json(f"explain {data}/calma/{instance} --time-limit 60")
    assert answer["clean_plan"] == "none"
    assert len(answer["links"]) <= 30
