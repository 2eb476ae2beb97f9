"""A network's constraints table, in which a cell's name stands for each of its carriers."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from fapcore._formats.constraints.reader import (
    listed_domains,
    listed_frequencies,
    other_tables,
    pairs_of,
    present_of,
)
from fapcore._formats.constraints.rows import ENDS, NO_KIND, Rows
from fapcore._formats.network.collected import Collected
from fapcore._formats.network.links import Cells
from fapcore._formats.network.offer import Offer
from fapcore._model.duplicates import count_once
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array
from fapcore._tables.labels import refuse_loops
from fapcore._tables.measures import add_note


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
        frequencies = listed_frequencies(rows, offer.shared is not None)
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
        for table in self.present, *other_tables(rows, priced, domains):
            into.add(table, self.spans)
        if (rows.kind == NO_KIND)[rows.on_gaps | rows.of("modulo", "channel-pair")].any():
            once = ", and a weight is charged once" if kind == Kind.BELOW else ""
            add_note(source, "assumed", f"in a network, a constraint with no weight is hard{once}")
