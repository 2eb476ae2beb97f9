"""The tables of what was measured or observed: interference, neighbours and noise."""

from __future__ import annotations

import re

import numpy as np

from fapcore._formats.frequencies.columns import read_frequencies
from fapcore._formats.network.collected import Collected
from fapcore._formats.network.links import Cells
from fapcore._formats.network.pairing import Neighbours
from fapcore._model.carriers import spread
from fapcore._model.families.noise import Noise
from fapcore._model.families.pairs import Pairs
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array, distinct
from fapcore._tables import levels, units
from fapcore._tables.grid import Column
from fapcore._tables.headed import Headed
from fapcore._tables.labels import refuse_loops
from fapcore._tables.measures import add_note
from fapcore._tables.ranges import Ranges, in_unit, split_lists

_NOTHING = ("", "-", "–", "\u2014")
_TOLERANCE = 1e-12  # relative, for frequencies that were converted or stepped to


def add_interference(table: Headed, cells: Cells, channel: float, into: Collected) -> None:
    """Each row is charged, for each pair of carriers, on the same or on adjacent channels."""
    a, b = cells.find(table["link"]), cells.find(table["interferer"])
    spans = cells.spans(np.arange(len(cells) + len(cells.links)))
    if (is_idle := (a == b) & (spans[1][a] == 1)).any():
        table.rows.warn(
            "no link interferes with itself, so this row and any like it are not read",
            table.rows.line[is_idle.argmax()],
        )
    into.begin("interference", table.rows)
    for name, gap in ("co", 0.0), ("adj", channel):
        weights = _costs(table, name, into)
        pairs = Pairs(a, b, Kind.AT, gap, weights, origin=table.rows.line)
        into.add(pairs.take(weights > 0), spans)


def _costs(table: Headed, name: str, into: Collected) -> Array:
    """A column of plain costs, shares or levels in dBm; 0 in an empty cell."""
    cells, title = table[name], table.title(name)
    stated, costs = ~cells.among(*_NOTHING), np.zeros(len(cells))
    if levels.in_dbm(cells, title):
        costs[stated], into.has_computed_weights = levels.milliwatts(cells[stated]), True
        add_note(cells.grid.source, "converted", f"{name} from dBm to mW")
    elif (unit := units.in_header(title)) and unit.quantity == units.LEVEL:
        raise cells.grid.error(
            f"the values under {title!r} cannot be added up; give plain costs, or levels in dBm"
        )
    else:
        cells.refuse(
            cells.convert(lambda words: [bool(re.match(r"[-−]\d", w)) for w in words], bool),
            f"the {name} value {{}} is negative; if it is a level, end its header in (dBm)",
        )
        costs[stated] = levels.plain_costs(cells[stated], f"{name} value")
        if "%" in title and "%" not in "".join(cells.distinct[1]):
            costs /= 100
            add_note(cells.grid.source, "converted", f"{name} from per cent to shares")
    return costs


def read_neighbours(table: Headed, cells: Cells) -> Neighbours:
    """The pairs of neighbours, whichever way round they are listed."""
    refuse_loops(table["link_a"], table["link_b"])
    return Neighbours.of(cells.find_cells(table["link_a"]), cells.find_cells(table["link_b"]))


def add_neighbours(table: Headed, cells: Cells, channel: float, into: Collected) -> None:
    """With no rule about them, neighbours must differ, or else cost their row's weight."""
    a, b = cells.find_cells(table["link_a"]), cells.find_cells(table["link_b"])
    weights = table["weight"].numbers("weight", default=0)
    pairs = Pairs(
        a, b, Kind.BELOW, channel, weights, ~table["weight"].given, origin=table.rows.line
    )
    into.begin("neighbours", table.rows)
    into.add(pairs, (cells.first, cells.demand))
    add_note(table.rows.source, "assumed", "neighbours must differ")


def add_noise(table: Headed, cells: Cells, domains: list[Array] | None, into: Collected) -> None:
    """Each row prices some frequencies for a link, a group or all. With no weight it bars them."""
    listed, title = _noisy_frequencies(table)
    parts, row = split_lists(listed)
    ranges = read_frequencies(parts, title, domains is not None)
    low, high, row = _intervals(ranges, row, domains)
    hard = ~table["weight"].given
    if "weight" not in table.places:
        add_note(table.rows.source, "assumed", "noise with no weight bars its frequencies")
    weights = _costs(table, "weight", into)[row]
    noise = Noise(row, low, high, weights, hard[row], origin=table.rows.line[row])
    is_own, groups = table["link"].given, table["group"]
    groups.refuse(is_own & groups.given, "the row names both a link and the group {}; keep one")
    into.begin("noise", table.rows)
    first, count = np.zeros((2, len(is_own)), np.int64)
    first[is_own], count[is_own] = cells.spans(cells.find(table["link"][is_own]))
    count[~is_own & ~groups.given] = len(cells.links)
    into.add(noise.take(~groups.given[row]), (first, count))
    for code in np.unique(groups.codes[groups.given]):
        members = np.flatnonzero(cells.in_group(groups[groups.codes == code][:1]))
        of_group = noise.take(groups.codes[row] == code)
        repeated, member = spread(np.full(len(of_group), len(members)))
        by_cell = of_group.take(repeated).with_columns(link=members[member])
        into.add(by_cell, (cells.first, cells.demand))


def _noisy_frequencies(table: Headed) -> tuple[Column, str]:
    """Each row's frequencies as one cell, and the header that has their unit."""
    cells = table.with_units("frequency")
    if table["from"].given.any() and not cells.given.all():
        low, high = (
            [in_unit(word, units.in_header(table.title(name))) for word in table[name].texts()]
            for name in ("from", "to")
        )
        rows = zip(cells.texts(), low, high, strict=True)
        cells = cells.retyped([own or (f"{a} to {b}" if b else a) for own, a, b in rows])
    else:
        table.leave("from", "to")
    cells.refuse(~cells.given, "the frequency is missing; fill it in or remove the row")
    return cells, table.title("frequency")


def _intervals(
    ranges: Ranges, row: Array, domains: list[Array] | None
) -> tuple[Array, Array, Array]:
    """Low ends, high ends and rows, in which no row has a frequency twice.

    A range with a step means those frequencies only, and one without all that lie in it.
    """
    is_stepped = ranges.step > 0
    low, high, rows = ranges.low[~is_stepped], ranges.high[~is_stepped], row[~is_stepped]
    points, part = ranges[is_stepped].listed()
    low, high = np.append(low, points), np.append(high, points)
    rows = np.append(rows, row[is_stepped][part])
    if len(distinct(rows)) == len(rows):
        order = np.argsort(rows)
        return low[order], high[order], rows[order]
    spectrum = distinct(np.concatenate(domains)) if domains else np.zeros(0)
    joined: list[list[float]] = []
    order = np.lexsort((low, rows))
    for start, end, own in zip(low[order].tolist(), high[order], rows[order], strict=True):
        if joined and joined[-1][2] == own and _nothing_between(joined[-1][1], start, spectrum):
            joined[-1][1] = max(joined[-1][1], end)
        else:
            joined.append([start, end, own])
    low, high, rows = np.transpose(joined)
    return low, high, rows.astype(np.intp)


def _nothing_between(end: float, start: float, spectrum: Array) -> bool:
    if start <= end or not len(spectrum):
        return start <= end
    margin = _TOLERANCE * abs(start)
    return bool(np.ptp(np.searchsorted(spectrum, [end + margin, start - margin])) == 0)
