"""The same sheets, saved by each of the libraries that people make workbooks with."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass
class Sheet:
    rows: list
    merged: Sequence = ()  # top, left, bottom and right, from 0
    hidden: bool = False
    hidden_row: int | None = None

    def cells(self):
        for r, row in enumerate(self.rows):
            yield from ((r, c, value) for c, value in enumerate(row) if value is not None)


@dataclass
class Formula:
    text: str
    value: object = None


class Error(str):
    """An error value, such as #N/A."""


class Padded(int):
    """A number that is shown with three digits."""


def with_openpyxl(path, sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, sheet in sheets.items():
        page = book.create_sheet(name)
        page.sheet_state = "hidden" if sheet.hidden else "visible"
        for r, c, value in sheet.cells():
            cell = page.cell(r + 1, c + 1, f"={value.text}" if type(value) is Formula else value)
            if type(value) is Padded:
                cell.number_format = "000"
        for area in sheet.merged:
            page.merge_cells(None, *(edge + 1 for edge in area))
        if sheet.hidden_row:
            page.row_dimensions[sheet.hidden_row + 1].hidden = True
    book.save(path)


def with_xlsxwriter(path, sheets):
    import xlsxwriter

    with xlsxwriter.Workbook(path) as book:
        for name, sheet in sheets.items():
            page = book.add_worksheet(name)
            if sheet.hidden:
                page.hide()
            for area in sheet.merged:
                page.merge_range(*area, "")
            for r, c, value in sheet.cells():
                if type(value) is Formula:
                    page.write_formula(r, c, value.text, None, value.value or 0)
                elif type(value) is Error:
                    page.write_formula(r, c, "NA()", None, str(value))
                elif type(value) is Padded:
                    page.write_number(r, c, value, book.add_format({"num_format": "000"}))
                else:
                    page.write(r, c, value)
            if sheet.hidden_row:
                page.set_row(sheet.hidden_row, options={"hidden": True})


def with_xlwt(path, sheets):
    import xlwt

    book = xlwt.Workbook()
    for name, sheet in sheets.items():
        page = book.add_sheet(name, cell_overwrite_ok=True)
        page.visibility = int(sheet.hidden)
        for top, left, bottom, right in sheet.merged:
            page.merge(top, bottom, left, right)
        for r, c, value in sheet.cells():
            if type(value) is Error:
                page.row(r).set_cell_error(c, {"#N/A": 0x2A, "#REF!": 0x17}[value])
            elif type(value) is Padded:
                page.write(r, c, int(value), xlwt.easyxf(num_format_str="000"))
            else:
                page.write(r, c, xlwt.Formula(value.text) if type(value) is Formula else value)
        if sheet.hidden_row:
            page.row(sheet.hidden_row).hidden = True
    book.save(path)


def with_odfpy(path, sheets):
    from odf import opendocument, style, table

    book = opendocument.OpenDocumentSpreadsheet()
    hiding = style.Style(name="hiding", family="table")
    hiding.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hiding)
    for name, sheet in sheets.items():
        page = table.Table(name=name, **({"stylename": hiding} if sheet.hidden else {}))
        spans = {(r, c): (bottom - r + 1, right - c + 1) for r, c, bottom, right in sheet.merged}
        for r, values in enumerate(sheet.rows):
            row = table.TableRow(visibility="collapse" if r == sheet.hidden_row else "visible")
            for c, value in enumerate(values):
                row.addElement(_ods_cell(value, *spans.get((r, c), (1, 1))))
            row.addElement(table.TableCell(numbercolumnsrepeated=16_000))
            page.addElement(row)
        rest = table.TableRow(numberrowsrepeated=1_048_000)  # as LibreOffice ends a sheet
        rest.addElement(table.TableCell(numbercolumnsrepeated=16_384))
        page.addElement(rest)
        book.spreadsheet.addElement(page)
    book.save(str(path))


def _ods_cell(value, down, across):
    from odf import table, text

    attributes = {"numberrowsspanned": down, "numbercolumnsspanned": across}
    if type(value) is Error:
        attributes["formula"] = "of:=NA()"
    if type(value) is Formula:
        attributes["formula"], value = f"of:={value.text}", value.value
    if isinstance(value, int | float):
        attributes |= {"valuetype": "float", "value": value}
    cell = table.TableCell(**attributes)
    if value is not None:
        cell.addElement(text.P(text=f"{value:03}" if type(value) is Padded else str(value)))
    return cell


WRITERS = {
    "openpyxl": (with_openpyxl, ".xlsx"),
    "xlsxwriter": (with_xlsxwriter, ".xlsx"),
    "xlwt": (with_xlwt, ".xls"),
    "odf": (with_odfpy, ".ods"),
}
