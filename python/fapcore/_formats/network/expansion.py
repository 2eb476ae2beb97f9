"""From rules to constraints, without looking at all pairs of cells.

Candidates are held as runs, which are counted before any is listed, and listed in batches. So
rules that would make too many constraints are refused before any is made.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from typing import Any

import numpy as np

from fapcore._formats.network.collected import Collected
from fapcore._formats.network.links import Cells
from fapcore._formats.network.product_tables import product_tables
from fapcore._formats.network.rules import Rule
from fapcore._model.carriers import count_carrier_pairs
from fapcore._model.families.directed_rules import DirectedRules
from fapcore._model.families.family import Family
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.limits import LIMITS
from fapcore._model.penalties import Kind
from fapcore._model.product_types import PRODUCT_TYPES
from fapcore._model.ticks import Array

_BATCH = 2**16  # candidates at a time, so that the working arrays stay in the cache
_MOST_BINS = 2**20  # along an axis, so that three bin numbers fit in one integer
_SLACK = 1 + 1e-6  # so that rounding never puts two near points more than one bin apart


@dataclass(frozen=True)
class Expansion:
    """What rules are applied to. A weighted separation is of this `kind`."""

    cells: Cells
    neighbours: Neighbours | None
    widths: Array
    channel: float
    kind: Kind

    def add(self, rules: list[Rule], into: Collected) -> None:
        """Add the rules' constraints, if those of all their carriers have room."""
        paired = [(r, self._candidates(r)) for r in rules if r.type not in PRODUCT_TYPES]
        if sum(runs.count(self.cells.demand) for _, runs in paired) > into.room:
            self._refuse_too_many(paired, into.room)
        parts: defaultdict[type[Family], list[Any]] = defaultdict(list)
        candidates, rows = (runs for _, runs in paired), Counter[type]()
        for rule in rules:
            made: Sequence[Family]
            if rule.type in PRODUCT_TYPES:
                made = self._product_sets(rule, rows)
            else:
                made = [self._between_cells(rule, next(candidates))]
            for table in made:
                parts[type(table)].append(table)
                rows[type(table)] += len(table)
            into.has_computed_weights |= not math.isnan(rule.falloff)
            if not any(map(len, made)) and rule.devices.margins is None:
                rule.table.doubt(
                    f"the rule ({rule.words}) selects nothing: too few links meet all its "
                    "conditions; check its among, group, same and within, or remove it",
                    rule.line,
                )
            elif not any(map(len, made)):
                rule.table.source.note("assumed", f"{rule.words} binds no link")
        del paired, candidates, made, table
        for family in list(parts):
            spans = None if family.is_product else (self.cells.first, self.cells.demand)
            into.add(family.join(*parts.pop(family)), spans)

    def _between_cells(self, rule: Rule, runs: Runs) -> Pairs | Modulo:
        batches = [(np.zeros(0, np.int32),) * 2, *self._selected(rule, runs)]
        a, b = (np.concatenate(ends) for ends in zip(*batches, strict=True))
        del batches
        weight: Array | float = 0.0 if rule.hard else rule.weight
        if self.cells.places and not math.isnan(rule.falloff):
            with np.errstate(over="ignore"):
                weight = weight / np.maximum(self.cells.places.distances(a, b), 1) ** rule.falloff
        if rule.type == "modulo":
            return Modulo(a, b, rule.amount, weight, rule.hard, origin=np.int32(rule.line))
        kind, distance = self._gaps(rule, a, b)
        pairs = Pairs(a, b, kind, distance, weight, rule.hard, origin=np.int32(rule.line))
        return pairs if rule.devices.margins is None else pairs.take(pairs.distance > 0)

    def _product_sets(self, rule: Rule, rows: Counter[type]) -> tuple[ProductRules, DirectedRules]:
        members, sets = self._sets(rule, np.union1d(rule.ours, rule.theirs))
        links, place = self.cells.links_of(members)
        return product_tables(rule, links, members[place], sets[place], rows)

    def _sets(self, rule: Rule, cells: Array) -> tuple[Array, Array]:
        """These cells, once for each set of the rule that they are in, and the set of each."""
        sets = self._keys[rule.among][cells]
        for column in rule.same:
            cells, sets = column.split(cells, sets)
        order = np.argsort(cells, kind="stable")
        return cells[order], sets[order]

    @cached_property
    def _keys(self) -> dict[str, Array]:
        """By `among`, a number for each cell, which those that a rule is among have in common."""
        own, sites = np.arange(len(self.cells)), self.cells.sites
        by_site = np.where(sites.of < 0, len(sites.names) + own, sites.of)
        return {"all": np.zeros_like(own), "cell": own, "site": by_site}

    def _candidates(self, rule: Rule) -> Runs:
        cells, places = self.cells, self.cells.places
        ours, theirs = (side[cells.demand[side] > 0] for side in (rule.ours, rule.theirs))
        if places and not (math.isnan(rule.within) and math.isnan(rule.falloff)):
            self._refuse_lacking(rule, np.append(ours, theirs), places.axes[0], "coordinates")
        if rule.among in ("neighbours", "second-neighbours"):
            if self.neighbours is None:
                raise rule.error(
                    f"the rule is among {rule.among}, and there is no neighbours table; add one, "
                    "with the columns link_a and link_b"
                )
            is_direct = rule.among == "neighbours"
            return self.neighbours.first() if is_direct else self.neighbours.second()
        if places and rule.among == "all" and not np.isnan(rule.within) and len(ours):
            return _near(places.axes, rule.within, ours, theirs)
        if rule.same:
            return _in_sets(*self._sets(rule, np.union1d(ours, theirs)))
        return _sharing(self._keys[rule.among], ours, theirs)

    def _selected(self, rule: Rule, runs: Runs) -> Iterator[tuple[Array, Array]]:
        """Each pair of cells once. A cell is paired with itself if it has several carriers."""
        cells = self.cells
        ours, theirs = np.zeros((2, len(cells)), bool)
        ours[rule.ours] = theirs[rule.theirs] = True
        is_mutual = np.array_equal(rule.ours, rule.theirs)
        for a, b in runs.batches():
            keep = (a != b) | (cells.demand[a] > 1)
            if runs.both_ways:
                keep &= (a < b) if "neighbours" in rule.among else (a <= b)
                keep &= (ours[a] & theirs[b]) | (theirs[a] & ours[b])
            elif not is_mutual:
                keep &= (a <= b) | ~(theirs[a] & ours[b])  # or else it comes the other way too
            if cells.places and not math.isnan(rule.within):
                keep &= cells.places.are_closer(a, b, rule.within)
            for column in rule.same:
                keep[keep] = column.meet(a[keep], b[keep])
            a, b = a[keep], b[keep]
            if runs.both_ways and rule.among != "neighbours":
                a, b = _distinct_pairs(a, b)
            yield np.minimum(a, b), np.maximum(a, b)

    def _refuse_too_many(self, paired: list[tuple[Rule, Runs]], room: int) -> None:
        """Count the constraints without keeping them, and no further than is needed."""
        for rule, runs in paired:
            for a, b in self._selected(rule, runs):
                room -= count_carrier_pairs(self.cells.demand, a, b)
                if room < 0:
                    raise rule.error(
                        "this rule would take the network past the limit of "
                        f"{LIMITS['constraints']:,} constraints; narrow it with within or group"
                    )

    def _gaps(self, rule: Rule, a: Array, b: Array) -> tuple[Kind, Array | float]:
        if rule.type == "co-channel":
            return Kind.AT, 0.0
        if rule.type == "adjacent-channel":
            return Kind.AT, self.channel if np.isnan(rule.amount) else rule.amount
        if rule.type == "exact":
            return Kind.EXACT, rule.amount
        own = rule.devices.margins
        gap = rule.amount if own is None else np.maximum(own[a], own[b])
        if rule.type == "separation":
            return self.kind, gap
        self._refuse_lacking(rule, np.append(a, b), self.widths, "width")
        return self.kind, (self.widths[a] + self.widths[b]) / 2 + np.nan_to_num(gap)

    def _refuse_lacking(self, rule: Rule, cells: Array, values: Array, what: str) -> None:
        if len(lacking := cells[np.isnan(values[cells])]):
            name = self.cells.names[lacking.min()]
            table = self.cells.table
            advice = table.likely(what) if table and what == "width" and what not in table else ""
            raise rule.error(
                f"the rule needs the {what} of link {name}, which has none; fill that in, in the "
                f"links table, or {advice or 'keep the rule to a group'}"
            )


@dataclass(frozen=True)
class Runs:
    """Cell `owner[r]` is paired with each of `partners[start[r] : stop[r]]`.

    The runs of one owner follow each other. Pairs that come `both_ways` round may also repeat, and
    need not be of the rule's groups.
    """

    owner: Array
    start: Array
    stop: Array
    partners: Array
    both_ways: bool = False

    def count(self, demand: Array) -> float:
        """At least as many as the pairs of carriers that these pairs of cells make."""
        before = np.append(0, np.cumsum(demand[self.partners]))
        return float((demand[self.owner] * (before[self.stop] - before[self.start])).sum())

    def batches(self) -> Iterator[tuple[Array, Array]]:
        """The pairs, some at a time. All those of one owner come together."""
        sizes = self.stop - self.start
        before = np.cumsum(sizes) - sizes
        cuts = [0] if len(sizes) else []
        if cuts and before[-1] >= _BATCH:
            firsts = np.flatnonzero(np.diff(self.owner, prepend=-1))
            cuts = firsts[np.flatnonzero(np.diff(before[firsts] // _BATCH, prepend=-1))].tolist()
        for low, high in pairwise([*cuts, len(sizes)]):
            runs = slice(low, high)
            places = np.repeat(self.start[runs] - (before[runs] - before[low]), sizes[runs])
            places += np.arange(len(places))
            yield np.repeat(self.owner[runs], sizes[runs]), self.partners[places]


def _sharing(keys: Array, ours: Array, theirs: Array) -> Runs:
    """Each of the cells `ours` with each of `theirs` that has the same key."""
    return _by_key(keys, ours, theirs, np.zeros(1, np.int64), 0)


def _in_sets(members: Array, sets: Array) -> Runs:
    """Each of the rising `members` with all those of its set."""
    order = np.argsort(sets, kind="stable")
    start, stop = (np.searchsorted(sets[order], sets, side) for side in ("left", "right"))
    return Runs(members, start, stop, members[order], both_ways=True)


def _near(axes: list[Array], radius: float, ours: Array, theirs: Array) -> Runs:
    """Each of `ours` with those of `theirs` in the same or a touching bin of a grid.

    The bins are at least `radius` wide, so every pair that is closer is among these.
    """
    chosen = ours if np.array_equal(ours, theirs) else np.union1d(ours, theirs)
    keys = np.zeros(len(axes[0]), np.int64)
    stride = _MOST_BINS + 3  # with an empty bin at each end
    for axis in axes:
        along = axis[chosen] - axis[chosen].min()
        side = max(radius * _SLACK, along.max() / _MOST_BINS)
        keys[chosen] = keys[chosen] * stride + (along / side).astype(np.int64) + 1
    # Three bins that touch along the last axis have consecutive keys, and so make one run.
    strides = stride ** np.arange(len(axes) - 1, 0, -1, dtype=np.int64)
    shifts = np.array(list(product((-1, 0, 1), repeat=len(strides)))) @ strides
    return _by_key(keys, ours, theirs, shifts, 1)


def _by_key(keys: Array, ours: Array, theirs: Array, shifts: Array, reach: int) -> Runs:
    """Partners have keys within `reach` of the owner's, after one of the `shifts`.

    If `ours` are `theirs`, each pair comes one way round only.
    """
    by_key = (cells[np.argsort(keys[cells], kind="stable")] for cells in (ours, theirs))
    owners, partners = (cells.astype(np.int32) for cells in by_key)
    is_mutual = np.array_equal(ours, theirs)
    wanted = (shifts[shifts >= 0] if is_mutual else shifts)[:, None] + keys[owners]
    start = np.searchsorted(keys[partners], wanted - reach)
    stop = np.searchsorted(keys[partners], wanted + reach, "right")
    if is_mutual:
        start[0] = np.arange(len(owners))
    return Runs(np.repeat(owners, len(wanted)), start.T.ravel(), stop.T.ravel(), partners)


@dataclass(frozen=True)
class Neighbours:
    """Each pair of neighbours both ways round, in the order of `a`."""

    a: Array
    b: Array

    @classmethod
    def of(cls, a: Array, b: Array) -> Neighbours:
        return cls(*_distinct_pairs(np.append(a, b), np.append(b, a)))

    def first(self) -> Runs:
        """Each cell with its neighbours."""
        start = np.arange(len(self.a))
        return Runs(self.a, start, start + 1, self.b, both_ways=True)

    def second(self) -> Runs:
        """Each cell with its neighbours' neighbours, once for each neighbour in common."""
        start, stop = np.searchsorted(self.a, self.b), np.searchsorted(self.a, self.b, "right")
        return Runs(self.a, start, stop, self.b, both_ways=True)


def _distinct_pairs(a: Array, b: Array) -> tuple[Array, Array]:
    """Each ordered pair once, rising."""
    keys = np.sort(a.astype(np.int64) << 32 | b)
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)
