"""The objective served, on problems small enough for brute force."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import fapcore
from fapcore._model.instance import arrays_of, with_arrays
from fapcore._model.serving import fixed_links
from fapcore._search.served import most
from small_problems import EVERY_KIND, FAMILY_KINDS, random_case

KINDS = [kind for kind in (*EVERY_KIND, *FAMILY_KINDS, *FAMILY_KINDS) if kind != "price"]
LIMITS = {"objective": "served", "seed": 1, "workers": 1, "max_iterations": 20_000}


class Crowded:
    """A mixed problem with priorities, and all its partial plans by the plain reference."""

    def __init__(self, seed):
        self.case, rng = random_case(seed, 5, 4, 11, KINDS), random.Random(seed)
        choices = rng.choice([["1"], ["1", "2", "7"], ["0", "0.1", "0.2", "0.3", "1000"]])
        self.priority = [Fraction(rng.choice(choices)) for _ in range(5)]
        arrays = replace(arrays_of(self.case.problem), priority=np.array(self.priority, float))
        self.problem, self.fixed = with_arrays(self.case.problem, arrays), fixed_links(arrays)
        self.plans = list(product(*([*domain, None] for domain in self.case.domains)))

    def score(self, plan):
        rules = [rule for rule in self.case.rules if None not in [plan[x] for x in rule[0]]]
        hard, cost = replace(self.case, rules=rules).score(plan)
        return hard + sum(plan[link] is None for link in np.flatnonzero(self.fixed)), cost

    def served(self, plan):
        return sum(worth for worth, f in zip(self.priority, plan, strict=True) if f is not None)

    def clean_plans(self):
        """Grown link by link, since a part of a clean plan is clean."""
        plans = [()]
        for link, domain in enumerate(self.case.domains):
            rules = [rule for rule in self.case.rules if max(rule[0]) == link]
            choices = domain if self.fixed[link] else [*domain, None]
            grown = ((*plan, f) for plan in plans for f in choices)
            plans = [plan for plan in grown if not any(breaks(plan, rule) for rule in rules)]
        return plans


def breaks(plan, rule):
    links, amount, _ = rule
    frequencies = [plan[link] for link in links]
    return None not in frequencies and amount(*frequencies)


def as_plan(result):
    return list(result.assignment.values())


@pytest.mark.parametrize("seed", range(8))
def test_partial_plans_score_as_the_reference_does(seed):
    crowded = Crowded(seed)
    for plan in random.Random(seed).sample(crowded.plans, 20):
        scored, (hard, cost) = (
            fapcore.evaluate(crowded.problem, dict(enumerate(plan))),
            crowded.score(plan),
        )
        used = {f for f in plan if f is not None}
        assert (scored.hard_violations, scored.cost) == (hard, pytest.approx(float(cost)))
        assert sum(violation.hard for violation in scored.violations()) == hard
        assert (scored.span, scored.order) == (
            max(used, default=0) - min(used, default=0),
            len(used),
        )
        assert scored.served == float(crowded.served(plan))
        assert scored.unserved == tuple(link for link, f in enumerate(plan) if f is None)


@pytest.mark.parametrize("seed", range(30))
def test_the_most_served_equals_brute_force_with_and_without_backtracking(seed, monkeypatch):
    crowded = Crowded(seed)
    proved, clean = fapcore.solve(crowded.problem, **LIMITS), crowded.clean_plans()
    monkeypatch.setattr(most, "_PROVABLE", 0)
    searched = fapcore.solve(crowded.problem, **LIMITS)
    assert proved.optimal == bool(clean)
    for result in proved, searched:
        assert result.clean == bool(clean)
        assert not crowded.fixed[list(result.unserved)].any()
        if clean:
            assert crowded.score(as_plan(result)) == (0, 0)
            assert result.served == float(max(map(crowded.served, clean))) <= result.upper_bound


@pytest.mark.parametrize("seed", range(15))
def test_a_replan_serves_the_most_with_the_fewest_changes(seed):
    crowded, rng = Crowded(seed), random.Random(seed)
    old = {link: rng.choice([*crowded.problem.frequencies, 99, None]) for link in range(4)}

    def figures(plan):
        changes = sum(f is not None and plan[link] != f for link, f in old.items())
        return crowded.served(plan), -changes

    def replanned(**limits):
        result = fapcore.replan(crowded.problem, old, **LIMITS, **limits)
        assert result.clean and result.optimal
        assert (
            sum(change.old is not None for change in result.changes) == -figures(as_plan(result))[1]
        )
        assert result.upper_bound >= float(max(options)[0])
        return figures(as_plan(result))

    if not (options := [figures(plan) for plan in crowded.clean_plans()]):
        assert not fapcore.replan(crowded.problem, old, **LIMITS).clean
        return
    assert replanned() == max(options)
    assert replanned(price=1.5) == max(options, key=lambda o: (o[0] + Fraction(3, 2) * o[1], o[1]))
    cap = min(-changes for _, changes in options)
    assert replanned(max_changes=cap) == max(o for o in options if -o[1] <= cap)
    if cap:
        with pytest.raises(fapcore.InputError, match="max_changes"):
            replanned(max_changes=cap - 1)
