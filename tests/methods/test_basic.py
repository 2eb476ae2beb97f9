import numpy as np
import pytest

import fapcore
from fapcore import BacktrackingParams, GreedyParams
from fapcore._compile.compiled import CompiledProblem
from fapcore._search.methods.basic import link_order
from fapcore._search.methods.catalogue import METHODS
from fapcore._search.methods.params import CHOICES, LINK_ORDERS
from small_problems import KINDS, crowded, random_case


@pytest.mark.parametrize("seed", range(60))
def test_backtracking_equals_brute_force(seed):
    case = random_case(seed)
    hard, cost = case.optimum()
    result = fapcore.solve(case.problem, method="backtracking")
    if hard:
        assert result.hard_violations >= hard and not result.optimal
    else:
        assert (result.hard_violations, result.cost, result.optimal) == (0, cost, True)


def test_backtracking_claims_no_proof_when_its_steps_run_out():
    params = BacktrackingParams(max_steps=500)
    result = fapcore.solve(crowded(), method="backtracking", params=params)
    assert result.iterations == 500 and not result.optimal


def test_backtracking_claims_no_proof_from_a_threshold_below_the_optimum():
    params = BacktrackingParams(threshold=0)
    result = fapcore.solve(crowded(14), method="backtracking", params=params)
    assert result.cost > result.lower_bound and not result.optimal


@pytest.fixture(scope="module")
def mixed_problems():
    kinds = (*KINDS, "relative", "triple", "shortfall")
    cases = [random_case(seed, 6, 4, 13, kinds) for seed in range(12)]
    return [(case.problem, case.optimum()) for case in cases]


@pytest.mark.parametrize("method", ["auto", "dcts", "dcsa", "hybrid", "sa", "ts"])
def test_a_problem_with_every_kind_of_constraint_reaches_its_optimum(
    method, mixed_problems, monkeypatch
):
    monkeypatch.setattr("fapcore._search.methods.tuned._PROVABLE", 0)  # by search, not by proof
    solved = 0
    for problem, (hard, cost) in mixed_problems:
        if not hard:
            limits = {"max_iterations": 400_000, "target_cost": float(cost) + 1e-9}
            result = fapcore.solve(problem, method=method, seed=1, **limits)
            assert (result.hard_violations, result.cost) == (0, pytest.approx(float(cost)))
            solved += 1
    assert solved >= 3


DEGENERATE = {
    "no constraints": ([], [1, 2, 3], ["a", "b"], 0),
    "one link": ([], [5], ["a"], 0),
    "one frequency": ([("a", "b", 2.5), ("b", "c", 1)], [225.5], None, 3.5),
    "fewer frequencies than bands": (
        [("a", "b", 1), ("b", "c", 1), ("a", "c", 1)],
        [1, 2],
        None,
        1,
    ),
    "zero separation": ([("a", "b", 0)], [1], None, 0),
    "decimals are exact": ([("a", "b", 0.2)], [0.1, 0.3], None, 0),
    "negative frequencies": ([("a", "b", 9)], [-5, 0, 3], None, 1),
    "hertz": ([("a", "b", 4e10)], [1e9 + 1, 2e9, 3.8e10], None, 3e9 + 1),
}


@pytest.mark.parametrize("name", DEGENERATE)
@pytest.mark.parametrize("preset", ["tuned", "classic"])
def test_degenerate_problems_solve(name, preset):
    constraints, frequencies, links, cost = DEGENERATE[name]
    problem = fapcore.Problem.from_constraints(constraints, frequencies, links=links)
    for method in METHODS.keys() - ({"auto"} if preset == "classic" else set()):
        result = fapcore.solve(problem, method=method, preset=preset, seed=1, workers=2)
        assert result.cost == fapcore.evaluate(problem, result.assignment).cost
        assert result.cost == cost or "greedy" in method or "descent" in method


def order_of(name, **settings):
    constraints = [("a", "b", 30), ("c", "d", 1), ("c", "e", 1), ("c", "b", 12), ("d", "e", 2)]
    problem = fapcore.Problem.from_constraints(
        constraints, range(50), links=["a", "b", "c", "d", "e"]
    )
    order = link_order(
        CompiledProblem(problem), GreedyParams(name, **settings), np.random.default_rng(0)
    )
    return "".join(problem.links[link] for link in order)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("given", "abcde"),
        ("degree", "cbdea"),
        ("separation", "bacde"),
        ("co_site", "bacde"),
        ("smallest_last", "edcba"),
        ("weighted_smallest_last", "baced"),
        ("dynamic", "bcdea"),
    ],
)
def test_link_orders_put_the_hardest_first(name, expected):
    assert order_of(name) == expected


def test_the_co_site_threshold_is_a_setting():
    assert order_of("co_site", co_site=1) == "bacde"
    assert order_of("co_site", co_site=0.5) == "cbdea"


@pytest.mark.parametrize(
    ("choice", "expected"),
    [("smallest", [1, 1, 1]), ("largest", [3, 3, 3]), ("least_used", [1, 2, 3])],
)
def test_the_choice_decides_among_equal_frequencies(choice, expected):
    problem = fapcore.Problem.from_constraints([], [1, 2, 3], links=range(3))
    result = fapcore.solve(problem, method="greedy", params=GreedyParams(choice=choice))
    assert list(result.assignment.values()) == expected


def test_the_random_choice_uses_every_frequency():
    problem = fapcore.Problem.from_constraints([], [1, 2, 3], links=range(60))
    params = GreedyParams(choice="random")
    assert fapcore.solve(problem, method="greedy", params=params, seed=1).order == 3


@pytest.mark.parametrize("name", LINK_ORDERS)
@pytest.mark.parametrize("choice", CHOICES)
def test_improvers_never_lose_on_the_greedy_plan(name, choice):
    options = {"params": GreedyParams(name, choice), "seed": 2}
    greedy = fapcore.solve(crowded(), method="greedy", **options).cost
    for method in "repeated-greedy", "random-descent", "steepest-descent":
        assert fapcore.solve(crowded(), method=method, **options).cost < greedy
