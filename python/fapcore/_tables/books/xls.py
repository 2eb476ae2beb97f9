"""Excel's older .xls files, through xlrd, which unlike calamine keeps error values."""

from __future__ import annotations

import io
from typing import Any

from fapcore._errors import InputError
from fapcore._files.source import ERROR_VALUE
from fapcore._tables.books.cells import Area, Cells, check_installed


class Xls:
    """An open .xls file."""

    def __init__(self, data: bytes) -> None:
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError("the workbook is encrypted; save a copy without a password")
        check_installed("xlrd")
        import xlrd

        self._book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.hidden = {sheet.name: bool(sheet.visibility) for sheet in self._book.sheets()}

    def is_empty(self, name: str) -> bool:
        sheet = self._book.sheet_by_name(name)
        return all(value == "" for row in range(sheet.nrows) for value in sheet.row_values(row))

    def fill(self, cells: Cells) -> None:
        from xlrd import XL_CELL_TEXT

        sheet = self._book.sheet_by_name(cells.name)
        cells.merged = [Area(range(*area[:2]), range(*area[2:])) for area in sheet.merged_cells]
        lines = [*sheet.rowinfo_map.values(), *sheet.colinfo_map.values()]
        cells.hides_cells = any(line.hidden for line in lines)
        blank_formulas = []
        for number, row in enumerate(sheet.get_rows(), 1):
            cells.add([self._word(cell, cells) for cell in row])
            if any(cell.ctype == XL_CELL_TEXT and not cell.value for cell in row):
                blank_formulas.append(number)
        if blank_formulas:  # the format does not tell a result of "" from none
            cells.doubts.append(
                f"has formulas with no value, first in row {blank_formulas[0]}, which are read as "
                "empty; if they were never calculated, recalculate the workbook and save it"
            )

    def _word(self, cell: Any, cells: Cells) -> str:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_ERROR:
            return ERROR_VALUE + str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return cells.word(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return cells.word(xlrd.xldate_as_datetime(cell.value, self._book.datemode))
        shown = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
        return cells.word(cell.value, (shown and shown.format_str) or "")
