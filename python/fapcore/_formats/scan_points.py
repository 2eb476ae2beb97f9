"""Reading a spectrum scan: a level for each frequency, as scanners and their software export it."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from fapcore._files.source import Source
from fapcore._model.ticks import Array
from fapcore._tables import units, workbook
from fapcore._tables.grid import Column, Grid
from fapcore._tables.measures import measure
from fapcore._tables.numbers import readings
from fapcore._tables.ranges import is_quantity
from fapcore._tables.split import find_row, split_table
from fapcore._tables.units import Unit

_FREQUENCY = re.compile(r"(?i)freq|(?<![a-z])[kmg]?hz\b|^f$")
_LEVEL = re.compile(r"(?i)level|ampl|power|rssi|signal|strength|magnitude|noise|peak|db")
_PLAINLY_A_LEVEL = re.compile(r"(?i)db|rf level")
_OF_A_NOISE_TABLE = re.compile(r"(?i)\b(?:link|cell|group|weight|price|cost|penalty)")
_BEFORE_A_TRAILER = "rf level (%)"  # Sennheiser's WSM lists its markers and scales below the scan


class Points(NamedTuple):
    """A scan's distinct frequencies, rising, each with its loudest level and that one's line."""

    frequency: Array
    level: Array
    line: Array
    unit: Unit | None


class _Layout(NamedTuple):
    first_row: int
    frequency: int
    level: int
    header: list[str]


def grid_of(listing: Source) -> Grid:
    """The rows of a file that may hold a scan."""
    if listing.workbook:
        return workbook.choose_sheet(listing, None, ("scan", "noise"), _is_header)
    return split_table(listing, _is_header, 2)


def is_scan_grid(grid: Grid) -> bool:
    """Whether the rows are frequencies and levels, as against a table of prices."""
    return _layout(grid) is not None


def read_points(grid: Grid) -> Points:
    """The scan in `grid`."""
    layout = _layout(grid)
    if layout is None:
        raise grid.error("this is no scan; expected a frequency and a level in dBm on each line")
    rows = grid[layout.first_row :]
    if _BEFORE_A_TRAILER in map(str.lower, layout.header):
        rows = rows[: np.append(_are_numbers(rows.column(layout.frequency)), False).argmin()]
    if not layout.header:
        rows.expect("a frequency and a level", 2)
    levels = _without_unit(rows.column(layout.level))
    levels.note_marks()
    title = layout.header[layout.frequency] if layout.header else ""
    measured = measure(rows.column(layout.frequency), "frequency", title)
    unit = measured.usual_unit()
    frequency, level = measured.to(unit), levels.numbers("level in dBm", signed=True)
    order = np.lexsort((-level, frequency))
    loudest = order[np.diff(frequency[order], prepend=-1) != 0]
    return Points(frequency[loudest], level[loudest], rows.line[loudest], unit)


def _layout(grid: Grid) -> _Layout | None:
    top = find_row(grid, _is_header)
    if top is None:
        first = find_row(grid, lambda row: len(row) == 2 and all(map(is_quantity, row)))
        if first is None or (first and _is_of_a_noise_table(grid.row(first - 1))):
            return None
        # A price is never negative, and a level in dBm nearly always is.
        return _Layout(first, 0, 1, []) if _any_negative(grid[first:].column(1)) else None
    header, rows = grid.row(top), grid[top + 1 :]
    frequency, level = _columns(header)[:2]
    if _is_of_a_noise_table(header) or not _are_numbers(rows[:1].column(frequency)).any():
        return None
    is_level = _PLAINLY_A_LEVEL.search(header[level]) or _any_negative(rows.column(level))
    return _Layout(top + 1, frequency, level, header) if is_level else None


def _columns(header: list[str]) -> list[int]:
    """The place of the frequency, if there is one, and then those of the levels."""
    frequency = [k for k, word in enumerate(header) if _FREQUENCY.search(word)][:1]
    levels = [k for k, word in enumerate(header) if _LEVEL.search(word) and "%" not in word]
    return frequency and frequency + [k for k in levels if k not in frequency]


def _is_header(row: list[str]) -> bool:
    return len(_columns(row)) > 1 and not any(map(is_quantity, row))


def _is_of_a_noise_table(header: list[str]) -> bool:
    return any(map(_OF_A_NOISE_TABLE.search, header))


def _are_numbers(cells: Column) -> Array:
    return cells.convert(lambda words: list(map(is_quantity, words)), bool)


def _any_negative(cells: Column) -> bool:
    numbers = (readings(units.split_cell(word)[0]).values() for word in cells.distinct[1])
    return any(min(values, default=0) < 0 for values in numbers)


def _without_unit(levels: Column) -> Column:
    """Cells such as "-96 dBm" as plain numbers."""
    if all(word[-1:].isdigit() for word in levels.distinct[1]):
        return levels
    return levels.retyped([re.sub(r"(?i)\s*dbm?$", "", word) for word in levels.texts()])
