"""Finding a network's tables: in a folder, a workbook, single files or memory."""

from __future__ import annotations

import difflib
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fapcore._errors import InputError
from fapcore._files.source import Source, files_in, is_open_file, load, suffix_of, unzipped_name
from fapcore._formats import scan, scan_points
from fapcore._formats.network.layouts import LAYOUTS, NAMES, table_kind
from fapcore._formats.options import TABLE_OPTIONS, Options
from fapcore._tables import workbook
from fapcore._tables.grid import Grid
from fapcore._tables.headers import keyword
from fapcore._tables.measures import add_note
from fapcore._tables.memory import grid_of
from fapcore._tables.split import find_row, split_table

Opener = Callable[[Any], Source]

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_SUFFIXES = (*_TEXT_SUFFIXES, ".xlsx", ".xlsm", ".xls", ".ods")
_SURE_PAIR = ("links", "rules")  # with sheets of these headers, a workbook is a network
_NEAR_NAME = 0.8  # the likeness at which a file's name may be a misspelt table's


@dataclass
class Gathered:
    """A network's tables, whose sources all share the notes of `source`.

    `frequencies` is the file or the grid of its own that lists them. A folder or a workbook
    `is_whole`: the frequencies option is then none of its tables, and narrows them.
    If the network `is_in_memory`, that option is always its table.
    """

    source: Source
    options: Options
    opened: Opener
    grids: dict[str, Grid] = field(default_factory=dict)
    frequencies: Path | Grid | None = None
    is_whole: bool = False
    is_in_memory: bool = False

    def add(self, name: str, table: Any) -> None:
        """Take a table from a file, a sheet of the network's workbook, or memory."""
        sheets = {sheet.lower() for sheet in workbook.sheet_names(self.source)}
        if isinstance(table, str) and table.lower() in sheets:
            self.grids[name] = workbook.read_sheet(self.source, table)
        elif isinstance(table, str | os.PathLike | Source) or is_open_file(table):
            self.grids[name] = self._from_file(name, table)
        elif len(grid := grid_of(table, name, self.source.notes)):
            self.grids[name] = grid

    def add_options(self) -> None:
        """Take the tables that options name."""
        for name in TABLE_OPTIONS:
            if (table := getattr(self.options, name)) is not None:
                if name in self.grids:
                    raise InputError(
                        f"this is the {name} table already, and the {name} option gives another; "
                        "leave one out, or join them"
                    )
                self.add(name, table)

    def is_given(self, name: str) -> bool:
        """Whether an option gives this table, which then takes the place of the network's own."""
        return name in TABLE_OPTIONS and getattr(self.options, name) is not None

    def _from_file(self, name: str, file: Any) -> Grid:
        loaded = file if isinstance(file, Source) else self.opened(file)
        source = replace(loaded, notes=self.source.notes)
        if name == "noise" and scan.is_scan(source):
            return scan_points.grid_of(source)
        is_header = LAYOUTS[name].told(self.options.columns).is_header
        if source.workbook:
            return workbook.choose_sheet(source, None, NAMES[name], is_header)
        return split_text(source, is_header)


def split_text(source: Source, is_header: Callable[[list[str]], bool]) -> Grid:
    """The grid of a text file. In one of a single column, spaces do not part the cells."""

    def is_one_header(row: list[str]) -> bool:
        return is_header([" ".join(row)])

    grid = split_table(source, is_header, 3)
    top = find_row(grid, is_header)
    if grid.delimiter is None and top is not None:
        is_ragged = (grid.width[top:] != grid.width[top]).any()
        if len(grid.row(top)) == 1 or (is_ragged and find_row(grid, is_one_header) is not None):
            return split_table(source, is_header, 1, ("\t",))
    return grid


def table_files(folder: Path) -> dict[str, Path]:
    """The files of a folder that are a network's tables, by table."""
    files = [file for file in files_in(folder) if suffix_of(file) in _SUFFIXES]
    found = {}
    for name, usual in NAMES.items():
        named = [file for file in files if _stem(file) == name]
        named = named or [file for file in files if _stem(file) in usual]
        if len(named) > 1:
            raise InputError(
                f"both {named[0].name} and {named[1].name} could be the {name} table; rename one, "
                f"or call the right one {name}.csv"
            )
        found.update({name: named[0]} if named else {})
    return found if found.keys() - {"frequencies"} else {}


def from_folder(folder: Path, options: Options, opened: Opener) -> Gathered:
    """The tables in a folder, by their files' names."""
    Options(sheet=options.sheet).allow("a folder")
    files = table_files(folder)
    gathered = Gathered(Source(folder), options, opened, is_whole=True)
    for name, file in files.items():
        if name == "frequencies":
            gathered.frequencies = file
        elif not gathered.is_given(name):
            gathered.add(name, file)
        else:
            gathered.source.warn(f"the {name} option takes the place of {file.name}")
    for file in files_in(folder):
        if (
            suffix_of(file) in _SUFFIXES
            and file not in files.values()
            and "plan" not in _stem(file)
        ):
            add_note(gathered.source, "not read", file.name)
            absent = NAMES.keys() - files.keys()
            near = difflib.get_close_matches(_stem(file), absent, 1, _NEAR_NAME)
            for name in near or [name for name in absent if name in _stem(file)][:1]:
                gathered.source.warn(f"{file.name} is not read; to use it, call it {name}.csv")
    return gathered


def warn_of_tables_beside(gathered: Gathered) -> None:
    """A table that is named by itself, as links.csv, leaves those beside it unread."""
    path = gathered.source.path
    if _stem(path) in NAMES and not gathered.options.names_tables:
        others = [file for file in files_in(path.parent) if _stem(file) in NAMES and file != path]
        if unread := [file.name for file in others if _stem(file) != "frequencies"]:
            gathered.source.warn(
                f"what lies beside it ({', '.join(unread)}) is not read; for that, name the folder"
            )


def from_memory(tables: Mapping[str, Any], options: Options) -> Gathered:
    """The tables of these names, of which any may be None or a path."""
    options = replace(options, frequencies=tables.get("frequencies"))
    gathered = Gathered(Source(Path("the tables")), options, load, is_in_memory=True)
    for name in LAYOUTS:
        if tables.get(name) is not None:
            gathered.add(name, tables[name])
    return gathered


def is_network_book(source: Source, options: Options) -> bool:
    """Whether the sheets' names and headers show a table other than constraints."""
    if options.sheet is not None:
        return False
    for name in TABLE_OPTIONS:
        sheet = workbook.named_sheet(source, NAMES[name] if name != "links" else (name,))
        if sheet is not None and _has_header(workbook.look_at(source, sheet), name, options):
            return True
    sheets = workbook.sheet_names(source)
    return len(sheets) > 1 and all(_only_sheet(source, sheets, n, options) for n in _SURE_PAIR)


def from_workbook(source: Source, options: Options, opened: Opener) -> Gathered:
    """The tables in a workbook, by their sheets' names or else by their headers."""
    gathered = Gathered(source, options, opened, is_whole=True)
    named = {name: workbook.named_sheet(source, (name,)) for name in NAMES}
    named = {name: named[name] or workbook.named_sheet(source, NAMES[name]) for name in NAMES}
    spare = [sheet for sheet in workbook.sheet_names(source) if sheet not in named.values()]
    # Beside sheets that have the tables' names, one such as "old rules" is not meant to count.
    is_unnamed = not any(named[name] for name in TABLE_OPTIONS)
    for name in TABLE_OPTIONS if is_unnamed else ("links",):
        named[name] = named[name] or _only_sheet(source, spare, name, options)
    for name, sheet in named.items():
        if sheet is None or gathered.is_given(name) or not len(workbook.look_at(source, sheet)):
            continue
        if name == "frequencies":
            gathered.frequencies = workbook.read_sheet(source, sheet)
        else:
            gathered.grids[name] = workbook.read_sheet(source, sheet)
    return gathered


def _only_sheet(source: Source, sheets: list[str], name: str, options: Options) -> str | None:
    """The one of `sheets` that has the header of the table `name`."""
    likely = [s for s in sheets if _has_header(workbook.look_at(source, s), name, options)]
    return likely[0] if len(likely) == 1 else None


def _has_header(grid: Grid, name: str, options: Options) -> bool:
    top = LAYOUTS[name].told(options.columns).find(grid)
    return top is not None and table_kind(grid.row(top), options.columns, True) == name


def _stem(file: Path) -> str:
    return keyword(unzipped_name(file).stem)
