"""Neighbours in other shapes than a pair a row: listed in a cell, side by side, or as a matrix."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fapcore._formats.matrix.frame import find_frame
from fapcore._model.ticks import Array
from fapcore._tables.grid import END, Grid
from fapcore._tables.layouts import LINKS, NEIGHBOURS, Layout
from fapcore._tables.matcher import Matcher
from fapcore._tables.matrix_words import MARKS, NOTHING, labels_a_matrix
from fapcore._tables.numbers import is_number
from fapcore._tables.split import BLANKS, HEAD_ROWS, find_row
from fapcore._tables.table import Table
from fapcore._tables.vocabulary import Fit, keyword

_LISTS = ("neighbours", "neighbors", "neighbourlist", "neighborlist", "neighbourcells")
_NUMBERED = re.compile(r"(?i)(?:neighbou?r|nbr|ncell)[ _#]*\d+")
_PARTING = re.compile(r"\s*[,;|\n]\s*")


class Lists(NamedTuple):
    """For each of some `rows`, a cell's name and its neighbours', of which there may be none."""

    rows: Grid
    names: list[str]
    neighbours: list[list[str]]

    def pairs(self) -> Table:
        """The neighbours table, with each pair on the line that it came from."""
        lines = np.repeat(self.rows.line, [len(listed) for listed in self.neighbours])
        by_name = zip(self.names, self.neighbours, strict=True)
        pairs = [(name, other) for name, listed in by_name for other in listed]
        return self._table(NEIGHBOURS, pairs, lines)

    def links(self) -> Table:
        """A links table of all the names."""
        lines: dict[str, int] = {}
        for name, listed, line in zip(self.names, self.neighbours, self.rows.line, strict=True):
            lines.update((word, line) for word in (name, *listed) if word not in lines)
        return self._table(LINKS, [(name,) for name in lines], np.array([*lines.values()]))

    def _table(self, layout: Layout, rows: Sequence[tuple[str, ...]], lines: Array) -> Table:
        header, words = list(layout.required[0]), [word for row in rows for word in (*row, END)]
        grid = Grid.gather(self.rows.source, [words], self.rows.delimiter, self.rows.sheet)
        places = {name: [place] for place, name in enumerate(header)}
        fits = dict.fromkeys(header, Fit.OWN)
        return Table(layout, replace(grid, line=lines), header, places, fits)


def in_grid(grid: Grid, known: set[str]) -> Lists | None:
    """The lists in a neighbours table; None if it has a pair a row. `known` are links' names."""
    top = find_row(grid, is_wide_list)
    if top is not None:
        return _side_by_side(grid[top + 1 :])
    opening = [word for row in range(min(len(grid), 2)) for word in grid.row(row)]
    if known.issuperset(opening) or are_bare_lists(grid):  # there is no header
        return _side_by_side(grid)
    if len(grid.row(0)) > 2 and labels_a_matrix(grid, 0):
        return _in_matrix(grid)
    if known.issuperset(grid.row(0)):  # nor here, and the second row names an unknown link
        return _side_by_side(grid)
    layout = Matcher(NEIGHBOURS, grid.source)
    top = layout.find(grid)
    if top is None or len(grid.row(top)) != 2 or layout.matches(grid.row(top))["link_a"][1] != [0]:
        return None
    rows, is_plural = grid[top + 1 :], keyword(grid.row(top)[1]) in _LISTS
    if not is_plural and not _PARTING.search("".join(rows.column(1).distinct[1])):
        return None
    names, cells = _names(rows), [rows.row(row)[1:] for row in range(len(rows))]
    known = known | set(names)
    lists = [[n for word in row for n in _names_in(word, known, is_plural)] for row in cells]
    if not is_plural and lists == cells:
        return None
    return Lists(rows, names, lists)


def is_wide_list(header: list[str]) -> bool:
    """Whether a cell's neighbours stand side by side, as in "Cell,Neighbour 1,Neighbour 2"."""
    numbered = [bool(_NUMBERED.fullmatch(title)) for title in header]
    return len(header) > 2 and not numbered[0] and all(numbered[1:])


def are_bare_lists(grid: Grid) -> bool:
    """Whether the first rows are each a name and then its neighbours, which all have rows too."""
    if len(grid) < 2 or any(is_number(word) for row in (0, 1) for word in grid.row(row)):
        return False
    names, neighbours = grid.column(0), grid[:HEAD_ROWS].filled(1)[2]
    are_known = np.isin(neighbours.codes, names.codes)
    return bool(names.given.all() and len(neighbours) and are_known.all())


def in_links(links: Table | None) -> Lists | None:
    """The lists in a column of the links table, or in several, if it has them."""
    if links is None:
        return None
    numbered = [place for place in links.spare() if _NUMBERED.fullmatch(links.title_at(place))]
    named = [place for place in links.spare() if keyword(links.title_at(place)) in _LISTS]
    known = set(names := links["link"].texts())
    are_names = numbered + [place for place in named if links.verdict("neighbours", place)]
    if not (places := links.places.get("neighbours", are_names)):
        return None
    links.places["neighbours"] = places
    rows = zip(*(links.at(place).texts() for place in places), strict=True)
    lists = [[name for word in row for name in _names_in(word, known, True)] for row in rows]
    return Lists(links.rows, names, lists)


def _side_by_side(rows: Grid) -> Lists:
    beside = [list(filter(None, rows.row(row)[1:])) for row in range(len(rows))]
    return Lists(rows, _names(rows), beside)


def _names(rows: Grid) -> list[str]:
    cells = rows.column(0)
    cells.refuse(~cells.given, "a link is missing; fill it in or remove the row")
    return cells.texts()


def _in_matrix(grid: Grid) -> Lists:
    frame = find_frame(grid)
    joined = ~frame.cells.among(*NOTHING) & (frame.a != frame.b)
    frame.cells.refuse(
        joined & ~frame.cells.among("1", *MARKS),
        "a matrix of neighbours holds 1 or x, not {}; give other values as interference",
    )
    lists: list[list[str]] = [[] for _ in frame.labels]
    for a, b in zip(frame.a[joined].tolist(), frame.b[joined].tolist(), strict=True):
        lists[a].append(frame.labels[b])
    return Lists(frame.rows, frame.labels, lists)


def _names_in(word: str, known: set[str], is_plural: bool) -> list[str]:
    """A name may have a comma or a space of its own, so the known names decide."""
    if word in known:
        return [word]
    marked, spaced = list(filter(None, _PARTING.split(word))), word.split()
    if known.issuperset(marked) or (";" in word and known.intersection(marked)):
        return marked
    if not is_plural:
        return [word]
    has_spaces = " " in "".join(known)
    if len(marked) == 1 and (known.issuperset(spaced) or not has_spaces):
        return spaced
    return [name for name in marked if name not in BLANKS]
