"""A network's constraints as they come in: cells become carriers, and rows keep their origins."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations
from typing import TypeVar, cast

import numpy as np

from fapcore._files.source import Source
from fapcore._model.carriers import Ranges, spread
from fapcore._model.cells.pairs import CellPairs
from fapcore._model.duplicates import widest_among
from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.families.family import Family
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.products import Products
from fapcore._model.families.triples import Triples
from fapcore._model.limits import LIMITS
from fapcore._model.origins import Origins
from fapcore._model.penalties import Kind
from fapcore._model.ticks import MAX_DECIMALS, Array
from fapcore._tables.grid import Grid

F = TypeVar("F", bound=Family)

_WEIGHT_DIGITS = 12  # of the largest computed weight: one fewer than `to_ticks` takes as typed
_TOTAL_DIGITS = 15  # of all weights together, which leaves room below the largest cost


class Collected:
    """The tables of each family so far, in the user's units."""

    def __init__(self) -> None:
        self.origins = Origins()
        self.has_computed_weights = False
        self._parts: defaultdict[type[Family], list[Family]] = defaultdict(list)
        self._pairs: list[Pairs | CellPairs] = []
        self._num_rows = 0
        self._merging: list[Array] = []  # for each part of the pairs, the rows that may merge
        self._grid: Grid | None = None
        self._start = 0

    @property
    def room(self) -> int:
        """How many more rows the limit on constraints allows."""
        return LIMITS["constraints"] - self._num_rows

    def begin(self, name: str, grid: Grid, words: Mapping[int, str] | None = None) -> None:
        """From now on, origins are lines of this table. `words` describes some of them."""
        self._grid = grid
        last = int(grid.line.max(initial=0))
        self.origins, self._start = self.origins.with_table(name, last, words)

    def add(
        self, table: Family, spans: tuple[Array, Array] | None = None, merges: bool = True
    ) -> None:
        """Add rows.

        With `spans`, the rows name cells: cell i has `spans[1][i]` links from `spans[0][i]` on.
        If the table `merges`, a pair's hard separations count once with all others that do.
        """
        if len(table) and isinstance(table, Pairs):
            self._add_pairs(table, spans, merges)
        elif len(table) and len(table := self._for_each_carrier(table, *spans) if spans else table):
            self._parts[type(table)].append(table.with_columns(origin=table.origin + self._start))
            self._num_rows += len(table)

    def tables(self, source: Source) -> list[Family]:
        """One table for each family. The parts are given up."""
        others = (family.join(*self._parts.pop(family)) for family in list(self._parts))
        tables = [self._merged_pairs(), *others]
        return _rounded(tables, source) if self.has_computed_weights else tables

    def _add_pairs(self, table: Pairs, spans: tuple[Array, Array] | None, merges: bool) -> None:
        """Pairs of cells with several carriers stay one row each."""
        pairs: Pairs | CellPairs = table
        if spans is not None and (spans[1] == 1).all():
            pairs = self._for_each_carrier(table, *spans)
        elif spans is not None:
            self._refuse_too_many(table, [spans[1][end] for end in table.ends()])
            pairs = CellPairs.between(table, Ranges(*spans))
        if len(pairs):
            self._pairs.append(pairs.with_columns(origin=pairs.origin + self._start))
            self._merging.append(pairs.hard & (pairs.kind <= Kind.RELATIVE) & merges)
        self._num_rows += pairs.num_constraints

    def _merged_pairs(self) -> Pairs | CellPairs:
        """Of a pair's merging rows, only the widest; of equals, the first."""
        parts, self._pairs = self._pairs, []
        merging = [np.concatenate([np.zeros(0, np.bool_), *self._merging])]
        if any(isinstance(part, CellPairs) for part in parts):
            return widest_among(CellPairs.join(*map(CellPairs.of, parts)), merging)
        pairs = Pairs.join(*cast(list[Pairs], parts))
        del parts
        return widest_among(pairs, merging)

    def _for_each_carrier(self, table: F, first: Array, count: Array) -> F:
        """Each row for every choice of different carriers of its cells."""
        names, ends = table.link_columns, table.ends()
        is_one_link = ends[0] == ends[1] if isinstance(table, Products) else None
        if (count == 1).all():
            links = [first[end] for end in ends]
        else:
            sizes = [count[end] for end in ends]
            if is_one_link is not None:
                sizes[1] = np.where(is_one_link, 1, sizes[1])
            self._refuse_too_many(table, sizes)
            row, choice = spread(math.prod(sizes, start=np.ones(len(table), np.int64)))
            table, links = table.take(row), []
            for end, size in zip(ends[::-1], sizes[::-1], strict=True):
                choice, carrier = np.divmod(choice, size[row])
                links.insert(0, first[end][row] + carrier)
        keep = _each_choice_once(table, links)
        table = table.with_columns(**dict(zip(names, links, strict=True)))
        return table if keep.all() else table.take(keep)

    def _refuse_too_many(self, table: Family, sizes: list[Array]) -> None:
        counts = np.prod(np.array(sizes, float), axis=0)
        if len(sizes) > 1:
            counts[table.ends()[0] == table.ends()[1]] /= 2 if len(sizes) == 2 else 1
        beyond = np.cumsum(counts) > self.room
        if beyond.any() and self._grid is not None:
            raise self._grid.error(
                "with a constraint for each carrier, this row takes the network past the limit "
                f"of {LIMITS['constraints']:,} constraints; lower the demands, or drop rows",
                table.origin[beyond.argmax()],
            )


def _each_choice_once(table: Family, links: list[Array]) -> Array:
    """Which rows have different links, and are not another row with the first two swapped."""
    keep = np.ones(len(table), bool)
    if len(links) == 1:
        return keep
    is_one_cell = table.ends()[0] == table.ends()[1]
    if isinstance(table, Products):  # of two transmitters, whose first is listed twice
        links[1] = np.where(is_one_cell, links[0], links[1])
    for one, other in list(combinations(links, 2))[isinstance(table, Products) :]:
        keep &= one != other
    if isinstance(table, ChannelPairs):
        is_one_cell &= table.frequency_a == table.frequency_b
    elif isinstance(table, Triples):
        is_one_cell &= table.lam == table.mu
    return np.asarray(keep & (~is_one_cell | (links[0] <= links[1])))


def _rounded(tables: list[Family], source: Source) -> list[Family]:
    """Weights from dBm or a falloff have endless digits; keep what exact costs have room for."""
    largest = max(float(table.weight.max(initial=0)) for table in tables)
    if not largest:
        return tables
    total = max(largest, sum(float(table.worst(1).sum()) for table in tables))
    decimals = min(
        MAX_DECIMALS,
        _WEIGHT_DIGITS - math.ceil(math.log10(largest)),
        _TOTAL_DIGITS - math.ceil(math.log10(total)),
    )
    decimals = max(decimals, 0)
    source.note("converted", f"weights rounded to {decimals} decimals")
    return [table.mapped(["weight"], lambda w: np.round(w, decimals)) for table in tables]
