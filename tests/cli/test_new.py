"""`fapcore new`, and a new user's first steps with each template."""

from pathlib import Path

import pytest

import fapcore
from fapcore._cli.new import TEMPLATES

BRIEFLY = "--seed 1 --workers 1 --max-iterations 20000"


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("template", TEMPLATES)
def test_a_template_is_solved_checked_and_replanned_as_it_is(run, run_json, template):
    run(f"new {template} net")
    solved = run_json(f"solve net {BRIEFLY} --details --by-cell -o plan.csv")
    checked = run_json("check net plan.csv")
    assert (checked["cost"], checked["hard_violations"]) == (solved["cost"], 0)
    assert run_json(f"replan net plan.csv {BRIEFLY} --max-changes 0")["changes"] == []


def test_the_commands_that_are_suggested_work(run):
    said = run("new tactical 'my sites/north'").stdout.splitlines()
    commands = [line.split(maxsplit=1)[1] for line in said if line.startswith("  fapcore ")]
    assert "interference-free" in [run(command).stdout for command in commands][1]


def test_nothing_is_overwritten(run, refusal):
    run("new wifi net")
    Path("net/links.csv").write_text("edited")
    assert "already holds" in refusal("new pci net")
    assert "this is a file" in refusal("new pci net/links.csv")
    assert Path("net/links.csv").read_text() == "edited"
    assert not Path("net/neighbours.csv").exists()


def test_a_plan_for_a_map_is_checked_as_any_other(run, run_json):
    run("new repeaters net")
    run(f"solve net {BRIEFLY} -o plan.geojson")
    assert run_json("check net plan.geojson")["clean"]
    assert fapcore.read_plan("plan.geojson")["Beacon Hill"] == 145.6


def test_a_plan_that_could_not_be_written_is_refused_before_the_search(run, refusal):
    run("new wifi net")
    assert "has x and y" in refusal("solve net --time-limit 600 -o plan.geojson")
    assert "give -o FILE too" in refusal("solve net --time-limit 600 --details --json")


def test_a_proof_can_be_asked_for(run, run_json):
    pytest.importorskip("pytoulbar2")
    run("new repeaters net")
    proved = run_json("solve net --prove --method greedy --seed 1")  # auto needs no engine
    assert proved["optimal"] and proved["proof"]
    assert proved["cost"] == proved["lower_bound"] == 10
