"""Finding a network's tables by name or by header: in a folder, a workbook, files or memory."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fapcore._errors import InputError
from fapcore._files.ledger import FILE, IGNORED
from fapcore._files.source import Source, files_in, is_open_file, load, suffix_of, unzipped_name
from fapcore._formats.matrix.frame import is_matrix
from fapcore._formats.network.neighbour_lists import are_bare_lists, is_wide_list
from fapcore._formats.options import TABLE_OPTIONS, Options
from fapcore._formats.scan_points import is_scan, scan_in
from fapcore._tables import workbook
from fapcore._tables.grid import Grid
from fapcore._tables.layouts import CONSTRAINTS, FREQUENCIES, INTERFERENCE, NEIGHBOURS, NETWORK
from fapcore._tables.matcher import Matcher
from fapcore._tables.matrix_words import labels_a_matrix
from fapcore._tables.memory import grid_of
from fapcore._tables.numbers import is_number
from fapcore._tables.split import HEAD_ROWS, find_row, split_table
from fapcore._tables.vocabulary import Fit, is_like, keyword

_NAMES = {layout.name: layout.file_names for layout in (*NETWORK.values(), FREQUENCIES)}
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_SURE_PAIR = ("links", "rules")  # with sheets of these headers, a workbook is a network
_MOST_LOOKED_AT = 2**22  # bytes of an unread file that is opened to see whether it is a table
_HEAD = 2**14  # characters of a file that are split again, to look for another header


@dataclass
class Gathered:
    """A network's tables.

    `frequencies` is the file or the grid of its own that lists them. A folder or a workbook
    `is_whole`: the frequencies option is then none of its tables, and narrows them.
    If the network `is_in_memory`, that option is always its table.
    """

    source: Source
    options: Options
    grids: dict[str, Grid] = field(default_factory=dict)
    frequencies: Path | Grid | None = None
    is_whole: bool = False
    is_in_memory: bool = False

    def add(self, name: str, table: Any) -> None:
        """Take a table from a file, a sheet of the network's workbook, or memory."""
        sheets = {sheet.lower() for sheet in workbook.sheet_names(self.source)}
        if isinstance(table, str) and table.lower() in sheets:
            grid = workbook.read_sheet(self.source, table)
        elif isinstance(table, str | os.PathLike | Source) or is_open_file(table):
            grid = _in_file(name, table if isinstance(table, Source) else self.source.open(table))
        elif not len(grid := grid_of(table, name, self.source)):
            return
        if name == "noise" and is_scan(grid):
            self.options.scans.append(grid)
        else:
            self.grids[name] = grid

    def add_options(self) -> None:
        """Take the tables that options name."""
        for name in filter(self.is_given, TABLE_OPTIONS):
            if name in self.grids:
                raise InputError(
                    f"this is the {name} table already, and the {name} option gives another; "
                    "leave one out, or join them"
                )
            self.add(name, getattr(self.options, name))

    def is_given(self, name: str) -> bool:
        """Whether an option gives this table, which then takes the place of the network's own."""
        return name in TABLE_OPTIONS and getattr(self.options, name) is not None


def _in_file(name: str, source: Source) -> Grid:
    if name == "noise" and (scan := scan_in(source)) is not None:
        return scan
    is_header = Matcher(NETWORK[name], source).is_header
    if source.workbook:
        return workbook.choose_sheet(source, None, _NAMES[name], is_header)
    return split_text(source, is_header, 2 if name in ("neighbours", "noise") else 3)


def table_files(folder: Path) -> dict[str, Path]:
    """The files of a folder that are a network's tables, by table."""
    files = [file for file in files_in(folder) if suffix_of(file) in _SUFFIXES]
    found = {}
    for name, usual in _NAMES.items():
        named = [file for file in files if _stem(file) == name]
        named = named or [file for file in files if _stem(file) in usual]
        if len(named) > 1:
            raise InputError(
                f"both {named[0].name} and {named[1].name} could be the {name} table; rename one, "
                f"or call the right one {name}.csv"
            )
        found.update({name: named[0]} if named else {})
    return found if found.keys() - {"frequencies"} else {}


def from_folder(source: Source, options: Options) -> Gathered:
    """The tables in a folder, by their files' names."""
    Options(sheet=options.sheet).allow("a folder")
    gathered = Gathered(source, options, is_whole=True)
    for name, file in table_files(source.path).items():
        if name == "frequencies":
            gathered.frequencies = file
        elif not gathered.is_given(name):
            gathered.add(name, file)
    source.ledger.last_steps.append(lambda: _account_for_unread(gathered))
    return gathered


def _account_for_unread(gathered: Gathered) -> None:
    """Doubt the files of a folder that were not read, if their names or headers are a table's."""
    source, ledger = gathered.source, gathered.source.ledger
    tables = {file: name for name, file in table_files(source.path).items()}
    read = {file.resolve() for file in ledger.files}
    for file in files_in(source.path):
        if file.resolve() in read:
            continue
        ledger.enter("", FILE, file.name, IGNORED)
        if ledger.choices.ignores(file.name) or suffix_of(file) not in _SUFFIXES:
            continue
        settle = f'give --columns "ignore={file.name}"'
        if file in tables and tables[file] != "frequencies":
            source.doubt(f"the {tables[file]} option replaces {file.name}; if so, {settle}")
        elif file not in tables and (name := _likely_table(file, set(tables.values()))):
            source.doubt(
                f"{file.name} is not read; to use it, call it {name}.csv, or else {settle}"
            )


def _likely_table(file: Path, present: set[str]) -> str | None:
    stem, absent = _stem(file), [name for name in _NAMES if name not in present]
    named = [name for name in absent if is_like(stem, name) or name in stem]
    if "plan" in stem or named:
        return None if "plan" in stem else named[0]
    with suppress(InputError, OSError):
        name = kind_of_file(load(file)) if file.stat().st_size < _MOST_LOOKED_AT else None
        return name if name in absent and name != "links" else None
    return None


def from_one_table(name: str, grid: Grid, options: Options) -> Gathered:
    """A table that is named by itself, as links.csv. It leaves those beside it unread."""
    source, path = grid.source, grid.source.path
    gathered = Gathered(source, options)
    gathered.add(name, grid)
    if sheet := workbook.named_sheet(source, FREQUENCIES.file_names):
        gathered.frequencies, gathered.is_whole = workbook.read_sheet(source, sheet), True
    if _stem(path) in _NAMES and not options.names_tables:
        others = [file for file in files_in(path.parent) if _stem(file) in NETWORK and file != path]
        if unread := [file.name for file in others if not source.ledger.choices.ignores(file.name)]:
            source.doubt(
                f"what lies beside it ({', '.join(unread)}) is not read; for that, name the folder"
            )
    return gathered


def from_memory(source: Source, tables: Mapping[str, Any], options: Options) -> Gathered:
    """The tables of these names, of which any may be None or a path."""
    options = replace(options, frequencies=tables.get("frequencies"))
    gathered = Gathered(source, options, is_in_memory=True)
    for name in NETWORK:
        if tables.get(name) is not None:
            gathered.add(name, tables[name])
    return gathered


def is_network_book(source: Source, options: Options) -> bool:
    """Whether the sheets' names and headers show a table other than constraints."""
    if options.sheet is not None:
        return False
    for name in TABLE_OPTIONS:
        sheet = workbook.named_sheet(source, _NAMES[name] if name != "links" else (name,))
        if sheet is not None and _only_sheet(source, [sheet], name):
            return True
    sheets = workbook.sheet_names(source)
    return len(sheets) > 1 and all(_only_sheet(source, sheets, name) for name in _SURE_PAIR)


def from_workbook(source: Source, options: Options) -> Gathered:
    """The tables in a workbook, by their sheets' names or else by their headers."""
    gathered = Gathered(source, options, is_whole=True)
    named = {name: workbook.named_sheet(source, (name,)) for name in _NAMES}
    named = {name: named[name] or workbook.named_sheet(source, _NAMES[name]) for name in _NAMES}
    spare = [sheet for sheet in workbook.sheet_names(source) if sheet not in named.values()]
    # Beside sheets that have the tables' names, one such as "old rules" is not meant to count.
    is_unnamed = not any(named[name] for name in TABLE_OPTIONS)
    for name in TABLE_OPTIONS if is_unnamed else ("links",):
        named[name] = named[name] or _only_sheet(source, spare, name)
    for name, sheet in named.items():
        if sheet is None or gathered.is_given(name) or not len(workbook.look_at(source, sheet)):
            continue
        if name == "frequencies":
            gathered.frequencies = workbook.read_sheet(source, sheet)
        else:
            gathered.add(name, sheet)
    return gathered


def _only_sheet(source: Source, sheets: list[str], name: str) -> str | None:
    """The one of `sheets` that has the header of the table `name`."""
    matcher, likely = Matcher(NETWORK[name], source), []
    for sheet in sheets:
        top = matcher.find(grid := workbook.look_at(source, sheet))
        if top is not None and header_kind(grid.row(top), source, True) == name:
            likely.append(sheet)
    return likely[0] if len(likely) == 1 else None


def _stem(file: Path) -> str:
    return keyword(unzipped_name(file).stem)


def network_table(grid: Grid, options: Options, is_expected: bool) -> tuple[str, Grid] | None:
    """The table's name and its grid; None for a file of another format.

    Constraints and matrices are a network's only where one `is_expected`.
    """
    source = grid.source
    if find_row(grid, Matcher(CONSTRAINTS, source).is_header) is None:
        found = _by_header(grid, is_expected)
        # A title such as "Site list" passes for the header of one column of unsplit rows.
        if grid.sheet is None and (found is None or grid.width.max() == 1):
            found = _at_another_delimiter(grid, is_expected) or found
        if found is not None or are_bare_lists(grid):
            return found or ("neighbours", grid)
    if not is_expected:
        return None
    if options.values == "interference":
        return "interference", grid
    is_list = Matcher(NEIGHBOURS, source).find(grid) is not None
    is_pairs = is_list or is_matrix(grid, only_labelled=True) or options.links is not None
    return "constraints" if is_pairs else "links", grid


def kind_of_file(source: Source) -> str | None:
    """The table that a text file surely is."""
    is_header = Matcher(CONSTRAINTS, source).is_header
    if source.workbook or not len(grid := split_table(source, is_header, 3)):
        return None
    found = network_table(grid, Options(), False)
    return found[0] if found else None if find_row(grid, is_header) is None else "constraints"


def header_kind(header: list[str], source: Source, is_expected: bool = False) -> str | None:
    """The table other than constraints that surely has this header.

    Where a network `is_expected`, one column of links among unknown ones is enough.
    """
    titles = list(filter(None, header))
    if any(map(is_number, titles)) or Matcher(CONSTRAINTS, source).is_header(header):
        return None
    if is_wide_list(header):
        return "neighbours"
    matches = {name: Matcher(layout, source).matches(header) for name, layout in NETWORK.items()}
    sure = {t: {c: f for c, (f, _) in matches[t].items() if f != Fit.LOOSE} for t in matches}
    links, measured = sure["links"], sure["interference"]
    if measured.get("interferer") == Fit.TOLD and Matcher(INTERFERENCE, source).is_header(header):
        return "interference"
    is_placed = links.keys() >= {"lat", "lon"} or links.keys() >= {"x", "y"}
    if sure["neighbours"].keys() >= {"link_a", "link_b"} and not is_placed:
        if len(sure["neighbours"]) == len(titles) and (is_expected or min(map(len, titles)) > 1):
            return "neighbours"
        is_measured = "adj" in measured or measured.get("co", Fit.WEAK) < Fit.WEAK
        if is_measured and measured.keys() >= {"link", "interferer"}:
            return "interference"
        # Under "Link,Site A,Site B" the rows are hops, which have two ends, and no pairs of links.
        is_named = links.get("link", Fit.LOOSE) <= Fit.WORDS or "frequency" in links
        is_typed = "type" in sure["constraints"] and len(titles) <= len(sure["constraints"]) + 1
        return "links" if is_expected and is_named and not is_typed else None
    if sure["rules"].keys() & {"type", "separation"} and len(sure["rules"]) > max(1, len(links)):
        return "rules"
    if {"frequency", "weight"} <= sure["noise"].keys() and len(sure["noise"]) == len(titles):
        return "noise"
    is_enough = is_expected or len(links) > 1 or len(titles) == 1
    return "links" if links.keys() & {"link", "site"} and is_enough else None


def split_text(source: Source, is_header: Callable[[list[str]], bool], width: int = 3) -> Grid:
    """The grid of a text file. In one of a single column, spaces do not part the cells."""
    grid = split_table(source, is_header, width)
    top = find_row(grid, is_header)
    if grid.delimiter is None and top is not None:
        is_ragged = (grid.width[top:] != grid.width[top]).any()
        is_one = find_row(grid, lambda row: is_header([" ".join(row)])) is not None
        if len(grid.row(top)) == 1 or (is_ragged and is_one):
            return split_table(source, is_header, 1, ("\t",))
    return grid


def _by_header(grid: Grid, is_expected: bool) -> tuple[str, Grid] | None:
    found = {Matcher(layout, grid.source).find(grid) for layout in NETWORK.values()}
    tops = sorted(top for top in found if top is not None)
    # Below a header, a row of the same width is data, even if it reads like "A,B,co-channel".
    firsts = {len(grid.row(top)): top for top in reversed(tops)}
    tops = [top for top in tops if len(grid.row(top)) < 3 or top in firsts.values()]
    for top in sorted(tops, key=lambda top: -len(grid.row(top))):
        name = header_kind(grid.row(top), grid.source, is_expected)
        if name and not labels_a_matrix(grid, top):
            return (name, grid) if is_expected or not _may_be_a_title(grid, top, name) else None
    return None


def _may_be_a_title(grid: Grid, top: int, name: str) -> bool:
    """Above ``link link separation`` or a plain matrix, "Sites" or "Site frequency plan" is one."""
    row, below = grid.row(top), grid[top + 1 : top + HEAD_ROWS]
    widest = int(below.filled_width().max()) if len(below) else 0
    if len(row) == 1:
        return widest > 1 or (len(below) > 0 and len(below.row(0)[0].split()) > 2)
    known = Matcher(NETWORK[name], grid.source).matches(row)
    is_prose = grid.delimiter is None and grid.sheet is None and len(known) < len(row)
    return is_prose or len(known) < len(row) < widest


def _at_another_delimiter(grid: Grid, is_expected: bool) -> tuple[str, Grid] | None:
    """A text was split to show constraints, and a network's header may show at another mark."""

    def is_header(row: list[str]) -> bool:
        return header_kind(row, grid.source, is_expected) is not None

    text = grid.source.text
    head = text if len(text) < _HEAD else text[:_HEAD].rpartition("\n")[0]
    try:
        sample = split_text(replace(grid.source, text=head), is_header)
    except InputError:  # the cut, or the other mark, left a quote open
        return None
    if sample.delimiter == grid.delimiter or not _by_header(sample, is_expected):
        return None
    return _by_header(split_text(grid.source, is_header), is_expected)
