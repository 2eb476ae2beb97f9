"""A table whose header has been read: its columns by name, and an account of the rest."""

from __future__ import annotations

import difflib
import re
from dataclasses import dataclass, field, replace

import numpy as np

from fapcore._tables import units
from fapcore._tables.grid import Column, Grid, quote
from fapcore._tables.vocabulary import Fit, keyword, words_of

_MOST_NAMELESS = 256  # columns with no header that are searched for cells
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description", "reason")
_DASHES = ("-", "–", "\u2014")
_UNIT_HEADERS = frozenset(("unit", "units", "uom"))


@dataclass
class Headed:
    """The rows of a table, and the place of each column that was recognised."""

    names: tuple[str, ...]  # that this kind of table may have
    rows: Grid
    header: list[str]
    places: dict[str, int]
    fits: dict[str, Fit]
    ignored: set[int]
    carried: dict[str, int] = field(default_factory=dict)  # kept unread, by header
    derived: dict[str, Column] = field(default_factory=dict)  # in place of the cells as typed

    def __getitem__(self, name: str) -> Column:
        """A column's cells, which are all empty if the table lacks it."""
        if name in self.derived:
            return self.derived[name]
        return self.rows.column(self.places.get(name))

    def derive(self, name: str, cells: Column, *sources: int) -> None:
        """Take `cells` for a column. They were made from its own, and from those at `sources`."""
        self.derived[name] = cells
        if sources:
            self.places.setdefault(name, sources[0])
            self.ignored.update(sources)

    def drop_signs(self, name: str, *signs: str) -> None:
        """Take "≥ 2" for 2, in a column that means "at least" anyway."""
        cells, sign = self[name], re.compile(rf"^(?:{'|'.join(signs)})\s*(?=[\d.,])")
        if any(map(sign.match, cells.distinct[1])):
            self.derive(name, cells.reworded(lambda word: sign.sub("", word)))

    def spare(self) -> dict[int, str]:
        """The headers of the unread columns that have one, by place."""
        return {place: title for place in self.unread() if (title := self._title_at(place))}

    def said_at(self, place: int) -> set[str]:
        """The distinct words of a column, in lower case."""
        return {word.lower() for word in self.rows.column(place).distinct[1] if word}

    def title(self, name: str) -> str:
        """A column's header as typed."""
        return self.header[self.places[name]] if name in self.places else ""

    def leave(self, *names: str) -> None:
        """Count these columns as unread after all."""
        for name in names:
            self.places.pop(name, None)

    def clear_dashes(self) -> None:
        """Take a lone dash for an empty cell, and drop the rows that have nothing else."""
        rows = self.rows
        dashes = [code for code, word in enumerate(rows.words) if word in _DASHES]
        if dashes:
            rows = replace(rows, codes=np.where(np.isin(rows.codes, dashes), 0, rows.codes))
            filled = np.append(0, np.cumsum(rows.codes > 0))
            self.rows = rows[filled[rows.start + rows.width] > filled[rows.start]]

    def pass_over_remarks(self) -> None:
        """Count the columns that are plainly for people to read as ignored on purpose."""
        self.ignored |= {p for p in self.unread() if keyword(self._title_at(p)) in _REMARKS}

    def unread(self) -> list[int]:
        """The places of the columns that have a header or cells, and no use so far."""
        width = int(self.rows.filled_width().max()) if len(self.rows) else 0
        used = {*self.places.values(), *self.ignored, *self.carried.values()}
        return [
            place
            for place in range(max(len(self.header), min(width, _MOST_NAMELESS)))
            if place not in used and (self._title_at(place) or self.rows.column(place).given.any())
        ]

    def with_units(self, name: str) -> Column:
        """A column's cells, each with the unit that a column of units gives its row."""
        cells = self[name]
        for place, header in enumerate(self.header if name in self.places else ()):
            words = words_of(header)
            if not words & _UNIT_HEADERS or place in self.ignored:
                continue
            stated = [units.named(word) for word in self.rows.column(place).distinct[1] if word]
            is_spectral = all(unit and unit.quantity == units.FREQUENCY for unit in stated)
            follows = place == self.places[name] + 1 and all(stated)
            if stated and (follows or (is_spectral and words <= _UNIT_HEADERS)):
                self.places[f"{name} unit"] = place
                return joined(cells, self.rows.column(place))
        return cells

    def account(self) -> str:
        """Warn of the columns that were guessed or left unread, and describe the others."""
        source = self.rows.source
        where = "" if self.rows.sheet is None else f"on the sheet {self.rows.sheet!r}, "
        for name, how in self.fits.items():
            if how == Fit.LOOSE and name in self.places:
                source.warn(
                    f"{where}the column {self.title(name)!r} is taken for the {name}; "
                    f'confirm or change that with --columns "{name}=HEADER"'
                )
        if unread := self.unread():
            listed = ", ".join(map(self._described, unread))
            subject = f"columns {listed} are" if len(unread) > 1 else f"column {listed} is"
            source.warn(
                f"{where}the {subject} ignored; {self._near_misses(unread)}"
                'say what a column is with --columns "NAME=HEADER" or "ignore=HEADER"'
            )
        in_order = sorted(self.places, key=self.places.__getitem__)
        return ", ".join(
            name if self.title(name) == name else f"{name}={self.title(name)}" for name in in_order
        )

    def _title_at(self, place: int) -> str:
        return self.header[place] if place < len(self.header) else ""

    def _described(self, place: int) -> str:
        title = self._title_at(place)
        return quote(title) if title else f"number {place + 1} (no header)"

    def _near_misses(self, unread: list[int]) -> str:
        absent = [name for name in self.names if name not in self.fits]
        return "".join(
            f"rename {title!r} if it is {close!r}, or "
            for title in map(self._title_at, unread)
            for close in difflib.get_close_matches(keyword(title), absent, 1, 0.8)
        )


def joined(numbers: Column, unit_cells: Column) -> Column:
    """Numbers and their units as one column. A number that has a unit already keeps it."""
    pairs = zip(numbers.texts(), unit_cells.texts(), strict=True)
    return numbers.retyped([f"{n} {u}".strip() if n[-1:].isdigit() else n for n, u in pairs])
