"""Telling a file's format from its content, and handing it to that format's reader."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from fapcore._errors import InputError, check_choice
from fapcore._files.documents import is_json
from fapcore._files.foreign import refuse_foreign
from fapcore._files.source import Source, is_folder, is_open_file, path_of, suffix_of, unzipped_name
from fapcore._formats import calma, dimacs, fcc
from fapcore._formats.constraints.reader import read_table, resembles_header
from fapcore._formats.cost259 import is_cost259, read_cost259
from fapcore._formats.frequencies import frequency_sheet, given_list
from fapcore._formats.matrix.frame import is_matrix
from fapcore._formats.matrix.reader import read_matrix
from fapcore._formats.narrowing import narrowed
from fapcore._formats.native import read_native
from fapcore._formats.network import gathering
from fapcore._formats.network.gathering import network_table
from fapcore._formats.network.reader import read_network
from fapcore._formats.options import Options
from fapcore._formats.scan import under_scans, with_scans_apart
from fapcore._formats.tactical import frequency_file, read_tactical
from fapcore._model.instance import Instance
from fapcore._tables import units, workbook
from fapcore._tables.grid import Grid
from fapcore._tables.layouts import CONSTRAINTS
from fapcore._tables.matcher import Matcher
from fapcore._tables.matrix_words import labels_a_matrix
from fapcore._tables.measures import unit_of
from fapcore._tables.split import find_row, split_table

Reader = Callable[[Source, Options], Instance]

_HEAD = 2**20
_GRAPH = re.compile(r"\n[ \t]*p[ \t]+(?:edges?|col|band)[ \t]", re.IGNORECASE)
_EXPECTED = "fapcore reads tables, matrices, DIMACS graphs, CALMA, COST 259 and its own JSON"


def _narrowing(reader: Reader) -> Reader:
    """The reader of a format that has frequencies of its own, which the options then narrow."""

    def read(source: Source, options: Options) -> Instance:
        return narrowed(reader(source, options), source, given_list(source, options))

    return read


def _read_fixed_spectrum(source: Source, options: Options) -> Instance:
    if dimacs.is_archived(source):
        return dimacs.read_archived(source, options)
    return dimacs.read_graph(source, options, weighted=True)


_GRID_READERS = {"table": read_table, "matrix": read_matrix, "tactical": read_tactical}
_TEXT_READERS: dict[str, Reader] = {
    "dimacs": partial(dimacs.read_graph, weighted=False),
    "fixed-spectrum": _read_fixed_spectrum,
    "cost259": _narrowing(read_cost259),
    "native": read_native,
}
FORMATS = ("network", *_GRID_READERS, *_TEXT_READERS, "calma", "fcc")


def read_instance(given: Any, options: Options) -> Instance:
    """The problem in a file, open or not, or in a folder."""
    file = path_of(given)
    if options.format is not None:
        check_choice("format", options.format, FORMATS)
    name = file.resolve().name if is_folder(file) else unzipped_name(file).stem
    return read_with(partial(_read_any, given), file, options, name)


def read_with(reader: Reader, path: Path, options: Options, name: str) -> Instance:
    """One whole reading: the problem under its scans, with its name, its unit and its ledger."""
    with options.reading(path) as source:
        options = with_scans_apart(source, options)
        problem = under_scans(reader(source, options), source, options)
        if not problem.num_constraints:
            lacks_rules = source.ledger.notes.get("format") == "network" and problem.num_links > 1
            source.doubt(
                "the network has no constraints between links, so no plan has interference"
                + "; add rules, interference or neighbours, as with --rules rules.csv" * lacks_rules
            )
    unit = unit_of(source)
    # Nobody holds the problem yet, and a copy would be validated all over again.
    object.__setattr__(problem, "name", name)
    object.__setattr__(problem, "unit", unit.name if unit in units.HERTZ else None)
    object.__setattr__(problem, "reading", source.ledger.reading())
    return problem


def _read_any(given: Any, source: Source, options: Options) -> Instance:
    reader = None if is_open_file(given) else _reader_of_several(source.path, options.format)
    return reader(source, options) if reader else _read_file(source.open(given), options)


def _reader_of_several(file: Path, format: str | None) -> Reader | None:
    """The reader of a folder, or of the files that `file` is one of; None for any other file."""
    if format == "fcc" or (format is None and fcc.is_fcc(file)):
        return _narrowing(fcc.read_fcc)
    is_calma = format == "calma" or (format is None and calma.is_part(file))
    if not is_calma and is_folder(file) and gathering.table_files(file):
        return lambda source, options: read_network(gathering.from_folder(source, options))
    if is_folder(file) and not calma.instance_files(file):
        raise InputError(
            "there is no links.csv and no var.txt; a folder holds a network's tables, such as "
            "links.csv and rules.csv, or a CALMA instance, and any other format is read from its "
            "file"
        )
    return _narrowing(calma.read_calma) if is_calma or is_folder(file) else None


def _read_file(source: Source, options: Options) -> Instance:
    matcher, format = Matcher(CONSTRAINTS, source), options.format
    may_be_network = format in (None, "network")
    if source.workbook:
        if format in _TEXT_READERS:
            raise InputError(f"a workbook holds a table or a matrix, not the {format} format")
        if may_be_network and gathering.is_network_book(source, options):
            return read_network(gathering.from_workbook(source, options))
        usual, besides = ("constraints", "matrix"), frequency_sheet(source, options)
        grid = workbook.choose_sheet(source, options.sheet, usual, matcher.is_header, besides)
    else:
        Options(sheet=options.sheet).allow("a text file")
        if reader := _TEXT_READERS.get(format) if format else _text_reader(source):
            return reader(source, options)
        grid = split_table(source, partial(resembles_header, matcher), 3)
    if not len(grid):
        raise grid.error("there is nothing but comments and empty rows; export the file again")
    is_expected = format == "network" or options.names_tables
    if may_be_network and (table := network_table(grid, options, is_expected)):
        return read_network(gathering.from_one_table(*table, options))
    format = format or _grid_format(grid, matcher, options)
    source.note("format", format)
    return _GRID_READERS[format](grid, options)


def _text_reader(source: Source) -> Reader | None:
    """The reader for what a text holds; None if that is a table."""
    refuse_foreign(source, _EXPECTED)
    head = "\n" + source.text[:_HEAD]
    if is_json(source) or is_cost259(head):
        return _TEXT_READERS["native" if is_json(source) else "cost259"]
    if dimacs.is_archived(source):
        return dimacs.read_archived
    return dimacs.read_graph if _GRAPH.search(head) else None


def _grid_format(grid: Grid, matcher: Matcher, options: Options) -> str:
    if (options.values is not None or options.marks is not None) and is_matrix(grid):
        return "matrix"
    path = grid.source.path
    top = find_row(grid, partial(resembles_header, matcher))
    if top is not None and not labels_a_matrix(grid, top):
        return "table"
    if suffix_of(path) == ".ctr" or not is_matrix(grid):
        return "tactical"
    return "tactical" if (grid.width == 3).all() and frequency_file(path) else "matrix"
