"""The tables that list what holds row by row: constraints, interference, neighbours and noise."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import combinations

import numpy as np

from fapcore._formats.constraints.reader import listed_domains, other_tables, pairs_of, present_of
from fapcore._formats.constraints.rows import ENDS, NO_KIND, Rows
from fapcore._formats.frequencies import frequencies_in
from fapcore._formats.matrix.frame import Frame
from fapcore._formats.matrix.reader import interference_in, separations_in
from fapcore._formats.network.collected import Collected
from fapcore._formats.network.expansion import Neighbours
from fapcore._formats.network.links import Cells
from fapcore._formats.network.offer import Offer
from fapcore._formats.options import Options
from fapcore._model.carriers import spread
from fapcore._model.duplicates import count_once
from fapcore._model.families.noise import Noise
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array, distinct
from fapcore._tables import measures
from fapcore._tables.kinds import DASHES
from fapcore._tables.labels import refuse_loops
from fapcore._tables.ranges import Ranges, read_frequencies, split_lists
from fapcore._tables.table import Table

_TOLERANCE = 1e-12  # relative, for frequencies that were converted or stepped to


class Singles:
    """The table's rows, and the links that each of its names spans."""

    def __init__(self, rows: Rows, cells: Cells, offer: Offer) -> None:
        """Take what the rows say of frequencies into the `offer`."""
        self.rows = rows
        for column in (rows.cells[name] for name in ENDS):
            cells.find(column[column.given])
        numbers = cells.numbers_of(rows.links)
        self.spans = cells.spans(numbers)
        is_cell = np.append(cells.has_carriers, False)[np.minimum(numbers, len(cells))]
        self._refuse_misused_names(np.append(is_cell, False))
        frequencies = read_frequencies(rows.cells["frequency"][rows.listing])
        given = None if offer.shared is None else [offer.shared]
        offer.take(listed_domains(rows, frequencies, given, offer.own_lists()), *self.spans)
        self.present: PresentFrequencies = present_of(rows, frequencies)
        held = self.present.take(self.present.hard)
        for link, at in zip(self.spans[0][held.link].tolist(), held.frequency, strict=True):
            offer.extend(link, at)

    def _refuse_misused_names(self, is_cell: Array) -> None:
        rows = self.rows
        for (one, end), (other, _) in combinations(zip(ENDS, rows.ends, strict=True), 2):
            may_repeat = is_cell[end] & ~(rows.of("3tx") & ((one, other) == ENDS[:2]))
            refuse_loops(rows.cells[one][~may_repeat], rows.cells[other][~may_repeat])
        count = np.append(self.spans[1], 1)[rows.ends[0]]
        rows.cells["link_a"].refuse(
            rows.of("fixed", "present") & (count != 1),
            "{} does not have just one carrier; name one, by adding #1, #2, ... to the name",
        )

    def add(self, kind: Kind, domains: list[Array] | None, channel: float, into: Collected) -> None:
        """A weighted separation is of this `kind`, unless its type names a penalty."""
        rows, source = self.rows, self.rows.table.rows.source
        priced = rows.priced(kind, domains, channel)
        pairs, chosen = pairs_of(rows, priced), rows.is_pair
        is_plain = (rows.kind == NO_KIND)[chosen]
        into.begin("constraints", rows.table.rows)
        merging = is_plain & pairs.hard
        into.add(pairs.take(merging), self.spans)
        others = count_once(pairs.take(~merging), rows.weighted[chosen][~merging], of_hard=False)
        into.add(others, self.spans, merges=False)
        for table in self.present, *other_tables(rows, priced):
            into.add(table, self.spans)
        if (rows.kind == NO_KIND)[rows.on_gaps | rows.of("modulo", "channel-pair")].any():
            once = ", and a weight is charged once" if kind == Kind.BELOW else ""
            source.note("assumed", f"in a network, a constraint with no weight is hard{once}")


def add_interference(table: Table, cells: Cells, channel: float, into: Collected) -> None:
    """Each row is charged, for each pair of carriers, on the same or on adjacent channels."""
    a, b = cells.find(table["link"]), cells.find(table["interferer"])
    spans = cells.spans(np.arange(len(cells) + len(cells.links)))
    if (is_idle := (a == b) & (spans[1][a] == 1)).any():
        table.rows.doubt(
            "no link interferes with itself, so this row and any like it are not read; remove them",
            table.rows.line[is_idle.argmax()],
        )
    into.begin("interference", table.rows)
    for name, gap in ("co", 0.0), ("adj", channel):
        weights = _costs(table, name, into)
        pairs = Pairs(a, b, Kind.AT, gap, weights, origin=table.rows.line)
        into.add(pairs.take(weights > 0), spans)


def _costs(table: Table, name: str, into: Collected) -> Array:
    """A column of plain costs, shares or levels; 0 in an empty cell."""
    stated = ~table[name].among("", *DASHES)
    cells, costs = table[name][stated], np.zeros(len(stated))
    if measures.is_level(cells):
        into.has_computed_weights = True
    else:
        cells.refuse(
            cells.where(re.compile(r"[-−]\d").match),
            f"the {name} value {{}} is negative; if it is a level, end its header in (dBm)",
        )
    costs[stated] = measures.costs(cells, name)
    return costs


def read_neighbours(table: Table, cells: Cells) -> Neighbours:
    """The pairs of neighbours, whichever way round they are listed."""
    refuse_loops(table["link_a"], table["link_b"])
    return Neighbours.of(cells.find_cells(table["link_a"]), cells.find_cells(table["link_b"]))


def add_neighbours(table: Table, cells: Cells, channel: float, into: Collected) -> None:
    """With no rule about them, neighbours must differ, or else cost their row's weight."""
    a, b = cells.find_cells(table["link_a"]), cells.find_cells(table["link_b"])
    weights = measures.weights(table["weight"], default=0)
    pairs = Pairs(
        a, b, Kind.BELOW, channel, weights, ~table["weight"].given, origin=table.rows.line
    )
    into.begin("neighbours", table.rows)
    into.add(pairs, (cells.first, cells.demand))
    table.rows.source.note("assumed", "neighbours must differ")


def add_matrix(
    name: str,
    frame: Frame,
    cells: Cells,
    options: Options,
    domains: list[Array] | None,
    into: Collected,
) -> None:
    """Add the table `name`. Separations are hard, and the diagonal is the gap inside a cell."""
    source = frame.rows.source
    spans = cells.spans(cells.find(frame.rows.column(0).retyped(frame.labels)))
    if frame.demand is not None:
        stated = frame.demand.whole("demand")
        frame.demand.refuse(
            stated != spans[1], "the demand {} is not that in the links table; give it there"
        )
    if name == "interference":
        pairs = interference_in(frame, options)
        into.has_computed_weights |= "mW" in source.ledger.notes.get("converted", "")
    else:
        pairs = separations_in(frame, options, domains, has_cells=True)
        pairs = pairs.with_columns(hard=options.penalty is None)
        if options.penalty is None:
            source.note("assumed", "in a network, a matrix's separations are hard")
    into.begin(name, frame.rows)
    into.add(pairs.with_columns(origin=frame.rows.line[np.asarray(pairs.a)]), spans)


def add_noise(table: Table, cells: Cells, domains: list[Array] | None, into: Collected) -> None:
    """Each row prices some frequencies for a link, a group or all. With no weight it bars them."""
    spectrum = distinct(np.concatenate(domains)) if domains else np.zeros(0)
    low, high, row = _intervals(*_noisy_ranges(table, spectrum), spectrum)
    hard = ~table["weight"].given
    if "weight" not in table:
        table.rows.source.note("assumed", "noise with no weight bars its frequencies")
    weights = _costs(table, "weight", into)[row]
    noise = Noise(row, low, high, weights, hard[row], origin=table.rows.line[row])
    is_own, groups = table["link"].given, table["group"]
    groups.refuse(is_own & groups.given, "the row names both a link and the group {}; keep one")
    into.begin("noise", table.rows)
    first, count = np.zeros((2, len(is_own)), np.int64)
    first[is_own], count[is_own] = cells.spans(cells.find(table["link"][is_own]))
    count[~is_own & ~groups.given] = len(cells.links)
    into.add(noise.take(~groups.given[row]), (first, count))
    codes, firsts = np.unique(groups.codes, return_index=True)
    for code, members in zip(codes, cells.in_groups(groups[firsts]), strict=True):
        of_group = noise.take((groups.codes[row] == code) & (code > 0))
        repeated, member = spread(np.full(len(of_group), len(members)))
        by_cell = of_group.take(repeated).with_columns(link=members[member])
        into.add(by_cell, (cells.first, cells.demand))


def _noisy_ranges(table: Table, spectrum: Array) -> tuple[Ranges, Array]:
    """What each row lists, and the row of each. Beside a channel or a centre, its edges count."""
    has_edges = table["from"].given & table["to"].given
    is_numbered = False  # the problem is in channels, of which the edges say nothing
    if has_edges.all() and table["frequency"].given.all() and len(spectrum):
        edges = read_frequencies(table["from"][:1], count=False).low[0]
        is_numbered = not spectrum[0] / 2 <= edges <= 2 * spectrum[-1]
    by_edges = ~table["frequency"].given | has_edges & (not is_numbered)
    listed = frequencies_in(table, table["from"].given & by_edges)
    listed.refuse(~listed.given, "the frequency is missing; fill it in or remove the row")
    parts, row = split_lists(listed)
    ranges, widths = read_frequencies(parts), table["width"][row]
    is_wide = widths.given & (ranges.low == ranges.high)
    half = np.zeros(len(row))
    domains = [spectrum] if len(spectrum) else None
    half[is_wide] = measures.separations(widths[is_wide], domains, "width") / 2
    ranges = replace(ranges, low=ranges.low - half, high=ranges.high + half)
    margin = _TOLERANCE * np.abs(ranges.high)
    below, up_to = np.searchsorted(spectrum, [ranges.low - margin, ranges.high + margin])
    gaps = np.diff(spectrum, prepend=-np.inf, append=np.inf)  # below each, and above the last
    parts.doubt(
        (below == up_to) & (gaps[below] < 2 * gaps.min()),
        "{} lies between the frequencies on offer, and so counts for none; give it a width, or "
        "write the range that it covers",
    )
    return ranges, row


def _intervals(ranges: Ranges, row: Array, spectrum: Array) -> tuple[Array, Array, Array]:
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
