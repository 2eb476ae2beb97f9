"""The frequencies on offer: from a count of channels, a list, a range, a file or a sheet."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fapcore._errors import InputError, check_whole
from fapcore._files.source import FileError, Source, is_open_file, load
from fapcore._formats.frequencies.lists import Listed, listed, read_grid, read_list
from fapcore._formats.options import Options
from fapcore._model.assemble import as_frequencies
from fapcore._model.ticks import Array
from fapcore._tables import workbook
from fapcore._tables.grid import Grid
from fapcore._tables.measures import add_note
from fapcore._tables.memory import grid_of, is_table
from fapcore._tables.ranges import is_quantity, parts_of, ranges_of
from fapcore._tables.units import CHANNELS

_RANGES = re.compile(r"(?=\D*\d)(?:[\d\s.,:e+\u2013-]|(?<=\d)\s*[kmg]?hz)+", re.IGNORECASE)


def offered(source: Source, options: Options, known: Listed | None = None) -> list[Array] | None:
    """The one domain that the options, or else a workbook's own sheet, give every link.

    Where the frequencies state a unit, it becomes the "unit" note of `source`. A range with no
    step is that part of the `known` spectrum, if there is one.
    """
    given = options.frequencies
    if options.channels is not None:
        if given is not None:
            raise InputError("give either channels or frequencies, not both")
        check_whole("channels", options.channels, least=1)
        return _noted(source, (as_frequencies(range(1, int(options.channels) + 1)), CHANNELS))
    if (sheet := frequency_sheet(source, options)) is not None:
        add_note(source, "frequencies", f"sheet {sheet}")
        return _noted(source, read_grid(workbook.read_sheet(source, sheet), options.columns, known))
    if given is None:
        return None
    if isinstance(given, str) and _RANGES.fullmatch(given):
        return _noted(source, _from_ranges(source, given, known))
    if isinstance(given, str | os.PathLike) or is_open_file(given):
        return offered_in_file(source, given, options, known)
    if is_table(given):
        grid = grid_of(given, "frequencies", source.notes)
        return _noted(source, read_grid(grid, options.columns, known))
    return [as_frequencies(given)]


def offered_in_file(
    source: Source,
    path: Any,
    options: Options,
    known: Listed | None = None,
    opened: Callable[[Path], Source] | None = None,
) -> list[Array]:
    """The one domain that a file of its own gives the network in `source`."""
    listing = opened(path) if opened else load(path, decimal=source.decimal)
    listing.note("format", source.notes.get("format", ""))
    found = read_list(listing, options.columns, known)
    add_note(source, "frequencies", listing.path.name)
    for what, how in listing.notes.items():
        if what in ("converted", "assumed", "frequencies"):
            add_note(source, what, how)
        elif what == "sheets":
            add_note(source, "frequencies", f"sheet {how}")
    return _noted(source, found)


def frequency_sheet(source: Source, options: Options) -> str | None:
    """The sheet of this workbook that lists the frequencies."""
    given = options.frequencies
    if given is None:
        return workbook.named_sheet(source, workbook.FREQUENCY_SHEETS)
    names = workbook.sheet_names(source) if isinstance(given, str) else []
    return next((name for name in names if name.lower() == given.lower()), None)


def _noted(source: Source, found: Listed) -> list[Array]:
    frequencies, unit = found
    if unit:
        source.note("unit", unit.name)
    return [frequencies]


def _from_ranges(source: Source, text: str, known: Listed | None) -> Listed:
    """``low:high:step`` or single frequencies, parted by commas. The step defaults to 1."""
    words = [word.strip() for word in text.split(",")]
    rows = [parts_of(word) for word in words]
    has_singles = not all(high for _, high, _ in rows)
    has_decimal_comma = has_singles and ":" in text and not re.search(r",\s|\.", text)  # 1:9:0,5
    if has_decimal_comma or not all(is_quantity(low) for low, _, _ in rows):
        raise _bad_range(text)
    option = Source(Path("frequencies"), decimal=".", notes=source.notes)
    cells = Grid.gather(option, [words]).filled()[2]
    try:
        ranges = ranges_of(replace(cells, line=np.zeros_like(cells.line)), rows)
    except FileError:
        raise _bad_range(text) from None
    return listed(ranges, known)


def _bad_range(text: str) -> InputError:
    return InputError(
        f"cannot read the frequencies {text!r}; write low:high:step, rising and with decimal "
        "points, such as 225:400:0.025 or 470:471MHz:25kHz, and put a comma and a space between "
        "several"
    )
