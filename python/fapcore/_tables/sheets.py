"""Writing a table as CSV, TSV or xlsx, so that text stays text in a spreadsheet."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

from fapcore._errors import InputError
from fapcore._files.atomic import check_writable, is_stream, save
from fapcore._files.source import PathLike, as_path, naming, suffix_of
from fapcore._tables.books.cells import MAX_ROWS, XLSX_PACKAGES, check_installed
from fapcore._tables.grid import Grid

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")

# What a spreadsheet would calculate, or a reader take for a comment. Plain numbers are safe.
_GUARDED = re.compile(r"'*(?:[=@#%]|[+-](?![0-9]+(?:\.[0-9]+)?\Z)|//|```)")


def write_table(
    path: PathLike, header: Sequence[str], rows: Iterable[Sequence[Any]], sheet: str = "table"
) -> None:
    """Save rows of text, numbers and None atomically, as CSV, TSV or xlsx by the suffix."""
    file = as_path(path)
    with naming(file):
        suffix = output_suffix(file, TABLE_SUFFIXES)
        table = chain([header], rows)
        if suffix == ".xlsx":
            save(file, sheets_bytes({sheet: table}))
        else:
            save(file, as_delimited(table, "\t" if suffix == ".tsv" else ","))


def check_table_path(path: PathLike, suffixes: Sequence[str] = TABLE_SUFFIXES) -> None:
    """Raise InputError unless a table can be written to `path`."""
    file = as_path(path)
    check_writable(file)
    with naming(file):
        if output_suffix(file, suffixes) == ".xlsx":
            check_installed(*XLSX_PACKAGES)


def output_suffix(path: Path, allowed: Sequence[str]) -> str:
    """The suffix that chooses the format. No suffix, as on /dev/stdout, is the first allowed."""
    suffix = suffix_of(path)
    if suffix in allowed:
        return suffix
    if not suffix or is_stream(path):
        return allowed[0]
    raise InputError(f"cannot write a {suffix} file; end the name in one of {', '.join(allowed)}")


def unguarded(grid: Grid, labels: list[str]) -> list[str]:
    """Labels without the apostrophe that keeps them from being formulas in a text file."""
    if grid.sheet is not None:
        return labels
    return [x[1:] if x[0] == "'" and _GUARDED.match(x) else x for x in labels]


def as_delimited(rows: Iterable[Sequence[Any]], delimiter: str) -> bytes:
    guarded = lru_cache(2**17)(_guarded)
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(
        [guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    content = text.getvalue()
    try:
        # Excel takes a file without a byte-order mark to be in the local code page.
        return content.encode("ascii" if content.isascii() else "utf-8-sig")
    except UnicodeError:
        raise InputError("a label is not valid Unicode; use a JSON file") from None


def _guarded(text: str) -> str:
    """Text on one trimmed line, as a reader will see it, and never a formula."""
    if not text.isprintable():
        if re.search("[\0-\x08\x0e-\x1a\ufeff]", text):
            raise InputError(f"a table cannot hold the label {text[:60]!r}; use a JSON file")
        text = " ".join(text.split())
    text = text.strip()
    return "'" + text if _GUARDED.match(text) else text


def sheets_bytes(sheets: Mapping[str, Iterable[Sequence[Any]]]) -> bytes:
    """A workbook of these rows, by sheet, in which text is never a formula."""
    check_installed(*XLSX_PACKAGES)
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    tables = {name: list(rows) for name, rows in sheets.items()}
    for table in tables.values():
        if len(table) > MAX_ROWS:
            raise InputError(f"a sheet holds at most {MAX_ROWS:,} rows; use a CSV file")
        for text in {value for row in table for value in row if isinstance(value, str)}:
            if ILLEGAL_CHARACTERS_RE.search(text) or len(text) > 32_767:
                raise InputError(f"a workbook cannot hold the text {text[:60]!r}; use a JSON file")

    def cell(sheet: Any, value: Any) -> Any:
        if isinstance(value, str) and "_x" in value:  # or else it is read as an escaped character
            value = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value)
        if not isinstance(value, str) or not value.startswith(("=", "#")):
            return value
        text = WriteOnlyCell(sheet, value)
        text.data_type, text.quotePrefix = "s", True
        return text

    book = Workbook(write_only=True)
    file = io.BytesIO()
    try:
        for name, table in tables.items():
            sheet = book.create_sheet(name)
            for row in table:
                sheet.append([cell(sheet, value) for value in row])
            sheet.close()
        book.save(file)
    except BaseException as error:
        # A sheet's open streams would fail again, aloud, when they are collected.
        for sheet in book.worksheets:
            for stream in vars(sheet)["_rows"], vars(sheet)["_writer"]:
                with suppress(Exception):
                    stream.close()
        if isinstance(error, OSError):
            raise InputError(f"cannot write the workbook: {error.strerror or error}") from None
        raise
    return file.getvalue()
