"""The commands say how a file was read, and bring plans to the network's unit."""

from pathlib import Path

import pytest

NETWORK = "net.csv --frequencies 470:470.1:25kHz"


@pytest.fixture(autouse=True)
def network(folder):
    Path("net.csv").write_text("Cell,Neighbour,Min. spacing (kHz)\nN,S,50\nN,E,25\n")
    Path("khz.csv").write_text("Cell,Frequency (kHz)\nN,470000\nS,470075\nE,470025\n")


@pytest.mark.parametrize(
    "command", ["info {}", "solve {} -o new.csv --seed 1", "replan {} khz.csv -o new.csv"]
)
def test_the_summary_gives_the_format_the_columns_and_the_unit(run, run_json, command):
    said = " ".join(run(command.format(NETWORK)).stdout.split())
    assert "format table columns link_a=Cell, link_b=Neighbour, separation=Min. spacing" in said
    assert "unit MHz" in said
    members = run_json(command.format(NETWORK))
    assert (members["unit"], members["reading"]["format"]) == ("MHz", "table")


def test_a_plan_in_another_unit_is_converted(run, run_json):
    assert run_json(f"check {NETWORK} khz.csv")["clean"]
    run(f"replan {NETWORK} khz.csv -o new.csv")
    rows = [line.split(",") for line in Path("new.csv").read_text().split()]
    assert rows[0] == ["link", "frequency"]
    assert {link: float(f) for link, f in rows[1:]} == {"N": 470, "S": 470.075, "E": 470.025}


@pytest.mark.filterwarnings("always")
def test_a_plans_channel_numbers_serve_a_network_of_channels(run):
    Path("plain.csv").write_text("a,b,gap\nN,S,2\n")
    Path("both.csv").write_text("Cell,Channel,Centre frequency (MHz)\nN,1,2412\nS,6,2437\n")
    assert "channel numbers is used" in run("check plain.csv both.csv --channels 11").stderr


def test_columns_names_those_of_the_plan_and_of_the_list(run_json, refusal):
    Path("list.csv").write_text("Slot,Spot\n1,470\n2,470.05\n")
    Path("odd.csv").write_text("Who,Where\nN,470\nS,470.05\nE,470.05\n")
    files = "net.csv odd.csv --frequencies list.csv"
    of_list = "--columns 'frequencies.frequency=Spot (MHz),ignore=Slot'"
    assert run_json(f"check {files} {of_list} --columns link=Who,frequency=Where")["clean"]
    assert "link=Who" in refusal(f"info {NETWORK} --columns link=Who")
