"""Excel workbooks, through openpyxl, which is imported only when one is met."""

from __future__ import annotations

import importlib.util
import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from fapcore._errors import InputError
from fapcore._io.grid import END, Grid
from fapcore._io.headers import keyword
from fapcore._io.source import Source, check_inflation, naming
from fapcore._io.split import find_row

MAX_ROWS = 1_048_576  # Excel's own limit
FREQUENCY_SHEETS = ("frequencies", "frequency", "channels", "spectrum")
_PIECE = 2**16
_FREE_CELLS = 2**21  # beyond these, a sheet may have ten cells for each byte of its file


def check_installed() -> None:
    """Refuse workbooks where the xlsx extra is missing."""
    if not all(map(importlib.util.find_spec, ("openpyxl", "defusedxml"))):
        raise InputError(
            "workbooks need fapcore's xlsx extra: run `pip install openpyxl defusedxml`, "
            "or use a CSV file"
        )


def sheet_names(source: Source) -> list[str]:
    """The names of the visible sheets; none for a text file."""
    if not source.workbook:
        return []
    with _opened(source) as book:
        return [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]


def named_sheet(source: Source, usual: Sequence[str]) -> str | None:
    """The first sheet that has one of the `usual` names."""
    return next((name for name in sheet_names(source) if keyword(name) in usual), None)


def choose_sheet(
    source: Source,
    told: str | None,
    usual: Sequence[str],
    is_header: Callable[[list[str]], bool],
    besides: str | None = None,
) -> Grid:
    """The sheet that was asked for, has a usual name, or alone has data or a header."""
    name = named_sheet(source, usual) if told is None else told
    if name is not None:
        return read_sheet(source, name)
    names = [name for name in sheet_names(source) if name != besides]
    grids = [grid for grid in (read_sheet(source, name) for name in names) if len(grid)]
    if not grids:
        raise source.error("the workbook has no sheet of data; fill it in or export it again")
    headed = [grid for grid in grids if find_row(grid, is_header) is not None] or grids
    if len(headed) > 1:
        listed = ", ".join(repr(grid.sheet) for grid in headed)
        raise source.error(
            f"any of the sheets {listed} may be meant; give the sheet option, or name the right "
            f"one {usual[0]!r}"
        )
    return headed[0]


def read_sheet(source: Source, name: str) -> Grid:
    """One sheet's cells as words. A formula gives its saved value."""
    with _opened(source) as book:
        titles = [sheet.title for sheet in book.worksheets]
        found = [t for t in titles if t == name] or [
            t for t in titles if keyword(t) == keyword(name)
        ]
        if not found:
            raise InputError(f"there is no sheet {name!r}; the sheets are {', '.join(titles)}")
        name = found[0]
        grid = _gather(source, name, _rows(source, book[name]))
        if not any(word.startswith("=") for word in grid.words):
            return grid
        with _opened(source, values=True) as saved:
            both = zip(_rows(source, book[name]), _rows(source, saved[name]), strict=True)
            return _gather(source, name, ([*map(_saved_value, *row)] for row in both))


def workbook_bytes(name: str, rows: Iterable[Sequence[Any]]) -> bytes:
    """A workbook of one sheet, in which text is never a formula."""
    check_installed()
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    table = list(rows)
    if len(table) > MAX_ROWS:
        raise InputError(f"a sheet holds at most {MAX_ROWS:,} rows; use a CSV file")
    for text in {value for row in table for value in row if isinstance(value, str)}:
        if ILLEGAL_CHARACTERS_RE.search(text) or len(text) > 32_767:
            raise InputError(f"a workbook cannot hold the text {text[:60]!r}; use a JSON file")
    book = Workbook(write_only=True)
    sheet = book.create_sheet(name)

    def cell(value: Any) -> Any:
        if not isinstance(value, str) or not value.startswith(("=", "#")):
            return value
        text = WriteOnlyCell(sheet, value)
        text.data_type, text.quotePrefix = "s", True
        return text

    for row in table:
        sheet.append([cell(value) for value in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


@contextmanager
def _opened(source: Source, values: bool = False) -> Iterator[Any]:
    with naming(source.path), warnings.catch_warnings():
        check_installed()
        from openpyxl import load_workbook

        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        try:
            # zipfile never inflates a member past its declared size, so the sum can be trusted.
            members = zipfile.ZipFile(io.BytesIO(source.workbook)).infolist()
            check_inflation(len(source.workbook), sum(member.file_size for member in members))
            if values not in source.opened:
                source.opened[values] = load_workbook(
                    io.BytesIO(source.workbook), read_only=True, data_only=values, keep_links=False
                )
            yield source.opened[values]
        except InputError:
            raise
        except Exception as error:  # openpyxl reports damage with errors of every type
            cause = " ".join(f"{type(error).__name__}: {error}".split())[:120]
            raise InputError(
                f"this is not an xlsx workbook, or it is damaged ({cause}); save it again"
            ) from None


def _rows(source: Source, sheet: Any) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # the declared size is often wrong
    room = _FREE_CELLS + 10 * len(source.workbook)
    for number, row in enumerate(sheet.iter_rows(), 1):
        room -= len(row)
        if number > MAX_ROWS or room < 0:
            raise InputError(
                f"the sheet {sheet.title!r} reaches far beyond its data, past the limit; "
                "copy the table to a new workbook"
            )
        yield row


def _saved_value(formula: Any, value: Any) -> Any:
    """A formula that was never calculated stays as its text, and so is no number."""
    return formula if value.value is None and value.data_type == "n" else value


def _gather(source: Source, name: str, rows: Iterable[Sequence[Any]]) -> Grid:
    fractions: set[str] = set()
    grid = Grid.gather(source, _words(rows, fractions), sheet=name)
    return replace(grid, fractions=fractions)


def _words(rows: Iterable[Sequence[Any]], fractions: set[str]) -> Iterator[list[str]]:
    words: list[str] = []
    for row in rows:
        if row:
            words += ["" if cell.value is None else _word(cell) for cell in row]
            fractions.update(str(cell.value) for cell in row if type(cell.value) is float)
        words.append(END)
        if len(words) > _PIECE:
            yield words
            words = []
    yield words


def _word(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is int and cell.has_style and not cell.number_format.strip("0"):
        return str(value).zfill(len(cell.number_format))  # 7 that is shown as 007
    return str(value) if isinstance(value, str | int | float) or cell.data_type != "f" else "="
