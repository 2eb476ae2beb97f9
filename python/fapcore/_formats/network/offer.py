"""The frequencies that a network's links may use, and those that they are on."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fapcore._errors import InputError
from fapcore._formats.constraints.reader import Listed
from fapcore._formats.frequencies import Listing, given_list, list_in_file, offer, read_grid
from fapcore._formats.network.gathering import Gathered
from fapcore._formats.network.link_columns import carriers_in
from fapcore._formats.network.links import Cells
from fapcore._model.domains import DomainError, link_domains, without
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.spectrum import channel_width
from fapcore._model.ticks import Array, distinct
from fapcore._tables import kinds
from fapcore._tables.kinds import FIXED, FREE, NO, YES
from fapcore._tables.labels import as_typed
from fapcore._tables.measures import HIGHEST_MHZ, unit_of, weights
from fapcore._tables.ranges import (
    band_of,
    is_among,
    is_quantity,
    parts_of,
    read_frequencies,
    read_ranges,
    split_lists,
)
from fapcore._tables.table import Table
from fapcore._tables.vocabulary import Fit

_FIXED = (*YES, *FIXED)
_NAME_IT = 'give it one, or name their column with --columns "frequency=HEADER"'


@dataclass
class Offer:
    """The `shared` frequencies, and by link number its `own`, `blocked` and `fixed` ones.

    The `narrowing` is a list from the options that is still to be applied.
    """

    shared: Array | None = None
    narrowing: Listing | None = None
    barred: Array = field(default_factory=lambda: np.zeros(0))
    own: dict[int, Array] = field(default_factory=dict)
    blocked: dict[int, Array] = field(default_factory=dict)
    fixed: dict[int, Array] = field(default_factory=dict)

    def own_lists(self) -> list[Array]:
        return list({id(own): own for own in self.own.values()}.values())

    def raster(self, links: int) -> list[Array] | None:
        """The lists that links which are free to move choose from; None for open channels."""
        is_shared = self.shared is not None and not self.covers(links)
        lists = [*([self.shared] if is_shared or not self.own else []), *self.own_lists()]
        return [listed for listed in lists if listed is not None] or None

    def covers(self, links: int) -> bool:
        """Whether no link needs the shared frequencies."""
        return len(self.own.keys() | self.fixed.keys()) == links

    def channel(self, links: int) -> float:
        """The least gap between the frequencies of links that may move, if they have two."""
        free = replace(self, own={k: own for k, own in self.own.items() if k not in self.fixed})
        raster = free.raster(links)
        if raster and len(distinct(np.concatenate(raster))) < 2:
            raster += self.fixed.values()
        return channel_width(raster)

    def take(self, listed: Listed, first: Array, count: Array) -> None:
        """Add what a constraints table allows and blocks for its names, which span links."""
        self.shared, self.barred = listed.shared, listed.barred
        for stated, lists in (listed.own, self.own), (listed.blocked, self.blocked):
            for name, frequencies in stated.items():
                for link in range(first[name], first[name] + count[name]):
                    lists[link] = np.append(lists.get(link, ()), frequencies)

    def extend(self, link: int, frequency: float) -> None:
        """Let a link be fixed on `frequency`, even if that is off its raster."""
        usual = self.own.get(link, self.shared)
        if usual is None or len(without(np.array([frequency]), usual)):
            self.fixed[link] = np.array([frequency])

    def domains(self, cells: Cells) -> tuple[list[Array] | None, Array]:
        """The distinct domains, and each link's. A fixed link's is its own frequency."""
        links = cells.links
        lists_any = self.shared is not None or self.own or self.blocked or len(self.barred)
        if not lists_any and not self.covers(len(links)):
            return None, np.zeros(len(links), np.int32)
        try:
            domains, domain_of = link_domains(
                links, self.shared, self.barred, self.own, self.blocked, self.fixed
            )
        except DomainError as error:
            if cells.table is None:
                raise
            line = cells.for_links(cells.table.rows.line)[error.link]
            raise cells.table.rows.error(str(error), line) from None
        spare = [] if self.shared is None else [without(self.shared, self.barred)]
        return [*(domains or ()), *spare], domain_of


def read_lists(gathered: Gathered) -> tuple[Listing | None, Listing | None]:
    """The network's own list of frequencies, and that of the options. Channels replace its own."""
    options, source, table = gathered.options, gathered.source, gathered.frequencies
    own = None
    if table is not None and options.channels is None:
        own = list_in_file(source, table) if isinstance(table, Path) else read_grid(table)
    is_given = options.channels is not None or options.frequencies is not None
    given = given_list(source, options) if is_given else None
    source.ledger.band = (own or given or Listing(np.zeros(0))).band
    return own, given


def read_offer(
    gathered: Gathered, cells: Cells, own: Listing | None, given: Listing | None
) -> tuple[Offer, PresentFrequencies]:
    """What the two lists and the links table say of frequencies.

    The options' list is the shared one where that is missing, and otherwise narrows the problem.
    """
    source, table = gathered.source, cells.table
    lists_all = table is not None and _lists_all_frequencies(table)
    only_narrows = own is not None or (lists_all and not gathered.is_in_memory)
    shared, source.ledger.band = own if only_narrows else given, None
    found = Offer(None if shared is None else offer(source, shared))
    present = PresentFrequencies.empty()
    if table is not None:
        found.own = _own_frequencies(table, cells, found.shared, own, given is None)
        if raster := found.raster(len(cells.links)):
            source.ledger.band = band_of(np.concatenate(raster), unit_of(source))
        elif gathered.options.offers_present:
            found.shared = _present_as_offer(table)
        present = _held(table, cells)
        held = present.take(present.hard)
        found.fixed = dict(zip(held.link.tolist(), held.frequency[:, None], strict=True))
    if only_narrows or (gathered.is_whole and found.own):
        found.narrowing = given
    elif given and found.own:
        source.note("assumed", "links with frequencies of their own keep them")
    return found, present


def present_frequencies(cells: Cells) -> Array | None:
    """Each link's, as text in the problem's unit; None if all that have one are fixed or priced."""
    table = cells.table
    if table is None or not (table["frequency"].given & ~_is_held(table)).any():
        return None
    table.rows.source.note("assumed", "a link that is not fixed or priced moves freely")
    found, present = carriers_in(table), np.full(len(cells.links), None, object)
    texts, are_numbers = as_typed(found.cells), found.cells.where(is_quantity)
    with suppress(InputError):  # what cannot be read stays as typed, until it is needed as a plan
        values = read_frequencies(found.cells[are_numbers], count=False).low.tolist()
        texts[are_numbers] = [f"{value:.13g}" for value in values]
    fits = found.place < cells.demand[found.row]
    table["frequency"][found.row].doubt(
        ~fits & (cells.demand[found.row] > 0),
        "{} is more frequencies than the row has carriers; give it a demand or, if the link "
        f"chooses among them, {table.option('frequencies', table.places['frequency'][0])}",
    )
    present[(cells.first[found.row] + found.place)[fits]] = texts[fits]
    return present


def _lists_all_frequencies(table: Table) -> bool:
    """Whether no link needs shared frequencies, not even as the raster of a range such as 1-9."""
    has_own, ranges = table["frequencies"].given, table["frequencies"].distinct[1]
    if any(parts_of(word)[1] and not parts_of(word)[2] and ":" not in word for word in ranges):
        return False
    return bool(has_own.any() and (has_own | table["fixed"].among(*_FIXED)).all())


def _own_frequencies(
    table: Table, cells: Cells, shared: Array | None, listing: Listing | None, is_final: bool
) -> dict[int, Array]:
    """By link number. Each distinct cell is read once.

    A range is that part of the `shared` frequencies, if it meets them. Only a list, and
    low:high:step under the column's own name, stand in their place.
    """
    column, source = table["frequencies"], table.rows.source
    codes, firsts = np.unique(column.codes, return_index=True)
    parts, row = split_lists(column[firsts[codes > 0]], commas_part=True)
    ranges = read_frequencies(parts, doubts=False)
    is_literal = parts.where(lambda word: ":" in word) & (table.fits.get("frequencies") == Fit.OWN)
    if shared is not None:
        shared = np.sort(shared)
        finer = shared[shared != np.rint(shared)]
        spans_finer = np.searchsorted(finer, ranges.low) < np.searchsorted(finer, ranges.high)
        meets = np.searchsorted(shared, ranges.low) < np.searchsorted(shared, ranges.high, "right")
        by_ones = (ranges.step == 0) & ~spans_finer & (ranges.low % 1 == 0) & (ranges.high % 1 == 0)
        ranges = replace(ranges, step=np.where(by_ones & (is_literal | ~meets), 1, ranges.step))
    values, part = ranges.listed(shared)
    if listing is not None and shared is not None and len(values):
        is_shared = is_among(values, shared)
        meets = np.bincount(part, is_shared, len(parts)) > 0
        is_part = meets & (ranges.high > ranges.low) & ~is_literal
        kept = is_shared | ~is_part[part] & listing.allows(values, shared)
        if not kept.all():
            source.note("narrowed", "the links' own ranges keep to the frequencies table")
        values, part, is_shared = values[kept], part[kept], is_shared[kept]
        overlaps = np.bincount(row[part], is_shared)[row[part]] > 0
        if is_final and len(part) and not table.is_confirmed("frequencies"):
            parts.doubt(
                np.bincount(part, overlaps & ~is_shared, len(parts)) > 0,
                "the link keeps its own {}, though the frequencies table lacks some of it; confirm "
                f"that with {table.option('frequencies', table.places['frequencies'][0])}, or "
                "give the table as --frequencies too",
            )
    order = np.argsort(row[part], kind="stable")
    borders = np.searchsorted(row[part][order], np.arange(1, np.count_nonzero(codes)))
    by_cell = map(distinct, np.split(values[order], borders))
    lists = dict(zip(codes[codes > 0].tolist(), by_cell, strict=False))
    of_links = enumerate(cells.for_links(column.codes).tolist() if lists else ())
    return {link: lists[code] for link, code in of_links if code}


def _present_as_offer(table: Table) -> Array | None:
    """The frequencies in use, unless they are channels that can be left open."""
    cells = carriers_in(table).cells
    cells = cells[cells.where(is_quantity)]
    values = read_ranges(cells).low
    if ((values % 1 == 0) & (values >= 1) & (values <= HIGHEST_MHZ)).all():
        return None
    table.rows.source.note("assumed", "with no frequencies given, those in use are on offer")
    values = read_frequencies(cells).low
    is_counted = (values % 1 == 0).all() and np.ptp(values) <= HIGHEST_MHZ
    return np.arange(values.min(), values.max() + 1) if is_counted else distinct(values)


def _is_held(table: Table) -> Array:
    return np.asarray(table["fixed"].among(*_FIXED) | table["price"].given)


def _held(table: Table, cells: Cells) -> PresentFrequencies:
    """The links that are fixed, or that move at a price. A cell lists its carriers' in order."""
    marks, prices, column = table["fixed"], table["price"], table["frequency"]
    is_fixed, is_on = marks.among(*_FIXED), ~column.where(kinds.is_blank)
    is_known = is_fixed | marks.among(*NO, *FREE, "")
    marks.refuse(~is_known, "the fixed column holds {}; write yes or no")
    marks.refuse(is_fixed & ~is_on, "the link is fixed, but on no frequency; " + _NAME_IT)
    if prices.given.any() and "frequency" not in table:
        table.doubt(f"the prices are not used: no link is on a frequency; {_NAME_IT}")
    column.note_marks()
    rows = np.flatnonzero(_is_held(table) & is_on & (cells.demand > 0))
    parts, part_row = split_lists(column[rows])
    ranges = read_frequencies(parts)
    ranges.cells.refuse(ranges.high > ranges.low, "a link is on one frequency, not on the range {}")
    column[rows].refuse(
        np.bincount(part_row, minlength=len(rows)) != cells.demand[rows],
        "{} is not one frequency for each carrier; list them all, as in 1; 5; 9, or hold single "
        "carriers with rows of the type fixed in the constraints table",
    )
    row, link = rows[part_row], cells.links_of(rows)[0]
    price = weights(prices, "price", 0)[row]
    return PresentFrequencies(link, ranges.low, price, is_fixed[row], origin=table.rows.line[row])
