"""What each device brings to a rule: its own margin, its filter, and a repeater's input."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fapcore._formats.network.links import Cells
from fapcore._formats.network.sharing import cite
from fapcore._model.product_types import PRODUCT_TYPES
from fapcore._model.ticks import Array
from fapcore._tables import kinds, units
from fapcore._tables.grid import Column
from fapcore._tables.measures import measure, separations, unit_of
from fapcore._tables.ranges import is_quantity, read_frequencies
from fapcore._tables.table import Table
from fapcore._tables.vocabulary import Fit

_MAY_NAME_A_COLUMN = ("separation", "filter")
_WITH_OWN_MARGINS = ("separation", "guard", *PRODUCT_TYPES)
_UP, _DOWN = ("+", "plus", "up", "dup+"), ("-", "−", "–", "minus", "down", "dup-")
_SIMPLEX = ("", "off", "simplex", "none", "no", "0")


class Devices(NamedTuple):
    """For one rule, a value for each cell; None where the rule has no such thing.

    A cell with no margin or no offset has 0, and one with no filter NaN.
    """

    margins: Array | None
    filters: Array | None
    offsets: Array | None


def names_a_column(cells: Column) -> Array:
    """Which of a rule's cells hold a header, and no amount."""
    return cells.where(lambda word: word[:1] not in "+-−.," and not is_quantity(word)) & cells.given


def release_columns(rules: Table | None, links: Table) -> dict[str, int]:
    """Free the columns that only rules give a meaning, and return the places of a repeater's."""
    for name in _MAY_NAME_A_COLUMN if rules else ():
        assert rules is not None
        for place in map(links.place_of, rules[name][names_a_column(rules[name])].texts()):
            guessed = [f for f, how in links.fits.items() if how > Fit.OWN and f != "width"]
            links.leave(*(field for field in guessed if links.places[field] == [place]))
    places = {name: links.places[name][0] for name in ("offset", "duplex") if name in links}
    links.leave(*places)
    return places


def read_devices(
    rules: Table, types: Array, cells: Cells, domains: list[Array] | None
) -> list[Devices]:
    """For each rule, what the links say of themselves."""
    gaps, is_product = rules["separation"], np.isin(types, list(PRODUCT_TYPES))
    gaps.refuse(
        names_a_column(gaps) & ~np.isin(types, _WITH_OWN_MARGINS),
        "the separation is {}; it must be a finite number for this type of rule",
    )
    rules["filter"].refuse(
        rules["filter"].given & ~is_product, "only a product rule has a filter; clear the {}"
    )
    margins, filters = (_by_cell(rules, name, cells, domains) for name in _MAY_NAME_A_COLUMN)
    offsets = None
    if is_product.any() and cells.table is not None:
        offsets = read_offsets(cells.table, cells.repeater_columns)
    return [
        Devices(None if own is None else np.nan_to_num(own), reach, offsets if product else None)
        for own, reach, product in zip(margins, filters, is_product, strict=True)
    ]


def _by_cell(
    rules: Table, name: str, cells: Cells, domains: list[Array] | None
) -> list[Array | None]:
    """For each rule, the links' own column that it names. A filter may be one number, too."""
    column, links = rules[name], cells.table
    found: list[Array | None] = [None] * len(column)
    is_named, stored = names_a_column(column), column.texts()
    for row in np.flatnonzero(is_named).tolist():
        if links is None:
            raise column.grid.error(f"the {name} must be a finite number", column.line[row])
        place = cite(links, stored[row], column[row : row + 1], name)
        own = links.at(place).reworded(lambda word: "" if kinds.is_blank(word) else word)
        own = own if units.in_header(own.title) in units.HERTZ else own.titled(column.title)
        found[row] = _amounts(own, name, domains)
        stored[row] = "width" if links.places.get("width") == [place] else links.title_at(place)
    if is_named.any():  # a stored table has its columns' own names, so the stored rule uses those
        rules.derive(name, column.retyped(stored))
    if name == "filter":
        for row in np.flatnonzero(column.given & ~is_named).tolist():
            found[row] = _amounts(column[row : row + 1], name, domains).repeat(len(cells))
    return found


def _amounts(cells: Column, name: str, domains: list[Array] | None) -> Array:
    values = np.full(len(cells), np.nan)
    values[cells.given] = separations(cells[cells.given], domains, name)
    unit = unit_of(cells.grid.source)
    width = np.ptp(np.concatenate(domains or [np.zeros(1)]))
    if name == "filter":
        cells.doubt(values == 0, "a filter of {} lets no transmitter in; for no filter, clear it")
    elif unit in units.HERTZ and unit and width and not units.in_header(cells.title):
        cells.doubt(
            (values > width) & cells.where(lambda word: word[-1:].isdigit()),
            f"the margin {{}} is taken to be in {unit.name}, which is more than the whole band; "
            "state its unit in the header, as in IM3 (kHz)",
        )
    return values


def read_offsets(links: Table, places: dict[str, int]) -> Array | None:
    """How far above its frequency each row listens, as CHIRP's two columns say it."""
    if "offset" not in places:
        return None
    cells = links.at(places["offset"]).reworded(lambda w: "" if kinds.is_blank(w) else w)
    links.cited |= {place: name for name, place in places.items()}
    unit, offsets = unit_of(cells.grid.source), np.zeros(len(cells))
    if "duplex" not in places:
        offsets[cells.given] = measure(cells[cells.given], "offset", signed=True).to(unit)
        return _plausible(offsets, cells)
    ways = links.at(places["duplex"])
    is_up, is_down, is_split = ways.among(*_UP), ways.among(*_DOWN), ways.among("split")
    ways.refuse(
        ~(is_up | is_down | is_split | ways.among(*_SIMPLEX)),
        "the duplex column holds {}; write +, -, split or off, leave it empty, or give "
        + links.option("ignore", places["duplex"]),
    )
    is_down &= cells.given  # or else the dash says "none"
    is_used = is_up | is_down | is_split
    cells.refuse(is_used & ~cells.given, "the link is duplex, but has no offset; fill it in")
    offsets[is_used] = np.abs(measure(cells[is_used], "offset", signed=True).to(unit))
    offsets[is_down] *= -1
    outputs = links["frequency"][is_split]
    outputs.refuse(~outputs.given, "a split channel needs its frequency; fill it in")
    offsets[is_split] -= read_frequencies(outputs).low
    return _plausible(offsets.round(9), cells)


def _plausible(offsets: Array, cells: Column) -> Array:
    band, unit = cells.grid.source.ledger.band, unit_of(cells.grid.source)
    if band and unit in units.HERTZ and unit and not units.in_header(cells.title):
        cells.doubt(
            np.abs(offsets) > 2 * band.high,
            f"the offset {{}} is taken to be in {unit.name}, far outside the band; state its unit "
            "in the header, as in Offset (kHz)",
        )
    return offsets
