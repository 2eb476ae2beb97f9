"""Product rules gathered by their sets of links, and the lattice on which a set shares prices."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fapcore._model.product_rule import Rule
from fapcore._model.product_types import MAX_MULTIPLE
from fapcore._model.ticks import Array

_SMALL_SET = 6  # links, whose few products are found sooner than shared prices are kept up
_MOST_PRICES = 2**23  # over all sets, each of which may keep five times as many cells
# A lattice may be this much finer or longer than the spectrum: passes over it are quick.
_POINTS_PER_COLUMN, _FEW_POINTS = 16, 2**15
# Windows are worked out in doubles, which must place every product to a fraction of a tick.
_MOST_TICKS = 2**38
_MOST_STEPS = 2**31 // (8 * (MAX_MULTIPLE + 1))  # and their ends must fit 32 bits


@dataclass(frozen=True)
class ProductSets:
    """The distinct sets. Each `start` array says where a set's or a variable's entries begin."""

    rule_start: Array
    rules: Array  # (rules, 4): transmitters, multiple, margin, weight
    member_start: Array
    links: Array
    members: Array  # the same as variables
    set_start: Array  # by variable
    sets: Array

    def __len__(self) -> int:
        return len(self.rule_start) - 1

    def members_of(self, number: int) -> Array:
        return self.members[self.member_start[number] : self.member_start[number + 1]]

    def rules_of(self, number: int) -> Array:
        return self.rules[self.rule_start[number] : self.rule_start[number + 1]]

    @cached_property
    def of_three(self) -> Array:
        """Which sets have a rule of three transmitters."""
        return np.asarray(np.maximum.reduceat(self.rules[:, 0], self.rule_start[:-1]) == 3)

    def shared(self, lattice: Lattice | None) -> Array:
        """Which sets keep shared prices: the largest, for as long as there is memory."""
        sizes = np.diff(self.member_start)
        rank = np.argsort(np.argsort(-sizes, kind="stable"))
        return np.asarray(
            (sizes > _SMALL_SET) & (rank < (_MOST_PRICES // lattice.size if lattice else 0))
        )


def find_product_sets(listed: list[Rule], var_of: Array, size: int) -> ProductSets:
    """The sets of some rules, for `size` variables. A directed one has only its least margin."""
    by_set = defaultdict(list)
    for rule in listed:
        by_set[tuple(np.sort(rule.links).tolist())].append((*rule.kind, rule.distance, rule.weight))
    links = np.array([link for members in by_set for link in members], np.int32)
    rules = np.array([rule for rules in by_set.values() for rule in rules], np.int64)
    sizes, members = [len(members) for members in by_set], var_of[links]
    by_variable = np.argsort(members, kind="stable")
    return ProductSets(
        rule_start=_starts([len(rules) for rules in by_set.values()]),
        rules=rules.reshape(-1, 4),
        member_start=_starts(sizes),
        links=links,
        members=members,
        set_start=np.searchsorted(members[by_variable], np.arange(size + 1)).astype(np.int32),
        sets=np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)[by_variable],
    )


def _starts(sizes: list[int]) -> Array:
    return np.cumsum([0, *sizes], dtype=np.int32)


@dataclass(frozen=True)
class Lattice:
    """The points `origin` + i · `step`, for i below `size`, in the compiled problem's ticks.

    It holds every frequency of the links under product rules that have a choice.
    """

    origin: int
    step: int
    size: int
    point_of: Array  # by column; -1 for one that is off the lattice
    runs: Array  # (runs, 2): the start and stop of columns that are consecutive points


def find_lattice(sets: ProductSets, allowed: Array, spectrum: Array) -> Lattice | None:
    """The coarsest lattice, unless the frequencies are so uneven that it would be huge."""
    domains = allowed[np.unique(sets.members), : len(spectrum)]
    ticks = spectrum[domains[domains.sum(axis=1) > 1].any(axis=0)]
    if not len(ticks):
        return None
    origin, step = int(ticks[0]), int(np.gcd.reduce(np.diff(ticks)))
    size = int(ticks[-1] - origin) // step + 1
    furthest = max(int(spectrum[-1]), int(sets.rules[:, 2].max()))
    if size > max(_POINTS_PER_COLUMN * len(ticks), _FEW_POINTS) or furthest > min(
        _MOST_TICKS, _MOST_STEPS * step
    ):
        return None
    point, rest = np.divmod(spectrum - origin, step)
    point_of = np.where((rest == 0) & (point >= 0) & (point < size), point, -1).astype(np.int32)
    return Lattice(origin, step, size, point_of, _runs(point_of))


def _runs(point_of: Array) -> Array:
    columns = np.flatnonzero(point_of >= 0)
    breaks = np.flatnonzero((np.diff(columns) > 1) | (np.diff(point_of[columns]) > 1))
    starts, ends = columns[np.append(0, breaks + 1)], columns[np.append(breaks, -1)]
    return np.column_stack([starts, ends + 1]).astype(np.int32)
