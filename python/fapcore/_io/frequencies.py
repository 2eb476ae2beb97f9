"""The frequencies on offer: from a count of channels, a list, a range, a file or a sheet."""

from __future__ import annotations

import os
import re
from dataclasses import replace

import numpy as np

from fapcore._errors import InputError, check_whole
from fapcore._io import workbook
from fapcore._io.grid import Column, Grid
from fapcore._io.headers import Layout
from fapcore._io.numbers import is_number
from fapcore._io.options import Options
from fapcore._io.source import Source, as_path, load, naming, suffix_of
from fapcore._io.split import find_row, skip_titles, split, split_table, without_comments
from fapcore._model.assemble import as_frequencies
from fapcore._model.limits import check_size
from fapcore._model.spectrum import draw_frequencies
from fapcore._model.ticks import Array, as_floats, to_ticks

DRAW_SEED = 1998
FREQUENCY_NAMES = "frequencies freq f mhz khz ghz channel channels arfcn assignedfrequency"

_LAYOUT = Layout({"frequency": FREQUENCY_NAMES}, required=1)
_RANGES = re.compile(r"[\d\s.,:eE+-]*\d[\d\s.,:eE+-]*")


def offered(source: Source, options: Options) -> list[Array] | None:
    """The one domain that the options, or else a workbook's own sheet, give every link."""
    given = options.frequencies
    if options.channels is not None:
        if given is not None:
            raise InputError("give either channels or frequencies, not both")
        check_whole("channels", options.channels, least=1)
        return [as_frequencies(range(1, int(options.channels) + 1))]
    if (sheet := frequency_sheet(source, options)) is not None:
        return [_from_grid(workbook.read_sheet(source, sheet))]
    if given is None:
        return None
    if isinstance(given, str) and _RANGES.fullmatch(given):
        return [_from_ranges(given)]
    if isinstance(given, str | os.PathLike):
        return [read_frequencies(load(as_path(given), decimal=source.decimal))]
    return [as_frequencies(given)]


def frequency_sheet(source: Source, options: Options) -> str | None:
    """The sheet of this workbook that lists the frequencies."""
    given = options.frequencies
    if given is None:
        return workbook.named_sheet(source, workbook.FREQUENCY_SHEETS)
    names = workbook.sheet_names(source) if isinstance(given, str) else []
    return next((name for name in names if name.lower() == given.lower()), None)


def read_frequencies(source: Source) -> Array:
    """A file that lists frequencies, or gives ``low high count``."""
    with naming(source.path):
        if source.workbook:
            usual = workbook.FREQUENCY_SHEETS
            return _from_grid(workbook.choose_sheet(source, None, usual, _LAYOUT.is_header))
        words = split(source)
        if len(words) == 1 and len(line := _one_line(words)) > 1:
            return _from_one_line(line)
        table = split_table(source, _LAYOUT.is_header, 1)
        top = find_row(table, _LAYOUT.is_header)
        if top is not None and len(table.row(top)) > 1 and table.width[-1] > 1:
            return _from_grid(table)
        # One frequency a line: a comma is then part of the number.
        text = re.sub(r"(?m)(?<![,;\t ])[,;\t ]+$", "", without_comments(source.text))
        return _from_grid(split(replace(source, text=text), "\x1f"))


def _one_line(words: Grid) -> Column:
    text = " ".join(words.row(0))
    commas_part = ", " in text or (text.count(",") > 1 and not re.search("[ ;]", text))
    text = text.replace(";", " ").replace(",", " " if commas_part else ",")
    grid = split(replace(words.source, text="\n" * (words.line[0] - 1) + text))
    return grid.filled()[2]


def _from_one_line(line: Column) -> Array:
    values = line.numbers("frequency", signed=True)
    if len(values) == 3 and (suffix_of(line.grid.source.path) == ".frq" or values[2] < values[1]):
        count = line[2:].whole("count in `low high count`", least=1)
        return draw_frequencies(values[0], values[1], int(count[0]), DRAW_SEED)
    return as_frequencies(values)


def _from_grid(grid: Grid) -> Array:
    if columns := _LAYOUT.columns(grid):
        cells = columns["frequency"]
    elif len(grid) == 1:
        cells = grid.filled()[2]
    else:
        grid = skip_titles(grid, 0, 1)
        grid.expect("one frequency a line, or a column headed 'frequency'", 1)
        cells = grid.column(0)
    if not cells.given.any():
        raise grid.error("there are no frequencies; list one a line")
    return as_frequencies(cells[cells.given].numbers("frequency", signed=True))


def _from_ranges(text: str) -> Array:
    """``low:high:step`` or single frequencies, parted by commas. The step defaults to 1."""
    parts: list[Array] = []
    for part in text.split(","):
        fields = part.split(":")
        if len(fields) > 3 or not all(is_number(field.strip()) for field in fields):
            raise _bad_range(text)
        if len(fields) == 1 and ":" in text and not re.search(r",\s|\.", text):
            raise _bad_range(text)  # 225:400:0,5 has a decimal comma
        fields = [fields[0], fields[0]] if len(fields) == 1 else fields
        ticks, decimals = to_ticks(as_floats([*fields, "1"][:3], "frequency"), "frequency")
        low, high, step = ticks.tolist()
        if step <= 0 or high < low:
            raise _bad_range(text)
        check_size("frequencies", sum(map(len, parts)) + (high - low) // step + 1)
        parts.append(np.arange(low, high + 1, step) / 10**decimals)
    return np.concatenate(parts)


def _bad_range(text: str) -> InputError:
    return InputError(
        f"cannot read the frequencies {text!r}; write low:high:step, rising and with decimal "
        "points, such as 225:400:0.025, and put a comma and a space between several"
    )
