"""Telling a file's format from its content, and handing it to that format's reader."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from fapcore._errors import InputError
from fapcore._files.source import (
    Source,
    is_folder,
    naming,
    suffix_of,
    unzipped_name,
)
from fapcore._formats import calma
from fapcore._formats.constraints import reader as table
from fapcore._formats.frequencies.offered import frequency_sheet
from fapcore._formats.matrix.reader import is_matrix, read_matrix
from fapcore._formats.options import Options
from fapcore._formats.tactical import frequency_file, read_tactical
from fapcore._formats.text_formats import TEXT_READERS, text_reader
from fapcore._model.instance import Instance
from fapcore._tables.grid import Grid
from fapcore._tables.headers import Layout
from fapcore._tables.measures import unit_of
from fapcore._tables.split import find_row, split_table
from fapcore._tables.units import CHANNELS
from fapcore._tables.workbook import choose_sheet

_GRID_READERS = {"table": table.read_table, "matrix": read_matrix, "tactical": read_tactical}
FORMATS = (*_GRID_READERS, *TEXT_READERS, "calma")
_NOTE_ORDER = ("format", "sheets", "columns", "frequencies", "unit")


def read_instance(
    file: Path, options: Options, format: str | None, opened: Callable[[Path], Source]
) -> Instance:
    """The problem in a file or a folder, whose files `opened` loads."""
    with naming(file):
        if is_folder(file) or format == "calma" or (format is None and calma.is_part(file)):
            source = Source(file, notes={"format": "CALMA"})
            problem = calma.read_calma(file, options, opened)
        else:
            source = opened(file)
            problem = _read_source(source, options, format)
    if not problem.num_constraints:
        source.warn("the network has no constraints between links, so no plan has interference")
    name = file.resolve().name if is_folder(file) else unzipped_name(file).stem
    return _described(problem, name, source)


def _described(problem: Instance, name: str, source: Source) -> Instance:
    """The problem with its name, its unit and the notes on how it was read."""
    unit = unit_of(source)
    notes = {what: source.notes[what] for what in _NOTE_ORDER if what in source.notes}
    # Nobody holds the problem yet, and a copy would be validated all over again.
    object.__setattr__(problem, "name", name)
    object.__setattr__(problem, "unit", unit.name if unit and unit != CHANNELS else None)
    object.__setattr__(problem, "reading", notes | source.notes)
    return problem


def _read_source(source: Source, options: Options, format: str | None) -> Instance:
    layout = table.LAYOUT.told(options.columns)
    if source.workbook:
        if format in TEXT_READERS:
            raise InputError(f"a workbook holds a table or a matrix, not the {format} format")
        usual, besides = ("constraints", "matrix"), frequency_sheet(source, options)
        grid = choose_sheet(source, options.sheet, usual, layout.is_header, besides)
    else:
        Options(sheet=options.sheet).allow("a text file")
        if reader := text_reader(source, format):
            return reader(source, options)
        grid = split_table(source, partial(table.resembles_header, layout=layout), 3)
    if not len(grid):
        raise grid.error("there is nothing but comments and empty rows; export the file again")
    format = format or _grid_format(grid, layout, options)
    source.note("format", format)
    return _GRID_READERS[format](grid, options)


def _grid_format(grid: Grid, layout: Layout, options: Options) -> str:
    if (options.values is not None or options.marks is not None) and is_matrix(grid):
        return "matrix"
    path = grid.source.path
    top = find_row(grid, partial(table.resembles_header, layout=layout))
    if top is not None and not _labels_a_matrix(grid, top):
        return "table"
    if suffix_of(path) == ".ctr" or not is_matrix(grid):
        return "tactical"
    return "tactical" if (grid.width == 3).all() and frequency_file(path) else "matrix"


def _labels_a_matrix(grid: Grid, top: int) -> bool:
    """Whether a row such as "Separation,Site A,Site B" names the rows below, and no columns."""
    across = grid.row(top)[1:]
    down = grid[top + 1 : top + 1 + len(across)].column(0).texts()
    return len(set(across) & set(down)) > 1
