"""Building a problem one constraint at a time."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, product
from typing import Any, Self

import numpy as np

from fapcore._api.link_builder import LinkBuilder
from fapcore._api.pair_rows import ONE_CHANNEL, PairRows
from fapcore._api.problem import Problem
from fapcore._errors import InputError, check_number, check_whole
from fapcore._model.assemble import as_frequencies, assemble
from fapcore._model.domains import link_domains, unusable_fix
from fapcore._model.families import FAMILIES
from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.families.directed_rules import DirectedRules
from fapcore._model.families.family import Family
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.noise import Noise
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.families.products import Products
from fapcore._model.families.triples import Triples
from fapcore._model.labels import Label, as_labels
from fapcore._model.limits import check_size
from fapcore._model.penalties import Kind, penalty_kind
from fapcore._model.product_types import MAX_MULTIPLE, product_type
from fapcore._model.spectrum import channel_width
from fapcore._model.ticks import as_floats


class ProblemBuilder(LinkBuilder):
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
        super().__init__(frequencies)
        self._kind, self._name = penalty_kind(penalty), name
        self._rows: dict[type[Family], list[tuple[Any, ...]]] = {family: [] for family in FAMILIES}
        self._pairs = PairRows()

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
        gap = ONE_CHANNEL if spacing is None else _amount("spacing", spacing)
        costs = _amount("co_channel", co_channel), _amount("adjacent_channel", adjacent_channel)
        self._sides(a, b)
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

    def product(
        self,
        type: str,
        transmitters: Sequence[Label],
        victim: Label,
        separation: float,
        *,
        weight: float | None = None,
        hard: bool = False,
        penalty: str | None = None,
    ) -> Self:
        """Keep one product `separation` away from `victim`. It is priced as a separation is.

        ``"2tx3"`` is 2a - b of two `transmitters`, ``"2tx5"`` is 3a - 2b, and so on; ``"3tx3"``
        is a + b - c of three. Cells stand for every choice of different carriers.
        """
        count, multiple = product_type(type)
        if isinstance(transmitters, str) or len(transmitters) != count:
            raise InputError(f"a {type} product takes {count} transmitters, not {transmitters!r}")
        kind = self._kind if penalty is None else penalty_kind(penalty)
        terms = multiple, kind, _amount("separation", separation), _weight(weight, hard), hard
        choices = [self._numbers(label) for label in (*transmitters, victim)]
        check_size("constraints", len(self._rows[Products]) + math.prod(map(len, choices)))
        chosen = [links for links in product(*choices) if len(set(links)) == count + 1]
        if not chosen:
            raise InputError(f"a {type} product and its victim must be different links")
        self._rows[Products] += [(*links[: 3 - count], *links, *terms) for links in chosen]
        return self

    def product_rule(
        self,
        type: str,
        separation: float | Mapping[Label, float],
        links: Iterable[Label] | None = None,
        *,
        weight: float | None = None,
        victims: Iterable[Label] | None = None,
        filter: float | Mapping[Label, float] | None = None,
        offset: Mapping[Label, float] | None = None,
    ) -> Self:
        """Keep every product of this `type` among `links` `separation` away from the others.

        `links` are by default all that were added so far. The rule is hard unless it has a
        `weight`, which each product that comes too close then costs.

        The rule is *directed*, and counts each pair of a product and a victim, if it has any of
        these. A mapping by link or cell gives each its own value, and the rest none.

        Parameters
        ----------
        separation
            As a mapping, each victim's own margin.
        victims
            Who suffers the products of `links`, in place of those.
        filter
            Only transmitters within this of a victim make products on it.
        offset
            A repeater listens at its frequency plus this, and hears its own transmitter too.
        """
        kind, sources, price = product_type(type), self._members(links), _hard_unless(weight)
        if not isinstance(separation, Mapping) and victims is filter is offset is None:
            ProductRules.check_set_size(kind, len(sources))
            rows = self._rows[ProductRules]
            terms = len(rows), *kind, _amount("separation", separation), *price
            rows += [(link, *terms) for link in sources]
            return self
        suffering = sources if victims is None else self._members(victims)
        margins = self._by_link("separation", separation, suffering)
        filters = self._by_link("filter", filter, suffering)
        offsets = self._by_link("offset", offset, suffering, least=None)
        members, rows = sorted({*sources, *suffering}), self._rows[DirectedRules]
        DirectedRules.check_set_size(kind, len(members))
        number = len(rows)
        for link in members:
            listening = link in filters, filters.get(link, 0), offsets.get(link, 0)
            rows.append(
                (link, number, *kind, margins.get(link, 0), *price, link in sources, *listening)
            )
        return self

    def modulo(self, a: Label, b: Label, modulo: float, *, weight: float | None = None) -> Self:
        """Ask that the two differ modulo `modulo`. It is hard unless it has a `weight`."""
        check_number("modulo", modulo, above=0)
        terms = _amount("modulo", modulo), *_hard_unless(weight)
        self._rows[Modulo] += [(i, j, *terms) for i, j in self._ends(a, b)]
        return self

    def channel_pair(
        self,
        a: Label,
        frequency_a: float,
        b: Label,
        frequency_b: float,
        *,
        weight: float | None = None,
    ) -> Self:
        """Forbid `a` on `frequency_a` together with `b` on `frequency_b`, or charge `weight`."""
        frequencies = [_amount("frequency", f, None) for f in (frequency_a, frequency_b)]
        ends = self._ends(a, b)
        if self._numbers(a) == self._numbers(b) and frequency_a != frequency_b:
            ends += [(j, i) for i, j in ends]  # a cell's own carriers, either way round
        self._rows[ChannelPairs] += [(i, j, *frequencies, *_hard_unless(weight)) for i, j in ends]
        return self

    def noise(self, frequencies: Iterable[float], weight: float, link: Label | None = None) -> Self:
        """Charge a link or cell, by default each added so far, for being on `frequencies`."""
        noisy, price = set(as_frequencies(frequencies).tolist()), _amount("weight", weight)
        members = self._members(None if link is None else [link])
        check_size("constraints", len(self._rows[Noise]) + len(members) * len(noisy))
        self._rows[Noise] += [(i, f, f, price, False) for i in members for f in sorted(noisy)]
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
        tables[Pairs] = self._pairs.table(channel_width(domains))
        arrays = assemble(
            len(links), domains, *tables.values(), domain_of=domain_of, priority=self._priority
        )
        problem = Problem(links, arrays, self._name)
        if misfit := unusable_fix(problem):
            raise InputError(misfit[1])
        return problem

    def _separate_carriers(self, cell: Label, separation: float) -> None:
        self.separate(cell, cell, separation, hard=True)

    def _members(self, links: Iterable[Label] | None) -> list[int]:
        """The numbers of these links and of these cells' carriers; by default of all so far."""
        if links is None:
            return list(range(len(self._links)))
        if isinstance(links, str) or not np.iterable(links):
            raise InputError(f"links must be a list of labels, not {links!r}")
        return sorted({number for label in links for number in self._numbers(label)})

    def _by_link(
        self, name: str, given: Any, links: list[int], least: float | None = 0
    ) -> dict[int, float]:
        """The amounts of those `links` that have one, from a number or a mapping by label."""
        if not isinstance(given, Mapping):
            return {} if given is None else dict.fromkeys(links, _amount(name, given, least))
        own = {
            n: _amount(name, given[label], least) for label in given for n in self._numbers(label)
        }
        return {link: own[link] for link in links if link in own}

    def _sides(self, a: Label, b: Label) -> tuple[range, range]:
        x, y = self._numbers(a), self._numbers(b)
        check_size("constraints", self._pairs.count + len(x) * len(y))
        if x == y and len(x) == 1 and str(self._links[x[0]]) == str(a):
            raise InputError(f"link {a} is constrained to itself")
        return x, y

    def _ends(self, a: Label, b: Label) -> list[tuple[int, int]]:
        x, y = self._sides(a, b)
        return [(i, j) for i, j in (combinations(x, 2) if x == y else product(x, y)) if i != j]

    def _add_pairs(
        self, a: Label, b: Label, kind: Kind, distance: float, weight: float | None, hard: bool
    ) -> Self:
        terms = kind, distance, _weight(weight, hard), hard
        self._pairs.add(*self._sides(a, b), terms, weight is not None)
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


def _hard_unless(weight: float | None) -> tuple[float, bool]:
    return _weight(weight, weight is None), weight is None


def _table(table: type[Family], rows: list[tuple[Any, ...]]) -> Family:
    return table(*np.array(rows, float).T) if rows else table.empty()
