"""The frequencies that a network's links may use, and those that they are on."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fapcore._formats.constraints.reader import Listed
from fapcore._formats.frequencies.columns import read_frequencies
from fapcore._formats.frequencies.lists import read_grid
from fapcore._formats.frequencies.offered import offered, offered_in_file
from fapcore._formats.network.gathering import Gathered
from fapcore._formats.network.link_columns import FIXED, FREE
from fapcore._formats.network.links import Cells
from fapcore._model.carriers import spread
from fapcore._model.domains import DomainError, link_domains, without
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.spectrum import channel_width
from fapcore._model.ticks import Array
from fapcore._tables.headed import Headed
from fapcore._tables.measures import add_note
from fapcore._tables.ranges import parts_of, split_lists
from fapcore._tables.vocabulary import NO, YES

_FIXED = (*YES, *FIXED)
_NAME_IT = 'give it one, or name their column with --columns "frequency=HEADER"'


@dataclass
class Offer:
    """The `shared` frequencies, and by link number its `own`, `blocked` and `fixed` ones.

    If it `is_narrowed`, the options that offer frequencies are still to be applied.
    """

    shared: Array | None = None
    is_narrowed: bool = False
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
        """The least gap between two frequencies that links may be on."""
        raster = self.raster(links)
        return channel_width(raster and [*raster, *self.fixed.values()])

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


def read_offer(gathered: Gathered, cells: Cells) -> tuple[Offer, PresentFrequencies]:
    """What the frequencies table, the options and the links table say of frequencies.

    The channels option takes the table's place, and the frequencies option does if there is none.
    """
    options, source, table = gathered.options, gathered.source, cells.table
    own_table = None if options.channels is not None else _own_table(gathered)
    is_given = options.channels is not None or options.frequencies is not None
    lists_all = table is not None and _lists_all_frequencies(table)
    only_narrows = own_table is not None or (lists_all and not gathered.is_in_memory)
    offer = Offer(own_table)
    if is_given and not only_narrows and (given := offered(source, options)):
        offer.shared = given[0]
    present = PresentFrequencies.empty()
    if table is not None:
        offer.own = _own_frequencies(table, cells, offer.shared)
        present = _present(table, cells, offer.raster(len(cells.links)) is not None)
        held = present.take(present.hard)
        offer.fixed = dict(zip(held.link.tolist(), held.frequency[:, None], strict=True))
    offer.is_narrowed = is_given and (only_narrows or (gathered.is_whole and bool(offer.own)))
    if is_given and offer.own and not offer.is_narrowed:
        add_note(source, "assumed", "links with frequencies of their own keep them")
    return offer, present


def _lists_all_frequencies(table: Headed) -> bool:
    """Whether no link needs shared frequencies, not even as the raster of a range such as 1-9."""
    has_own = table["frequencies"].given
    if any(parts_of(word)[1] and ":" not in word for word in table["frequencies"].distinct[1]):
        return False
    return bool(has_own.any() and (has_own | table["fixed"].among(*_FIXED)).all())


def _own_table(gathered: Gathered) -> Array | None:
    listing, source, options = gathered.frequencies, gathered.source, gathered.options
    if listing is None:
        return None
    if isinstance(listing, Path):
        return offered_in_file(source, listing, options, opened=gathered.opened)[0]
    frequencies, unit = read_grid(listing, options.columns)
    if unit:
        source.note("unit", unit.name)
    return frequencies


def _own_frequencies(table: Headed, cells: Cells, shared: Array | None) -> dict[int, Array]:
    """By link number. Each distinct cell is read once."""
    column = table["frequencies"]
    codes, firsts = np.unique(column.codes, return_index=True)
    parts, row = split_lists(column[firsts[codes > 0]], commas_part=True)
    ranges = read_frequencies(parts, table.title("frequencies"), shared is not None)
    if shared is not None:  # with no step, a range is that part of a raster finer than 1
        finer = np.sort(shared[shared != np.rint(shared)])
        spans_none = np.searchsorted(finer, ranges.low) == np.searchsorted(finer, ranges.high)
        by_ones = (ranges.step == 0) & spans_none & (ranges.low % 1 == 0) & (ranges.high % 1 == 0)
        ranges = replace(ranges, step=np.where(by_ones, 1, ranges.step))
    values, part = ranges.listed(shared)
    order = np.argsort(row[part], kind="stable")
    borders = np.searchsorted(row[part][order], np.arange(1, np.count_nonzero(codes)))
    lists = dict(zip(codes[codes > 0].tolist(), np.split(values[order], borders), strict=False))
    of_links = enumerate(cells.for_links(column.codes).tolist() if lists else ())
    return {link: lists[code] for link, code in of_links if code}


def _present(table: Headed, cells: Cells, any_offered: bool) -> PresentFrequencies:
    """The links that are fixed, or that move at a price. A cell lists its carriers' in order."""
    marks, prices, column = table["fixed"], table["price"], table.with_units("frequency")
    is_fixed = marks.among(*_FIXED)
    is_known = is_fixed | marks.among(*NO, *FREE, "")
    marks.refuse(~is_known, "the fixed column holds {}; write yes or no")
    marks.refuse(is_fixed & ~column.given, "the link is fixed, but on no frequency; " + _NAME_IT)
    if prices.given.any() and "frequency" not in table.places:
        table.rows.source.warn(f"the prices are not used: no link is on a frequency; {_NAME_IT}")
    rows = np.flatnonzero((is_fixed | prices.given) & column.given & (cells.demand > 0))
    parts, part_row = split_lists(column[rows])
    ranges = read_frequencies(parts, table.title("frequency"), any_offered)
    ranges.cells.refuse(ranges.high > ranges.low, "a link is on one frequency, not on the range {}")
    column[rows].refuse(
        np.bincount(part_row, minlength=len(rows)) != cells.demand[rows],
        "{} is not one frequency for each carrier; list them all, as in 1; 5; 9, or hold single "
        "carriers with rows of the type fixed in the constraints table",
    )
    row = rows[part_row]
    link = cells.first[row] + spread(cells.demand[rows])[1]
    price = prices.numbers("price", default=0)[row]
    return PresentFrequencies(link, ranges.low, price, is_fixed[row], origin=table.rows.line[row])
