"""Plans for other people and programs: with details, by cell, as GeoJSON and as frames."""

import dataclasses
import json

import pytest

from fapcore import InputError, Problem, read_plan, solve, write_plan

pytestmark = pytest.mark.filterwarnings("error")

PLAN = {"north#1": 470.1, "north#2": None, "north#3": 471, "=mast": 470.5, "south#1": 472.125}
DETAILS = {
    "cell": ["north", "north", "north", "=mast", "south"],
    "lat": [51.5, 51.5, 51.5, None, -33.9],
    "lon": [-0.1, -0.1, -0.1, None, 151.2],
    "Owner": ["=1+1", "=1+1", "=1+1", "Zürich, Nord", None],
    "Channel": ["21", "21", "21", "22", "23"],
    "Frequency": ["low", "low", "low", "low", "high"],
}


@pytest.fixture
def problem():
    bare = Problem.from_constraints([], [470.1, 470.5, 471, 472.125], links=PLAN)
    return dataclasses.replace(bare, unit="MHz", _details=DETAILS)


@pytest.mark.parametrize("name", ["p.csv", "p.tsv", "p.xlsx", "p.geojson"])
@pytest.mark.parametrize("details", [False, True])
@pytest.mark.parametrize("by_cell", [False, True])
def test_every_form_reads_back_without_a_warning(tmp_path, problem, name, details, by_cell):
    write_plan(PLAN, tmp_path / name, problem, details=details, by_cell=by_cell)
    assert read_plan(tmp_path / name) == read_plan(tmp_path / name, problem) == PLAN
    if details:
        assert (
            read_plan(tmp_path / name, dataclasses.replace(problem, unit="kHz"))["=mast"] == 470500
        )


def test_a_cell_has_one_row_and_text_stays_text(tmp_path, problem):
    write_plan(PLAN, tmp_path / "p.csv", problem, details=True, by_cell=True)
    assert (tmp_path / "p.csv").read_text("utf-8-sig").splitlines() == [
        "link,lat,lon,Owner,Channel,given Frequency,demand,"
        "frequency 1 (MHz),frequency 2 (MHz),frequency 3 (MHz)",
        "north,51.5,-0.1,'=1+1,21,low,3,470.1,,471",
        '\'=mast,,,"Zürich, Nord",22,low,,470.5,,',
        "south,-33.9,151.2,,23,high,1,472.125,,",
    ]


@pytest.mark.parametrize("plan", [{"a#1": 1, "a#3": 2, "b#1": 3}, {"a": 1, "a#1": 2, "b#1": 3}])
def test_labels_that_make_no_whole_cell_keep_their_own_rows(tmp_path, plan):
    write_plan(plan, tmp_path / "p.csv", by_cell=True)
    assert read_plan(tmp_path / "p.csv") == plan


def test_a_frequency_beyond_the_demand_is_refused(saved):
    with pytest.raises(InputError, match=r"line 2.*more frequencies than the demand"):
        read_plan(saved("link,demand,frequency 1,frequency 2\na,1,5,6\n"))


def test_a_column_added_after_the_frequencies_is_pointed_out(saved, problem):
    path = saved("link,site,frequency,Owner,New frequency\na,hill,1,me,2\n")
    with pytest.warns(UserWarning, match="the column 'New frequency' is ignored"):
        read_plan(path, problem)


def test_geojson_has_the_longitude_first_and_no_place_for_an_unplaced_link(tmp_path, problem):
    write_plan(PLAN, tmp_path / "p.geojson", problem)
    features = json.loads((tmp_path / "p.geojson").read_bytes())["features"]
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [-0.1, 51.5]}
    assert features[0]["properties"].items() >= {"frequency": 470.1, "Owner": "=1+1"}.items()
    assert features[3]["geometry"] is None


@pytest.mark.parametrize("details", [{}, {"x": [0] * 5, "y": [1] * 5}])
def test_geojson_needs_places_on_the_earth(tmp_path, problem, details):
    with pytest.raises(InputError, match=r"p\.geojson: GeoJSON needs latitudes and longitudes"):
        write_plan(PLAN, tmp_path / "p.geojson", dataclasses.replace(problem, _details=details))


def test_details_are_never_left_out_in_silence(tmp_path, problem):
    with pytest.raises(InputError, match="JSON holds a plan link by link"):
        write_plan(PLAN, tmp_path / "p.json", problem, details=True)
    with pytest.raises(InputError, match="come from the problem"):
        write_plan(PLAN, tmp_path / "p.csv", details=True)
    with pytest.warns(UserWarning, match="the plan has no details"):
        write_plan(
            PLAN, tmp_path / "p.csv", dataclasses.replace(problem, _details={}), details=True
        )


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize("by_cell", [False, True])
def test_a_frame_has_the_details_and_is_a_plan(tmp_path, problem, library, by_cell):
    pytest.importorskip(library)
    result = dataclasses.replace(solve(problem, workers=1), assignment=PLAN)
    frame = result.to_frame(library, by_cell=by_cell)
    assert type(frame).__module__.startswith(library)
    assert (frame["link"][0], frame["Owner"][0]) == ("north" if by_cell else "north#1", "=1+1")
    write_plan(frame, tmp_path / "p.csv")
    assert read_plan(tmp_path / "p.csv") == PLAN


def test_a_column_of_plain_numbers_is_numeric_and_any_other_stays_as_typed(tmp_path):
    own = {"lat": [0, 1], "lon": [0, 1], "Watts": ["5", "0.25"], "Serial": ["007", "8"]}
    problem = dataclasses.replace(Problem.from_constraints([("a", "b", 1)], [1, 2]), _details=own)
    write_plan({"a": 1, "b": 2}, tmp_path / "p.geojson", problem)
    features = json.loads((tmp_path / "p.geojson").read_bytes())["features"]
    found = [
        (feature["properties"]["Watts"], feature["properties"]["Serial"]) for feature in features
    ]
    assert found == [(5, "007"), (0.25, "8")]


def test_polars_takes_labels_of_both_types():
    pytest.importorskip("polars")
    result = solve(Problem.from_constraints([(7, "b", 1)], [1, 2]), workers=1)
    assert result.to_frame("polars")["link"].to_list() == ["7", "b"]


def test_a_notebook_shows_labels_as_text(awkward):
    shown = awkward._repr_html_()
    assert "<td>&lt;b&gt;</td>" in shown and "<td>a&amp;amp;b</td>" in shown
    assert "<script>" not in shown
