"""Telling which of a network's tables a file is, when it is given by itself."""

from __future__ import annotations

from dataclasses import replace

from fapcore._errors import InputError
from fapcore._formats.constraints.layout import LAYOUT
from fapcore._formats.matrix.frame import is_matrix
from fapcore._formats.network.gathering import split_text
from fapcore._formats.network.layouts import LAYOUTS, NEIGHBOURS, table_kind
from fapcore._formats.options import Options
from fapcore._tables.grid import Grid
from fapcore._tables.matrix_words import labels_a_matrix
from fapcore._tables.split import HEAD_ROWS, find_row

_HEAD = 2**14  # characters of a file that are split again, to look for another header


def network_table(grid: Grid, options: Options, is_expected: bool) -> tuple[str, Grid] | None:
    """The table's name and its grid; None for a file of another format.

    Constraints and matrices are a network's only where one `is_expected`.
    """
    columns = options.columns
    if find_row(grid, LAYOUT.told(columns).is_header) is None:
        found = _by_header(grid, options, is_expected)
        # A title such as "Site list" passes for the header of one column of unsplit rows.
        if grid.sheet is None and (found is None or grid.width.max() == 1):
            found = _at_another_delimiter(grid, options, is_expected) or found
        if found is not None:
            return found
    if not is_expected:
        return None
    if options.values == "interference":
        return "interference", grid
    is_list = NEIGHBOURS.told(columns).find(grid) is not None
    is_pairs = is_list or is_matrix(grid, only_labelled=True) or options.links is not None
    return "constraints" if is_pairs else "links", grid


def _by_header(grid: Grid, options: Options, is_expected: bool) -> tuple[str, Grid] | None:
    found = {layout.told(options.columns).find(grid) for layout in LAYOUTS.values()}
    tops = sorted(top for top in found if top is not None)
    # Below a header, a row of the same width is data, even if it reads like "A,B,co-channel".
    firsts = {len(grid.row(top)): top for top in reversed(tops)}
    tops = [top for top in tops if len(grid.row(top)) < 3 or top in firsts.values()]
    for top in sorted(tops, key=lambda top: -len(grid.row(top))):
        name = table_kind(grid.row(top), options.columns, is_expected)
        if name and not labels_a_matrix(grid, top):
            is_header = is_expected or not _may_be_a_title(grid, top, name, options)
            return (name, grid) if is_header else None
    return None


def _may_be_a_title(grid: Grid, top: int, name: str, options: Options) -> bool:
    """Above ``link link separation`` or a plain matrix, "Sites" or "Site frequency plan" is one."""
    row, below = grid.row(top), grid[top + 1 : top + HEAD_ROWS]
    widest = int(below.filled_width().max()) if len(below) else 0
    if len(row) == 1:
        return widest > 1 or (len(below) > 0 and len(below.row(0)[0].split()) > 2)
    known = LAYOUTS[name].told(options.columns).matches(row)
    is_prose = grid.delimiter is None and grid.sheet is None and len(known) < len(row)
    return is_prose or len(known) < len(row) < widest


def _at_another_delimiter(
    grid: Grid, options: Options, is_expected: bool
) -> tuple[str, Grid] | None:
    """A text was split to show constraints, and a network's header may show at another mark."""

    def is_header(row: list[str]) -> bool:
        return table_kind(row, options.columns, is_expected) is not None

    text = grid.source.text
    head = text if len(text) < _HEAD else text[:_HEAD].rpartition("\n")[0]
    try:
        sample = split_text(replace(grid.source, text=head), is_header)
    except InputError:  # the cut, or the other mark, left a quote open
        return None
    if sample.delimiter == grid.delimiter or not _by_header(sample, options, is_expected):
        return None
    return _by_header(split_text(grid.source, is_header), options, is_expected)
