"""Frequency lists that have several numbers a row, and no header to say what they are."""

from __future__ import annotations

import re

import numpy as np

from fapcore._files.source import Source
from fapcore._tables.grid import Grid
from fapcore._tables.numbers import is_number
from fapcore._tables.ranges import (
    Ranges,
    ranges_of,
    read_ranges,
)
from fapcore._tables.split import split, without_comments


def rows_of_numbers(source: Source) -> Grid | None:
    """The rows of a text that has ranges as ``from to step``, or lists, and no header."""
    for delimiter in "\t", ";", ",", None:
        if delimiter and delimiter not in source.text:
            continue
        grid = split(source, delimiter)
        if len(grid) < 2 or grid.filled_width().max() < 3 or not all(map(is_number, grid.row(0))):
            continue
        lines = filter(None, map(str.strip, without_comments(source.text).splitlines()))
        has_thousands = all(map(is_number, lines)) or re.search(r"[, ]0\d\d", source.text)
        if not has_thousands and (delimiter == "," or are_ranges(grid)):
            return grid
    return None


def warn_if_numbered(source: Source) -> None:
    """In 21,474 and 22,482, the comma may part a channel's number from its frequency."""
    lines = without_comments(source.text).split()
    found = [re.fullmatch(r"(\d+),\d{3,}(?:\.\d+)?", line) for line in lines]
    numbers = [int(match[1]) for match in found if match]
    if len(numbers) == len(lines) > 2 and (np.diff(numbers) == 1).all() and not source.decimal:
        source.warn(
            f"{lines[0]} is read as one number; if it is a channel and its frequency, add the "
            "header channel,frequency"
        )


def are_ranges(grid: Grid) -> bool:
    """Whether each row has a low end, a high end, and a step that is small beside them."""
    if (grid.filled_width() != 3).any() or not all(map(is_number, grid.filled()[2].distinct[1])):
        return False
    low, high, step = (cells.convert(cells.parse, float) for cells in map(grid.column, range(3)))
    return bool(((step > 0) & (step <= low) & (step <= high - low)).all())


def ranges_in_rows(grid: Grid) -> Ranges:
    """A range for each row, or else each number as a frequency."""
    if not are_ranges(grid):
        return read_ranges(grid.filled()[2])
    grid.source.warn("the rows are read as ranges; to confirm that, head them from, to and step")
    low, high, step = (grid.column(place).texts() for place in range(3))
    return ranges_of(grid.column(0), list(zip(low, high, step, strict=True)))
