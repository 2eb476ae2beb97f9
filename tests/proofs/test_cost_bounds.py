"""Bounds on cost and on what can be served, against brute force."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import fapcore
from fapcore._model.instance import arrays_of, with_arrays
from fapcore._model.serving import UNSERVED, fixed_links
from fapcore._proofs import costs, tables, toulbar2
from fapcore._proofs.line import Bound, Impossible, Setback
from product_problems import duplex_case, product_case
from proof_problems import INTERFERENCE, DirectLine, any_case, fits, optimum, random_plan

pytest.importorskip("pysat")
needs_toulbar2 = pytest.mark.skipif(not toulbar2.is_installed(), reason="needs pytoulbar2")


def sound_bounds(case, seed):
    """The engine's line after it has worked from a random plan, and the true least cost."""
    line = DirectLine(case.problem, "interference", random_plan(case, seed)).work(costs.bound_cost)
    hard, least = optimum(case)
    if not hard:
        assert not line.told(Impossible)
        for bound in line.told(Bound):
            assert bound.value <= least
            if bound.is_met:
                assert bound.value == least
                assert line.run.best.rank[:2] == (0, pytest.approx(float(least)))
    return line, None if hard else least


def assert_proved(case, seed):
    line, least = sound_bounds(case, seed)
    if least is None:
        assert line.told(Impossible)
    elif least:
        assert line.told(Bound)[-1].is_met
    else:
        assert line.run.clean


@needs_toulbar2
@pytest.mark.parametrize("seed", range(60))
def test_the_least_cost_is_found_and_proved_under_every_family(seed):
    assert_proved(any_case(seed, rules=6 + seed % 8), seed)


@needs_toulbar2
@pytest.mark.parametrize("seed", range(8))
def test_products_are_proved_exactly_also_among_merged_links(seed):
    assert_proved(product_case(seed, 5, 4) if seed % 2 else duplex_case(seed, 2, 6), seed)


@needs_toulbar2
def test_parts_and_unfinished_searches_never_bound_too_high(monkeypatch):
    monkeypatch.setattr(costs, "_FIRST_EFFORT", toulbar2.Effort(1, 1, is_virtual=True))
    monkeypatch.setattr(costs, "_PART_EFFORT", toulbar2.Effort(2, 1, is_virtual=False))
    monkeypatch.setattr(costs, "_FIRST_PART", 3)
    kinds, proofs = ("shortfall", "count", "channel", "modulo", "price", "gap"), set()
    for seed in range(8):
        case = any_case(seed, kinds, links=7, frequencies=3, rules=30)
        monkeypatch.setattr(costs, "_MOST_CELLS", 80 if seed % 2 else 10**6)
        proofs |= {bound.proof for bound in sound_bounds(case, seed)[0].told(Bound)}
    assert any("parts of up to" in proof for proof in proofs)


@needs_toulbar2
def test_rounded_weights_give_a_bound_but_no_false_proof(monkeypatch):
    monkeypatch.setattr(tables, "_MOST_UNITS", 16)
    lines = [sound_bounds(any_case(seed, rules=12), seed)[0] for seed in range(15)]
    assert any(line.told(Bound) and not line.told(Bound)[-1].is_met for line in lines)


@needs_toulbar2
@pytest.mark.parametrize("seed", range(8))
def test_weights_too_far_apart_for_a_float_are_never_overstated(seed):
    case = any_case(seed, ("count", "channel", "gap"), rules=12, heavy=2**52, unit=1)
    _, least = sound_bounds(case, seed)
    assert least is not None


@needs_toulbar2
def test_tables_that_are_too_large_are_left_out_and_that_is_said(monkeypatch):
    monkeypatch.setattr(tables, "_MOST_CELLS", {1: 99, 2: 99, 3: 1, 4: 1})
    monkeypatch.setattr(tables, "_MOST_PRODUCTS", 0)
    lines = [sound_bounds(any_case(seed, rules=12), seed)[0] for seed in range(12)]
    assert any("left out" in setback.reason for line in lines for setback in line.told(Setback))


def test_without_toulbar2_costs_are_bounded_by_level_of_weight(monkeypatch):
    monkeypatch.setattr(toulbar2, "is_installed", lambda: False)
    for seed in range(25):
        line, least = sound_bounds(any_case(seed, rules=10), seed)
        assert "pytoulbar2" in line.told(Setback)[0].reason
        assert bool(line.told(Impossible)) == (least is None)
        assert least is None or bool(line.told(Bound)) == (least > 0)


@needs_toulbar2
@pytest.mark.parametrize("seed", range(30))
def test_the_most_that_can_be_served_is_found_and_proved(seed):
    case, rng = any_case(seed, INTERFERENCE, rules=12), random.Random(seed)
    worth = [rng.choice([1, 1, 5, Fraction(1, 10), Fraction(1, 3)]) for _ in case.domains]
    arrays = replace(arrays_of(case.problem), priority=list(map(float, worth)))
    fixed = set(fixed_links(arrays).nonzero()[0].tolist())
    subsets = (links for size in range(6) for links in combinations(range(5), size))
    possible = [sum(worth[x] for x in s) for s in subsets if fixed <= set(s) and fits(case, s)]

    start = np.full(5, UNSERVED)
    start[arrays.present.link] = arrays.present.frequency
    line = DirectLine(with_arrays(case.problem, arrays), "served", start)
    line.work(costs.bound_served)
    assert bool(line.told(Impossible)) == (not possible)
    if possible:
        assert line.run.best.figures.served == pytest.approx(float(max(possible)))
        assert all(bound.value >= max(possible) for bound in line.told(Bound))
        assert max(possible) == sum(worth) or line.told(Bound)[-1].is_met


@needs_toulbar2
def test_the_bounds_of_separate_pieces_add_up():
    rows = [(f"{x}{a}", f"{x}{b}", 1) for x in "abc" for a, b in combinations(range(3), 2)]
    problem = fapcore.Problem.from_constraints(rows, [1, 2])
    line = DirectLine(problem, "interference", [1] * 9).work(costs.bound_cost)
    assert line.told(Bound)[-1] == Bound(3, "toulbar2, on 3 separate pieces", is_met=True)
