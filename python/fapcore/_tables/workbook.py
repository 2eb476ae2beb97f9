"""A workbook's sheets: listing them, choosing one, and telling of those that nobody took."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from fapcore._errors import InputError
from fapcore._files.ledger import IGNORED, SHEET, USED, Entry
from fapcore._files.source import OLE_SIGNATURE, Source, check_inflation
from fapcore._tables.books.cells import Book, Cells
from fapcore._tables.books.ods import Ods
from fapcore._tables.books.xls import Xls
from fapcore._tables.books.xlsx import Xlsx
from fapcore._tables.grid import END, Grid
from fapcore._tables.matrix_words import is_entry
from fapcore._tables.split import find_row
from fapcore._tables.vocabulary import keyword

_ERROR_TEXTS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"}
_PIECE = 2**16


@dataclass
class _Reading:
    """An open workbook, the sheets that were looked at with their doubts, and those taken."""

    book: Book
    seen: dict[str, tuple[Grid, list[str]]] = field(default_factory=dict)
    taken: list[str] = field(default_factory=list)


def sheet_names(source: Source) -> list[str]:
    """The names of the sheets, the hidden ones last; none for a text file."""
    if not source.workbook:
        return []
    hidden = _opened(source).book.hidden
    return sorted(hidden, key=hidden.__getitem__)


def named_sheet(source: Source, usual: Sequence[str]) -> str | None:
    """The first sheet that has one of the `usual` names, and is not both hidden and empty."""
    for name in sheet_names(source):
        is_hidden = _opened(source).book.hidden[name]
        if keyword(name) in usual and (not is_hidden or len(look_at(source, name))):
            return name
    return None


def read_sheet(source: Source, name: str) -> Grid:
    """Take one sheet's cells, as words. A formula gives its saved value.

    When the read ends, one warning names the sheets that were not taken.
    """
    reading, names = _opened(source), sheet_names(source)
    found = [name] if name in names else [n for n in names if n.lower() == str(name).lower()]
    found = found or [n for n in names if keyword(n) == keyword(name)]
    if not found:
        raise source.error(f"there is no sheet {name!r}; the sheets are {', '.join(names)}")
    if len(found) > 1:
        raise source.error(f"any of the sheets {_listed(found)} may be meant; give its whole name")
    name = found[0]
    grid = look_at(source, name)
    if name not in reading.taken:
        reading.taken.append(name)
        source.ledger.enter("", SHEET, name, USED)
        for doubt in reading.seen[name][1]:
            source.doubt(f"the sheet {name!r} {doubt}")
    return grid


def choose_sheet(
    source: Source,
    told: str | None,
    usual: Sequence[str],
    is_header: Callable[[list[str]], bool],
    besides: str | None = None,
) -> Grid:
    """Take the sheet that was asked for, has a usual name, or alone has data or a header.

    A hidden sheet is chosen only where the visible ones hold no table.
    """
    hidden = _opened(source).book.hidden
    named = named_sheet(source, usual)
    if told is None and named is not None and not hidden[named]:
        told = named
    if told is not None:
        return read_sheet(source, told)

    def filled(is_hidden: bool) -> list[str]:
        names = [name for name in hidden if hidden[name] == is_hidden and name != besides]
        return [name for name in names if len(look_at(source, name))]

    def having(wanted: Callable[[list[str]], bool], names: list[str]) -> list[str]:
        return [name for name in names if find_row(look_at(source, name), wanted) is not None]

    visible = filled(False)
    likely = having(is_header, visible) or having(_has_values, visible)
    if not likely:
        likely = [named] if named else having(is_header, filled(True))
    likely = likely or visible or filled(True)
    if not likely:
        raise source.error("the workbook has no sheet of data; fill it in or export it again")
    if len(likely) > 1:
        raise source.error(
            f"any of the sheets {_listed(likely)} may be meant; give the sheet option, or name "
            f"the right one {usual[0]!r}"
        )
    return read_sheet(source, likely[0])


def _has_values(row: list[str]) -> bool:
    return any(map(is_entry, filter(None, row)))


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, names))


def _account_for_unread(source: Source) -> None:
    reading, ledger = _opened(source), source.ledger
    with _guarded(source):
        left = [name for name in reading.book.hidden if name not in reading.taken]
        filled = [name for name in left if not reading.book.is_empty(name)]
    ledger.entries += [Entry("", SHEET, name, IGNORED) for name in filled]
    if unread := [name for name in filled if not ledger.choices.ignores(name)]:
        names = [repr(name) + " (hidden)" * reading.book.hidden[name] for name in unread]
        subject = "sheet {} is" if len(names) == 1 else "sheets {} are"
        source.doubt(
            f"the {subject.format(', '.join(names))} not read; name a table's sheet in its option, "
            f'or give --columns "ignore={unread[0]}"'
        )


def _opened(source: Source) -> _Reading:
    if not source.opened:
        with _guarded(source):
            source.opened.append(_Reading(_open_book(source.workbook)))
        source.ledger.last_steps.append(lambda: _account_for_unread(source))
    reading: _Reading = source.opened[0]
    return reading


def _open_book(data: bytes) -> Book:
    if data.startswith(OLE_SIGNATURE):
        return Xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile never inflates a member past its declared size, so the sum can be trusted.
    check_inflation(len(data), sum(member.file_size for member in archive.infolist()))
    members = archive.namelist()
    if "content.xml" in members:
        return Ods(data, archive)
    if "xl/workbook.bin" in members:
        raise InputError("this is a binary .xlsb workbook; save it as .xlsx")
    if "word/document.xml" in members:
        raise InputError("this is a Word document; copy its table to a workbook or a CSV file")
    if "[Content_Types].xml" not in members:
        raise InputError("this is a zip archive, not a workbook; unpack it first")
    return Xlsx(data, archive)


@contextmanager
def _guarded(source: Source) -> Iterator[None]:
    """Name the file in errors, and take any failure of a library for damage."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        try:
            yield
        except InputError as error:
            raise source.error(str(error)) from None
        except BaseException as error:
            # A panic in calamine is no Exception, and its class cannot be imported.
            if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
                raise
            cause = " ".join(f"{type(error).__name__}: {error}".split())[:120]
            raise source.error(
                f"this is not an xlsx, xls or ods workbook, or it is damaged ({cause}); "
                "save it again"
            ) from None


def look_at(source: Source, name: str) -> Grid:
    """A sheet's grid, without counting the sheet as read."""
    reading = _opened(source)
    if name not in reading.seen:
        cells = Cells(name, len(source.workbook))
        with _guarded(source):
            reading.book.fill(cells)
            cells.spread_merged()
        grid = replace(Grid.gather(source, _pieces(cells), sheet=name), fractions=cells.fractions)
        if reading.book.hidden[name]:
            cells.doubts.append("is hidden, and is read all the same")
        if cells.hides_cells:
            cells.doubts.append("has hidden rows or columns, which are read like the others")
        if errors := sorted(_ERROR_TEXTS.intersection(grid.words)):
            cells.doubts.append(f"holds {_listed(errors)} as text; if that is an error, mend it")
        reading.seen[name] = grid, cells.doubts
    return reading.seen[name][0]


def _pieces(cells: Cells) -> Iterator[list[str]]:
    words: list[str] = []
    for row in cells.rows:
        words += row
        words.append(END)
        if len(words) > _PIECE:
            yield words
            words = []
    yield words
