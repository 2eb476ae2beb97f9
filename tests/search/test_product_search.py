from itertools import permutations

import numpy as np
import pytest

import fapcore
from fapcore._search.products import rulers
from product_problems import microphones, product_case

QUICK = {"seed": 1, "workers": 1, "max_iterations": 30_000}


def served_by(case, plan):
    """The most links of a plan that are clean together."""
    broken = [set(ends) for ends, amount, _ in case.rules if amount(*(plan[end] for end in ends))]
    subsets = (
        {link for link in range(len(plan)) if bits >> link & 1} for bits in range(2 ** len(plan))
    )
    return max(len(kept) for kept in subsets if not any(ends <= kept for ends in broken))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_every_objective_reaches_the_optimum_of_brute_force(seed, directed):
    case = product_case(seed, 4, 7, extras=2, margin=1, directed=directed)
    result = fapcore.solve(case.problem, **QUICK)
    assert (result.hard_violations, result.cost) == case.optimum()
    served = fapcore.solve(case.problem, objective="served", **QUICK).served
    clean, bounds = case.clean_plans(), fapcore.lower_bounds(case.problem)
    assert served == (4 if clean else max(served_by(case, plan) for plan in case.plans()))
    if clean:
        span = fapcore.solve(case.problem, objective="span", **QUICK).span
        assert bounds.span <= span == min(max(plan) - min(plan) for plan in clean)
        order = fapcore.solve(case.problem, objective="order", **QUICK).order
        assert bounds.order <= order == min(len(set(plan)) for plan in clean)


@pytest.mark.parametrize(
    ("make", "order"),
    [(make, q) for make in (rulers.singer, rulers.bose) for q in (2, 3, 4, 8, 9, 13, 25, 27)]
    + [(rulers.ruzsa, p) for p in (2, 3, 7, 23)],
)
def test_a_modular_ruler_has_no_two_equal_differences(make, order):
    marks, modulus = make(order)
    differences = [(a - b) % modulus for a, b in permutations(marks.tolist(), 2)]
    assert len(set(differences)) == len(differences)
    assert len(marks) == order + {rulers.singer: 1, rulers.bose: 0, rulers.ruzsa: -1}[make]


@pytest.mark.parametrize(("marks", "span"), [(4, 6), (6, 17), (10, 55), (17, 199)])
def test_the_least_span_on_open_channels_is_the_golomb_ruler(marks, span):
    problem = microphones(marks, None, 1, 1, 1)
    options = QUICK | {"max_iterations": 3_000_000, "target_cost": span}
    result = fapcore.solve(problem, objective="span", **options)
    assert result.clean
    assert result.lower_bound <= result.span == span


@pytest.mark.parametrize(
    ("separation", "two", "three"), [(0, 1, 1), (1, 2, 1), (3, 1, 2), (1, 2, 2)]
)
def test_the_bound_from_product_rules_is_below_the_least_span(separation, two, three):
    problem = microphones(5, None, separation, two, three)
    result = fapcore.solve(problem, objective="span", seed=1, workers=1)
    assert result.stop_reason == "optimal"
    assert 0 < fapcore.lower_bounds(problem).span <= result.span


def test_rulers_serve_more_than_first_fit_in_a_wide_band():
    problem = microphones(70, 4000, 5, 2, 1)
    first_fit = fapcore.solve(problem, objective="served", method="greedy", seed=1).served
    result = fapcore.solve(problem, objective="served", **QUICK | {"max_iterations": 100_000})
    assert result.hard_violations == 0
    assert result.served >= first_fit + 4


@pytest.mark.parametrize("method", ["auto", "dcts", "sa", "greedy"])
def test_a_run_with_no_time_still_fits_the_microphones(method):
    result = fapcore.solve(microphones(60, 5521, 14, 4), method=method, time_limit=1e-6, seed=1)
    assert result.clean


def test_a_run_with_no_time_spreads_links_over_the_frequencies():
    result = fapcore.solve(microphones(60, 500, 2, 0), time_limit=1e-6, seed=1)
    assert result.order > 40


def test_a_replan_under_product_rules_moves_only_what_it_must():
    problem = microphones(36, 1700, 15, 5)
    old = dict(fapcore.solve(problem, **QUICK).assignment)
    old[0] = old[1]
    result = fapcore.replan(problem, old, **QUICK)
    assert result.clean
    assert len(result.changes) == 1


def test_a_seed_repeats_the_plan_on_either_vector_path(monkeypatch):
    problem, plans = microphones(34, 1000, 8, 4, 2, weight=3), []
    for path in "auto", "baseline":
        monkeypatch.setenv("FAPCORE_SIMD", path)
        plans.append(fapcore.solve(problem, **QUICK | {"workers": 2}).assignment)
    assert plans[0] == plans[1]
    assert np.ptp(list(plans[0].values())) > 900


def small_sites(count):
    builder = fapcore.ProblemBuilder([1, 2, 3, 4])
    for site in range(count):
        a, b, c, d, e = (f"{name}{site}" for name in "abcde")
        builder.add_link(a).add_link(b).add_cell(c, 2).add_link(d).add_link(e)
        builder.product_rule("2tx3", 1, [a, b, c, d, e]).separate(a, c, 1, hard=True)
        builder.separate(b, d, 2).separate(c, e, 2, weight=3).separate(c, e, 3)
        builder.separate(b, e, 3, weight=5).separate(d, e, 3, weight=5)
    return builder.build()


def test_separate_sites_each_get_their_own_optimum():
    one = fapcore.solve(small_sites(1), seed=1, workers=1)
    assert one.optimal
    options = QUICK | {"max_iterations": 1_000_000, "target_cost": 8 * one.cost}
    assert fapcore.solve(small_sites(8), **options).cost == 8 * one.cost
