"""`read`: tell a file's format from its content, and hand it to that format's reader."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial

from fapcore._errors import InputError, check_choice
from fapcore._io import calma, table
from fapcore._io.choices import Choices
from fapcore._io.frequencies import frequency_sheet
from fapcore._io.grid import Grid
from fapcore._io.headers import Layout
from fapcore._io.matrix import is_matrix, read_matrix
from fapcore._io.measures import unit_of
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
from fapcore._io.units import CHANNELS
from fapcore._io.workbook import choose_sheet
from fapcore._model.problem import Problem

_GRID_READERS = {"table": table.read_table, "matrix": read_matrix, "tactical": read_tactical}
FORMATS = (*_GRID_READERS, *TEXT_READERS, "calma")
_NOTE_ORDER = ("format", "sheets", "columns", "frequencies", "unit")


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
        range such as ``"225:400:0.025"`` or ``"470:471:25kHz"``. Where neither the file nor an
        option gives any, the channels 1, 2, ... are left open, for the span and order objectives.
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
        or ``"separation=Distance"``. The name ``ignore`` leaves a column out, and a name such as
        ``frequencies.frequency`` concerns only the frequency list.
    values
        What a matrix holds: ``"separation"`` or ``"interference"``.
    marks
        The separation that an X in a matrix stands for; 0 for none.

    Returns
    -------
    Problem
        Named after the file. Labels are text, as typed; only a native file keeps whole numbers.
        Its `reading` says how the file was taken.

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
    choices = Choices.of(columns)
    options = Options(
        channels, frequencies, demands or None, penalty, sheet, choices, values, marks
    )
    opened = partial(load, encoding=encoding, decimal=decimal)
    with naming(file):
        if is_folder(file) or format == "calma" or (format is None and calma.is_part(file)):
            source = Source(file, notes={"format": "CALMA"})
            problem = calma.read_calma(file, options, opened)
        else:
            source = opened(file)
            problem = _read_source(source, options, format)
        if not isinstance(columns, Choices):  # the command line's, which may yet read a plan
            choices.refuse_unused()
    if not problem.num_constraints:
        source.warn("the network has no constraints between links, so no plan has interference")
    name = file.resolve().name if is_folder(file) else unzipped_name(file).stem
    return _described(problem, name, source)


def _described(problem: Problem, name: str, source: Source) -> Problem:
    """The problem with its name, its unit and the notes on how it was read."""
    unit = unit_of(source)
    notes = {what: source.notes[what] for what in _NOTE_ORDER if what in source.notes}
    # Nobody holds the problem yet, and a copy would be validated all over again.
    object.__setattr__(problem, "name", name)
    object.__setattr__(problem, "unit", unit.name if unit and unit != CHANNELS else None)
    object.__setattr__(problem, "reading", notes | source.notes)
    return problem


def _read_source(source: Source, options: Options, format: str | None) -> Problem:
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
    format = format or _grid_format(grid, layout)
    source.note("format", format)
    return _GRID_READERS[format](grid, options)


def _grid_format(grid: Grid, layout: Layout) -> str:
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
    return len(across) > 1 and sorted(across) == sorted(down)
