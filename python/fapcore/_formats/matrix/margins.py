"""Clearing what stands between a matrix's labels and its values, or before the labels."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fapcore._tables import units
from fapcore._tables.grid import Grid, quote
from fapcore._tables.numbers import is_number
from fapcore._tables.split import find_row

_MOST_BEFORE = 3  # columns, such as a running number and a region, that may precede the labels


def without_row_of_units(grid: Grid) -> tuple[Grid, str]:
    """The grid without a row such as ",kHz,kHz,kHz", and that unit."""

    def is_units(row: list[str]) -> bool:
        return len(row) > 2 and len(set(row[1:])) == 1 and bool(units.named(row[1].strip("()[]")))

    row = find_row(grid, is_units)
    if not row:
        return grid, ""
    return grid[np.arange(len(grid)) != row], grid.row(row)[1].strip("()[]")


def with_labels_first(grid: Grid) -> Grid:
    """The grid from the column whose cells are the labels along the top, if a later one's are."""
    top = find_row(grid, lambda row: len(row) > 3 and not any(map(is_number, row)))
    if top is None:
        return grid
    header, rows = grid.row(top), grid[top + 1 :]
    for place in range(1, _MOST_BEFORE + 1):
        down = rows[:2].column(place).texts()
        if len(set(down) - {""}) == 2 and set(down) <= set(header[place + 1 :]):
            named = ", ".join(map(quote, filter(None, header[:place]))) or "with no header"
            grid.source.warn(f"what stands before the labels (the column {named}) is not read")
            # Titles and footnotes begin in the first column, and stay whole.
            cut = np.where((grid.filled_width() > place) & (grid.line >= grid.line[top]), place, 0)
            return replace(grid, start=grid.start + cut, width=grid.width - cut)
    return grid
