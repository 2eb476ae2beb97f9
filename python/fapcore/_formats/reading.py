"""Telling a file's format from its content, and handing it to that format's reader."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from fapcore._errors import InputError
from fapcore._files.documents import is_json
from fapcore._files.foreign import refuse_foreign
from fapcore._files.source import (
    Source,
    is_folder,
    is_open_file,
    naming,
    path_of,
    suffix_of,
    unzipped_name,
)
from fapcore._formats import calma, fcc
from fapcore._formats.constraints.layout import LAYOUT, resembles_header
from fapcore._formats.constraints.reader import read_table
from fapcore._formats.cost259 import is_cost259, read_cost259
from fapcore._formats.dimacs import is_archived, read_archived, read_graph
from fapcore._formats.frequencies.offered import frequency_sheet
from fapcore._formats.matrix.frame import is_matrix
from fapcore._formats.matrix.reader import read_matrix
from fapcore._formats.narrowing import narrowed, without_frequencies
from fapcore._formats.native.reader import read_native
from fapcore._formats.network import gathering
from fapcore._formats.network.gathering import Gathered, Opener
from fapcore._formats.network.reader import read_network
from fapcore._formats.network.telling import network_table
from fapcore._formats.options import Options
from fapcore._formats.scan_option import scan_taken_out, under_scan
from fapcore._formats.tactical import frequency_file, read_tactical
from fapcore._model.instance import Instance, arrays_of
from fapcore._tables import workbook
from fapcore._tables.grid import Grid
from fapcore._tables.headers import Layout
from fapcore._tables.matrix_words import labels_a_matrix
from fapcore._tables.measures import unit_of
from fapcore._tables.split import find_row, split_table
from fapcore._tables.units import CHANNELS

TextReader = Callable[[Source, Options], Instance]
_GRID_READERS = {"table": read_table, "matrix": read_matrix, "tactical": read_tactical}
_NOTE_ORDER = ("format", "sheets", "columns", "frequencies", "unit")


def _read_native(source: Source, options: Options) -> Instance:
    source.note("format", "fapcore JSON")
    return read_native(source, options)


def _read_cost259(source: Source, options: Options) -> Instance:
    return narrowed(read_cost259(source, without_frequencies(options)), source, options)


def _read_fixed_spectrum(source: Source, options: Options) -> Instance:
    if is_archived(source):
        return read_archived(source, options)
    return read_graph(source, options, weighted=True)


TEXT_READERS: dict[str, TextReader] = {
    "dimacs": partial(read_graph, weighted=False),
    "fixed-spectrum": _read_fixed_spectrum,
    "cost259": _read_cost259,
    "native": _read_native,
}

FORMATS = ("network", *_GRID_READERS, *TEXT_READERS, "calma", "fcc")
_HEAD = 2**20
_GRAPH = re.compile(r"\n[ \t]*p[ \t]+(?:edges?|col|band)[ \t]", re.IGNORECASE)
_EXPECTED = "fapcore reads tables, matrices, DIMACS graphs, CALMA, COST 259 and its own JSON"


def text_reader(source: Source, format: str | None) -> TextReader | None:
    """The reader for `format`, or for what `source` holds; None if that is a table."""
    if format is not None:
        return TEXT_READERS.get(format)
    refuse_foreign(source, _EXPECTED)
    head = "\n" + source.text[:_HEAD]
    if is_json(source):
        return _read_native
    if is_cost259(head):
        return _read_cost259
    if is_archived(source):
        return read_archived
    return read_graph if _GRAPH.search(head) else None


def read_instance(given: Any, options: Options, format: str | None, opened: Opener) -> Instance:
    """The problem in a file, open or not, or in a folder. `opened` loads files."""
    file = path_of(given)
    with naming(file):
        settings = options
        options, scan = scan_taken_out(options, opened)
        found = None if is_open_file(given) else _read_several_files(file, options, format, opened)
        if found:
            problem, source = found
        else:
            source = opened(given)
            problem = _read_source(source, options, format, opened)
        if scan is not None:
            problem = under_scan(problem, source, scan, settings)
    name = file.resolve().name if is_folder(file) else unzipped_name(file).stem
    return described(problem, name, source)


def described(problem: Instance, name: str, source: Source) -> Instance:
    """The problem with its name, its unit and the notes on how it was read."""
    if not problem.num_constraints:
        lacks_rules = source.notes.get("format") == "network" and arrays_of(problem).num_links > 1
        source.warn(
            "the network has no constraints between links, so no plan has interference"
            + "; add rules, interference or neighbours, as with --rules rules.csv" * lacks_rules
        )
    unit = unit_of(source)
    notes = {what: source.notes[what] for what in _NOTE_ORDER if what in source.notes}
    # Nobody holds the problem yet, and a copy would be validated all over again.
    object.__setattr__(problem, "name", name)
    object.__setattr__(problem, "unit", unit.name if unit and unit != CHANNELS else None)
    object.__setattr__(problem, "reading", notes | source.notes)
    return problem


def _read_several_files(
    file: Path, options: Options, format: str | None, opened: Opener
) -> tuple[Instance, Source] | None:
    """The problem in a folder, or the one that `file` is a part of; None for any other file."""
    if format == "fcc" or (format is None and fcc.is_fcc(file)):
        source = Source(file, notes={"format": "FCC"})
        problem = fcc.read_fcc(file, without_frequencies(options), opened)
        return narrowed(problem, source, options), source
    is_calma = format == "calma" or (format is None and calma.is_part(file))
    if not is_calma and is_folder(file) and gathering.table_files(file):
        gathered = gathering.from_folder(file, options, opened)
        return read_network(gathered), gathered.source
    if is_folder(file) and not calma.instance_files(file):
        raise InputError(
            "there is no links.csv and no var.txt; a folder holds a network's tables, such as "
            "links.csv and rules.csv, or a CALMA instance, and any other format is read from its "
            "file"
        )
    if is_calma or is_folder(file):
        source = Source(file, notes={"format": "CALMA"})
        problem = calma.read_calma(file, without_frequencies(options), opened)
        return narrowed(problem, source, options), source
    return None


def _read_source(source: Source, options: Options, format: str | None, opened: Opener) -> Instance:
    layout, may_be_network = LAYOUT.told(options.columns), format in (None, "network")
    if source.workbook:
        if format in TEXT_READERS:
            raise InputError(f"a workbook holds a table or a matrix, not the {format} format")
        if may_be_network and gathering.is_network_book(source, options):
            return read_network(gathering.from_workbook(source, options, opened))
        usual, besides = ("constraints", "matrix"), frequency_sheet(source, options)
        grid = workbook.choose_sheet(source, options.sheet, usual, layout.is_header, besides)
    else:
        Options(sheet=options.sheet).allow("a text file")
        if reader := text_reader(source, format):
            return reader(source, options)
        grid = split_table(source, partial(resembles_header, layout=layout), 3)
    if not len(grid):
        raise grid.error("there is nothing but comments and empty rows; export the file again")
    is_expected = format == "network" or options.names_tables
    if may_be_network and (table := network_table(grid, options, is_expected)):
        gathered = Gathered(source, options, opened, dict([table]))
        if sheet := workbook.named_sheet(source, workbook.FREQUENCY_SHEETS):
            gathered.frequencies, gathered.is_whole = workbook.read_sheet(source, sheet), True
        gathering.warn_of_tables_beside(gathered)
        return read_network(gathered)
    format = format or _grid_format(grid, layout, options)
    source.note("format", format)
    return _GRID_READERS[format](grid, options)


def _grid_format(grid: Grid, layout: Layout, options: Options) -> str:
    if (options.values is not None or options.marks is not None) and is_matrix(grid):
        return "matrix"
    path = grid.source.path
    top = find_row(grid, partial(resembles_header, layout=layout))
    if top is not None and not labels_a_matrix(grid, top):
        return "table"
    if suffix_of(path) == ".ctr" or not is_matrix(grid):
        return "tactical"
    return "tactical" if (grid.width == 3).all() and frequency_file(path) else "matrix"
