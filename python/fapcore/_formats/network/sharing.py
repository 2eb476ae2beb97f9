"""The `same` of a rule: which cells share a value in each of some columns of the links.

A cell may list several values, and one that lists none meets all.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from fapcore._formats.network.links import hint
from fapcore._model.carriers import spread
from fapcore._model.limits import LIMITS
from fapcore._model.ticks import Array
from fapcore._tables.grid import Column, quote
from fapcore._tables.labels import warn_of_lookalikes
from fapcore._tables.table import Table
from fapcore._tables.vocabulary import Fit, fit

_WHOLE = re.compile(r"(\d+)[.,]0+")  # as a frame with empty cells writes 1680


@dataclass(frozen=True, eq=False)
class Values:
    """A column of the links. Cell i has the values `codes[first[i] : first[i] + count[i]]`."""

    cells: Column
    codes: Array
    first: Array
    count: Array
    size: int  # of distinct values

    @classmethod
    def read(cls, cells: Column) -> Values:
        lists = [sorted({_plain(part) for part in _parts(text)}) for text in cells.texts()]
        numbers: dict[str, int] = {}
        codes = [numbers.setdefault(value, len(numbers)) for row in lists for value in row]
        warn_of_lookalikes(cells.grid, list(numbers), f"values of {cells.title!r}")
        cells.doubt(
            cells.where(lambda word: {*_parts(word, ",")} <= numbers.keys() - {word} and word),
            "{} is read as one value; if it lists several, part them with ; instead",
        )
        count = np.array([*map(len, lists)], np.int64)
        return cls(cells, np.array(codes, np.int64), np.cumsum(count) - count, count, len(numbers))

    def meet(self, a: Array, b: Array) -> Array:
        """Whether each of the cells `a` shares a value with its one of `b`."""
        pair, value = self._listed(a)
        known = np.sort(np.repeat(np.arange(len(self.count)), self.count) * self.size + self.codes)
        wanted = b[pair].astype(np.int64) * self.size + value
        is_found = np.append(known, -1)[np.searchsorted(known, wanted)] == wanted
        meets: Array = (self.count[a] == 0) | (self.count[b] == 0)
        meets[pair[is_found]] = True
        return meets

    def split(self, members: Array, sets: Array) -> tuple[Array, Array]:
        """Each set parted by this column: the new members, and the set of each."""
        place, value = self._listed(members)
        used, blank = np.unique(value), np.flatnonzero(self.count[members] == 0)
        if not len(used):
            return members, sets
        self.cells.refuse(
            (self.count == 0) & (len(blank) * len(used) > LIMITS["constraints"]),
            f"so many links have no {self.cells.title!r}, and so meet all others, that the "
            f"network passes the limit of {LIMITS['constraints']:,} constraints; fill it in",
        )
        place = np.append(place, np.repeat(blank, len(used)))
        value = np.append(value, np.tile(used, len(blank)))
        return members[place], np.unique(sets[place] * self.size + value, return_inverse=True)[1]

    def _listed(self, cells: Array) -> tuple[Array, Array]:
        """For each value of each of these cells, the cell's place among them and the value."""
        place, nth = spread(self.count[cells])
        return place, self.codes[self.first[cells][place] + nth]


def read_same(rules: Table, links: Table | None) -> list[tuple[Values, ...]]:
    """For each rule, the columns that its `same` names."""
    same = rules["same"]
    if links is None:
        same.refuse(same.given, "same names {}, a column of the links, and there is no such table")
    if links is None or not same.given.any():
        return [()] * len(same)
    named = [
        [cite(links, name, same[row : row + 1], "same") for name in _parts(text)]
        for row, text in enumerate(same.texts())
    ]
    # A stored table has its columns' own names, so the stored rule must use those.
    own = {places[0]: name for name, places in links.places.items()}
    stored = ["; ".join(own.get(place) or links.title_at(place) for place in row) for row in named]
    rules.derive("same", same.retyped(stored))
    values = cache(lambda place: Values.read(links.at(place)))
    return [tuple(map(values, row)) for row in named]


def cite(links: Table, name: str, cell: Column, use: str) -> int:
    """The place of the links' column that a rule names in this `cell`, which is now in use."""
    place = links.place_of(name)
    if place is None:
        titles = list(filter(None, links.header))
        raise cell.grid.error(
            f"{use} names the column {quote(name)}, which the links table lacks; "
            f"{hint(name, titles)}use one of {', '.join(map(quote, titles))}",
            cell.line[0],
        )
    links.cited[place] = f"a rule's {use}"
    return place


def release_carriers(rules: Table, links: Table) -> None:
    """A column such as EARFCN, if `same` names it, is not the one that is being planned."""
    named = {links.place_of(name) for text in rules["same"].texts() for name in _parts(text)}
    if links.fits.get("frequency", Fit.TOLD) > Fit.OWN and links.places["frequency"][0] in named:
        links.leave("frequency")
        field = links.layout.named["frequency"]
        fits = {p: fit(links.title_at(p), field) for p in links.spare() if p not in named}
        sure = [(how, p) for p, how in fits.items() if how not in (None, Fit.LOOSE, Fit.MAYBE)]
        for how, place in sorted(sure)[:1]:
            links.bind("frequency", place, how or Fit.LAST)


def _parts(text: str, mark: str = ";") -> list[str]:
    return [word for part in text.split(mark) if (word := part.strip())]


def _plain(value: str) -> str:
    return whole[1] if (whole := _WHOLE.fullmatch(value)) else value
