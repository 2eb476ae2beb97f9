"""OpenDocument's .ods files.

The XML is read here, since calamine leaves out this format's merged cells and error values, and
odfpy holds a tree of the whole file.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from fapcore._files.source import ERROR_VALUE, UNCALCULATED
from fapcore._tables.books.cells import Area, Cells

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])|Err:\d+")
_PADDED = re.compile(r"0\d+")
_MOST_SPACES = 100  # in a run, which the file gives as a count


class Ods:
    """An open .ods file. All its sheets are in one piece of XML, and so are read together."""

    def __init__(self, data: bytes, archive: ZipFile) -> None:
        self.hidden: dict[str, bool] = {}
        self._sheets: dict[str, Cells] = {}
        hiding_styles = set()
        cells, skipped = Cells("", len(data)), 0
        for event, element in _events(archive):
            if event == "start":
                if element.tag == _TABLE + "table":
                    name = element.get(_TABLE + "name", "")
                    self.hidden[name] = element.get(_TABLE + "style-name") in hiding_styles
                    cells, skipped = Cells(name, len(data), spanned=cells.spanned), 0
                    self._sheets[name] = cells
            elif element.tag == _TABLE + "table-row":
                skipped = _add_row(element, cells, skipped)
                element.clear()
            elif element.tag == _TABLE + "table-column":
                cells.hides_cells |= _is_hidden(element)
            elif element.tag == _STYLE + "style" and _hides_sheet(element):
                hiding_styles.add(element.get(_STYLE + "name"))

    def is_empty(self, name: str) -> bool:
        return not self._sheets[name].rows

    def fill(self, cells: Cells) -> None:
        read = self._sheets[cells.name]
        cells.rows, cells.merged = read.rows.copy(), read.merged
        cells.fractions, cells.hides_cells = read.fractions, read.hides_cells


def _events(archive: ZipFile) -> Iterator[tuple[str, Element]]:
    with archive.open("content.xml") as file:
        if b"<!DOCTYPE" in file.read(2**16):
            raise ValueError("the XML declares entities of its own")
        file.seek(0)
        yield from iterparse(file, ("start", "end"))


def _add_row(row: Element, cells: Cells, skipped: int) -> int:
    """Add a row below `skipped` empty ones, and give the number that are now skipped.

    Empty rows and cells are repeated out to the sheet's edge, so they are made only when
    something follows them.
    """
    words: list[str] = []
    top, column = len(cells.rows) + skipped, 0
    for cell in row:
        times = _count(cell, "number-columns-repeated")
        if word := _word(cell, cells):
            cells.reserve(column + times - len(words))
            words += [""] * (column - len(words)) + [word] * times
            down, across = (_count(cell, f"number-{way}-spanned") for way in ("rows", "columns"))
            if down > 1 or across > 1:
                cells.merged.append(Area(range(top, top + down), range(column, column + across)))
        column += times
    times = _count(row, "number-rows-repeated")
    if not words:
        return skipped + times
    cells.hides_cells |= _is_hidden(row)
    cells.add([], skipped)
    cells.reserve((times - 1) * len(words), times)
    cells.rows += [words] * times
    return 0


def _word(cell: Element, cells: Cells) -> str:
    kind, formula = cell.get(_OFFICE + "value-type"), cell.get(_TABLE + "formula")
    paragraphs = cell.findall(_TEXT + "p")
    shown = "\n".join(map(_text, paragraphs))
    if cell.get(_CALC_TYPE) == "error" or (formula and _ERROR.fullmatch(shown)):
        return ERROR_VALUE + shown
    value = cell.get(_OFFICE + "value")
    if formula and not paragraphs and kind != "string" and not float(value or 0):
        return UNCALCULATED + formula.removeprefix("of:")
    if kind in ("float", "percentage", "currency") and value:
        is_padded = _PADDED.fullmatch(shown) and float(shown) == float(value)
        return shown if is_padded else cells.word(float(value), "%" * (kind == "percentage"))
    if kind == "boolean":
        return cells.word(cell.get(_OFFICE + "boolean-value", "").lower() == "true")
    if kind in ("date", "time"):
        return cell.get(f"{_OFFICE}{kind}-value", shown)
    return shown or cell.get(_OFFICE + "string-value", "")


def _text(element: Element) -> str:
    if element.tag == _TEXT + "s":
        return " " * min(int(element.get(_TEXT + "c", 1)), _MOST_SPACES)
    if element.tag in (_TEXT + "tab", _TEXT + "line-break"):
        return " "
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)


def _count(element: Element, attribute: str) -> int:
    return max(int(element.get(_TABLE + attribute, 1)), 1)


def _is_hidden(element: Element) -> bool:
    return element.get(_TABLE + "visibility", "visible") != "visible"


def _hides_sheet(style: Element) -> bool:
    return any(part.get(_TABLE + "display") == "false" for part in style)
