"""The rows of a constraint table: each one's type, links, price and hardness."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fapcore._formats.spelling import KINDS
from fapcore._model.labels import Label
from fapcore._model.penalties import Kind
from fapcore._model.product_types import PRODUCT_TYPES
from fapcore._model.ticks import Array
from fapcore._tables import units
from fapcore._tables.grid import interleave
from fapcore._tables.kinds import NO, YES
from fapcore._tables.labels import (
    as_given,
    refuse_doubtful_comments,
    refuse_loops,
    warn_of_lookalikes,
)
from fapcore._tables.measures import separations, weights
from fapcore._tables.table import Table
from fapcore._tables.vocabulary import Fit, keyword, words_of

_PRICE = " weight hard soft"
_OF_A_PAIR = "link_a link_b separation" + _PRICE
_OF_A_TRIPLE = _OF_A_PAIR + " link_c lambda mu"
CELLS_OF = {
    **dict.fromkeys(("separation", "shortfall", "count", "relative"), _OF_A_TRIPLE),
    **dict.fromkeys(("exact", "interference", "co-channel", "adjacent-channel"), _OF_A_PAIR),
    "intermodulation": _OF_A_TRIPLE,
    **dict.fromkeys(("fixed", "present"), "link_a frequency" + _PRICE),
    **dict.fromkeys(("allowed", "blocked"), "link_a frequency"),
    "link": "link_a",
    "modulo": "link_a link_b modulo" + _PRICE,
    "channel-pair": "link_a link_b frequency_a frequency_b" + _PRICE,
    "2tx": _OF_A_PAIR + " victim",
    "3tx": _OF_A_PAIR + " link_c victim",
}
TYPES = list(CELLS_OF)
TYPES_LISTED = ", ".join([*TYPES[:-2], "2tx3", "3tx3", "2tx5"])
NO_KIND = -1

_NAMES = {keyword(name): name for name in TYPES[:-2]} | {
    **dict.fromkeys(("", ">=", "≥", "min", "minimum", "cosite", "farsite"), "separation"),
    **dict.fromkeys(("hard", "soft"), "separation"),
    **dict.fromkeys(("=", "==", "exactgap", "equal", "duplex"), "exact"),
    **{"weighted": "count", "co": "co-channel", "adjacent": "adjacent-channel"},
    **{"adj": "adjacent-channel", "mod": "modulo", "channelpairs": "channel-pair"},
}
_KINDS = KINDS | dict.fromkeys(("co-channel", "adjacent-channel"), Kind.AT)
_PRODUCT = re.compile(r"(\dtx\d+)(shortfall|count|relative)?")
ENDS = ("link_a", "link_b", "link_c", "victim")
_COLUMNS_OF = {  # that mean something only in a table with such rows
    ("2tx", "3tx"): ("victim",),
    ("modulo",): ("modulo",),
    ("channel-pair",): ("frequency_a", "frequency_b"),
}
_HARD = ("hard", "h", "mandatory", "required", "must", "strict")
_SOFT = ("soft", "s", "optional", "preferred", "desirable")
_PRICELESS = ("hard", "mandatory", "∞")


class RowType(NamedTuple):
    """A place in `TYPES`, or -1; the kind of price, if the type tells it; a product's multiple."""

    number: int
    kind: int = NO_KIND
    multiple: int = 0


def row_type(word: str) -> RowType:
    """What a cell of the type column says."""
    found = _PRODUCT.fullmatch(keyword(word))
    if found and (product := PRODUCT_TYPES.get(found[1])):
        number = TYPES.index(f"{product.transmitters}tx")
        return RowType(number, _KINDS.get(found[2], NO_KIND), product.multiple)
    name = _NAMES.get(keyword(word))
    return RowType(-1) if name is None else RowType(TYPES.index(name), _KINDS.get(name, NO_KIND))


class Priced(NamedTuple):
    """The columns that the families of gaps share, for all rows."""

    kind: Array
    distance: Array
    weight: Array
    hard: Array


class Rows:
    """A table's columns, with each row's type, links and hardness.

    In a network, a row with no weight is hard, and a name may be a cell's and so come twice.
    """

    def __init__(self, table: Table, in_network: bool = False) -> None:
        _settle_columns(table)
        said = stated_hardness(table)
        self.table, self.line, self.in_network = table, table.rows.line, in_network
        self.type, self.kind, self.multiple = _types(table)
        for types, names in _COLUMNS_OF.items():
            if not self.of(*types).any():
                table.leave(*names)
        self.cells = cells = {name: table[name] for name in table.layout.named}
        for name in "separation", "weight", "frequency":
            cells[name].note_marks()
        self._refuse_stray_cells()
        self.weighted = cells["weight"].given
        self.hard = self._hardness(*said)
        self.listing = self.of("fixed", "present", "allowed", "blocked")  # they have a frequency
        self.on_gaps = ~self.listing & ~self.of("link", "modulo", "channel-pair")
        is_product = self.of("2tx", "3tx")
        self.is_triple = (cells["link_c"].given & ~is_product) | self.of("intermodulation")
        self.is_pair = self.on_gaps & ~self.is_triple & ~is_product
        self.links, self.ends = self._links()

    def of(self, *types: str) -> Array:
        """Which rows have one of these types."""
        found: Array = np.isin(TYPES, types)[self.type]
        return found

    def renumber(self, links: Sequence[Label]) -> None:
        """Take these for the links, in their order."""
        number = {str(link): place for place, link in enumerate(links)}
        new = np.array([*(number.get(str(link), -1) for link in self.links), -1], np.int32)
        self.links, self.ends = list(links), [new[end] for end in self.ends]
        for name, end in zip(ENDS, self.ends, strict=True):
            cells = self.cells[name]
            cells.refuse(
                cells.given & (end < 0), "unknown link {}; correct it, or list it in links"
            )

    def priced(self, default: Kind, domains: list[Array] | None, channel: float) -> Priced:
        """What each row asks for and costs. A separation is of the `default` kind."""
        gaps, is_co = self.cells["separation"], self.of("co-channel")
        is_adjacent = self.of("adjacent-channel")
        stated = gaps.given | (self.on_gaps & ~is_co & ~is_adjacent)
        distance = np.where(is_adjacent, channel, 0.0)
        distance[stated] = separations(gaps[stated], domains)
        gaps.refuse(
            is_co & (distance > 0),
            "a co-channel row charges a gap of 0, not {}; leave the cell empty",
        )
        kind = np.where(self.kind == NO_KIND, np.int8(default), self.kind)
        return Priced(kind, distance, weights(self.cells["weight"]), self.hard)

    def _refuse_stray_cells(self) -> None:
        for name, column in self.cells.items():
            if name != "type" and name in self.table:
                unused = [kind for kind, names in CELLS_OF.items() if name not in names.split()]
                message = f"this type of row takes no {name}, but has {{}}; check the type column"
                column.refuse(column.given & self.of(*unused), message)

    def _hardness(self, yes: Array, no: Array) -> Array:
        self.cells["type"].refuse(
            self.of("fixed") & (no | (self.weighted & ~yes)),
            "a link of type {} cannot move at a price; use the type 'present' for that",
        )
        hard_unless_priced = self.of("exact", "fixed", "modulo", "channel-pair")
        if self.in_network:
            names_a_penalty = (self.kind != NO_KIND) & (self.kind <= Kind.RELATIVE)
            hard_unless_priced = ~names_a_penalty & ~self.of("present")
        hard: Array = yes | (~no & ~self.weighted & hard_unless_priced)
        return hard

    def _links(self) -> tuple[list[Label], list[Array]]:
        """The labels, and for each of `ENDS` each row's place among them, or -1."""
        is_channel_pair = self.of("channel-pair")
        for name, needed in (
            ("link_a", ~self.of("allowed", "blocked")),
            ("link_b", ~self.listing & ~self.of("link")),
            ("link_c", self.is_triple | self.of("3tx")),
            ("victim", self.of("2tx", "3tx")),
            ("frequency_a", is_channel_pair),
            ("frequency_b", is_channel_pair),
        ):
            column = self.cells[name]
            column.refuse(
                needed & ~column.given, f"{name} is missing; fill it in or remove the row"
            )
        used = [name for name in ENDS if name == "link_a" or self.cells[name].given.any()]
        columns = [self.cells[name] for name in used]
        for pair in () if self.in_network else combinations(columns, 2):
            refuse_loops(*pair)
        named = interleave(columns)
        labels, places = named[named.given].labels()
        ends = np.full(len(named), -1, np.int32)
        ends[named.given] = places
        refuse_doubtful_comments(self.cells["link_a"], self.cells["link_b"])
        warn_of_lookalikes(self.table.rows, labels)
        by_name = dict(zip(used, ends.reshape(len(self.line), -1).T, strict=True))
        absent = np.broadcast_to(np.int32(-1), len(self.line))
        return as_given(self.table.rows, labels), [by_name.get(name, absent) for name in ENDS]


def _types(table: Table) -> tuple[Array, Array, Array]:
    """Each row's `RowType`, by field. With no type and no separation, its other cells tell."""
    cells = table["type"]
    used, words = cells.distinct
    fields = np.zeros((3, len(cells.grid.words)), np.int8)
    fields[:, used] = np.transpose([row_type(word) for word in words])
    number, kind, multiple = fields[:, cells.codes]
    cells.refuse(number < 0, f"unknown type {{}}; use one of {TYPES_LISTED}")
    untold = ~cells.given & ~table["separation"].given
    for column, name in ("modulo", "modulo"), ("frequency_a", "channel-pair"):
        number[untold & table[column].given] = TYPES.index(name)
    return number, kind, multiple


def _settle_columns(table: Table) -> None:
    if "type" not in table and table.fits.get("frequency", Fit.OWN) > Fit.OWN:
        table.leave("frequency")  # no row could use it
    table.drop_signs("separation", ">=", "≥")
    cells = table["separation"]
    is_bare = all(word[-1:].isdigit() for word in cells.distinct[1] if word)
    is_spectral = units.in_header(cells.title) or re.search("(?i)fre?q|spectral", cells.title)
    says_distance = words_of(cells.title) & set(table.layout.named["separation"].weak.split())
    if says_distance and is_bare and not is_spectral and table.fits["separation"] != Fit.TOLD:
        table.doubt(
            f"the column {cells.title!r} is taken for the separation in frequency; confirm that "
            f'with --columns "separation={cells.title}" or, if it is a distance on the ground, '
            "add a column headed 'separation'"
        )


def stated_hardness(table: Table) -> tuple[Array, Array]:
    """The rows that are said to be hard, and those that are said to be soft."""
    if "hard" not in table and (is_hard := (cells := table["weight"]).among(*_PRICELESS)).any():
        table.derive("weight", replace(cells, codes=np.where(is_hard, 0, cells.codes)))
        table.derive(
            "hard", cells.retyped(np.where(is_hard, "hard", "").tolist()), *table.places["weight"]
        )
    yes, no = table["type"].among("hard"), table["type"].among("soft")
    for name, (if_hard, if_soft) in {"hard": (YES, NO), "soft": (NO, YES)}.items():
        column = table[name]
        if table.title(name).lower().startswith("soft") and name == "hard":
            if_hard = if_soft = ()  # under "Soft/Hard", yes could be either
        says_hard, says_soft = column.among(*if_hard, *_HARD), column.among(*if_soft, *_SOFT)
        advice = "write yes or no" if if_hard else "write hard or soft"
        column.refuse(
            column.given & ~says_hard & ~says_soft, f"the {name} column holds {{}}; {advice}"
        )
        yes, no = yes | says_hard, no | says_soft
        column.refuse(yes & no, "{} makes the row both hard and soft; correct it")
    return yes, no
