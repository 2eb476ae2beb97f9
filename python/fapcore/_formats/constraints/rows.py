"""The rows of a constraint table: each one's type, links and hardness."""

from __future__ import annotations

import numpy as np

from fapcore._model.ticks import Array
from fapcore._tables.answers import NO, YES
from fapcore._tables.grid import Grid, interleave
from fapcore._tables.headed import Headed
from fapcore._tables.headers import keyword
from fapcore._tables.labels import refuse_doubtful_comments, refuse_loops, warn_of_lookalikes
from fapcore._tables.sheets import unguarded

_OF_A_LINK = "link_a frequency weight hard soft"
_OF_A_PAIR = "link_a link_b separation weight hard soft"
_OF_A_TRIPLE = _OF_A_PAIR + " link_c lambda mu"
_CELLS_OF = {  # the cells that a row of each type may fill
    **dict.fromkeys(("separation", "shortfall", "count", "relative"), _OF_A_TRIPLE),
    **dict.fromkeys(("exact", "interference", "co-channel", "adjacent-channel"), _OF_A_PAIR),
    "intermodulation": _OF_A_TRIPLE,
    **dict.fromkeys(("fixed", "present"), _OF_A_LINK),
    **dict.fromkeys(("allowed", "blocked"), "link_a frequency"),
    "link": "link_a",
}
TYPES = list(_CELLS_OF)
_TYPE_NAMES = {keyword(name): name for name in TYPES} | {
    **dict.fromkeys(("", ">=", "≥", "min", "minimum", "cosite", "farsite"), "separation"),
    **dict.fromkeys(("hard", "soft"), "separation"),
    **dict.fromkeys(("=", "==", "exactgap", "equal", "duplex"), "exact"),
    **{"weighted": "count", "co": "co-channel", "adjacent": "adjacent-channel"},
}
_HARD = ("hard", "h", "mandatory", "required", "must", "strict")
_SOFT = ("soft", "s", "optional", "preferred", "desirable")


class Rows:
    """A table's columns, with each row's type, links and hardness."""

    def __init__(self, table: Headed) -> None:
        self.table = table
        self.cells = cells = {name: table[name] for name in table.names}
        cells |= {name: table.with_units(name) for name in ("separation", "frequency")}
        self.type = cells["type"].convert(lambda words: [*map(_type_number, words)], np.int8)
        cells["type"].refuse(self.type < 0, f"unknown type {{}}; use one of {', '.join(TYPES)}")
        for name in "separation", "weight", "frequency":
            cells[name].note_marks()
        self._refuse_stray_cells()
        self.weighted = cells["weight"].given
        self.hard = self._hardness()
        self.is_triple = cells["link_c"].given | self.of("intermodulation")
        self.on_gaps = ~self.of("fixed", "present", "allowed", "blocked", "link")
        self.listing = ~self.on_gaps & ~self.of("link")  # the rows that have a frequency
        self.links, self.ends = self._links(table.rows)

    def of(self, *types: str) -> Array:
        """Which rows have one of these types."""
        return np.isin(self.type, [TYPES.index(name) for name in types])

    def _refuse_stray_cells(self) -> None:
        for name, column in self.cells.items():
            if name != "type" and column.given.any():
                unused = [kind for kind, names in _CELLS_OF.items() if name not in names.split()]
                message = f"this type of row takes no {name}, but has {{}}; check the type column"
                column.refuse(column.given & self.of(*unused), message)

    def _hardness(self) -> Array:
        yes, no = self.cells["type"].among("hard"), self.cells["type"].among("soft")
        for name, (if_hard, if_soft) in {"hard": (YES, NO), "soft": (NO, YES)}.items():
            column = self.cells[name]
            if self.table.title(name).lower().startswith("soft") and name == "hard":
                if_hard = if_soft = ()  # under "Soft/Hard", yes could be either
            says_hard, says_soft = column.among(*if_hard, *_HARD), column.among(*if_soft, *_SOFT)
            advice = "write yes or no" if if_hard else "write hard or soft"
            column.refuse(
                column.given & ~says_hard & ~says_soft, f"the {name} column holds {{}}; {advice}"
            )
            yes, no = yes | says_hard, no | says_soft
            column.refuse(yes & no, "{} makes the row both hard and soft; correct it")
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


def _type_number(word: str) -> int:
    name = _TYPE_NAMES.get(keyword(word))
    return -1 if name is None else TYPES.index(name)
