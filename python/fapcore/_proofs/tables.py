"""A problem as tables of whole costs over variables, which is what toulbar2 takes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from fapcore._compile.variables import find_variables
from fapcore._model.arrays import Arrays
from fapcore._model.evaluate import score
from fapcore._model.instance import Instance
from fapcore._model.penalties import Kind
from fapcore._model.serving import UNSERVED, fixed_links
from fapcore._model.ticks import Array
from fapcore._proofs.line import TooLargeError
from fapcore._proofs.terms import Shape, Term, cleanliness, listed_terms, rule_terms

Scope: TypeAlias = tuple[int, ...]  # variables, rising

_MOST_UNITS = 2**50  # toulbar2 takes costs as floats, and these are still exact there
FORBIDDEN = 2 * _MOST_UNITS
_MOST_CELLS = {1: 2**20, 2: 2**22, 3: 2**16, 4: 2**14}  # of a table; wider ones are read slowly
_MOST_VALUES = 20_000_000  # links times frequencies
_MOST_PRODUCTS = 5_000  # of the rules, written out
_KEPT_CELLS = 2**24  # of the tables that are kept for the next time: 128 MB
_LARGEST_DENOMINATOR = 10**9  # of the fraction that a priority is taken to mean


class CostTables:
    """No plan costs more here, in multiples of `unit`, than it really does.

    Prices that `unit` does not divide are rounded down, and tables that would be too large are
    left out. With its variable on value k, a link is on `frequencies[link][k]`.
    """

    impossible = "no plan keeps every hard constraint"
    left_out = 0  # constraints and product rules

    def __init__(
        self, var_of: list[int], frequencies: list[Array], terms: Iterable[Term], worst: float
    ) -> None:
        self.var_of, self.frequencies = var_of, frequencies
        self.members: dict[int, list[int]] = defaultdict(list)
        for link, var in enumerate(var_of):
            self.members[var].append(link)
        self.sizes = {var: len(frequencies[links[0]]) for var, links in self.members.items()}
        scoped: dict[Scope, list[Term]] = defaultdict(list)
        for term in terms:
            scoped[tuple(sorted({var_of[link] for link in term.links}))].append(term)
        self.terms = {s: t for s, t in scoped.items() if self.cells(s) <= _MOST_CELLS[len(s)]}
        self.left_out += sum(map(len, scoped.values())) - sum(map(len, self.terms.values()))
        prices = {term.price for terms in self.terms.values() for term in terms}
        self.unit = _unit([price for price in prices if price], worst)
        self._units = {price: price // self.unit for price in prices if price is not None}
        self._kept: dict[Scope, Array] = {}
        self._room = _KEPT_CELLS

    def cells(self, scope: Scope) -> int:
        return math.prod(self.sizes[var] for var in scope)

    def is_hard(self, scope: Scope) -> bool:
        """Whether the table only forbids, and charges nothing."""
        return all(term.price is None for term in self.terms[scope])

    def table(self, scope: Scope) -> Array:
        """The cost of each combination of the scope's values."""
        if scope in self._kept:
            return self._kept[scope]
        costs = np.zeros([self.sizes[var] for var in scope], np.int64)
        is_forbidden = np.zeros(costs.shape, np.bool_)
        axes = {var: [-1 if other == var else 1 for other in scope] for var in scope}
        for links, shape, price in self.terms[scope]:
            at = [self.frequencies[link].reshape(axes[self.var_of[link]]) for link in links]
            if price is None:
                is_forbidden |= self._amount(shape, at) > 0
            else:
                costs += self._amount(shape, at) * self._units[price]
        costs[is_forbidden] = FORBIDDEN
        if costs.size <= self._room:
            self._kept[scope], self._room = costs, self._room - costs.size
        return costs

    def payments(self, plan: Array) -> dict[Scope, int]:
        """What a plan pays in each table where it pays anything."""
        at, paid = plan.tolist(), defaultdict[Scope, int](int)
        for scope, terms in self.terms.items():
            for links, shape, price in terms:
                if amount := self._amount(shape, [at[link] for link in links]):
                    paid[scope] += FORBIDDEN if price is None else int(amount * self._units[price])
        return dict(paid)

    def with_values(self, plan: Array, values: dict[int, int]) -> Array:
        """The plan with these variables on these values."""
        plan = plan.copy()
        for var, value in values.items():
            for link in self.members[var]:
                plan[link] = self.frequencies[link][value]
        return plan

    def _terms_of(self, arrays: Arrays) -> list[Term]:
        products, self.left_out = rule_terms(arrays, _MOST_PRODUCTS)
        return listed_terms(arrays) + products

    def _amount(self, shape: Shape, frequencies: list[Array]) -> Array:
        amount: Array = shape.amount(*frequencies)
        return amount

    def true_cost(self, plan: Array) -> Fraction | None:
        """What the problem itself charges for a plan, exactly; None if the plan is not allowed."""
        raise NotImplementedError

    def figure(self, cost: Fraction) -> Fraction:
        """The objective's figure for a plan of this cost."""
        return cost


class InterferenceTables(CostTables):
    """For plans that keep every hard constraint, so duplex pairs are merged as in the search."""

    def __init__(self, arrays: Arrays) -> None:
        _check_size(arrays)
        self._arrays = arrays
        variables = find_variables(arrays)
        places = np.argsort(variables.links)
        var_of, layouts = variables.var_of[places].tolist(), variables.layout[places]
        frequencies = [
            arrays.spectrum[variables.columns[layout, variables.allowed[var]]]
            for var, layout in zip(var_of, layouts, strict=True)
        ]
        terms = self._terms_of(arrays)
        worst = arrays.worst_cost / 10**arrays.scale.cost_decimals
        super().__init__(var_of, frequencies, terms, worst)

    def true_cost(self, plan: Array) -> Fraction | None:
        arrays, scale = self._arrays, self._arrays.scale
        tallies = [table.tally(plan, scale) for table in arrays.tables if len(table)]
        if any(tally.hard for tally in tallies):
            return None
        cost = Fraction(sum(tally.cost for tally in tallies), 10**scale.cost_decimals)
        for table in arrays.gap_tables:  # a tally has the relative costs only as a float
            rows = table.take(table.kind == Kind.RELATIVE).charged(plan)
            for weight, distance, gap, _ in rows.rows(rows.weight, rows.distance, rows.gaps(plan)):
                cost += Fraction(weight * (distance - gap), distance * 10**scale.weight_decimals)
        return cost


class _IsUnserved(Shape):
    def amount(self, *frequencies: Array) -> Array:
        is_unserved: Array = frequencies[0] == UNSERVED
        return is_unserved


class ServingTables(CostTables):
    """Every constraint is hard, and a link that is not fixed can pay its priority to stay out."""

    impossible = "the fixed links are not free of interference"

    def __init__(self, arrays: Arrays) -> None:
        _check_size(arrays)
        arrays, links = cleanliness(arrays), list(range(arrays.num_links))
        self._problem = Instance(tuple(links), arrays)
        self._priorities = list(map(_as_fraction, arrays.priorities().tolist()))
        self._total = sum(self._priorities, Fraction(0))
        domains = [arrays.spectrum[domain] for domain in arrays.domains]
        frequencies = [
            domains[number] if is_fixed else np.append(domains[number], UNSERVED)
            for number, is_fixed in zip(arrays.domain_of, fixed_links(arrays), strict=True)
        ]
        terms = [Term((link,), _IsUnserved(), self._priorities[link]) for link in links]
        terms += [term._replace(price=None) for term in self._terms_of(arrays)]
        super().__init__(links, frequencies, terms, float(self._total))

    def _amount(self, shape: Shape, frequencies: list[Array]) -> Array:
        amount = super()._amount(shape, frequencies)
        for frequency in () if isinstance(shape, _IsUnserved) else frequencies:
            amount = amount * (frequency != UNSERVED)
        return amount

    def true_cost(self, plan: Array) -> Fraction | None:
        scored = score(self._problem, plan)
        if scored.hard_violations or scored.count:
            return None
        return sum((self._priorities[x] for x in np.flatnonzero(plan == UNSERVED)), Fraction(0))

    def figure(self, cost: Fraction) -> Fraction:
        return self._total - cost


def _check_size(arrays: Arrays) -> None:
    if (values := arrays.num_links * len(arrays.spectrum)) > _MOST_VALUES:
        raise TooLargeError(
            f"its links have {values:,} frequencies in all, and the most is {_MOST_VALUES:,}"
        )


def _unit(prices: list[Fraction], worst: float) -> Fraction:
    """The greatest that divides every price, unless the `worst` plan would cost too many."""
    numerator = math.gcd(*(price.numerator for price in prices)) or 1
    exact = Fraction(numerator, math.lcm(*(price.denominator for price in prices)))
    return max(exact, Fraction(worst) / _MOST_UNITS)


def _as_fraction(number: float) -> Fraction:
    """0.1 is a tenth, and 1/3 a third."""
    simple = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
    return simple if float(simple) == number else Fraction(number)
