"""One sheet that is both the network and its live plan."""

from pathlib import Path

import pytest

import fapcore
from fapcore._cli.new import TEMPLATES

NETWORK = "--rules rules.csv --frequencies 0:2 --strict"


@pytest.fixture(autouse=True)
def sheets(folder):
    Path("rules.csv").write_text("type\nco-channel\n")
    Path("live.csv").write_text("Cell,Site,Lat,Lon,PCI\na,s,47.1,9,0\nb,s,47.1,9,0\nc,t,47.2,9,1\n")
    Path("grown.csv").write_text("Cell,EARFCN,PCI\na,2850,0\nb,2850,2\nc,2850,#N/A\n")
    Path("apart.csv").write_text("type,separation (MHz)\nseparation,0.35\n2tx3,0.05\n")


@pytest.mark.parametrize("plan", ["", "live.csv"])
def test_check_takes_the_sheets_own_frequencies(run_json, plan):
    found = run_json(f"check live.csv {plan} {NETWORK}", 1)
    assert [violation["links"] for violation in found["violations"]] == [["a", "b"]]


@pytest.mark.parametrize("plan", ["", "grown.csv"])
def test_replan_keeps_them_and_serves_the_new_link(run_json, plan):
    found = run_json(f"replan grown.csv {plan} {NETWORK} --seed 1 --max-iterations 200")
    assert dict(found["assignment"]) == {"a": 0, "b": 2, "c": 1}


def test_so_does_replan_in_python():
    problem = fapcore.read("grown.csv", rules="rules.csv", frequencies="0:2")
    assert fapcore.replan(problem, seed=1, max_iterations=200).changes == (("c", None, 1),)


@pytest.mark.parametrize("plan", ["", "list.txt"])
@pytest.mark.parametrize(
    ("text", "hits"),
    [
        ("540.000\n540.500\n541.000\n547.325\n", 1),
        ("540.0\n540.0\n", 1),
        ("Name,Frequency\nAlto,510100\nTenor,510200\nBass,520000\n", 1),
        ("Name,Frequency (MHz)\nAlto,510.1\nTenor,510.5\n", 0),
    ],
)
@pytest.mark.filterwarnings("ignore:.*in kHz")
def test_a_list_of_frequencies_is_checked_with_none_on_offer(run_json, plan, text, hits):
    Path("list.txt").write_text(text)
    assert run_json(f"check list.txt {plan} --rules apart.csv", hits)["hard_violations"] == hits


def test_a_network_with_no_frequencies_of_its_own_needs_a_plan(refusal):
    assert "no present frequencies" in refusal("check hard.csv --channels 9")


def test_info_lists_what_became_of_each_column(run, run_json):
    said = " ".join(run(f"info grown.csv {NETWORK}").stdout.split())
    assert "links column EARFCN carried links column PCI used frequency" in said
    assert {"carried", "used"} == {
        e["fate"] for e in run_json(f"info grown.csv {NETWORK}")["ledger"]
    }


def test_a_table_that_is_given_twice_is_refused(refusal):
    assert "--rules is given twice" in refusal("info live.csv --rules rules.csv --rules apart.csv")


@pytest.mark.parametrize("name", TEMPLATES)
def test_the_templates_draw_no_doubt(run, name):
    run(f"new {name} net")
    assert fapcore.read("net", strict=True).reading.doubts == ()
