"""Excel's .xlsx files.

python-calamine is ten times as quick as openpyxl, but it gives error values and uncalculated
formulas as empty cells, knows no number formats, and allocates the whole rectangle round the
cells. So a look at the sheet's XML comes first, and openpyxl reads what calamine would spoil.
"""

from __future__ import annotations

import io
import posixpath
import re
from functools import cached_property, lru_cache
from typing import Any, cast
from xml.etree import ElementTree
from zipfile import ZipFile

from fapcore._files.source import ERROR_VALUE, UNCALCULATED
from fapcore._tables.books.cells import (
    FREE_CELLS,
    XLSX_PACKAGES,
    Area,
    Cells,
    check_installed,
    is_installed,
    is_padded,
    is_percent,
)

_MOST_SPREAD = 8  # the rectangle that calamine allocates, as a multiple of the cells in it

_NOT_FOR_CALAMINE = (b't="e"', b"t='e'", b"<!DOCTYPE", b":c>")  # errors, and unusual XML

_CONTENT = re.compile(rb"<(?:\w+:)?(?:v|is|f)[ >]")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")
_HIDDEN = re.compile(rb""" hidden=["'](?:1|true)""")
_COUNT = re.compile(rb"""uniqueCount=["'](\d+)""")
_CELL = re.compile(rb'<c r="([A-Z]{1,3})([1-9]\d{0,6})"')
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")  # as Excel saves a carriage return, for one
_BUILT_IN = {"9": "0%", "10": "0.00%"}  # number formats
_FAR_ROW = re.compile(rb'<row r="\d{8}')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_FORMULA_END = rb"<(?:/(?:\w+:)?f|(?:\w+:)?f\b[^>]*/)>\s*"
_SAVED_VALUE = re.compile(_FORMULA_END + rb"<(?:\w+:)?v\b[^>/]*>([^<]+)")
_SAVED_NO_TEXT = re.compile(rb't="str"[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)<v(?: ?/>|></v>)')


class Xlsx:
    """An open .xlsx file."""

    def __init__(self, data: bytes, archive: ZipFile) -> None:
        check_installed(*XLSX_PACKAGES)
        self._data, self._archive = data, archive
        main = self._related("", "officeDocument").popitem()[1]
        book, parts = self._tree(main), self._related(main, "worksheet")
        self.hidden: dict[str, bool] = {}
        self._parts: dict[str, str] = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            relation = next(value for key, value in sheet.items() if key.endswith("}id"))
            if relation in parts:  # and so not a chart
                self._parts[sheet.attrib["name"]] = parts[relation]
                self.hidden[sheet.attrib["name"]] = sheet.get("state", "visible") != "visible"
        self._awaits_calculation = any(
            settings.get("fullCalcOnLoad") in ("1", "true")
            for settings in book.iterfind("{*}calcPr")
        )
        self._main = main
        self._openpyxl: dict[bool, Any] = {}

    def is_empty(self, name: str) -> bool:
        return not _CONTENT.search(self._archive.read(self._parts[name]))

    def fill(self, cells: Cells) -> None:
        xml = self._archive.read(self._parts[cells.name])
        cells.merged = [_area(*corners) for corners in _MERGED.findall(xml)]
        cells.hides_cells = bool(_HIDDEN.search(xml))
        formulas = len(_FORMULA.findall(xml)) if b"f>" in xml else 0
        saved = _SAVED_VALUE.findall(xml) if formulas else []
        zeros_are_unsaved = self._judge_zeros(saved, cells)
        unsaved = zeros_are_unsaved or (
            formulas > len(saved) and formulas > len(saved) + len(_SAVED_NO_TEXT.findall(xml))
        )
        if unsaved or not self._suits_calamine(xml):
            self._read_carefully(cells, unsaved, zeros_are_unsaved)
        else:
            self._read_quickly(cells)

    def _judge_zeros(self, saved: list[bytes], cells: Cells) -> bool:
        """Whether the formulas' values are only placeholders.

        A program that cannot calculate saves 0, and asks for a calculation on opening.
        """
        zeros = saved.count(b"0") + saved.count(b"0.0")
        all_zero = zeros == len(saved)
        if zeros and all_zero != self._awaits_calculation:
            cells.doubts.append(
                "has formulas that are saved as 0, and read so; if they were never calculated, "
                "recalculate the workbook and save it"
            )
        return zeros > 0 and all_zero and self._awaits_calculation

    def _suits_calamine(self, xml: bytes) -> bool:
        if not is_installed("python_calamine") or any(sign in xml for sign in _NOT_FOR_CALAMINE):
            return False
        # 12% is the same as 0.12, unless a header says per cent too.
        says_percent = b"%" in xml or any(b"%" in strings for strings in self._strings)
        formats = dict(enumerate(self._number_formats))
        odd = [s for s, f in formats.items() if is_padded(f) or (says_percent and is_percent(f))]
        if any(b' s="%d"' % style in xml for style in odd):
            return False
        # Calamine allocates the stated count of shared strings at once, so it must be credible.
        is_sound = all(int(n) <= len(part) for part in self._strings for n in _COUNT.findall(part))
        return is_sound and _is_compact(xml)

    def _read_quickly(self, cells: Cells) -> None:
        from python_calamine import CalamineWorkbook

        with CalamineWorkbook.from_filelike(io.BytesIO(self._data)) as book:
            rows = book.get_sheet_by_name(cells.name).to_python(skip_empty_area=False)
        cells.reserve(0, len(rows))
        word = lru_cache(None, typed=True)(cells.word)
        for row in rows:
            row[:] = map(word, row)
        cells.rows = cast("list[list[str]]", rows)

    def _read_carefully(self, cells: Cells, unsaved: bool, zeros_are_unsaved: bool) -> None:
        formulas = self._rows(cells.name, values=False) if unsaved else None
        for row in self._rows(cells.name, values=True):
            words = ["" if cell.value is None else _word(cell, cells) for cell in row]
            for column, typed in enumerate(next(formulas) if formulas else ()):
                saved = row[column]
                is_missing = saved.value is None and saved.data_type == "n"
                if typed.data_type == "f" and (is_missing or zeros_are_unsaved):
                    words[column] = UNCALCULATED + getattr(typed.value, "text", str(typed.value))
            cells.add(words)

    def _rows(self, name: str, values: bool) -> Any:
        from openpyxl import load_workbook

        if values not in self._openpyxl:
            self._openpyxl[values] = load_workbook(
                io.BytesIO(self._data), read_only=True, data_only=values, keep_links=False
            )
        sheet = self._openpyxl[values][name]
        sheet.reset_dimensions()  # the declared size is often wrong
        return sheet.iter_rows()

    @cached_property
    def _strings(self) -> list[bytes]:
        return list(map(self._archive.read, self._related(self._main, "sharedStrings").values()))

    @cached_property
    def _number_formats(self) -> list[str]:
        """By the number of the style."""
        found = []
        for part in self._related(self._main, "styles").values():
            styles = self._tree(part)
            own = styles.iterfind("{*}numFmts/{*}numFmt")
            codes = _BUILT_IN | {f.get("numFmtId", ""): f.get("formatCode", "") for f in own}
            used = (style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
            found += [codes.get(number, "") for number in used]
        return found

    def _related(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind that `part` refers to, by the name of the reference."""
        folder, name = posixpath.split(part)
        relations = self._tree(posixpath.join(folder, "_rels", name + ".rels"))
        return {
            r.attrib["Id"]: posixpath.normpath(posixpath.join("/", folder, r.attrib["Target"]))[1:]
            for r in relations
            if r.attrib["Type"].endswith("/" + kind)
        }

    def _tree(self, part: str) -> ElementTree.Element:
        from defusedxml.ElementTree import fromstring

        tree: ElementTree.Element = fromstring(self._archive.read(part))
        return tree


def _word(cell: Any, cells: Cells) -> str:
    if cell.data_type == "e":
        return ERROR_VALUE + str(cell.value)
    if isinstance(cell.value, str):
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell.value)
    is_styled = cell.data_type == "n" and cell.has_style
    return cells.word(cell.value, cell.number_format if is_styled else "")


def _is_compact(xml: bytes) -> bool:
    """Whether every cell says where it is, and the rectangle round them is not mostly empty.

    The declared size may be wrong, and listing the cells is slow. So one search runs on to each
    cell outside the rectangle so far, which then grows by a whole leading letter or digit.
    """
    right, bottom, at = b"A", b"1", 0
    while True:
        inside = _up_to(right, b"A-Z") + _up_to(bottom, b"0-9")
        outside = re.compile(rb'<c(?! r="%b")[\s>]' % inside).search(xml, at)
        if outside is None:
            break
        cell = _CELL.match(xml, at := outside.start())
        if cell is None:
            return False
        right = max(right, cell[1][:1].ljust(len(cell[1]), b"Z"), key=_column_number)
        bottom = max(bottom, cell[2][:1].ljust(len(cell[2]), b"9"), key=int)
    room = max(FREE_CELLS, _MOST_SPREAD * xml.count(b"<c "))
    return at > 0 and int(bottom) * _column_number(right) <= room and not _FAR_ROW.search(xml)


def _up_to(last: bytes, signs: bytes) -> bytes:
    """A pattern for the words of these `signs` that are shorter than `last`, or begin no later."""
    return b"[%c-%c]?[%b]{0,%d}" % (signs[0], last[0], signs, len(last) - 1)


def _area(left: bytes, top: bytes, right: bytes, bottom: bytes) -> Area:
    columns = range(_column_number(left) - 1, _column_number(right))
    return Area(range(int(top) - 1, int(bottom)), columns)


def _column_number(letters: bytes) -> int:
    """A is 1, Z is 26 and AA is 27."""
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
