from itertools import combinations

import numpy as np
import pytest

import fapcore
from small_problems import crowded, random_case

UNPRICED = ("shortfall", "count", "hard", "duplex", "gap", "channel", "triple", "fixed")
MEASURES = {"span": lambda plan: max(plan) - min(plan), "order": lambda plan: len(set(plan))}


@pytest.fixture(scope="module")
def tiny_problems():
    cases = [random_case(seed, 4, 7, 5, UNPRICED, widest=3) for seed in range(40)]
    return [(case.problem, list(case.clean_plans())) for case in cases]


@pytest.mark.parametrize("proofs", [True, False])
@pytest.mark.parametrize("objective", MEASURES)
def test_span_and_order_equal_brute_force(objective, proofs, tiny_problems, monkeypatch):
    if not proofs:
        monkeypatch.setattr("fapcore._search.spectrum.least._PROVABLE", 0)
    clean = 0
    for problem, clean_plans in tiny_problems:
        least = min(map(MEASURES[objective], clean_plans), default=None)
        options = {"seed": 1, "workers": 1, "max_iterations": 150_000}
        result = fapcore.solve(problem, objective=objective, **options)
        assert result.clean == (least is not None)
        if result.clean:
            assert getattr(result, objective) == least >= result.lower_bound
            assert result.optimal or not proofs
            clean += 1
    assert clean >= 15


@pytest.mark.parametrize("seed", range(80))
def test_no_bound_exceeds_the_optimum(seed):
    kinds = UNPRICED if seed % 2 else ("shortfall", "count", "hard", "price")[: 1 + seed // 2 % 4]
    case = random_case(seed, 5, 4 + seed % 2, 5 + seed % 14, kinds, widest=2 + seed % 5)
    bounds, (hard, cost) = fapcore.lower_bounds(case.problem), case.optimum()
    assert hard or bounds.cost <= cost
    for plan in case.clean_plans():
        assert not bounds.obstacles
        assert bounds.span <= MEASURES["span"](plan) and bounds.order <= len(set(plan))


def test_a_triangle_that_cannot_fit_is_named_with_the_spectrum_it_needs():
    triangle = [("a", "b", 27.1), ("b", "c", 30), ("a", "c", 40), ("c", "d", 1)]
    problem = fapcore.Problem.from_constraints(triangle, range(225, 276))
    bounds = fapcore.lower_bounds(problem)
    (obstacle,) = bounds.obstacles
    assert (obstacle.links, obstacle.needed, obstacle.available) == (("a", "b", "c"), 57.1, 50)
    assert "a, b, c" in str(obstacle) and "57.1" in str(obstacle)
    assert bounds.cost == 7.1 == fapcore.solve(problem).cost


def test_a_search_stops_as_optimal_when_it_meets_the_bound():
    clique = [(a, b, 1) for a, b in combinations(range(40), 2)]
    result = fapcore.solve(fapcore.Problem.from_constraints(clique, range(10)), time_limit=600)
    assert (result.cost, result.lower_bound, result.stop_reason) == (60, 60, "optimal")


def test_with_no_clean_plan_the_least_interference_is_returned():
    options = {"seed": 1, "max_iterations": 200_000}
    result = fapcore.solve(crowded(), objective="span", **options)
    assert not result.clean and result.gap is None and not result.optimal
    assert result.cost < 1.1 * fapcore.solve(crowded(), **options).cost


@pytest.mark.parametrize(("objective", "least"), [("span", 12), ("order", 5)])
def test_an_open_spectrum_needs_no_channels(objective, least):
    clique = [(a, b, 3) for a, b in combinations(range(5), 2)] + [(4, 5, 7)]
    result = fapcore.solve(fapcore.Problem.from_constraints(clique, None), objective=objective)
    assert result.clean and result.optimal and getattr(result, objective) == least
    assert min(result.assignment.values()) >= 1


def test_cells_with_many_carriers_meet_their_bound():
    builder = fapcore.ProblemBuilder()
    for cell, carriers in ("hub", 30), ("east", 25), ("west", 25), ("north", 20):
        builder.add_cell(cell, carriers, separation=5)
    for a, b in combinations(["east", "west", "north"], 2):
        builder.separate(a, b, 1, hard=True)
    for cell in "east", "west", "north":
        builder.separate("hub", cell, 2, hard=True)
    result = fapcore.solve(builder.build(), objective="span", seed=1, time_limit=60)
    assert (result.clean, result.span, result.stop_reason) == (True, 157, "optimal")


def test_a_price_for_changing_frequency_is_not_interference():
    builder = fapcore.ProblemBuilder([1, 2, 9])
    builder.add_link("a")
    builder.add_link("b")
    builder.separate("a", "b", 1)
    builder.present("a", 1, 5)
    builder.present("b", 9, 5)
    result = fapcore.solve(builder.build(), objective="span")
    assert (result.span, result.clean, result.cost) == (1, True, result.history[-1].cost)


def test_philadelphia_stops_early_as_proved_optimal(data):
    problem = fapcore.read(data / "philadelphia" / "d1-cell7-adj2.col", demands=True)
    result = fapcore.solve(problem, objective="span", time_limit=60, seed=1)
    assert (result.span, result.stop_reason) == (532, "optimal")


def test_a_fine_raster_is_thinned_out_in_large_steps():
    rng = np.random.default_rng(1)
    matrix = np.triu(rng.integers(1, 60, (150, 150)) * (rng.random((150, 150)) < 0.1), 1)
    problem = fapcore.Problem.from_matrix(matrix, range(1500))
    result = fapcore.solve(problem, objective="order", seed=1, max_iterations=200_000)
    assert result.clean and result.order <= 10 < 50 < result.history[0].order


def test_on_open_channels_an_initial_plan_does_not_confine_the_least_order():
    pairs = [(1, 0, 1), (2, 1, 1), (3, 1, 1), (3, 2, 9), (4, 1, 9), (4, 2, 1)]
    pairs += [(5, 2, 9), (5, 3, 1), (5, 4, 1), (6, 0, 1), (6, 5, 1), (7, 2, 1)]
    problem = fapcore.Problem.from_constraints(pairs, None)
    options = {"seed": 1, "workers": 1, "max_iterations": 200_000}
    narrow = fapcore.solve(problem, objective="span", **options)
    assert fapcore.solve(problem, objective="order", initial=narrow, **options).order == 3
