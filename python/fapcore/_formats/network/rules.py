"""The rules table: each row checked, and put in the planner's words."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from fapcore._files.source import FileError
from fapcore._formats.constraints.rows import stated_hardness
from fapcore._formats.network import places
from fapcore._formats.network.devices import Devices, names_a_column, read_devices
from fapcore._formats.network.links import Cells
from fapcore._formats.network.sharing import Values, read_same
from fapcore._model.product_types import PRODUCT_TYPES
from fapcore._model.ticks import Array, distinct
from fapcore._tables import units
from fapcore._tables.grid import Column, Grid
from fapcore._tables.measures import periods, separations, unit_of, weights
from fapcore._tables.ranges import is_among
from fapcore._tables.table import Table
from fapcore._tables.vocabulary import keyword


def _by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    return {keyword(w): name for name, words in spellings.items() for w in (name, *words.split())}


_TYPES = _by_spelling(
    {
        "separation": "sep spacing gap minseparation minimumseparation >=",
        "guard": "guardband",
        "co-channel": "co cci reuse",
        "adjacent-channel": "adj adjacent aci",
        "exact": "exactgap duplex equal =",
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
_TYPES_LISTED = (
    "separation, guard, co-channel, adjacent-channel, exact, modulo, 2tx3, 3tx3, 2tx5, 2tx7"
)
_WITH_MODULO = re.compile(r"mod(?:ulo)?(\d+)")


@dataclass(frozen=True)
class Rule:
    """One row. `ours` and `theirs` are rising numbers of cells. NaN stands for an empty cell.

    `amount` is the separation or the modulo, and `within` is in the coordinates' unit.
    """

    table: Grid
    line: int
    type: str
    among: str
    ours: Array
    theirs: Array
    same: tuple[Values, ...]
    within: float
    amount: float
    weight: float
    falloff: float
    words: str
    devices: Devices
    names_victims: bool

    @property
    def hard(self) -> bool:
        return math.isnan(self.weight)

    def error(self, message: str) -> FileError:
        return self.table.error(message, self.line)


def read_rules(table: Table, cells: Cells, domains: list[Array] | None) -> list[Rule]:
    """The rules, with their amounts in the unit of `domains`, the frequencies on offer."""
    table.drop_signs("separation", ">=", "≥")
    table.drop_signs("within", "<")
    types = _types(table)
    among = _words(table["among"], _AMONG | {"": "all"}, "among", ", ".join(["all", *_AMONG_WORDS]))
    _refuse_stray_cells(table, types, among)
    amounts, prices = _amounts(table, types, domains), _weights(table)
    within = _within(table, cells)
    falloff = table["falloff"].numbers("falloff", default=np.nan)
    table["falloff"].refuse(
        table["falloff"].given & np.isnan(prices),
        "a falloff of {} divides a weight, and this rule has none; give one, or clear the falloff",
    )
    _doubt_idle_rules(table, types, amounts, prices, domains)
    if (among == "site").any():
        _find_sites(table["among"][among == "site"], cells)
    ours = _among_members(cells.in_groups(table["group"]), table["links"], cells)
    other = table["other_group"]
    others = zip(other.given, cells.in_groups(other), ours, strict=True)
    theirs = [other if is_given else own for is_given, other, own in others]
    numbers = (column.tolist() for column in (within, amounts, prices, falloff))
    words = [*_wordings(table, types, among, amounts)]
    lines, same = table.rows.line.tolist(), read_same(table, cells.table)
    own = read_devices(table, types, cells, domains), other.given.tolist()
    columns = zip(lines, types, among, ours, theirs, same, *numbers, words, *own, strict=True)
    return [Rule(table.rows, *row) for row in columns]


def _doubt_idle_rules(
    table: Table, types: Array, amounts: Array, prices: Array, domains: list[Array] | None
) -> None:
    """Doubt the rules that no plan can break, and those that every plan does."""
    gaps, is_gap = table["separation"], np.isin(types, ["separation", *PRODUCT_TYPES])
    gaps.doubt(
        is_gap & (amounts == 0),
        "a separation of {} can never be broken; to keep links off one frequency, give the rule "
        "the type co-channel, or else remove it",
    )
    table["weight"].doubt(
        prices == 0,
        "at a weight of {} the rule costs nothing; clear it for a hard rule, or remove the rule",
    )
    spectrum = distinct(np.concatenate(domains or [np.zeros(0)]))
    unit = unit_of(table.rows.source)
    if len(spectrum) > 1 and unit and unit in units.HERTZ and not units.in_header(gaps.title):
        gaps.doubt(
            is_gap & (amounts > np.ptp(spectrum)) & gaps.where(lambda word: word[-1:].isdigit()),
            f"the separation {{}} is taken to be in {unit.name}, which is more than the whole "
            f'band; state its unit, as with --columns "separation={gaps.title} (kHz)"',
        )
    for row in np.flatnonzero((types == "adjacent-channel") & (amounts > 0) & (len(spectrum) > 1)):
        if not is_among(spectrum + amounts[row], spectrum).any():
            table.rows.doubt(
                f"no two frequencies on offer are exactly {amounts[row]:g} apart, so the rule can "
                "never be broken; correct it, or give it the type separation",
                table.rows.line[row],
            )


def _find_sites(among: Column, cells: Cells) -> None:
    advice = cells.seek_sites()
    if not cells.sites.names:
        lack = "the rule is among the links of a site, and no link has a site"
        among.refuse(among.given & ~cells.has_carriers.any(), f"{lack}; {advice}")
        among[:1].doubt(among.given[:1], f"{lack}, so it holds only within each row; {advice}")


def _types(table: Table) -> Array:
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


def _refuse_stray_cells(table: Table, types: Array, among: Array) -> None:
    is_product = np.isin(types, list(PRODUCT_TYPES))
    of_products = "a product rule holds among everything, a group, or each site"
    for name in "within", "falloff":
        message = f"{of_products}, so it takes no {name}; clear the {{}}"
        table[name].refuse(is_product & table[name].given, message)
    table["among"].refuse(
        is_product & ~np.isin(among, ["all", "site", "cell"]), f"{of_products}, not among {{}}"
    )
    for name, takes in ("modulo", types == "modulo"), ("separation", types != "modulo"):
        message = f"this type of rule takes no {name}, but has {{}}; check the type column"
        table[name].refuse(table[name].given & ~takes, message)


def _amounts(table: Table, types: Array, domains: list[Array] | None) -> Array:
    gaps, amounts = table["separation"], np.full(len(types), np.nan)
    may_lack = np.isin(types, ["modulo", "guard", "co-channel", "adjacent-channel"])
    stated = (gaps.given | ~may_lack) & ~names_a_column(gaps)
    amounts[stated] = separations(gaps[stated], domains)
    gaps.refuse(
        (types == "co-channel") & (amounts > 0),
        "a co-channel rule is about a gap of 0, not {}; clear the cell, or use the type separation",
    )
    in_type = [_WITH_MODULO.fullmatch(keyword(word)) for word in table["type"].texts()]
    pairs = zip(table["modulo"].texts(), in_type, strict=True)
    moduli = table["modulo"].retyped([word or (found[1] if found else "") for word, found in pairs])
    amounts[types == "modulo"] = periods(moduli[types == "modulo"])
    return amounts


def _weights(table: Table) -> Array:
    """NaN for a hard rule."""
    says_hard, says_soft = stated_hardness(table)
    cells = table["weight"]
    stated = cells.given & ~cells.among("hard") & ~says_hard
    prices = np.where(says_soft, 1.0, np.nan)
    prices[stated] = weights(cells[stated])
    return prices


def _within(table: Table, cells: Cells) -> Array:
    """The distances in the unit of the coordinates."""
    reach, source, links = table["within"], table.rows.source, cells.table
    if cells.places is None or links is None:
        for name in "within", "falloff":
            table[name].refuse(
                table[name].given,
                f"a {name} of {{}} needs coordinates, and the links have none; give them lat and "
                f"lon, or x and y{', or ' + links.likely('lat') if links else ''}",
            )
        return np.full(len(reach), np.nan)
    target, stated = cells.places.unit, places.length_unit(reach)
    bare = stated or (target and units.KM)
    if stated and not units.in_header(reach.title):
        reach.doubt(
            reach.where(lambda word: word[-1:].isdigit()),
            f"the distance {{}} is taken to be in {stated.name}, as others are; state its unit",
        )
    if target is None and stated:
        target = stated
        source.note("assumed", f"x and y are in {stated.name}")
        source.doubt(
            f"within states a unit and the coordinates do not, so x and y are taken to be in "
            f"{stated.name}; state their unit in the header, as in x (m)"
        )
    elif target and not stated and reach.given.any():
        source.note("assumed", "within is in km")
        if target != units.KM:
            source.doubt(
                f"within has no unit and is taken to be in km, though x and y are in "
                f"{target.name}; state its unit in the header, as in within ({target.name})"
            )
    if target and table["falloff"].given.any():
        source.note("assumed", f"falloff counts distance in {target.name}")
    axis = "x" if not cells.places.on_sphere else "lat" if "lat" in links else "position"
    if (reach.given | table["falloff"].given).any() and not links.is_confirmed(axis):
        links["link"].doubt(
            cells.places.strays(),
            "the link {} is far from all the others, so rules of distance may miss it; correct its "
            f"coordinates, or confirm them with {links.option(axis, links.places[axis][0])}",
        )
    within = places.lengths(reach, "within", bare, target)
    reach.refuse(within <= 0, "no two links are closer than {}; give a distance above 0, or none")
    return within


def _among_members(groups: list[Array], column: Column, cells: Cells) -> list[Array]:
    """Of each row's group, the cells that its list of names has; all, if it has none."""
    lists = [_names_in(text) for text in column.texts()]
    sizes = [len(names) for names in lists]
    named = column[np.repeat(np.arange(len(lists)), sizes)].retyped([*chain.from_iterable(lists)])
    members = np.split(cells.find_cells(named), np.cumsum(sizes)[:-1])
    for row in np.flatnonzero(sizes).tolist():
        group, own = groups[row], distinct(members[row])
        groups[row] = own if len(group) == len(cells) else own[np.isin(own, group)]
    return groups


def _names_in(text: str) -> list[str]:
    line, delimiter = " ".join(text.splitlines()), ";" if ";" in text else ","
    names = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return list(filter(None, map(str.strip, names)))


def _wordings(table: Table, types: Array, amongs: Array, amounts: Array) -> Iterator[str]:
    """As in "separation 0.4 MHz within a site, in the group mic"."""
    unit, length = unit_of(table.rows.source), units.in_header(table.title("within"))
    named = "group", "other_group", "within", "same", "separation"
    rows = zip(types, amongs, amounts, *(table[name].texts() for name in named), strict=True)
    for words, among, amount, group, other, within, same, margin in rows:
        is_product = words in PRODUCT_TYPES
        if margin and math.isnan(amount):
            words += f" by each link's {margin}"
        if words != "co-channel" and not math.isnan(amount):
            has_unit = unit in units.HERTZ and words != "modulo"
            words += f" {amount:.13g}" + (f" {unit.name}" if unit and has_unit else "")
        if among != "all":
            words += f" {_AMONG_WORDS[among]}"
        if other and other != group:
            ours = f"the group {group}" if group else "any link"
            theirs = "any link" if other == "*" else f"the group {other}"
            words += f", of {ours} on {theirs}" if is_product else f", between {ours} and {theirs}"
        elif group:
            words += f", in the group {group}"
        if within:
            words += f", closer than {within.removesuffix('.0')}"
            words += f" {length.name}" if length and within[-1].isdigit() else ""
        yield words + (f", with the same {same}" if same else "")
