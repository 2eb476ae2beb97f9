"""Finding a table's header and its columns. The words that tell them are in `vocabulary`."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

import numpy as np

from fapcore._files.source import FileError
from fapcore._tables import captions, units
from fapcore._tables.choices import IGNORE, Choices
from fapcore._tables.grid import Grid, quote
from fapcore._tables.headed import Headed
from fapcore._tables.numbers import is_number
from fapcore._tables.ranges import is_quantity
from fapcore._tables.split import HEAD_ROWS, find_row, skip_titles
from fapcore._tables.vocabulary import Fit, Term, fit, keyword

__all__ = ["Layout", "keyword"]

_MOST_COLUMNS = 256  # that are looked at, since each row of a wide matrix might be a header
_NO_VALUE = ("n/a", "na", "nan", "null", "none", "tbd", "?", "div/0!", "value!", "ref!", "name?")
_MOST_QUOTED = 12  # headers in an error message


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of table. Any one of the `required` sets makes a header."""

    table: str
    names: dict[str, Term]
    required: tuple[tuple[str, ...], ...]
    choices: Choices = field(default_factory=Choices)

    def told(self, columns: object) -> Layout:
        """This layout under the columns option."""
        return replace(self, choices=Choices.of(columns))

    def matches(self, row: list[str]) -> dict[str, tuple[Fit, list[int]]]:
        """Each column's best fit in `row`, and its place; several places if they fit alike."""
        row = row[:_MOST_COLUMNS]
        found: dict[str, tuple[Fit, list[int]]] = {}
        taken: set[int] = set()
        for choice in self.choices.about(self.table, self.names):
            if places := choice.places(row):
                taken.update(places)
                if choice.name != IGNORE:
                    found[choice.name] = Fit.TOLD, places
        for (how, name), places in sorted(self._candidates(row).items(), key=_surest_first):
            if name not in found and (free := [place for place in places if place not in taken]):
                found[name] = how, free
                taken.update(free)
        return _with_twins_parted(found, row)

    def _candidates(self, row: list[str]) -> dict[tuple[Fit, str], list[int]]:
        candidates: dict[tuple[Fit, str], list[int]] = {}
        numbers = set(filter(is_number, set(row)))
        is_data = bool(numbers)  # and its labels, such as "Site A", may look like headers
        for place, header in enumerate(row):
            if not header or header in numbers:
                continue
            for name, term in self.names.items():
                how = fit(_unnumbered(header, row), name, term)
                if how is None or (is_data and how > Fit.ALIAS):
                    continue
                if how != Fit.LOOSE or name in self.required[0]:
                    candidates.setdefault((how, name), []).append(place)
        return candidates

    def is_header(self, row: list[str]) -> bool:
        """Whether `row` names all the columns that a table needs."""
        found = self.matches(row).keys()
        return any(found >= set(names) for names in self.required)

    def find(self, grid: Grid) -> int | None:
        """The row of the header. A title just above it may use the same words."""
        top = find_row(grid, self.is_header)
        if top is None:
            return None
        for below in range(top + 1, min(len(grid), HEAD_ROWS)):
            row = grid.row(below)
            if any(word[:1].isdigit() for word in row):
                break
            if self.is_header(row) and not _is_row_of_units(row):
                top = below
        return top

    def has_units_below(self, header: list[str], row: list[str]) -> bool:
        """Whether the `row` below the header holds its units. A link may be called NM or CH."""
        if not _is_row_of_units(row) or len(row) > len(header):
            return False
        found = self.matches(header)
        places = [found[name][1][0] for name in ("link", "link_a") if name in found]
        return not any(row[place].isalpha() for place in places if place < len(row))

    def read(self, grid: Grid) -> Headed | None:
        """The table below the header; None if there is no header."""
        top = self.find(grid)
        if top is None:
            return None
        header, rows = _header_and_rows(grid, top, self)
        found = self.matches(header)
        for name, (_, places) in found.items():
            if len(places) > 1:
                first, second = (header[place] for place in places[:2])
                raise grid.error(
                    f"the columns {first!r} and {second!r} could both be the {name}; rename one, "
                    f'or choose with --columns "{name}={first}"',
                    grid.line[top],
                )
        places_of = {name: places[0] for name, (_, places) in found.items()}
        rows, footnotes = captions.without_footnotes(rows)
        if grid.sheet is None:
            rows.refuse(
                rows.filled_width() > grid.width[top],
                "that is more cells than the header has: put quotes round a cell that holds the "
                "delimiter, as a decimal comma may",
            )
            rows.check_ending()
        fits = {name: how for name, (how, _) in found.items()}
        ignored = self._use_choices(header)
        around = captions.titles_of(grid, top) + footnotes
        for name in places_of.keys() & {"separation", "frequency"}:
            unit = captions.unit_in(around, name)
            if unit and not units.in_header(header[places_of[name]]):
                header[places_of[name]] += f" ({unit.name})"
        return Headed(tuple(self.names), rows, header, places_of, fits, ignored)

    def _use_choices(self, header: list[str]) -> set[int]:
        """Mark the choices that this header meets, and give the places that they ignore."""
        self.choices.seen[self.table] = (
            f"the {self.table} table has the headers {_listed(header)}, and takes the names "
            f"{', '.join(self.names)} and {IGNORE}"
        )
        ignored = set()
        for choice in self.choices.about(self.table, self.names):
            for place in choice.places(header):
                self.choices.used.add(choice)
                if choice.name == IGNORE:
                    ignored.add(place)
                elif not units.in_header(header[place]) and units.in_header(choice.header):
                    header[place] = choice.header  # the option states the unit that the file lacks
        return ignored

    def unknown_header(self, grid: Grid, top: int) -> FileError:
        """The error for a row that seems to be the header, but lacks a column."""
        row = grid.row(top)
        found = self.matches(row)
        needed = min(self.required, key=lambda names: -len(found.keys() & set(names)))
        missing = [name for name in needed if name not in found]
        taken = {place for _, places in found.values() for place in places}
        spare = [word for place, word in enumerate(row) if word and place not in taken]
        causes = [
            f"{word!r} measures {unit.quantity}, not frequency; "
            for word in spare[:_MOST_QUOTED]
            if (unit := units.in_header(word)) and unit.quantity == units.LENGTH
        ]
        told = self.choices.about(self.table, missing)
        causes += [f"there is no column {c.header!r}; " for c in told if c.name != IGNORE]
        example = ",".join(f"{name}=HEADER" for name in missing)
        return grid.error(
            f"the header lacks {', '.join(missing)}: found {_listed(row)}, and expected "
            f"{', '.join(needed)}; {''.join(causes)}add or rename columns, or name them with "
            f'--columns "{example}"',
            grid.line[top],
        )

    def refuse_unknown_header(self, grid: Grid) -> None:
        """Refuse data that has no known header, but begins with a row of mere words."""
        top = _words_above_data(grid)
        if top is not None:
            raise self.unknown_header(grid, top)

    def without_titles(self, grid: Grid, labels: int, width: int) -> Grid:
        """The rows of a table that has no header, as `skip_titles` finds them.

        A title with a cell for each column may be an unknown header, and never goes unsaid.
        """
        data = skip_titles(grid, labels, width)
        self.refuse_unknown_header(data)
        top = _words_above_data(grid)
        if top is not None and len(title := grid.row(top)) == len(grid.row(top + 1)):
            if len(title) > width or any(map(units.in_header, title)):
                raise self.unknown_header(grid, top)
            grid.source.warn(f"the row {_listed(title)} is taken for a title, and not a header")
        return data


def _words_above_data(grid: Grid) -> int | None:
    """The row of words just above the first numbers, unless it may be spoilt data."""
    first = find_row(grid, lambda row: any(map(is_quantity, row)))
    if not first or len(row := grid.row(first - 1)) < max(2, len(grid.row(first))):
        return None
    opening = grid.codes[grid.start[first - 1] :][:2]
    recurs = np.isin(opening[opening > 0], grid.codes[grid.start[first] :]).any()
    return None if recurs or row[-1].lower().lstrip("#") in _NO_VALUE else first - 1


def _surest_first(candidate: tuple[tuple[Fit, str], list[int]]) -> tuple[Fit, int]:
    """Of columns that fit alike, the one with fewer places to choose from goes first."""
    (how, _), places = candidate
    return how, len(places)


def _unnumbered(header: str, row: list[str]) -> str:
    """A header without the ".1" with which pandas tells it from an equal one."""
    return header[:-2] if header.endswith(".1") and header[:-2] in row else header


def _with_twins_parted(
    found: dict[str, tuple[Fit, list[int]]], row: list[str]
) -> dict[str, tuple[Fit, list[int]]]:
    """Two columns with one header, as in "Cell,Cell,Gap", are the two ends of a pair."""
    how, places = found.get("link_a", (Fit.OWN, []))
    headers = {_unnumbered(row[place], row) for place in places}
    if "link_b" not in found and how == Fit.WEAK and len(places) == 2 and len(headers) == 1:
        return found | {"link_a": (how, places[:1]), "link_b": (how, places[1:])}
    return found


def _header_and_rows(grid: Grid, top: int, layout: Layout) -> tuple[list[str], Grid]:
    """The headers, with the units that stand in the row below or, between spaces, after them."""
    header, rows = grid.row(top), grid[top + 1 :]
    if grid.delimiter is None and grid.sheet is None:
        line = grid.source.text.split("\n", grid.line[top])[grid.line[top] - 1]
        aligned = re.split(r"\s{2,}", line.strip())  # as in "Site A   Site B   Gap"
        if len(rows) and len(aligned) == len(rows.row(0)):
            header = aligned
        for place in range(len(header) - 1, 0, -1):
            if header[place][0] in "([" and _is_row_of_units([header[place]]):
                header[place - 1 : place + 1] = [" ".join(header[place - 1 : place + 1])]
    if len(rows) and layout.has_units_below(header, below := rows.row(0)):
        for place, word in enumerate(below):
            if unit := word.strip("()[]-"):
                header[place] += f" ({unit})"
        rows = rows[1:]
    return header, rows


def _is_row_of_units(row: list[str]) -> bool:
    words = [bare for word in row if (bare := word.strip("()[]-"))]
    is_name = len(words) == 1 and row[0].lower().startswith(("channel", "arfcn"))
    return bool(words) and all(map(units.named, words)) and not is_name


def _listed(row: list[str]) -> str:
    return ", ".join(map(quote, row[:_MOST_QUOTED])) + (", ..." if len(row) > _MOST_QUOTED else "")
