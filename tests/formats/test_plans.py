"""Plan files: unserved links, units, and what a plan may be read from."""

import dataclasses
import io
import json
from pathlib import Path

import pytest

from fapcore import InputError, Problem, read, read_plan, read_result, solve, write_plan
from sample_files import every_type

pytestmark = pytest.mark.filterwarnings("error")

FROZEN = Path(__file__).parent / "frozen"
PARTLY = {"a": None, "b": 470.025, "#1": None, "d": 471, "e": None}


@pytest.mark.parametrize("name", ["p.csv", "p.tsv", "p.xlsx", "p.json", "p.csv.gz"])
@pytest.mark.parametrize("plan", [PARTLY, {"a": None, "b": None}])
def test_unserved_links_are_written_and_read_back(tmp_path, name, plan):
    write_plan(plan, tmp_path / name)
    assert list(read_plan(tmp_path / name).items()) == list(plan.items())


@pytest.mark.parametrize("text", ["b,2\na,\nc,\n", "link;MHz\na;\nb;2\nc; \n", "b\t2\na\t\nc\t\n"])
def test_an_empty_cell_is_an_unserved_link(saved, text):
    assert read_plan(saved(text)) == {"a": None, "b": 2, "c": None}


def test_a_line_that_stops_before_its_frequency_is_refused(saved):
    with pytest.raises(InputError, match=r"line 3.*leave an empty cell"):
        read_plan(saved("link,frequency\na,1\nb\nc,2\n"))


@pytest.fixture
def in_khz(saved):
    table = saved("link_a,link_b,separation (kHz)\na,b,25\n", "network.csv")
    return read(table, frequencies="470000:470100:25kHz")


def test_a_plan_comes_in_its_problems_unit(saved, in_khz):
    path = saved("link,frequency (MHz)\na,470.025\nb,\n")
    assert read_plan(path) == {"a": 470.025, "b": None}
    assert read_plan(path, in_khz) == {"a": 470025, "b": None}


def test_a_saved_result_states_its_unit(tmp_path, in_khz):
    write_plan({"a": 470025, "b": 470100}, tmp_path / "p.json", in_khz)
    in_mhz = dataclasses.replace(in_khz, unit="MHz")
    assert read_plan(tmp_path / "p.json", in_mhz) == {"a": 470.025, "b": 470.1}


def test_columns_are_refused_for_a_plan_in_json():
    with pytest.raises(InputError, match="columns option does not apply to a plan in JSON"):
        read_plan(FROZEN / "result-1.json", columns="link=Cell")


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_is_read_as_a_file_is(library):
    frame = pytest.importorskip(library).DataFrame({"Cell": ["a", "b"], "MHz": [470.125, None]})
    assert read_plan(frame) == {"a": 470.125, "b": None}


@pytest.mark.parametrize("file", [io.StringIO("a,1\nb,\n"), io.BytesIO(b"a,1\nb,\n")])
def test_an_open_file_is_read(file):
    assert read_plan(file) == {"a": 1, "b": None}


def test_an_edited_series_is_written_with_its_gaps(tmp_path):
    series = pytest.importorskip("pandas").Series({"a": 470.1, 7: None}, dtype="float32")
    write_plan(series, tmp_path / "p.csv")
    assert (tmp_path / "p.csv").read_text() == "link,frequency\na,470.1\n7,\n"


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"a": "high"}, "link a.*must be a number"),
        ({"a": float("inf")}, "finite"),
        ({"a": [1, 2]}, "several frequencies"),
        ({7: 1, "7": 2}, "two links"),
        ([1, 2], "maps links to frequencies"),
    ],
)
def test_what_is_no_plan_is_not_written(tmp_path, plan, message):
    with pytest.raises(InputError, match=message):
        write_plan(plan, tmp_path / "p.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("objective", ["interference", "served"])
def test_a_saved_result_reads_back_whole(tmp_path, objective):
    problem = Problem.from_constraints([(7, "b", 2), ("b", "c", 2), (7, "c", 2)], [1, 2, 3])
    result = solve(problem, objective=objective, seed=1, workers=1, max_iterations=200)
    result.write(tmp_path / "r.json.gz")
    again = read_result(tmp_path / "r.json.gz", problem)
    assert again == result
    assert [p.served for p in again.history] == [p.served for p in result.history]


def test_a_result_of_version_1_opens_whole_and_is_checked_against_the_problem():
    with pytest.warns(UserWarning, match="says cost 100000.5 with 0 hard"):
        result = read_result(FROZEN / "result-1.json", every_type())
    assert (result.cost, result.method, result.assignment[7]) == (100_000.5, "dcts", 225)
    assert result.stages == (("greedy", 1.5, 0, 0.25, 0.0),)
    assert (result.settings, result.fapcore_version) == ({}, None)
    assert (result.history, result.changes) == (((0.25, 1.5, 0, 15, 5),), ((7, None, 225),))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cost": "low"}, "\"cost\" is 'low'"),
        ({"stages": [{"name": "greedy"}]}, "list of objects with name, cost"),
        ({"history": 5}, "list of objects"),
        ({"moves": ["tile"]}, "a number of links for each name"),
        ({"assignment": [["nobody", 225]]}, "another problem"),
    ],
)
def test_a_spoilt_result_is_refused_with_the_cause(saved, change, message):
    document = json.loads((FROZEN / "result-1.json").read_bytes()) | change
    with pytest.raises(InputError, match=message):
        read_result(saved(json.dumps(document)), every_type())
