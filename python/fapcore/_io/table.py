"""Planners' constraint lists: one constraint a row, under a header."""

from __future__ import annotations

import numpy as np

from fapcore._io.frequencies import offered
from fapcore._io.grid import Column, Grid, interleave
from fapcore._io.headers import Layout, keyword
from fapcore._io.labels import refuse_doubtful_comments, refuse_loops, warn_of_lookalikes
from fapcore._io.options import Options
from fapcore._io.sheets import unguarded
from fapcore._io.spelling import KINDS
from fapcore._io.split import find_row
from fapcore._model.assemble import assemble
from fapcore._model.domains import DomainError, link_domains, unusable_fix
from fapcore._model.duplicates import count_once
from fapcore._model.problem import Problem
from fapcore._model.spectrum import channel_width
from fapcore._model.tables import Holds, Kind, Pairs, Triples
from fapcore._model.ticks import Array
from fapcore._model.validate import MAX_MULTIPLE

LAYOUT = Layout(
    {
        "link_a": "link1 a from source cella cell1 firstlink fromlink",
        "link_b": "link2 b to target cellb cell2 secondlink tolink",
        "separation": "sep gap distance spacing minseparation minimumseparation mingap",
        "type": "kind constrainttype",
        "weight": "cost price penalty",
        "hard": "ishard mandatory",
        "frequency": "freq channel",
        "link_c": "link3",
        "lambda": "lam λ",
        "mu": "μ",
    },
    required=3,
)

_REQUIRED = list(LAYOUT.names)[: LAYOUT.required]
_OF_A_LINK = "link_a frequency weight hard"
_OF_A_PAIR = "link_a link_b separation weight hard"
_OF_A_TRIPLE = _OF_A_PAIR + " link_c lambda mu"
_CELLS_OF = {  # the cells that a row of each type may fill
    **dict.fromkeys(("separation", "shortfall", "count", "relative"), _OF_A_TRIPLE),
    **dict.fromkeys(("exact", "interference", "co-channel", "adjacent-channel"), _OF_A_PAIR),
    "intermodulation": _OF_A_TRIPLE,
    **dict.fromkeys(("fixed", "present"), _OF_A_LINK),
    **dict.fromkeys(("allowed", "blocked"), "link_a frequency"),
    "link": "link_a",
}
_TYPES = list(_CELLS_OF)
_TYPE_NAMES = {keyword(name): name for name in _TYPES} | {
    **dict.fromkeys(("", ">=", "≥", "min", "minimum", "cosite", "farsite"), "separation"),
    **dict.fromkeys(("=", "==", "exactgap", "equal", "duplex"), "exact"),
    **{"weighted": "count", "co": "co-channel", "adjacent": "adjacent-channel"},
}
_YES = ("yes", "y", "true", "1", "1.0", "x", "hard", "ja", "oui", "wahr", "vrai")
_NO = ("no", "n", "false", "0", "0.0", "-", "soft", "nein", "non", "falsch", "faux")


class _Rows:
    """A table's columns, with each row's type, links and hardness."""

    def __init__(self, grid: Grid, cells: dict[str, Column]) -> None:
        self.cells = cells
        self.type = cells["type"].convert(lambda words: [*map(_type_number, words)], np.int8)
        cells["type"].refuse(self.type < 0, f"unknown type {{}}; use one of {', '.join(_TYPES)}")
        for name in "separation", "weight", "frequency":
            cells[name].note_marks()
        self._refuse_stray_cells()
        self.weighted = cells["weight"].given
        self.hard = self._hardness()
        self.is_triple = cells["link_c"].given | self.of("intermodulation")
        self.on_gaps = ~self.of("fixed", "present", "allowed", "blocked", "link")
        self.links, self.ends = self._links(grid)

    def of(self, *types: str) -> Array:
        """Which rows have one of these types."""
        return np.isin(self.type, [_TYPES.index(name) for name in types])

    def frequencies(self, rows: Array) -> Array:
        return self.cells["frequency"][rows].numbers("frequency", signed=True)

    def _refuse_stray_cells(self) -> None:
        for name, column in self.cells.items():
            if name != "type" and column.given.any():
                unused = [kind for kind, names in _CELLS_OF.items() if name not in names.split()]
                message = f"this type of row takes no {name}, but has {{}}; check the type column"
                column.refuse(column.given & self.of(*unused), message)

    def _hardness(self) -> Array:
        column = self.cells["hard"]
        yes, no = column.among(*_YES), column.among(*_NO)
        column.refuse(column.given & ~yes & ~no, "the hard column holds {}; write yes or no")
        self.cells["type"].refuse(
            self.of("fixed") & (no | (self.weighted & ~yes)),
            "a link of type {} cannot move at a price; use the type 'present' for that",
        )
        hard: Array = yes | (~no & ~self.weighted & self.of("exact", "fixed"))
        return hard

    def _links(self, grid: Grid) -> tuple[list[str], Array]:
        a, b, c = (self.cells[name] for name in ("link_a", "link_b", "link_c"))
        for name, needed in (
            ("link_a", ~self.of("allowed", "blocked")),
            ("link_b", self.on_gaps),
            ("link_c", self.is_triple),
        ):
            column = self.cells[name]
            column.refuse(
                needed & ~column.given, f"{name} is missing; fill it in or remove the row"
            )
        for pair in (a, b), (a, c), (b, c):
            refuse_loops(*pair)
        named = interleave([a, b, c] if self.is_triple.any() else [a, b])
        labels, places = named[named.given].labels()
        ends = np.full(len(named), -1, np.int32)
        ends[named.given] = places
        refuse_doubtful_comments(a, b)
        warn_of_lookalikes(grid, labels)
        return unguarded(grid, labels), ends.reshape(len(a), -1).T


def resembles_header(row: list[str]) -> bool:
    """Whether `row` is a header, even if it lacks a column."""
    named = {keyword(word) for word in row[:100]} & set(map(keyword, _REQUIRED))
    return len(named) > 1 or LAYOUT.is_header(row)


def read_table(grid: Grid, options: Options) -> Problem:
    """A constraint list."""
    options.allow("a constraint table", "channels", "frequencies", "penalty", "sheet")
    cells = LAYOUT.columns(grid)
    if cells is None:
        top = find_row(grid, resembles_header) or 0
        missing = [name for name in _REQUIRED if name not in LAYOUT.matches(grid.row(top))]
        raise grid.error(f"the header lacks {', '.join(missing)}; add or rename it", grid.line[top])
    if not len(cells["link_a"]):
        raise grid.error("there are no rows below the header; export the table again")
    rows = _Rows(grid, cells)
    domains, domain_of = _domains(rows, offered(grid.source, options))
    pairs, triples = _constraints(rows, options.kind("shortfall"), channel_width(domains))
    held = rows.of("fixed", "present")
    prices = cells["weight"][held].numbers("weight", default=1)
    holds = Holds(rows.ends[0][held], rows.frequencies(held), prices, rows.hard[held])
    links = tuple(rows.links)
    held_lines = cells["type"].line[held]
    del rows, cells
    arrays = assemble(len(links), domains, pairs, domain_of=domain_of, triples=triples, holds=holds)
    problem = Problem(links, arrays)
    if misfit := unusable_fix(problem):
        raise grid.error(misfit[1], held_lines[misfit[0]])
    return problem


def _type_number(word: str) -> int:
    name = _TYPE_NAMES.get(keyword(word))
    return -1 if name is None else _TYPES.index(name)


def _constraints(rows: _Rows, default: Kind, width: float) -> tuple[Pairs, Triples]:
    cells, is_co, is_adjacent = rows.cells, rows.of("co-channel"), rows.of("adjacent-channel")
    kinds = KINDS | dict.fromkeys(("co-channel", "adjacent-channel"), Kind.AT)
    kind = np.array([kinds.get(name, default) for name in _TYPES], np.int8)[rows.type]
    stated = cells["separation"].given | (rows.on_gaps & ~is_co & ~is_adjacent)
    distance = np.where(is_adjacent, width, 0.0)
    distance[stated] = cells["separation"][stated].numbers("separation")
    cells["separation"].refuse(
        is_co & (distance > 0), "a co-channel row charges a gap of 0, not {}; leave the cell empty"
    )
    shared = (kind, distance, cells["weight"].numbers("weight", default=1), rows.hard)
    is_pair, is_triple = rows.on_gaps & ~rows.is_triple, rows.is_triple
    pairs = Pairs(*(column[is_pair] for column in (*rows.ends[:2], *shared)))
    multiples = []
    for name in "lambda", "mu":
        cells[name].refuse(cells[name].given & ~is_triple, f"a {name} of {{}} needs a link_c")
        multiples.append(cells[name][is_triple].whole(name, 1, MAX_MULTIPLE, default=1))
    ends = (rows.ends[end][is_triple] for end in (0, 1, -1))
    triples = Triples(*ends, *multiples, *(column[is_triple] for column in shared))
    return count_once(pairs, rows.weighted[is_pair]), triples


def _domains(rows: _Rows, given: list[Array] | None) -> tuple[list[Array] | None, Array]:
    """Rows that name no link, kept under -1, speak for all."""
    own, blocked = (_by_link(rows, rows.of(name)) for name in ("allowed", "blocked"))
    listed, barred = own.pop(-1, None), blocked.pop(-1, np.zeros(0))
    try:
        return link_domains(rows.links, given[0] if given else listed, barred, own, blocked)
    except DomainError as error:
        column = rows.cells["link_a"]
        about = (rows.ends == error.link).any(axis=0)
        blocking = about & rows.of("allowed", "blocked")
        line = column.line[blocking][-1] if blocking.any() else column.line[about][0]
        raise column.grid.error(str(error), line) from None


def _by_link(rows: _Rows, chosen: Array) -> dict[int, Array]:
    link = rows.ends[0][chosen]
    order = np.argsort(link, kind="stable")
    links, starts = np.unique(link[order], return_index=True)
    lists = np.split(rows.frequencies(chosen)[order], starts)[1:]
    return dict(zip(links.tolist(), lists, strict=True))
