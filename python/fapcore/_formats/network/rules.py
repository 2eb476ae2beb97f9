"""The rules table: each row checked, and put in the planner's words."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass

import numpy as np

from fapcore._files.source import FileError
from fapcore._formats.constraints.reader import periods
from fapcore._formats.constraints.rows import stated_hardness
from fapcore._formats.network.links import Cells
from fapcore._model.product_types import PRODUCT_TYPES
from fapcore._model.ticks import Array
from fapcore._tables import coordinates, units
from fapcore._tables.grid import Column, Grid
from fapcore._tables.headed import Headed
from fapcore._tables.headers import keyword
from fapcore._tables.measures import add_note, separations, unit_of


def _by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    return {keyword(w): name for name, words in spellings.items() for w in (name, *words.split())}


_TYPES = _by_spelling(
    {
        "separation": "sep spacing gap minseparation minimumseparation >=",
        "guard": "guardband",
        "co-channel": "co cci reuse",
        "adjacent-channel": "adj adjacent aci",
        "modulo": "mod",
        **dict.fromkeys(PRODUCT_TYPES, ""),
    }
)
_AMONG = _by_spelling(
    {
        "all": "any everything everyone alllinks allpairs",
        "cell": "cells cocell samecell eachcell",
        "site": "sites cosite cosited samesite eachsite",
        "neighbours": "neighbors neighbour neighbor firstneighbours firstneighbors",
        "second-neighbours": "secondneighbors secondneighbour secondneighbor 2ndneighbours "
        "2ndneighbors neighboursofneighbours neighborsofneighbors",
    }
)
_AMONG_WORDS = {
    "cell": "within a cell",
    "site": "within a site",
    "neighbours": "between neighbours",
    "second-neighbours": "between second neighbours",
}
_TYPES_LISTED = "separation, guard, co-channel, adjacent-channel, modulo, 2tx3, 3tx3, 2tx5, 2tx7"
_WITH_MODULO = re.compile(r"mod(?:ulo)?(\d+)")


@dataclass(frozen=True)
class Rule:
    """One row. `ours` and `theirs` mask the cells. NaN stands for an empty cell.

    `amount` is the separation or the modulo, and `within` is in the coordinates' unit.
    """

    row: Grid
    type: str
    among: str
    ours: Array
    theirs: Array
    within: float
    amount: float
    weight: float
    falloff: float
    words: str

    @property
    def line(self) -> int:
        return int(self.row.line[0])

    @property
    def hard(self) -> bool:
        return bool(np.isnan(self.weight))

    def error(self, message: str) -> FileError:
        return self.row.error(message, self.line)


def read_rules(table: Headed, cells: Cells, domains: list[Array] | None) -> list[Rule]:
    """The rules, with their amounts in the unit of `domains`, the frequencies on offer."""
    table.drop_signs("separation", ">=", "≥")
    table.drop_signs("within", "<")
    types = _types(table)
    among = _words(table["among"], _AMONG | {"": "all"}, "among", ", ".join(["all", *_AMONG_WORDS]))
    _refuse_stray_cells(table, types, among)
    amounts, weights = _amounts(table, types, domains), _weights(table)
    within = _within(table, cells)
    falloff = table["falloff"].numbers("falloff", default=np.nan)
    table["falloff"].refuse(
        table["falloff"].given & np.isnan(weights),
        "a falloff of {} divides a weight, and this rule has none; give one, or clear the falloff",
    )
    rules = []
    for r in range(len(table.rows)):
        row = slice(r, r + 1)
        ours = cells.in_group(table["group"][row]) & _members(table["links"][row], cells)
        other = table["other_group"][row]
        theirs = cells.in_group(other) if other.given[0] else ours
        words = _wording(table, r, types[r], among[r], amounts[r])
        numbers = within[r], amounts[r], weights[r], falloff[r]
        rules.append(Rule(table.rows[row], types[r], among[r], ours, theirs, *numbers, words))
    return rules


def _types(table: Headed) -> Array:
    """A row with no type is a separation, or a modulo if it has one; "mod 3" has its own."""
    cells = table["type"]
    words = [_WITH_MODULO.sub("modulo", keyword(word)) for word in cells.texts()]
    known = _TYPES | {"": "separation"}
    cells.refuse(
        np.array([word not in known for word in words], bool),
        f"unknown rule type {{}}; use one of {_TYPES_LISTED}",
    )
    types = np.array([known[word] for word in words], object)
    types[~cells.given & table["modulo"].given] = "modulo"
    return types


def _words(cells: Column, known: dict[str, str], what: str, listed: str) -> Array:
    found = np.array([known.get(keyword(word), "") for word in cells.texts()], object)
    cells.refuse(found == "", f"the {what} column holds {{}}; use one of {listed}")
    return found


def _refuse_stray_cells(table: Headed, types: Array, among: Array) -> None:
    is_product = np.isin(types, list(PRODUCT_TYPES))
    of_products = "a product rule holds among everything, a group, or each site"
    for name in "within", "other_group", "falloff":
        message = f"{of_products}, so it takes no {name}; clear the {{}}"
        table[name].refuse(is_product & table[name].given, message)
    table["among"].refuse(
        is_product & ~np.isin(among, ["all", "site", "cell"]), f"{of_products}, not among {{}}"
    )
    for name, takes in ("modulo", types == "modulo"), ("separation", types != "modulo"):
        message = f"this type of rule takes no {name}, but has {{}}; check the type column"
        table[name].refuse(table[name].given & ~takes, message)


def _amounts(table: Headed, types: Array, domains: list[Array] | None) -> Array:
    gaps, amounts = table.with_units("separation"), np.full(len(types), np.nan)
    may_lack = np.isin(types, ["modulo", "guard", "co-channel", "adjacent-channel"])
    stated = gaps.given | ~may_lack
    amounts[stated] = separations(gaps[stated], table.title("separation"), domains)
    gaps.refuse(
        (types == "co-channel") & (amounts > 0),
        "a co-channel rule is about a gap of 0, not {}; clear the cell, or use the type separation",
    )
    in_type = [_WITH_MODULO.fullmatch(keyword(word)) for word in table["type"].texts()]
    pairs = zip(table["modulo"].texts(), in_type, strict=True)
    moduli = table["modulo"].retyped([word or (found[1] if found else "") for word, found in pairs])
    amounts[types == "modulo"] = periods(moduli[types == "modulo"], table.title("modulo"))
    return amounts


def _weights(table: Headed) -> Array:
    """NaN for a hard rule."""
    says_hard, says_soft = stated_hardness(table)
    cells = table["weight"]
    stated = cells.given & ~cells.among("hard") & ~says_hard
    weights = np.where(says_soft, 1.0, np.nan)
    weights[stated] = cells[stated].numbers("weight")
    return weights


def _within(table: Headed, cells: Cells) -> Array:
    """The distances in the unit of the coordinates."""
    reach, source = table.with_units("within"), table.rows.source
    if cells.places is None:
        for name in "within", "falloff":
            table[name].refuse(
                table[name].given,
                f"a {name} of {{}} needs coordinates, and the links have none; give the links "
                "table the columns lat and lon, or x and y",
            )
        return np.full(len(reach), np.nan)
    target, stated = cells.places.unit, coordinates.length_unit(reach, table.title("within"))
    bare = units.in_header(table.title("within")) or (target and units.KM)
    if target is None and stated:
        target = stated
        add_note(source, "assumed", f"x and y are in {stated.name}")
        source.warn(
            f"within states a unit and the coordinates do not, so x and y are taken to be in "
            f"{stated.name}; state their unit in the header, as in x (m)"
        )
    elif target and not stated and reach.given.any():
        add_note(source, "assumed", "within is in km")
        if target != units.KM:
            source.warn(
                f"within has no unit and is taken to be in km, though x and y are in "
                f"{target.name}; state its unit in the header, as in within ({target.name})"
            )
    if target and table["falloff"].given.any():
        add_note(source, "assumed", f"falloff counts distance in {target.name}")
    within = coordinates.lengths(reach, "within", bare, target)
    reach.refuse(within <= 0, "no two links are closer than {}; give a distance above 0, or none")
    return within


def _members(cell: Column, cells: Cells) -> Array:
    """Which cells a list of names has; all, if it is empty."""
    (text,) = cell.texts()
    if not text:
        return np.ones(len(cells), bool)
    delimiter = ";" if ";" in text else ","
    names = next(
        csv.reader([" ".join(text.splitlines())], delimiter=delimiter, skipinitialspace=True)
    )
    names = [name.strip() for name in names if name.strip()]
    listed = cell[np.zeros(len(names), int)].retyped(names)
    return np.isin(np.arange(len(cells)), cells.find_cells(listed))


def _wording(table: Headed, row: int, kind: str, among: str, amount: float) -> str:
    """As in "separation 0.4 MHz within a site, in the group mic"."""
    group, other, within = (table[name].texts()[row] for name in ("group", "other_group", "within"))
    unit = unit_of(table.rows.source)
    words = kind
    if kind != "co-channel" and not np.isnan(amount):
        has_unit = unit and unit != units.CHANNELS and kind != "modulo"
        words += f" {amount:.13g}" + (f" {unit.name}" if unit and has_unit else "")
    if among != "all":
        words += f" {_AMONG_WORDS[among]}"
    if other and other != group:
        words += f", between {f'the group {group}' if group else 'any link'} and the group {other}"
    elif group:
        words += f", in the group {group}"
    if within:
        length = within[-1].isdigit() and units.in_header(table.title("within"))
        words += f", closer than {within.removesuffix('.0')}" + (
            f" {length.name}" if length else ""
        )
    return words
