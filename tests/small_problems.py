"""Seeded random problems with every kind of constraint, and a plain reference that scores them."""

import math
import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, permutations, product

import numpy as np

import fapcore
from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import ENDLESS, Budget
from fapcore._control.horizon import Horizon
from fapcore._control.run import Run
from fapcore._control.settings import Settings
from fapcore._search.interference import LeastCost
from fapcore._search.local_search import LocalSearch
from fapcore._search.loop import Worker
from fapcore._search.strategy import Strategy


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
# Each of these is hard at times, and else priced.
FAMILY_KINDS = ("modulo", "channel pair", "noise", "product", "product rule", "directed rule")
MIXED_KINDS = (*KINDS, *FAMILY_KINDS, *FAMILY_KINDS)
_HARD_SHARE = 0.3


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
        if kind in FAMILY_KINDS:
            weight = None if rng.random() < _HARD_SHARE else w
            listed += _FAMILIES[kind](builder, domains, d, weight, rng, unit)
        elif key not in used:
            used.add(key)
            listed += _add(builder, kind, (a, b, c), d, w, rng.choice(domains[a]), rng, unit)
    return Case(builder.build(), domains, listed, unit)


def add_every_kind(builder, domains, rng):
    """One row of each kind among the links that `domains` lists. Returns them as `rules`."""
    rules = []
    for kind in (*KINDS, *FAMILY_KINDS):
        links, d, w = rng.sample(range(len(domains)), 3), rng.randint(1, 3), rng.randint(1, 9)
        if kind in FAMILY_KINDS:
            rules += _FAMILIES[kind](builder, domains, d, w, rng, 1)
        else:
            rules += _add(builder, kind, links, d, w, rng.choice(domains[links[0]]), rng, 1)
    return rules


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


def _modulo(builder, domains, d, w, rng, unit):
    (a, b), period = rng.sample(range(len(domains)), 2), d + 1
    builder.modulo(a, b, period * unit, weight=w)
    return [((a, b), lambda x, y: (x - y) % period == 0, w)]


def _channel_pairs(builder, domains, d, w, rng, unit):
    """Several combinations for one pair, now and then with a frequency that is not on offer."""
    a, b = rng.sample(range(len(domains)), 2)
    combined = list(product([*domains[a], 0], domains[b]))
    chosen = rng.sample(combined, min(2 * d, len(combined) // 2))
    for x, y in chosen:
        builder.channel_pair(a, x * unit, b, y * unit, weight=w)
    return [((a, b), lambda x, y: (x, y) in chosen, w)]


def _noise(builder, domains, d, w, rng, unit):
    link = rng.randrange(len(domains))
    low, weight = rng.choice(domains[link]), w or 1
    builder.noise(_scaled(range(low, low + d), unit), weight, link)
    return [((link,), lambda x: low <= x < low + d, weight)]


def _product_type(links, rng):
    """A type's name, and what it multiplies each transmitter and then the victim by."""
    types = {"2tx3": (2, -1, -1), "2tx5": (3, -2, -1), "3tx3": (1, 1, -1, -1)}
    return rng.choice([item for item in types.items() if len(item[1]) <= links])


def _lands_within(margin, factors):
    return lambda *plan: abs(sum(k * f for k, f in zip(factors, plan, strict=True))) < margin


def _product(builder, domains, d, w, rng, unit):
    (name, factors), margin = _product_type(len(domains), rng), 1 + d // 3
    *transmitters, victim = links = rng.sample(range(len(domains)), len(factors))
    builder.product(
        name, transmitters, victim, margin * unit, weight=w, hard=w is None, penalty="count"
    )
    return [(links, _lands_within(margin, factors), w)]


def _product_rule(builder, domains, d, w, rng, unit):
    (name, factors), margin = _product_type(len(domains), rng), 1 + d // 5
    members = rng.sample(range(len(domains)), min(len(factors) + rng.randint(0, 1), len(domains)))
    builder.product_rule(name, margin * unit, members, weight=w)
    inequalities = {}  # each once, in whatever order and with whichever sign its terms come
    for chosen in combinations(members, len(factors)):
        for links in permutations(chosen):
            sides = (
                {(link, sign * k) for link, k in zip(links, factors, strict=True)}
                for sign in (1, -1)
            )
            inequalities[frozenset(map(frozenset, sides))] = links
    return [(links, _lands_within(margin, factors), w) for links in inequalities.values()]


def directed_rule(builder, kind, sources, links, widest, weight, rng, unit=1):
    """A rule with random victims among `links`. `widest` has the most for a margin and a filter."""
    is_even = rng.random() < 0.15  # and so the same as an undirected rule, counted otherwise
    victims = sources if is_even else rng.sample(range(links), rng.randint(1, links))
    margins = {v: widest[0] if is_even else rng.choice([0, 1, widest[0]]) for v in victims}
    odd = [] if is_even else victims
    filters = {v: rng.randint(widest[1] // 4, widest[1]) for v in odd if rng.random() < 0.5}
    offsets = {v: rng.choice([-3, -1, 2, widest[1] // 3]) for v in odd if rng.random() < 0.3}
    margin, reach, offset = ({v: x[v] * unit for v in x} for x in (margins, filters, offsets))
    builder.product_rule(
        kind, margin, sources, weight=weight, victims=victims, filter=reach, offset=offset
    )
    m = int(kind[-1]) // 2
    factors = (1, 1, -1) if kind == "3tx3" else (m + 1, -m)

    def lands_on(victim):
        def amount(*plan):
            *made, hears = *plan[:-1], plan[-1] + offsets.get(victim, 0)
            is_heard = all(abs(f - hears) <= filters.get(victim, math.inf) for f in made)
            product = sum(k * f for k, f in zip(factors, made, strict=True))
            return is_heard and abs(product - hears) < margins[victim]

        return amount

    return [
        ((*made, victim), lands_on(victim), weight)
        for victim in victims
        for made in permutations(sources, len(factors))
        if (victim not in made or offsets.get(victim)) and (kind != "3tx3" or made[0] < made[1])
    ]


def _directed_rule(builder, domains, d, w, rng, unit):
    name, factors = _product_type(len(domains), rng)
    sources = rng.sample(range(len(domains)), len(factors) - rng.randint(0, 1))
    widest = 1 + d // 5, max(map(max, domains))
    return directed_rule(builder, name, sources, len(domains), widest, w, rng, unit)


_FAMILIES = dict(
    zip(
        FAMILY_KINDS,
        (_modulo, _channel_pairs, _noise, _product, _product_rule, _directed_rule),
        strict=True,
    )
)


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


def is_exact(compiled, state):
    """Whether a state's cost and rows are those of a fresh one on its plan."""
    fresh, everything = state_on(compiled, state.values), compiled.everything
    return state.cost == fresh.cost and (state.costs(everything) == fresh.costs(everything)).all()


def budget_for(problem, **settings):
    run = Run(problem, Settings(**settings), "auto", "interference")
    return Budget.of(run, CompiledProblem(problem))


def local_search(problem, seed=1, strategy=None, **settings):
    """One worker's search on a random plan, and its budget."""
    budget, rng = budget_for(problem, seed=seed, **settings), np.random.default_rng(seed)
    worker = Worker(LeastCost, strategy or Strategy(), rng, Horizon.of(budget, 1))
    return LocalSearch(worker, random_values(budget.compiled, rng), budget), budget


def advance(kernel, iterations=ENDLESS):
    return kernel.run(iterations, ENDLESS)


def crowded(links=60, seed=1):
    """A scenario that no search takes to zero, so that only a limit ends it."""
    return fapcore.generate(links, 12, seed=seed, degree=16)
