"""On problems that mix every kind and penalty, the kernels rank plans as `evaluate` does."""

import random
from itertools import pairwise

import numpy as np
import pytest

import fapcore
from fapcore._compile.compiled import CompiledProblem
from small_problems import EVERY_KIND, random_case, random_values, state_on


def mixed_case(seed):
    unit, heavy = (1, 0.025, 12.5)[seed % 3], (1, 1000, 0.001, 10**6)[seed % 4]
    return random_case(seed, 6, 6, 16, EVERY_KIND, heavy=heavy, widest=7 + seed % 5, unit=unit)


@pytest.mark.parametrize("seed", range(60))
def test_a_plan_that_evaluates_better_costs_less_in_the_kernels(seed):
    case, rng = mixed_case(seed), np.random.default_rng(seed)
    compiled, ranked = CompiledProblem(case.problem), []
    for _ in range(60):
        values = random_values(compiled, rng)
        plan = [case.problem.frequencies[k] for k in compiled.variables.columns_of(values)]
        scored = fapcore.evaluate(case.problem, dict(enumerate(plan)))
        hard, cost = case.score(plan)
        assert (scored.hard_violations, scored.cost) == (hard, pytest.approx(float(cost)))
        ranked.append(((hard, cost), state_on(compiled, values).cost))
    for (true, total), (worse, its_total) in pairwise(sorted(ranked)):
        assert total < its_total or (true == worse and total == its_total)


@pytest.mark.parametrize("seed", range(30))
def test_solving_and_replanning_a_mixed_problem_reach_the_optimum(seed):
    case, rng = random_case(seed, 4, 5, 11, EVERY_KIND, heavy=1000), random.Random(seed)
    old = {link: rng.choice(domain) for link, domain in enumerate(case.domains)}
    scored = [(*case.score(p), sum(p[x] != f for x, f in old.items())) for p in case.plans()]
    options = [(cost, changes) for hard, cost, changes in scored if not hard]
    limits = {"seed": 1, "workers": 1, "max_iterations": 20_000}
    solved = fapcore.solve(case.problem, **limits)
    priced = fapcore.replan(case.problem, old, price=1.5, **limits)
    assert bool(solved.hard_violations) == bool(priced.hard_violations) == (not options)
    if options:
        assert solved.cost == pytest.approx(float(min(options)[0]))
        least = min(cost + 1.5 * changes for cost, changes in options)
        assert priced.cost + 1.5 * len(priced.changes) == pytest.approx(least)


def test_separations_with_no_small_common_multiple_rank_to_a_millionth():
    primes = 101, 103, 107, 109, 113, 127, 131
    builder = fapcore.ProblemBuilder(range(200), penalty="relative").add_link("hub")
    for prime in primes:
        builder.add_link(prime).separate("hub", prime, prime).interference("hub", prime, 0.5)
    compiled, rng = CompiledProblem(builder.build()), np.random.default_rng(0)
    for _ in range(50):
        values = random_values(compiled, rng) // rng.choice([1, 100]).astype(np.int32)
        true = compiled.figures(0, values)[1]
        assert float(state_on(compiled, values).cost * compiled.cost_unit) == pytest.approx(
            true, 1e-6
        )
