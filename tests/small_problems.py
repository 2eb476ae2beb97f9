"""Seeded random problems with every kind of constraint, and a plain reference that scores them."""

import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np

import fapcore
from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import ENDLESS


@dataclass
class Case:
    """`rules` are (links, amount broken as a function of their frequencies, weight or None)."""

    problem: fapcore.Problem
    domains: list
    rules: list
    unit: float = 1  # the problem's frequencies are the rules' whole numbers times this

    def score(self, plan):
        """The hard violations and the cost of a plan, given as a list of frequencies."""
        hard = cost = 0
        plan = plan if self.unit == 1 else [round(f / self.unit) for f in plan]
        for links, amount, weight in self.rules:
            broken = amount(*(plan[link] for link in links))
            if weight is None:
                hard += broken > 0
            else:
                cost += broken * weight
        return hard, cost

    def plans(self):
        return product(*self.domains)

    def optimum(self):
        return min(map(self.score, self.plans()))

    def clean_plans(self):
        return [plan for plan in self.plans() if self.score(plan) == (0, 0)]


KINDS = ("shortfall", "count", "hard", "duplex", "gap", "channel", "triple", "price", "fixed")
EVERY_KIND = (*KINDS, "relative", "counted triple", "relative triple", "hard triple")


def random_case(seed, links=5, frequencies=5, rules=9, kinds=KINDS, heavy=1, widest=6, unit=1):
    """A problem built through the public builder, with the same rules written out plainly."""
    rng = random.Random(seed)
    raster = rng.random() < 0.5
    spectrum = sorted(rng.sample(range(1, 2 * frequencies + 1), frequencies))
    spectrum = list(range(1, frequencies + 1)) if raster else spectrum
    builder, domains, listed, used = fapcore.ProblemBuilder(_scaled(spectrum, unit)), [], [], set()
    for link in range(links):
        size = frequencies if rng.random() < 0.7 else rng.randint(1, frequencies)
        domains.append(sorted(rng.sample(spectrum, size)))
        builder.add_link(link, _scaled(domains[-1], unit))
    for _ in range(rules):
        kind, (a, b, c) = rng.choice(kinds), rng.sample(range(links), 3)
        d, w = rng.randint(1, widest), rng.randint(1, 9) * rng.choice([1, heavy])
        w = w if isinstance(w, int) else Fraction(w).limit_denominator()
        key = (kind, a) if kind in ("fixed", "price") else (kind, frozenset((a, b)))
        if key not in used:
            used.add(key)
            listed += _add(builder, kind, (a, b, c), d, w, rng.choice(domains[a]), rng, unit)
    return Case(builder.build(), domains, listed, unit)


def _scaled(numbers, unit):
    return [number * unit for number in numbers]


def _add(builder, kind, links, d, w, f, rng, unit):
    a, b, c = links
    exact_unit = 1 if unit == 1 else Fraction(str(unit))
    amounts = {
        "shortfall": lambda gap: max(0, d - abs(gap)) * exact_unit,
        "relative": lambda gap: Fraction(max(0, d - abs(gap)), d),
        "count": lambda gap: abs(gap) < d,
    }
    if kind in amounts:
        builder.separate(a, b, d * unit, weight=w, penalty=kind)
        return [((a, b), lambda x, y: amounts[kind](x - y), w)]
    if kind == "hard":
        builder.separate(a, b, (1 + d // 3) * unit, hard=True)
        return [((a, b), lambda x, y: abs(x - y) < 1 + d // 3, None)]
    if kind in ("duplex", "gap"):
        weight = None if kind == "duplex" else w
        builder.exact_gap(a, b, d // 2 * unit, weight=weight)
        return [((a, b), lambda x, y: abs(x - y) != d // 2, weight)]
    if kind == "channel":
        builder.interference(a, b, w, d, spacing=unit)
        return [((a, b), lambda x, y: x == y, w), ((a, b), lambda x, y: abs(x - y) == 1, d)]
    if kind.endswith("triple"):
        lam, mu = rng.randint(1, 2), rng.randint(1, 2)
        penalty = {"triple": "shortfall", "relative triple": "relative"}.get(kind, "count")
        hard, amount = kind == "hard triple", amounts[penalty]
        w = None if hard else w
        builder.intermodulation(
            a, b, c, d * unit, lam=lam, mu=mu, weight=w, hard=hard, penalty=penalty
        )
        return [(links, lambda x, y, z: amount(lam * x + mu * y - (lam + mu) * z), w)]
    if kind == "price":
        builder.present(a, f * unit, w)
    else:
        builder.fix(a, f * unit)
    return [((a,), lambda x: x != f, w if kind == "price" else None)]


def random_values(compiled, rng):
    draws = rng.random(compiled.variables.allowed.shape) * compiled.variables.allowed
    return draws.argmax(axis=1).astype(np.int32)


def random_state(problem, seed=0):
    """A compiled problem, and a state on a random plan for it."""
    compiled, rng = CompiledProblem(problem), np.random.default_rng(seed)
    state = compiled.new_state(rng)
    state.assign(compiled.everything, random_values(compiled, rng))
    state.commit()
    return compiled, state


def state_on(compiled, values, seed=0):
    state = compiled.new_state(np.random.default_rng(seed))
    state.assign(compiled.everything, np.array(values, np.int32))
    state.commit()
    return state


def advance(kernel, iterations=ENDLESS):
    return kernel.run(iterations, ENDLESS)


def crowded(links=60, seed=1):
    """A scenario that no search takes to zero, so that only a limit ends it."""
    return fapcore.generate(links, 12, seed=seed, degree=16)
