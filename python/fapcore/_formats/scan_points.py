"""Reading a spectrum scan: a level for each frequency, as scanners and their software export it."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fapcore._errors import InputError
from fapcore._files.source import Source
from fapcore._model.ticks import Array, distinct
from fapcore._tables import measures, workbook
from fapcore._tables.grid import Column, Grid
from fapcore._tables.layouts import SCAN
from fapcore._tables.matcher import Matcher
from fapcore._tables.ranges import header_unit, is_quantity
from fapcore._tables.split import find_row, split_table
from fapcore._tables.table import Table
from fapcore._tables.units import Unit

_OF_A_NOISE_TABLE = re.compile(r"(?i)\b(?:link|cell|group|weight|price|cost|penalty|(?:to|stop)\b)")
_BEFORE_A_TRAILER = "rf level (%)"  # Sennheiser's WSM lists its markers and scales below the scan
_NO_TRACE = re.compile(r"(?i)limit|thresh|memory|\bref|margin|gain|l[ao][tn]")
_NEGATIVE = re.compile(r"[-−][\d.,]*[1-9]")
_STEP_JITTER = 0.25  # of a sweep's step: exports round their frequencies


class Sweep(NamedTuple):
    """Distinct frequencies, rising, each with its loudest level in dBm and that one's line.

    Each speaks for the spectrum within `reach` of it: half a step, or nothing in a list of peaks.
    """

    frequency: Array
    level: Array
    line: Array
    reach: float


def scan_in(source: Source) -> Grid | None:
    """The rows of a file that holds a scan; None for a table of prices, or anything else."""
    is_header = Matcher(SCAN, source).is_header
    with suppress(InputError):  # whatever reads the file next will say what is wrong with it
        if source.workbook:
            grid = workbook.choose_sheet(source, None, SCAN.file_names, is_header)
        else:
            grid = split_table(source, is_header, 2)
        return grid if is_scan(grid) else None
    return None


def is_scan(grid: Grid) -> bool:
    """Whether the rows are frequencies and levels. A price is never negative, as dBm mostly are."""
    top, first = _header_and_first_row(grid)
    if first is None or (first and any(map(_OF_A_NOISE_TABLE.search, grid.row(first - 1)))):
        return False
    if top is None:
        return _has_negatives(grid[first:].column(0)) != _has_negatives(grid[first:].column(1))
    found, header = Matcher(SCAN, grid.source).matches(grid.row(top)), grid.row(top)
    stating = [*grid[:top].texts(), *(header[place] for place in found["level"][1])]
    is_plain = any(re.search(r"(?i:db|rf level)|[(\[][mµun]?W\b", text) for text in stating)
    is_level = is_plain or any(_has_negatives(grid[first:].column(p)) for p in found["level"][1])
    return is_level and is_quantity(grid[first:][:1].column(found["frequency"][1][0]).texts()[0])


def read_sweeps(grid: Grid) -> tuple[list[Sweep], Unit | None]:
    """The scan in `grid`, parted by the steps at which it was swept, and its frequencies' unit."""
    table = _table(grid)
    cells = table["frequency"]
    cells = cells if header_unit(cells.title) else cells.titled("")
    measured = measures.measure(cells, "frequency")
    frequency, level = measured.to(unit := measured.usual_unit()), _levels(table)
    reaches, sweeps = _reaches(frequency), []
    for reach in distinct(reaches).tolist():
        rows = np.flatnonzero(reaches == reach)
        rows = rows[np.lexsort((-level[rows], frequency[rows]))]
        rows = rows[np.diff(frequency[rows], prepend=-1) != 0]
        sweeps.append(Sweep(frequency[rows], level[rows], table.rows.line[rows], reach))
    return sweeps, unit


def _header_and_first_row(grid: Grid) -> tuple[int | None, int | None]:
    matcher = Matcher(SCAN, grid.source)
    top = find_row(grid, lambda row: not any(map(is_quantity, row)) and matcher.is_header(row))
    if top is None:
        return None, find_row(grid, lambda row: len(row) > 1 and all(map(is_quantity, row)))
    first = find_row(grid[top + 1 :], lambda row: any(map(is_quantity, row)))
    return top, None if first is None else top + 1 + first


def _table(grid: Grid) -> Table:
    matcher, (top, first) = Matcher(SCAN, grid.source), _header_and_first_row(grid)
    if top is None:
        rows, width = grid[first:], len(grid.row(first or 0))
        rows.expect("a frequency and a level" + "s" * (width > 2), width)
        names = ("level", "frequency") if _has_negatives(rows.column(0)) else SCAN.required[0]
        table = matcher.read_bare(grid, rows, *names)
        table.places["level"] += [p for p in table.spare() if _has_negatives(table.at(p))]
        return table
    if _BEFORE_A_TRAILER in map(str.lower, grid.row(top)):
        end = top + 1 + np.append(grid[top + 1 :].column(0).where(is_quantity), False).argmin()
        grid[end:].skip("below the scan", SCAN.name)
        grid = grid[:end]
    table = matcher.read(grid, top, dashes=True)
    # What a scanner logs besides, such as a network's name, is no level.
    for place in table.spare():
        if _NO_TRACE.search(table.title_at(place)) or not _has_negatives(table.at(place)):
            table.ignored[place] = "no level"
    return table


def _levels(table: Table) -> Array:
    """Of each row's traces, such as the least, the mean and the most, the loudest."""
    places, traces = table.places["level"], {}
    for place in [p for p in places if table.verdict("level", p)] or places:
        cells = table.at(place) if len(places) > 1 else table["level"]
        is_heard = cells.given | (len(places) == 1)
        cells.note_marks()
        traces[place] = np.full(len(cells), -np.inf)
        traces[place][is_heard] = measures.levels(cells[is_heard], "level in dBm")
    in_dbm = [p for p, trace in traces.items() if (trace[np.isfinite(trace)] < 0).any()]
    table.places["level"] = in_dbm or [*traces]
    table.ignored |= {p: "no level" for p in places if p not in table.places["level"]}
    level = np.max([traces[place] for place in table.places["level"]], axis=0)
    if level.min() >= 0:
        table.doubt(
            "no level is below 0, which is unlike dBm; they are taken as they stand: state their "
            f'unit, as with --columns "level={table.title("level")} (dBµV)"'
        )
    elif measures.level_unit(table["level"]) in ("", "dB"):
        table.rows.source.note("assumed", "the scan's levels are in dBm")
    return np.asarray(level)


def _reaches(frequency: Array) -> Array:
    """Half the step of each point's sweep. Three like steps in a row make a sweep of their own."""
    steps = np.diff(distinct(frequency))
    usual = float(np.median(steps)) if len(steps) > 1 else 0
    is_sweep = usual and np.mean(np.abs(steps - usual) <= _STEP_JITTER * usual) > 0.5
    own = np.full(len(frequency), usual * is_sweep)
    steps = np.diff(frequency)
    is_like = (np.abs(np.diff(steps)) <= _STEP_JITTER * np.abs(steps[1:])) & (steps[1:] != 0)
    starts = np.flatnonzero(is_like[:-1] & is_like[1:])
    step = np.abs(frequency[starts + 3] - frequency[starts]) / 3
    is_other = np.abs(step - usual * is_sweep) > _STEP_JITTER * step
    starts, step = starts[is_other], step[is_other]
    scale = np.rint(np.log2(step) / _STEP_JITTER)  # steps that differ only by rounding are one
    for size in distinct(scale):
        own[starts[scale == size, None] + np.arange(4)] = np.median(step[scale == size])
    return np.asarray(own / 2)


def _has_negatives(cells: Column) -> bool:
    return any(map(_NEGATIVE.match, cells.distinct[1]))
