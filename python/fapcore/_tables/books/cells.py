"""What all kinds of workbook share: a sheet's cells as words, and the limits on their number."""

from __future__ import annotations

import datetime
import importlib.util
import re
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, cast

from fapcore._errors import InputError
from fapcore._tables.numbers import is_number

MAX_ROWS = 1_048_576  # Excel's own limit
FREE_CELLS = 2**21  # a sheet may span this many cells, however small its file
CELLS_PER_BYTE = 10  # and beyond those, more than any real sheet packs into its file
XLSX_PACKAGES = ("openpyxl", "defusedxml")


class Book(Protocol):
    """An open workbook."""

    hidden: dict[str, bool]  # every sheet, in order, and whether it is hidden

    def is_empty(self, name: str) -> bool:
        """Whether a sheet holds nothing, told without reading it if that is quicker."""

    def fill(self, cells: Cells) -> None:
        """Read the sheet that `cells` is named after."""


class Area(NamedTuple):
    """Rows and columns, counted from 0."""

    rows: range
    columns: range


@dataclass
class Cells:
    """A sheet's rows of words as they are gathered, and what else its reader found."""

    name: str
    file_size: int
    rows: list[list[str]] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    fractions: set[str] = field(default_factory=set)  # the words that are held as numbers
    doubts: list[str] = field(default_factory=list)  # each goes on from "the sheet 'Name' ..."
    hides_cells: bool = False
    spanned: int = 0

    def word(self, value: object, number_format: str = "") -> str:
        """A cell's value as it would be typed."""
        if isinstance(value, str):
            return value
        if type(value) in (int, float) and is_percent(number_format):
            return self.word(float(f"{100 * cast(float, value):.15g}")) + "%"
        if isinstance(value, float):
            if not value.is_integer():
                self.fractions.add(word := str(value))
                return word
            value = int(value)
        if type(value) is int and is_padded(number_format):
            return str(value).zfill(len(number_format))
        if type(value) is datetime.date:
            value = datetime.datetime.combine(value, datetime.time())
        return "" if value is None else str(value)

    def add(self, row: list[str], times: int = 1) -> None:
        """Append a row, which may be empty."""
        self.reserve(times * len(row), times)
        self.rows += [row] * times

    def reserve(self, cells: int, rows: int = 0) -> None:
        """Count cells and rows against the limits, before they are made."""
        self.spanned += cells
        room = FREE_CELLS + CELLS_PER_BYTE * self.file_size
        if self.spanned > room or len(self.rows) + rows > MAX_ROWS:
            raise InputError(
                f"the sheet {self.name!r} reaches far beyond its data, past the limit; "
                "copy the table to a new workbook"
            )

    def spread_merged(self) -> None:
        """Give a merged cell's word to the cells that it covers.

        Text spreads only downwards, since across columns it is a title. A row with nothing of
        its own stays empty: it only makes the row above it taller.
        """
        for rows, columns in self.merged:
            first = self.rows[rows.start] if rows.start < len(self.rows) else []
            word = first[columns.start] if columns.start < len(first) else ""
            if not word:
                continue
            is_value = is_number(word) or word.lower() == "x"
            stop = columns.stop if is_value else columns.start + 1
            for number in range(rows.start, min(rows.stop, len(self.rows))):
                row = self.rows[number]
                self.reserve(max(stop - len(row), 0) + 1)
                if any(row):
                    before = row[: columns.start] + [""] * (columns.start - len(row))
                    self.rows[number] = before + [word] * (stop - columns.start) + row[stop:]


def is_padded(number_format: str) -> bool:
    """Whether the format shows 7 as 07 or 007."""
    return len(number_format) > 1 and not number_format.strip("0")


def is_percent(number_format: str) -> bool:
    """Whether the format shows 0.12 as 12%."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def is_installed(package: str) -> bool:
    return importlib.util.find_spec(package) is not None


def check_installed(*packages: str) -> None:
    """Refuse a workbook where these packages of the xlsx extra are missing."""
    if not all(map(is_installed, packages)):
        raise InputError(
            f"workbooks need fapcore's xlsx extra: run `pip install {' '.join(packages)}`, "
            "or use a CSV file"
        )
