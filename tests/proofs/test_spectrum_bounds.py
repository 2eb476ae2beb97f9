"""Bounds on span and order, against brute force."""

import random
from fractions import Fraction
from itertools import combinations

import pytest

import fapcore
from fapcore._proofs import formula, spectrum
from fapcore._proofs.line import Bound, Impossible, Setback
from product_problems import microphones
from proof_problems import INTERFERENCE, DirectLine, any_case, clean_plans, random_plan
from small_problems import Case

pytest.importorskip("pysat")

TASKS = {"span": spectrum.bound_span, "order": spectrum.bound_order}


def figures(case, objective):
    for plan in clean_plans(case):
        used = set(plan.values())
        yield len(used) if objective == "order" else (max(used) - min(used)) * exact(case.unit)


def exact(number):
    return Fraction(str(number))


def assert_proved(case, objective, start):
    line = DirectLine(case.problem, objective, start).work(TASKS[objective])
    least = min(figures(case, objective), default=None)
    assert bool(line.told(Impossible)) == (least is None)
    if least is not None:
        assert all(bound.value <= least for bound in line.told(Bound))
        assert line.told(Bound)[-1][::2] == (least, True)
        assert line.run.clean
        assert exact(getattr(line.run.best.figures, objective)) == least


@pytest.mark.parametrize("objective", TASKS)
@pytest.mark.parametrize("seed", range(40))
def test_the_least_spectrum_is_found_and_proved_under_every_family(seed, objective, monkeypatch):
    if seed % 2:  # probe for weaker bounds, and forbid products a few combinations at a time
        monkeypatch.setattr(spectrum, "_HEAD_START", 0)
        monkeypatch.setattr(formula, "_WHOLE_PRODUCT_CELLS", 1)
    case = any_case(seed, INTERFERENCE, links=4, frequencies=6, rules=2 + seed % 5)
    assert_proved(case, objective, random_plan(case, seed))


def open_case(seed):
    """Open channels; the best plans lie within the 12 that brute force tries."""
    rng, builder, rules = random.Random(seed), fapcore.ProblemBuilder(), []
    for link in range(3):
        builder.add_link(link)
    for a, b in combinations(range(3), 2):
        d, kind = rng.randint(1, 3), rng.choice(["apart"] * 3 + ["exact", "modulo", "pair"])
        if kind == "apart":
            builder.separate(a, b, d)
            rules.append(((a, b), lambda x, y, d=d: abs(x - y) < d, 1))
        elif kind == "exact":
            builder.exact_gap(a, b, d)
            rules.append(((a, b), lambda x, y, d=d: abs(x - y) != d, None))
        elif kind == "modulo":
            builder.modulo(a, b, d + 1)
            rules.append(((a, b), lambda x, y, d=d: (x - y) % (d + 1) == 0, None))
        else:
            builder.channel_pair(a, d, b, d)
            rules.append(((a, b), lambda x, y, d=d: x == y == d, None))
    if seed % 3 == 0:
        builder.fix(0, 2)
        rules.append(((0,), lambda x: x != 2, None))
    return Case(builder.build(), [range(1, 13)] * 3, rules)


@pytest.mark.parametrize("objective", TASKS)
@pytest.mark.parametrize("seed", range(25))
def test_open_channels_lose_no_plan(seed, objective):
    assert_proved(open_case(seed), objective, [2, 9, 16])


def test_the_shortest_ruler_with_five_marks_is_proved():
    problem = microphones(5, None, 1, two=1, three=1)
    line = DirectLine(problem, "span", [1, 2, 4, 8, 16]).work(spectrum.bound_span)
    assert line.told(Bound)[-1][::2] == (11, True)


def test_products_on_open_channels_only_bound_the_order():
    problem = microphones(3, None, 0, two=1)  # on two frequencies, no 2a - b lands on c
    line = DirectLine(problem, "order", [1, 2, 4]).work(spectrum.bound_order)
    assert all(bound.value <= 2 for bound in line.told(Bound))
    assert line.run.clean


@pytest.mark.parametrize(("objective", "least"), [("span", 4), ("order", 3)])
def test_a_few_crowded_links_can_prove_the_whole_plan_best(objective, least):
    ring = [(link, (link + 1) % 5, 2) for link in range(5)]
    tail = [(link, link + 1, 1) for link in range(4, 69)]
    problem = fapcore.Problem.from_constraints(ring + tail, None)
    line = DirectLine(problem, objective, [1, 3, 1, 3, 5, *[1, 3] * 32, 1]).work(TASKS[objective])
    assert line.told(Bound) == [Bound(least, "CaDiCaL, on a part of 16 links", is_met=True)]


def test_a_network_too_large_to_encode_is_bounded_by_a_part(monkeypatch):
    ring = [(link, (link + 1) % 41, 2) for link in range(41)]
    problem = fapcore.Problem.from_constraints(ring, range(1, 10))
    monkeypatch.setattr(formula, "MOST_VALUES", 100)
    line = DirectLine(problem, "span", [1, 3] * 20 + [5]).work(spectrum.bound_span)
    assert "only a part" in line.told(Setback)[0].reason
    assert line.told(Bound)[-1] == Bound(2, "CaDiCaL, on a part of 20 links")
