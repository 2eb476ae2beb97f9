"""Every family's constraints in one form, for the engines' models.

Costs are never negative, so a model that leaves terms out is a relaxation: its bounds hold.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, islice, permutations
from typing import Any, NamedTuple

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.families.family import Family
from fapcore._model.families.gaps import GapFamily
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.noise import Noise
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.families.product_rules import MOST_LISTED, ProductRules
from fapcore._model.families.products import Products
from fapcore._model.families.triples import Triples
from fapcore._model.penalties import Kind
from fapcore._model.product_rule import Rule
from fapcore._model.ticks import Array, Scale
from fapcore._proofs.line import TooLargeError

MOST_TERMS = 1_000_000  # each is a Python object: seconds to make, and some 200 MB
PAIR = (1, -1)  # the multiples that make the gap of two links


class Shape:
    """When a constraint is broken. Frequencies are numbers, or arrays that broadcast."""

    def amount(self, *frequencies: Any) -> Any:
        """How many times the term's price is due: 0 where it holds."""
        raise NotImplementedError


@dataclass(frozen=True)
class Gap(Shape):
    """Compares |the sum of multiple × frequency| with `distance`, as `kind` says."""

    multiples: tuple[int, ...]
    kind: int
    distance: int

    def amount(self, *frequencies: Any) -> Any:
        if self.multiples == PAIR:
            gap = abs(frequencies[0] - frequencies[1])
        else:
            gap = abs(sum(m * f for m, f in zip(self.multiples, frequencies, strict=True)))
        if self.kind == Kind.EXACT:
            return gap != self.distance
        if self.kind == Kind.AT:
            return gap == self.distance
        if self.kind == Kind.BELOW:
            return gap < self.distance
        return (gap < self.distance) * (self.distance - gap)


@dataclass(frozen=True)
class Heard(Shape):
    """A product less than `margin` from where the last link listens, if it hears all the others.

    A repeater's own transmitter, which it hears, is part of its multiple.
    """

    multiples: tuple[int, ...]
    margin: int
    filter: int
    offset: int

    def amount(self, *frequencies: Any) -> Any:
        total = sum(m * f for m, f in zip(self.multiples, frequencies, strict=True))
        is_hit = abs(total - self.offset) < self.margin
        for source in frequencies[:-1]:
            is_hit = is_hit & (abs(source - frequencies[-1] - self.offset) <= self.filter)
        return is_hit


@dataclass(frozen=True)
class SameResidue(Shape):
    period: int

    def amount(self, *frequencies: Any) -> Any:
        return (frequencies[0] - frequencies[1]) % self.period == 0


@dataclass(frozen=True)
class Combination(Shape):
    first: int
    second: int

    def amount(self, *frequencies: Any) -> Any:
        return (frequencies[0] == self.first) & (frequencies[1] == self.second)


@dataclass(frozen=True)
class Within(Shape):
    low: int
    high: int

    def amount(self, *frequencies: Any) -> Any:
        return (self.low <= frequencies[0]) & (frequencies[0] <= self.high)


@dataclass(frozen=True)
class AwayFrom(Shape):
    frequency: int

    def amount(self, *frequencies: Any) -> Any:
        return frequencies[0] != self.frequency


class Term(NamedTuple):
    """One constraint on distinct links. Its price is exact, in the user's units; None is hard."""

    links: tuple[int, ...]
    shape: Shape
    price: Fraction | None


def binding(table: Family) -> Family:
    """The rows that can cost anything."""
    return table.take(table.hard | (table.weight > 0))


def cleanliness(arrays: Arrays) -> Arrays:
    """The problem with just the rows that a clean plan must keep."""
    return arrays.mapped(lambda t: binding(t) if t.is_interference else t.take(t.hard))


def listed_terms(arrays: Arrays) -> list[Term]:
    """The terms of all families but the product rules."""
    tables = [binding(table) for table in arrays.tables if not isinstance(table, ProductRules)]
    if (count := sum(map(len, tables))) > MOST_TERMS:
        raise TooLargeError(f"{count:,} constraints, and the most is {MOST_TERMS:,}")
    return [
        Term(*shaped, price)
        for table in tables
        for shaped, price in zip(_shapes(table), prices(table, arrays.scale), strict=False)
    ]


def prices(table: Family, scale: Scale) -> Iterator[Fraction | None]:
    """The least that breaking each row costs; None for a hard one."""
    price = cache(_price)
    for weight, hard, kind, distance, _ in table.rows(*_price_columns(table)):
        yield None if hard else price(weight, kind, distance, scale)


def rule_terms(arrays: Arrays, most: int) -> tuple[list[Term], int]:
    """The inequalities of as many product rules as have `most` in all, and the rules left over."""
    terms, left_over = list[Term](), 0
    for rule in (rule for table in arrays.rule_tables for rule in table.binding()):
        # A repeater may be a transmitter of the product that it suffers.
        at_most = math.perm(len(rule.links) + bool(rule.roles), rule.kind.transmitters + 1)
        if at_most > most:
            left_over += 1
            continue
        most -= at_most
        terms += _products(rule, _inequalities(rule), arrays.scale)
    return terms, left_over


def broken_rule_terms(arrays: Arrays, plan: Array, among: Array) -> Iterator[Term]:
    """The inequalities of the product rules that a plan breaks, among the masked links."""
    for table in arrays.rule_tables:
        for rule in table.among(among).binding():
            hits = islice(table.hits(plan[rule.links], rule), MOST_LISTED)
            yield from _products(rule, (places for places, _ in hits), arrays.scale)


def _inequalities(rule: Rule) -> Iterator[tuple[int, ...]]:
    """The places of the transmitters and then of the victim, once for each that is charged."""
    places, transmitters = range(len(rule.links)), rule.kind.transmitters
    if rule.roles:
        makes, margin, reach, offset = rule.roles
        for v in np.flatnonzero(margin).tolist():
            heard = [p for p in places if makes[p] and (p != v or 0 < abs(offset[v]) <= reach[v])]
            chosen = permutations(heard, transmitters)
            yield from ((*t, v) for t in chosen if transmitters == 2 or t[0] < t[1])
    elif transmitters == 3:
        for a, b, c, d in combinations(places, 4):
            yield from ((a, b, c, d), (a, c, b, d), (a, d, b, c))
    else:  # 2a - b near c is also 2a - c near b
        yield from (t for t in permutations(places, 3) if rule.kind.multiple > 1 or t[1] < t[2])


def _products(rule: Rule, hits: Iterable[tuple[int, ...]], scale: Scale) -> Iterator[Term]:
    multiples, links = _product_multiples(*rule.kind), rule.links.tolist()
    plain, heard = Gap(multiples, Kind.BELOW, rule.distance), cache(Heard)
    price = None if rule.hard else _price(rule.weight, Kind.BELOW, 0, scale)
    for places in hits:
        if rule.roles is None:
            yield Term(tuple(links[place] for place in places), plain, price)
            continue
        by_place = dict(zip(places[:-1], multiples, strict=False))
        by_place[places[-1]] = by_place.pop(places[-1], 0) - 1
        listening = (int(column[places[-1]]) for column in rule.roles[1:])
        shape = heard(tuple(by_place.values()), *listening)
        yield Term(tuple(links[place] for place in by_place), shape, price)


def _product_multiples(transmitters: int, multiple: int) -> tuple[int, ...]:
    return (1, 1, -1, -1) if transmitters == 3 else (multiple + 1, -multiple, -1)


def _shapes(table: Family) -> Iterator[tuple[tuple[int, ...], Shape]]:
    """Each row's links and shape; none for a family that is not known here."""
    gap, combination = cache(Gap), cache(Combination)  # many rows share each
    match table:
        case Pairs():
            for a, b, kind, distance, _ in table.rows(*table.ends(), table.kind, table.distance):
                yield (a, b), gap(PAIR, kind, distance)
        case Triples():
            columns = table.lam, table.mu, table.kind, table.distance
            for a, b, c, lam, mu, kind, distance, _ in table.rows(*table.ends(), *columns):
                yield (a, b, c), gap((lam, mu, -lam - mu), kind, distance)
        case Products():
            rows = table.rows(*table.ends(), table.multiple, table.kind, table.distance)
            for a, b, c, victim, multiple, kind, distance, _ in rows:
                links = (a, c, victim) if a == b else (a, b, c, victim)
                yield links, gap(_product_multiples(len(links) - 1, multiple), kind, distance)
        case Modulo():
            for a, b, period, _ in table.rows(*table.ends(), table.period):
                yield (a, b), SameResidue(period)
        case ChannelPairs():
            rows = table.rows(*table.ends(), table.frequency_a, table.frequency_b)
            for a, b, first, second, _ in rows:
                yield (a, b), combination(first, second)
        case Noise():
            for link, low, high, _ in table.rows(table.link, table.low, table.high):
                yield (link,), Within(low, high)
        case PresentFrequencies():
            for link, frequency, _ in table.rows(table.link, table.frequency):
                yield (link,), AwayFrom(frequency)


def _price_columns(table: Family) -> tuple[Array, ...]:
    if isinstance(table, GapFamily):
        return table.weight, table.hard, table.kind, table.distance
    return table.weight, table.hard, np.full(len(table), Kind.BELOW), np.zeros(len(table), int)


def _price(weight: int, kind: int, distance: int, scale: Scale) -> Fraction:
    """What one unit of a shape's amount costs."""
    price = Fraction(weight, 10**scale.weight_decimals)
    if kind == Kind.SHORTFALL:
        return price / int(10**scale.decimals)
    return price / max(distance, 1) if kind == Kind.RELATIVE else price
