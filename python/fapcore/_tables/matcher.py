"""The one matcher: it finds a table's header, and binds its columns by their words and cells."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from fapcore._files.choices import IGNORE, Choice
from fapcore._files.source import FileError, Source
from fapcore._model.ticks import distinct
from fapcore._tables import captions, kinds, units
from fapcore._tables.grid import Grid, quote
from fapcore._tables.kinds import Verdict
from fapcore._tables.layouts import Layout
from fapcore._tables.memory import Memory
from fapcore._tables.numbers import is_number
from fapcore._tables.ranges import is_quantity, joined
from fapcore._tables.split import HEAD_ROWS, find_row, skip_titles
from fapcore._tables.table import Table
from fapcore._tables.vocabulary import Fit, fit, keyword, words_of

_MOST_COLUMNS = 256  # that are looked at, since each row of a wide matrix might be a header
_NO_VALUE = ("n/a", "na", "nan", "null", "none", "tbd", "?", "div/0!", "value!", "ref!", "name?")
_MOST_QUOTED = 12  # headers in an error message
_UNIT_HEADERS = frozenset(("unit", "units", "uom"))

Matches = dict[str, tuple[Fit, list[int]]]


@dataclass(frozen=True)
class Matcher:
    """A layout, under the columns option of the reading that `source` belongs to."""

    layout: Layout
    source: Source

    def matches(self, row: list[str]) -> Matches:
        """By the headers alone, each column's best fit and its place; several if they fit alike."""
        row = row[:_MOST_COLUMNS]
        found = self._matches(row, "")
        # In "Victim,Interferer,Gap", the victim is one end of a pair, and not of a product.
        ends = [found.get(end, (Fit.WEAK,))[0] for end in ("link_a", "link_b")]
        if "victim" in found and found["victim"][0] != Fit.TOLD and max(ends) >= Fit.LOOSE:
            found = self._matches(row, "victim")
        return _with_twins_parted(found, row)

    def is_header(self, row: list[str]) -> bool:
        """Whether `row` names all the columns that a table needs."""
        found = self.matches(row).keys()
        return any(found >= set(names) for names in self.layout.required)

    def find(self, grid: Grid) -> int | None:
        """The row of the header. A title above it, or labels below, may use the same words."""
        if isinstance(grid.source, Memory):
            return 0 if len(grid) and self.is_header(grid.row(0)) else None
        merits: dict[int, tuple[int, ...]] = {}
        for top in range(min(len(grid), HEAD_ROWS)):
            row = grid.row(top)
            is_data = any(is_number(w) if self.layout.is_short else w[:1].isdigit() for w in row)
            if merits and is_data:
                break
            is_label = self.layout.is_short and len(row) == 1 and top - 1 not in merits
            if not (merits and (is_label or _is_row_of_units(row))) and self.is_header(row):
                fits = [how for how, _ in self.matches(row).values()]
                # Labels such as "A,B" may fit better than the "Cell,Neighbour" above them.
                is_plain = len(fits) > 1 and Fit.LOOSE not in fits
                best = len(fits), 0 if is_plain else -1 - sum(fits)
                merits[top] = best if self.layout.is_short else (top,)
        return max(merits, key=merits.__getitem__, default=None)

    def read(
        self, grid: Grid, top: int, dashes: bool = False, details: Iterable[int] = ()
    ) -> Table:
        """The table below the header `top`.

        With `dashes`, a lone one is an empty cell. The columns at `details` are not looked at.
        """
        header, rows = self._header_and_rows(grid, top)
        if self.is_header(grid.row(top)) and not self.is_header(header):
            raise self.unknown_header(grid, top, header)  # its words were parts of longer headers
        rows, around = captions.apart(grid, top, rows, self.layout.name)
        if grid.sheet is None:
            rows.refuse(
                rows.filled_width() > grid.width[top],
                "that is more cells than the header has: put quotes round a cell that holds the "
                "delimiter, as a decimal comma may",
            )
            rows.check_ending()
        table = Table(self.layout, rows, header, ignored=dict.fromkeys(details, "a detail"))
        shown = ["" if place in table.ignored else title for place, title in enumerate(header)]
        for name, (how, places) in self.matches(shown).items():
            table.places[name], table.fits[name] = places, how
        self._use_choices(table)
        if dashes:
            _clear_dashes(table)
        for name in list(table.places):
            _choose_by_cells(table, name, grid.line[top])
        _bind_by_cells(table)
        return self._with_units(table, around)

    def read_bare(self, grid: Grid, rows: Grid, *names: str) -> Table:
        """The `rows` of a grid that has no header, as the columns `names`."""
        top = len(grid) - len(rows)
        around = captions.above(grid, top, self.layout.name)
        places = {name: [place] for place, name in enumerate(names)}
        table = Table(self.layout, rows, [""] * len(names), places, dict.fromkeys(names, Fit.OWN))
        return self._with_units(table, around)

    def unknown_header(self, grid: Grid, top: int, row: list[str] | None = None) -> FileError:
        """The error for a row that seems to be the header, but lacks a column."""
        row = row or grid.row(top)
        found = self.matches(row)
        needed = min(self.layout.required, key=lambda names: -len(found.keys() & set(names)))
        missing = [name for name in needed if name not in found]
        taken = {place for _, places in found.values() for place in places}
        spare = [word for place, word in enumerate(row) if word and place not in taken]
        causes = [
            f"{word!r} measures {unit.quantity}, not frequency; "
            for word in spare[:_MOST_QUOTED]
            if (unit := units.in_header(word)) and unit.quantity == units.LENGTH
        ]
        causes += [f"there is no column {c.header!r}; " for c in self._told() if c.name in missing]
        example = ",".join(f"{name}=HEADER" for name in missing)
        return grid.error(
            f"the header lacks {', '.join(missing)}: found {_listed(row)}, and expected "
            f"{', '.join(needed)}; {''.join(causes)}add or rename columns, or name them with "
            f'--columns "{example}"',
            grid.line[top],
        )

    def refuse_unknown_header(self, grid: Grid) -> None:
        """Refuse data that has no known header, but begins with a row of mere words."""
        if (top := words_above_data(grid)) is not None:
            raise self.unknown_header(grid, top)

    def without_titles(self, grid: Grid, labels: int, width: int) -> Grid:
        """The rows of a table that has no header, as `skip_titles` finds them.

        A title with a cell for each column may be an unknown header, and never goes unsaid.
        """
        data = skip_titles(grid, labels, width)
        self.refuse_unknown_header(data)
        top = words_above_data(grid)
        if top is not None and len(title := grid.row(top)) == len(grid.row(top + 1)):
            if len(title) > width or any(map(units.in_header, title)):
                raise self.unknown_header(grid, top)
            grid.doubt(
                f"the row {_listed(title)} is taken for a title, and not a header; name its "
                'columns with --columns "NAME=HEADER", or begin it with #'
            )
        return data

    def _told(self) -> list[Choice]:
        return self.source.ledger.choices.about(self.layout.name, self.layout.named)

    def _matches(self, row: list[str], without: str) -> Matches:
        found: Matches = {}
        taken: set[int] = set()
        for choice in self._told():
            if places := _places_of(choice, row):
                taken.update(places)
                if choice.name != IGNORE:
                    adds = self.layout.named[choice.name].many and choice.name in found
                    found[choice.name] = Fit.TOLD, (found[choice.name][1] if adds else []) + places
        for (how, name), places in sorted(self._candidates(row).items(), key=_surest_first):
            free = [place for place in places if place not in taken]
            if free and name != without and name not in found:
                found[name] = how, free
                taken.update(free)
        return found

    def _candidates(self, row: list[str]) -> dict[tuple[Fit, str], list[int]]:
        candidates: dict[tuple[Fit, str], list[int]] = {}
        numbers = set(filter(is_number, set(row)))
        # In a row of data, labels such as "Site A" may look like headers.
        loosest = Fit.ALIAS if numbers else Fit.LAST
        for place, header in enumerate(row):
            for field in self.layout.fields if header and header not in numbers else ():
                how = fit(_unnumbered(header, row), field)
                if how is None or how > loosest:
                    continue
                if how != Fit.LOOSE or field.name in self.layout.required[0]:
                    how = Fit.ALIAS if field.many else how
                    candidates.setdefault((how, field.name), []).append(place)
        return candidates

    def _header_and_rows(self, grid: Grid, top: int) -> tuple[list[str], Grid]:
        """The headers, with the units that stand below or, between spaces, after them."""
        header, rows = grid.row(top), grid[top + 1 :]
        if grid.delimiter is None and grid.sheet is None:
            line = grid.source.text.split("\n", grid.line[top])[grid.line[top] - 1]
            aligned = re.split(r"\s{2,}", line.strip())  # as in "Site A   Site B   Gap"
            if len(rows) and len(aligned) == len(rows.row(0)):
                header = aligned
            for place in range(len(header) - 1, 0, -1):
                if header[place][0] in "([" and _is_row_of_units([header[place]]):
                    header[place - 1 : place + 1] = [" ".join(header[place - 1 : place + 1])]
        if len(rows) and _is_row_of_units(below := rows.row(0)) and len(below) <= len(header):
            found = self.matches(header)
            labels = [found[name][1][0] for name in ("link", "link_a") if name in found]
            if not any(below[p].isalpha() for p in labels if p < len(below)):  # such as NM or CH
                for place, word in enumerate(below):
                    header[place] += f" ({unit})" if (unit := word.strip("()[]-")) else ""
                rows = rows[1:]
        return header, rows

    def _use_choices(self, table: Table) -> None:
        """Mark the choices that this header meets."""
        choices, header = self.source.ledger.choices, table.header
        choices.seen[self.layout.name] = (
            f"the {self.layout.name} table has the headers {_listed(header)}, and takes the names "
            f"{', '.join(self.layout.named)} and {IGNORE}"
        )
        for choice in self._told():
            for place in _places_of(choice, header):
                choices.used.add(choice)
                if choice.name == IGNORE:
                    table.ignored[place] = "by the columns option"
                elif not units.in_header(header[place]) and units.in_header(choice.header):
                    header[place] = choice.header  # the option states the unit that the file lacks

    def _with_units(self, table: Table, around: list[str]) -> Table:
        """The table with the units of its captions and of its columns of units, in the ledger."""
        for name, places in table.places.items():
            unit = captions.unit_in(around, self.layout.named[name], not any(table.header))
            for place in places if unit else ():
                if units.in_header(table.header[place]) is None:
                    table.header[place] = f"{table.header[place] or name} ({unit})"
        for place in table.spare():
            if words_of(table.title_at(place)) & _UNIT_HEADERS:
                _join_units(table, place)
        self.source.ledger.last_steps.append(table.account)
        return table


def _places_of(choice: Choice, row: list[str]) -> list[int]:
    """Where a chosen header stands in `row`: as typed, or else apart from case and unit."""
    exact = [i for i, word in enumerate(row) if word.casefold() == choice.header.casefold()]
    return exact or [i for i, word in enumerate(row) if keyword(word) == keyword(choice.header)]


def _clear_dashes(table: Table) -> None:
    """Empty the cells of a lone dash, unless it is a label or a sign, and drop rows left empty."""
    rows, named = table.rows, table.layout.named
    dashes = [rows.words.index(dash) for dash in kinds.DASHES if dash in rows.words]
    needed = set(table.layout.required[0]) & table.places.keys() if dashes else ()
    labels = [table[name] for name in needed if named[name].kind in (kinds.NAME, kinds.LINK)]
    if dashes and not any("-" in cells.distinct[1] for cells in labels):
        is_dash = np.isin(rows.codes, dashes)
        for place in table.places.get("duplex", ()):
            is_dash[rows.start[rows.width > place] + place] = False
        rows = replace(rows, codes=np.where(is_dash, 0, rows.codes))
        filled = np.append(0, np.cumsum(rows.codes > 0))
        table.rows = rows[filled[rows.start + rows.width] > filled[rows.start]]


def _choose_by_cells(table: Table, name: str, line: int) -> None:
    """Of the columns that may be a field, take the one whose cells agree best."""
    field, how, places = table.layout.named[name], table.fits[name], table.places[name]
    fits, is_name = dict.fromkeys(places, how), field.kind is kinds.NAME
    is_judged = is_name or field.kind is kinds.FREQUENCY
    if is_judged and how != Fit.TOLD:
        surest = Fit.WEAK if how == Fit.OWN else Fit.ALIAS  # its own name yields only to a channel
        for place in table.spare():
            rival = fit(table.title_at(place), field) or Fit.MAYBE
            if surest <= rival < Fit.MAYBE and (is_name or rival != Fit.LOOSE):
                fits[place] = rival
    if len(fits) == 1 or field.many:
        return

    def rank(place: int) -> tuple[int, ...]:
        # Cells differ in their identities, and share a few carriers.
        verdict, is_channel = table.verdict(name, place), fits[place] >= Fit.WEAK and not is_name
        variety = len(table.at(place).distinct[1]) * is_channel * (verdict > Verdict.LIKELY)
        return -verdict * is_judged, is_channel, -variety, fits[place]

    best, second = sorted(fits, key=rank)[:2]
    a, b = table.at(best), table.at(second)
    pairs = distinct(a.codes.astype(np.int64) << 32 | b.codes)
    are_one = field.kind is kinds.CLASS and len(pairs) == len(a.distinct[1]) == len(b.distinct[1])
    if rank(best) == rank(second) and not (is_name or are_one):
        raise table.rows.error(
            f"the columns {a.title!r} and {b.title!r} could both be the {name}; rename one, or "
            f"choose with {table.option(name, best)}",
            line,
        )
    table.bind(name, best, fits[best])
    if field.lacking and how < min(fits[best], Fit.WEAK):
        table.doubted.update(places)
        table.doubt(
            f"the column {a.title!r}{' of channel numbers' * (fits[best] >= Fit.WEAK)} is used, "
            f"since {table.title_at(places[0])!r} has no frequencies on offer; confirm that with "
            + table.option(name, best)
        )


def _bind_by_cells(table: Table) -> None:
    """Bind the fields that no header names surely, where the cells leave no doubt."""
    for field in table.layout.fields:
        for place in table.spare() if field.maybe and field.name not in table else ():
            how = fit(table.title_at(place), field)
            needed = Verdict.CERTAIN if how in (None, Fit.LOOSE) else Verdict.LIKELY
            if field.name not in table and table.verdict(field.name, place) >= needed:
                table.bind(field.name, place, Fit.MAYBE)


def _join_units(table: Table, place: int) -> None:
    """A column of units speaks for the one before it or, headed just "Unit", for all in hertz."""
    cells = table.at(place)
    stated = [units.named(word) for word in cells.distinct[1] if word]
    quantities = {unit and unit.quantity for unit in stated}
    is_general = words_of(cells.title) <= _UNIT_HEADERS and quantities == {units.FREQUENCY}
    for name, places in list(table.places.items()) if stated and all(stated) else ():
        field = table.layout.named[name]
        follows = place == places[0] + 1 and bool(field.captions) and not field.many
        if follows or (is_general and field.kind.quantities == kinds.SPECTRAL and not field.many):
            table.derive(name, joined(table[name], cells), place)


def words_above_data(grid: Grid) -> int | None:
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


def _with_twins_parted(found: Matches, row: list[str]) -> Matches:
    """Two columns with one header, as in "Cell,Cell,Gap", are the two ends of a pair."""
    how, places = found.get("link_a", (Fit.OWN, []))
    headers = {_unnumbered(row[place], row) for place in places}
    if "link_b" not in found and how == Fit.WEAK and len(places) == 2 and len(headers) == 1:
        return found | {"link_a": (how, places[:1]), "link_b": (how, places[1:])}
    return found


def _is_row_of_units(row: list[str]) -> bool:
    words = [bare for word in row if (bare := word.strip("()[]-"))]
    is_name = len(words) == 1 and row[0].lower().startswith(("channel", "arfcn"))
    return bool(words) and all(map(units.named, words)) and not is_name


def _listed(row: list[str]) -> str:
    return ", ".join(map(quote, row[:_MOST_QUOTED])) + (", ..." if len(row) > _MOST_QUOTED else "")
