"""Building a problem one constraint at a time."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations, product
from typing import Any, Self, cast

import numpy as np

from fapcore._api.problem import Problem
from fapcore._errors import InputError, check_number, check_whole
from fapcore._model.assemble import as_frequencies, assemble
from fapcore._model.carriers import carrier_labels
from fapcore._model.domains import link_domains, unusable_fix
from fapcore._model.duplicates import count_once
from fapcore._model.families import FAMILIES
from fapcore._model.families.family import Family
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.families.triples import MAX_MULTIPLE, Triples
from fapcore._model.labels import Label, as_label, as_labels
from fapcore._model.limits import LIMITS, check_size
from fapcore._model.penalties import Kind, penalty_kind
from fapcore._model.spectrum import channel_width
from fapcore._model.ticks import Array, as_floats

_ONE_CHANNEL = -1.0  # stands for the channel width, which only `build` knows


class ProblemBuilder:
    """Collects links, cells and constraints, and builds a `Problem` from them.

    Add a link or a cell before the constraints that name it. In a constraint on a pair, a
    cell's name stands for each of its carriers. Every method returns the builder.

    Parameters
    ----------
    frequencies
        What a link may use unless it has a domain of its own. With neither, the channels
        1, 2, ... are left open, for the span and order objectives.
    penalty
        What a broken separation costs, times its weight: its ``"shortfall"`` (default),
        1 (``"count"`` or ``"weighted"``), or shortfall / separation (``"relative"``).
    name
        A name for tables and reports.
    """

    def __init__(
        self,
        frequencies: Iterable[float] | None = None,
        *,
        penalty: str = "shortfall",
        name: str = "",
    ) -> None:
        self._shared = None if frequencies is None else as_frequencies(frequencies)
        self._kind, self._name = penalty_kind(penalty), name
        self._links: list[Label] = []
        self._named: dict[str, range] = {}  # the link numbers of each link and cell
        self._own: dict[int, Array] = {}
        self._blocked: dict[int, Array] = {}
        self._barred: Array = np.zeros(0)
        self._rows: dict[type[Family], list[tuple[Any, ...]]] = {family: [] for family in FAMILIES}
        self._weighted: list[bool] = []

    def add_link(
        self, label: Label, domain: Iterable[float] | None = None, *, blocked: Iterable[float] = ()
    ) -> Self:
        """Add a link that may use `domain` (by default the shared frequencies) but `blocked`."""
        self._add([as_label(label)], domain, blocked)
        return self

    def add_cell(
        self,
        name: Label,
        carriers: int,
        domain: Iterable[float] | None = None,
        *,
        blocked: Iterable[float] = (),
        separation: float | None = None,
    ) -> Self:
        """Add a cell: the links ``name#1``, ``name#2``, ..., each as `add_link` would.

        `separation`, if given, is a hard one between the cell's own carriers.
        """
        check_whole("carriers", carriers, least=1, most=LIMITS["carriers in a cell"])
        if separation is not None:
            check_number("separation", separation, least=0)
        self._check_new(as_label(name))
        labels = carrier_labels([as_label(name)], np.array([carriers]))
        self._named[str(as_label(name))] = self._add(list(labels), domain, blocked)
        if separation is not None and carriers > 1:
            self.separate(name, name, separation, hard=True)
        return self

    def block(self, frequencies: Iterable[float], link: Label | None = None) -> Self:
        """Forbid `frequencies` to a link or cell, or by default to all, also those added later."""
        lost = as_frequencies(frequencies)
        if link is None:
            self._barred = np.concatenate([self._barred, lost])
        for number in () if link is None else self._numbers(link):
            self._blocked[number] = np.concatenate([self._blocked.get(number, lost[:0]), lost])
        return self

    def separate(
        self,
        a: Label,
        b: Label,
        separation: float,
        *,
        weight: float | None = None,
        hard: bool = False,
        penalty: str | None = None,
    ) -> Self:
        """Ask for a gap of at least `separation`, at the builder's penalty or this one.

        Of a pair's separations without a weight only the widest counts, and so it is with the
        hard ones; those with a `weight` are each charged. A cell's name twice separates its
        own carriers.
        """
        kind = self._kind if penalty is None else penalty_kind(penalty)
        return self._add_pairs(a, b, kind, _amount("separation", separation), weight, hard)

    def exact_gap(self, a: Label, b: Label, gap: float, *, weight: float | None = None) -> Self:
        """Ask for exactly this gap, as of a duplex pair. It is hard unless it has a `weight`."""
        return self._add_pairs(a, b, Kind.EXACT, _amount("gap", gap), weight, weight is None)

    def interference(
        self,
        a: Label,
        b: Label,
        co_channel: float = 0,
        adjacent_channel: float = 0,
        *,
        spacing: float | None = None,
    ) -> Self:
        """Charge `co_channel` for a gap of 0, and `adjacent_channel` for a gap of `spacing`.

        By default `spacing` is the least gap between two frequencies on offer.
        """
        gap = _ONE_CHANNEL if spacing is None else _amount("spacing", spacing)
        costs = _amount("co_channel", co_channel), _amount("adjacent_channel", adjacent_channel)
        self._ends(a, b)
        for distance, cost in zip((0, gap), costs, strict=True):
            if cost:
                self._add_pairs(a, b, Kind.AT, distance, cost, False)
        return self

    def intermodulation(
        self,
        a: Label,
        b: Label,
        c: Label,
        separation: float,
        *,
        lam: int = 1,
        mu: int = 1,
        weight: float | None = None,
        hard: bool = False,
        penalty: str | None = None,
    ) -> Self:
        """Ask that ``|lam * f[a] + mu * f[b] - (lam + mu) * f[c]|`` be at least `separation`.

        `lam` and `mu` run from 1 to 15. Cells stand for every choice of three different carriers.
        """
        check_whole("lam", lam, least=1, most=MAX_MULTIPLE)
        check_whole("mu", mu, least=1, most=MAX_MULTIPLE)
        kind = self._kind if penalty is None else penalty_kind(penalty)
        terms = (lam, mu, kind, _amount("separation", separation), _weight(weight, hard), hard)
        x, y, z = (self._numbers(label) for label in (a, b, c))
        check_size("constraints", len(self._rows[Triples]) + len(x) * len(y) * len(z))
        outer = combinations(x, 2) if x == y and lam == mu else product(x, y)
        rows = [(i, j, k, *terms) for i, j in outer for k in z if len({i, j, k}) == 3]
        if not rows:
            raise InputError(f"a triple needs three different links, not {a!r}, {b!r} and {c!r}")
        self._rows[Triples] += rows
        return self

    def fix(self, link: Label, frequency: float) -> Self:
        """Keep a link on `frequency`, which must be in its domain."""
        return self._add_present(link, frequency, 0, True)

    def present(self, link: Label, frequency: float, price: float = 1) -> Self:
        """Charge `price` for taking a link off `frequency`, which may be outside its domain."""
        return self._add_present(link, frequency, _amount("price", price), False)

    def build(self) -> Problem:
        """The problem so far. The builder can go on, and build again."""
        links = as_labels(self._links)
        domains, domain_of = link_domains(
            links, self._shared, self._barred, self._own, self._blocked
        )
        tables = {family: _table(family, rows) for family, rows in self._rows.items()}
        tables[Pairs] = self._settled(cast(Pairs, tables[Pairs]), channel_width(domains))
        arrays = assemble(len(links), domains, *tables.values(), domain_of=domain_of)
        problem = Problem(links, arrays, self._name)
        if misfit := unusable_fix(problem):
            raise InputError(misfit[1])
        return problem

    def _settled(self, pairs: Pairs, channel: float) -> Pairs:
        """The pairs with the channel's width filled in, and those listed twice counted once."""
        distance = np.where(pairs.distance == _ONE_CHANNEL, channel, pairs.distance)
        return count_once(pairs.with_columns(distance=distance), np.array(self._weighted, bool))

    def _check_new(self, label: Label) -> None:
        if str(label) in self._named:
            raise InputError(f"there is already a link or cell {label!r}; labels must differ")

    def _add(self, labels: list[Label], domain: Any, blocked: Any) -> range:
        own, lost = None if domain is None else as_frequencies(domain), as_frequencies(blocked)
        numbers = range(len(self._links), len(self._links) + len(labels))
        check_size("links", numbers.stop)
        for label in labels:
            self._check_new(label)
        self._links += labels
        for number, label in zip(numbers, labels, strict=True):
            self._named[str(label)] = range(number, number + 1)
            if own is not None:
                self._own[number] = own
            if len(lost):
                self._blocked[number] = lost
        return numbers

    def _numbers(self, label: Label) -> range:
        try:
            return self._named[str(as_label(label))]
        except KeyError:
            raise InputError(f"unknown link {label!r}; add it with add_link or add_cell") from None

    def _ends(self, a: Label, b: Label) -> list[tuple[int, int]]:
        x, y = self._numbers(a), self._numbers(b)
        check_size("constraints", len(self._rows[Pairs]) + len(x) * len(y))
        if x == y and len(x) == 1 and str(self._links[x[0]]) == str(a):
            raise InputError(f"link {a} is constrained to itself")
        return [(i, j) for i, j in (combinations(x, 2) if x == y else product(x, y)) if i != j]

    def _add_pairs(
        self, a: Label, b: Label, kind: Kind, distance: float, weight: float | None, hard: bool
    ) -> Self:
        terms, ends = (kind, distance, _weight(weight, hard), hard), self._ends(a, b)
        self._rows[Pairs] += [(i, j, *terms) for i, j in ends]
        self._weighted += [weight is not None] * len(ends)
        return self

    def _add_present(self, link: Label, frequency: float, price: float, hard: bool) -> Self:
        numbers = self._numbers(link)
        if len(numbers) > 1:
            raise InputError(f"{link!r} has several carriers; name one, such as '{link}#1'")
        self._rows[PresentFrequencies].append(
            (numbers[0], _amount("frequency", frequency, None), price, hard)
        )
        return self


def _amount(name: str, value: float, least: float | None = 0) -> float:
    check_number(name, value, least=least)
    return value if type(value) is float else float(as_floats(value, name))


def _weight(weight: float | None, hard: bool) -> float:
    if not isinstance(hard, bool | np.bool_):
        raise InputError(f"hard must be True or False, not {hard!r}")
    if hard and weight is not None:
        raise InputError("a hard constraint has no weight; give either weight or hard=True")
    return 1 if weight is None else _amount("weight", weight)


def _table(table: type[Family], rows: list[tuple[Any, ...]]) -> Family:
    return table(*np.array(rows, float).T) if rows else table.empty()
