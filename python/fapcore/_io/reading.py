"""`read`: tell a file's format from its content, and hand it to that format's reader."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial

from fapcore._errors import InputError, check_choice
from fapcore._io import calma, table
from fapcore._io.frequencies import frequency_sheet
from fapcore._io.grid import Grid
from fapcore._io.matrix import is_matrix, read_matrix
from fapcore._io.options import Options
from fapcore._io.source import (
    PathLike,
    Source,
    as_path,
    is_folder,
    load,
    naming,
    suffix_of,
    unzipped_name,
)
from fapcore._io.split import find_row, split_table
from fapcore._io.tactical import frequency_file, read_tactical
from fapcore._io.text_formats import TEXT_READERS, text_reader
from fapcore._io.workbook import choose_sheet
from fapcore._model.problem import Problem

_GRID_READERS = {"table": table.read_table, "matrix": read_matrix, "tactical": read_tactical}
FORMATS = (*_GRID_READERS, *TEXT_READERS, "calma")


def read(
    path: PathLike,
    channels: int | None = None,
    frequencies: Iterable[float] | PathLike | None = None,
    demands: bool = False,
    penalty: str | None = None,
    format: str | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    values: str | None = None,
    marks: float | None = None,
) -> Problem:
    """Read a problem from a file, gzipped or not, or from a CALMA folder.

    Parameters
    ----------
    path
        The file or folder.
    channels
        Offer the channels 1 to `channels`.
    frequencies
        Offer these instead: numbers, a file that lists them, a sheet of the same workbook, or a
        range such as ``"225:400:0.025"``. Where neither the file nor an option gives any, the
        channels 1, 2, ... are left open, for the span and order objectives.
    demands
        Give each cell of a DIMACS file as many links as its demand, labelled ``CELL#1``, ...
    penalty
        What a broken separation costs: ``"shortfall"``, ``"count"``, ``"weighted"`` or
        ``"relative"``. By default the count for a matrix, and otherwise the shortfall.
    format
        ``"table"``, ``"matrix"``, ``"tactical"``, ``"dimacs"``, ``"fixed-spectrum"``,
        ``"calma"``, ``"cost259"`` or ``"native"``. By default it is told from the content.
    sheet
        The sheet of a workbook that holds the constraints, where several might.
    encoding
        The code page, such as ``"cp1252"``, of a file whose labels are not in UTF-8 or UTF-16.
    decimal
        ``"."`` or ``","``: the decimal mark, where a number such as 1,234 leaves it open.
    columns
        A table's columns by name, where their words do not tell: ``{"separation": "Distance"}``
        or ``"separation=Distance"``.
    values
        What a matrix holds: ``"separation"`` or ``"interference"``.
    marks
        The separation that an X in a matrix stands for; 0 for none.

    Returns
    -------
    Problem
        Named after the file. Labels are text, as typed; only a native file keeps whole numbers.

    Raises
    ------
    InputError
        If the file cannot be read, or an option does not apply to its format. The message
        names the file, the line, and what to do.
    """
    file = as_path(path)
    if format is not None:
        check_choice("format", format, FORMATS)
    if demands is not True and demands is not False:
        raise InputError(f"demands must be True or False, not {demands!r}")
    options = Options(
        channels, frequencies, demands or None, penalty, sheet, columns, values, marks
    )
    opened = partial(load, encoding=encoding, decimal=decimal)
    with naming(file):
        if is_folder(file) or format == "calma" or (format is None and calma.is_part(file)):
            problem = calma.read_calma(file, options, opened)
        else:
            problem = _read_source(opened(file), options, format)
    # Nobody holds the problem yet, and a renamed copy would be validated all over again.
    name = file.resolve().name if is_folder(file) else unzipped_name(file).stem
    object.__setattr__(problem, "name", name)
    return problem


def _read_source(source: Source, options: Options, format: str | None) -> Problem:
    if source.workbook:
        if format in TEXT_READERS:
            raise InputError(f"a workbook holds a table or a matrix, not the {format} format")
        usual, besides = ("constraints", "matrix"), frequency_sheet(source, options)
        grid = choose_sheet(source, options.sheet, usual, table.LAYOUT.is_header, besides)
    else:
        Options(sheet=options.sheet).allow("a text file")
        if reader := text_reader(source, format):
            return reader(source, options)
        grid = split_table(source, table.resembles_header, 3)
    if not len(grid):
        raise grid.error("there is nothing but comments and empty rows; export the file again")
    return _GRID_READERS[format or _grid_format(grid)](grid, options)


def _grid_format(grid: Grid) -> str:
    path = grid.source.path
    if find_row(grid, table.resembles_header) is not None:
        return "table"
    if suffix_of(path) == ".ctr" or not is_matrix(grid):
        return "tactical"
    return "tactical" if (grid.width == 3).all() and frequency_file(path) else "matrix"
