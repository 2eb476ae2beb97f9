"""Cells of thousands of carriers are planned, scored and saved without listing their pairs."""

import json

import pytest

import fapcore
from fapcore._model.cells.pairs import CellPairs

SCENARIO = """
GENERAL_INFORMATION { SPECTRUM (1, 1700); CO_SITE_SEPARATION 2; DEFAULT_CO_CELL_SEPARATION 3;
  HANDOVER_SEPARATION 2 1 2 1; }
CELLS { 1 { A; 1; 500; LBC 1 4; } 2 { A; 2; 3; } 3 { B; 1; 4; } }
CELL_RELATIONS { 1 3 { H 1; DA 0.3 0.1; } 3 2 { DA 0.2; } }
"""
GRAPH = "p band 2 3\ne 1 1 2\ne 1 2 2\ne 2 2 2\nn 1 500\nn 2 7\n"
MATRIX = ",A,B,Demand\nA,2,2,500\nB,2,2,7\n"


@pytest.fixture
def never_expanded(monkeypatch):
    expanded = CellPairs.expanded

    def refuse(table):
        assert not table.is_huge
        return expanded(table)

    monkeypatch.setattr(CellPairs, "expanded", refuse)


def built(carriers=500, frequencies=None):
    builder = fapcore.ProblemBuilder(frequencies)
    return builder.add_cell("A", carriers, separation=2).add_cell("B", 7, separation=2)


def network(carriers=500):
    return fapcore.Problem.from_tables(
        links={"link": ["A", "B"], "demand": [carriers, 7]},
        rules={"type": ["separation"], "separation": [2]},
        frequencies=range(1, 2 * carriers + 20),
    )


@pytest.mark.usefixtures("never_expanded")
@pytest.mark.parametrize("objective", ["interference", "span", "order", "served"])
@pytest.mark.parametrize("form", ["graph", "matrix", "builder", "network"])
def test_a_huge_cell_gets_an_optimal_plan_however_it_is_given(saved, form, objective):
    problem = {
        "graph": lambda: fapcore.read(saved(GRAPH), demands=True, channels=1020),
        "matrix": lambda: fapcore.read(saved(MATRIX, "m.csv"), channels=1020),
        "builder": lambda: built(500, range(1020)).separate("A", "B", 2).build(),
        "network": network,
    }[form]()
    result = fapcore.solve(problem, objective=objective)
    assert (result.clean, result.optimal, result.span, result.served) == (True, True, 1012, 507)


@pytest.mark.usefixtures("never_expanded")
def test_a_huge_cell_in_a_scenario_keeps_off_its_blocked_channels(saved):
    problem = fapcore.read(saved(SCENARIO))
    result = fapcore.solve(problem, method="dcts")
    assert fapcore.evaluate(problem, result).violations() == []
    assert not {1, 4} & {result.assignment[f"1#{k + 1}"] for k in range(500)}


@pytest.mark.usefixtures("never_expanded")
def test_the_largest_cell_allowed_has_its_bounds_its_figures_and_its_least_span():
    problem = built(5000).separate("A", "B", 3).build()
    assert problem.metrics().constraints == 5007 * 5006 // 2
    bounds, result = fapcore.lower_bounds(problem), fapcore.solve(problem, objective="span")
    assert (bounds.span, bounds.order, result.span, result.clean) == (10013, 5007, 10013, True)


@pytest.mark.usefixtures("never_expanded")
def test_first_fit_heeds_fixed_links_noise_and_an_initial_plan():
    builder = built(500, range(1100)).separate("A", "B", 2).fix("A#7", 3).noise([5, 7], 1, "B")
    result = fapcore.solve(builder.build(), initial={"A#1": 1099})
    assert (result.clean, result.assignment["A#7"], result.assignment["A#1"]) == (True, 3, 1099)


@pytest.mark.usefixtures("never_expanded")
def test_too_few_channels_are_shared_evenly(saved):
    problem = fapcore.read(saved("p edge 1 0\nn 1 500\n"), demands=True, channels=100)
    result = fapcore.solve(problem)
    assert (result.cost, result.optimal) == (100 * 10, True)


def beside_a_ring(carriers):
    """The ring of five needs three channels, and no clique shows that."""
    builder = fapcore.ProblemBuilder().add_cell("A", carriers, separation=1)
    for k in range(5):
        builder.add_link(k).separate(k, "A", 1)
    for k in range(5):
        builder.separate(k, (k + 1) % 5, 1)
    return builder.build()


@pytest.mark.usefixtures("never_expanded")
def test_a_plan_from_first_fit_stands_if_the_general_search_is_out_of_reach():
    result = fapcore.solve(beside_a_ring(2500), objective="span")
    assert (result.clean, result.span, result.stop_reason) == (True, 2502, "finished")


def test_the_general_search_goes_on_from_first_fit_where_it_can():
    result = fapcore.solve(beside_a_ring(400), objective="span", max_iterations=50, workers=1)
    assert (result.clean, result.span, result.lower_bound) == (True, 402, 401)
    assert [stage.name for stage in result.stages][::2] == ["first fit", "least span"]


@pytest.mark.usefixtures("never_expanded")
@pytest.mark.parametrize("name", ["p.json", "tables/"])
def test_a_huge_cell_is_saved_as_a_cell_with_the_sources_of_its_constraints(tmp_path, name):
    problem = network()
    fapcore.write(problem, f"{tmp_path}/{name}")
    again = fapcore.read(tmp_path / name)
    plan = {link: 2 * k + 1 for k, link in enumerate(problem.links)} | {"B#7": 2}
    assert again == problem
    broken = fapcore.evaluate(again, plan).violations()
    assert [v.source.split(": ")[1] for v in broken] == ["separation 2"] * 2


def test_small_cells_are_saved_as_earlier_releases_read_them(tmp_path):
    fapcore.write(built(20).build(), tmp_path / "p.json")
    assert json.loads((tmp_path / "p.json").read_text())["version"] == 1


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ('"A#1", 500, "A#2", 499', "link A#1 is constrained to itself"),
        ('"A#1", 500, "B#1", 8', "last link"),
        ('"A#1", 2000000000, "B#1", 0', "count of links"),
    ],
)
def test_a_saved_cell_that_overlaps_another_or_has_too_many_links_is_refused(tmp_path, row, cause):
    fapcore.write(built().build(), path := tmp_path / "p.json")
    path.write_text(path.read_text().replace('"A#1", 500, "A#1", 500', row))
    with pytest.raises(fapcore.InputError, match=cause):
        fapcore.read(path)


BESIDE_A_HUGE_CELL = {
    "modulo": lambda builder: builder.modulo("a", "b", 3),
    "channel pair": lambda builder: builder.channel_pair("a", 1, "b", 1),
    "product rule": lambda builder: builder.product_rule("2tx3", 1, ["a", "b", "c"]),
    "noise on a carrier": lambda builder: builder.noise([3], 1000, "big#2"),
    "unequal noise": lambda builder: builder.noise([1], 1000, "a").noise(range(2, 4201), 1, "a"),
}


@pytest.mark.parametrize("family", BESIDE_A_HUGE_CELL)
def test_every_family_is_heeded_beside_a_huge_cell(family):
    builder = fapcore.ProblemBuilder(range(1, 4201)).add_cell("big", 2000, separation=2)
    problem = BESIDE_A_HUGE_CELL[family](builder.add_link("a").add_link("b").add_link("c")).build()
    least = int(family == "unequal noise")
    result = fapcore.solve(problem, time_limit=4, target_cost=least, seed=1, workers=1)
    assert (result.hard_violations, result.cost) == (0, least)


def test_a_partial_initial_plan_is_completed_under_served():
    builder = fapcore.ProblemBuilder(range(1, 3001)).add_cell("big", 2000, separation=2)
    problem = builder.add_link("a").build()
    result = fapcore.solve(problem, objective="served", initial={"a": 1}, time_limit=5, seed=1)
    assert result.served == 1501
