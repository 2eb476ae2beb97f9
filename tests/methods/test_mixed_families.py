"""Small problems that mix all families of constraints, against brute force."""

import random
from functools import cache

import pytest

import fapcore
from small_problems import MIXED_KINDS, random_case

TUNED = ("auto", "dcts", "dcsa", "hybrid", "sa", "ts")
BASIC = ("greedy", "repeated-greedy", "random-descent", "steepest-descent")
MEASURES = {"span": lambda plan: max(plan) - min(plan), "order": lambda plan: len(set(plan))}
LIMITS = {"seed": 1, "workers": 1, "max_iterations": 30_000}


@cache
def solvable(count, links, frequencies, rules, kinds=MIXED_KINDS, clean=False):
    """The first cases that have a valid plan, or a clean one, each with all plans' scores."""
    found = []
    for seed in range(1000):
        case = random_case(seed, links, frequencies, rules, kinds, widest=3)
        scores = {plan: case.score(plan) for plan in case.plans()}
        hard, cost = min(scores.values())
        if not hard and not (clean and cost):
            found.append((case, {plan: cost for plan, (hard, cost) in scores.items() if not hard}))
        if len(found) == count:
            return found
    raise AssertionError("too few cases can be solved")


@pytest.fixture(params=[True, False], ids=["with proofs", "search alone"])
def proofs(request, monkeypatch):
    if not request.param:
        monkeypatch.setattr("fapcore._search.methods.tuned._PROVABLE", 0)
        monkeypatch.setattr("fapcore._search.spectrum.least._PROVABLE", 0)


@pytest.mark.parametrize("method", TUNED)
def test_the_least_interference_equals_brute_force(method, proofs):
    for case, costs in solvable(10, 5, 4, 9):
        least = min(costs.values())
        result = fapcore.solve(case.problem, method=method, target_cost=least, **LIMITS)
        assert (result.hard_violations, result.cost) == (0, least)
        assert result.lower_bound <= least


def test_backtracking_proves_the_optimum():
    for case, costs in solvable(10, 5, 4, 9):
        result = fapcore.solve(case.problem, method="backtracking")
        assert result.optimal and result.cost == min(costs.values())


@pytest.mark.parametrize("method", [*BASIC, *TUNED[1:]])
def test_a_published_method_reports_what_its_plan_costs(method):
    for case, _ in solvable(10, 5, 4, 9)[:5]:
        result = fapcore.solve(
            case.problem, method=method, preset="classic", max_iterations=2000, seed=1
        )
        plan = list(result.assignment.values())
        assert (result.hard_violations, result.cost) == case.score(plan)


@pytest.mark.parametrize("method", TUNED)
@pytest.mark.parametrize("objective", MEASURES)
def test_span_and_order_equal_brute_force(objective, method, proofs):
    unpriced, measure = tuple(kind for kind in MIXED_KINDS if kind != "price"), MEASURES[objective]
    for case, costs in solvable(8, 4, 6, 5, unpriced, clean=True):
        least = min(measure(plan) for plan, cost in costs.items() if not cost)
        options = LIMITS | {"max_iterations": 150_000, "target_cost": least}
        result = fapcore.solve(case.problem, objective=objective, method=method, **options)
        assert result.clean and getattr(result, objective) == least >= result.lower_bound


@pytest.mark.parametrize("number", range(10))
def test_replanning_equals_brute_force(number):
    (case, costs), rng = solvable(10, 5, 4, 9)[number], random.Random(number)
    old = {link: rng.choice([*case.problem.frequencies, 99]) for link in range(4)}

    def changes(plan):
        return sum(plan[link] != frequency for link, frequency in old.items())

    options = [(cost, changes(plan)) for plan, cost in costs.items()]
    result = fapcore.replan(case.problem, old, **LIMITS)
    assert (result.cost, changes(result.assignment)) == min(options)
    cap = min(count for _, count in options)
    capped = fapcore.replan(case.problem, old, max_changes=cap, **LIMITS)
    assert changes(capped.assignment) <= cap
    least = min(cost for cost, count in options if count <= cap)
    assert (capped.hard_violations, capped.cost) == (0, least)
