"""From a rule to its constraints. One that would make too many is refused before it makes any."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fapcore._errors import InputError
from fapcore._formats.network import pairing
from fapcore._formats.network.links import Cells
from fapcore._formats.network.pairing import Neighbours, Runs
from fapcore._formats.network.rules import Rule
from fapcore._model.carriers import count_carrier_pairs
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.product_rules import ProductRules, check_set_size
from fapcore._model.limits import LIMITS
from fapcore._model.penalties import Kind
from fapcore._model.product_types import PRODUCT_TYPES
from fapcore._model.ticks import Array


@dataclass(frozen=True)
class Expansion:
    """What rules are applied to. A weighted separation is of this `kind`."""

    cells: Cells
    neighbours: Neighbours | None
    widths: Array
    channel: float
    kind: Kind

    def between_cells(self, rule: Rule, room: int) -> Pairs | Modulo:
        """The rule's constraints on cells, if their carriers' are no more than `room`."""
        runs = self._candidates(rule)
        if runs.count(self.cells.demand) > room:
            self._refuse_too_many(rule, runs, room)
        batches = [(np.zeros(0, np.int32),) * 2, *self._selected(rule, runs)]
        a, b = (np.concatenate(ends) for ends in zip(*batches, strict=True))
        del batches
        weight: Array | float = 0.0 if rule.hard else rule.weight
        if self.cells.places and not np.isnan(rule.falloff):
            with np.errstate(over="ignore"):
                weight = weight / np.maximum(self.cells.places.distances(a, b), 1) ** rule.falloff
        if rule.type == "modulo":
            return Modulo(a, b, rule.amount, weight, rule.hard, origin=np.int32(rule.line))
        kind, distance = self._gaps(rule, a, b)
        return Pairs(a, b, kind, distance, weight, rule.hard, origin=np.int32(rule.line))

    def product_sets(self, rule: Rule, rows_before: int) -> ProductRules:
        """A product rule on each of its sets that is large enough to have a victim."""
        kind, cells = PRODUCT_TYPES[rule.type], self.cells
        links = np.flatnonzero(cells.for_links(rule.ours))
        sets = cells.for_links(self._keys(rule))[links]
        order = np.argsort(sets, kind="stable")
        sizes = np.unique(sets, return_counts=True)[1]
        try:
            check_set_size(kind, int(sizes.max(initial=0)))
        except InputError as error:
            raise rule.error(f"{error}; apply the rule to each site, or to a group") from None
        links = links[order][np.repeat(sizes > kind.transmitters, sizes)]
        sizes = sizes[sizes > kind.transmitters]
        number = rows_before + np.repeat(np.cumsum(sizes) - sizes, sizes)
        terms = rule.amount, 0.0 if rule.hard else rule.weight, rule.hard
        return ProductRules(links, number, *kind, *terms, origin=np.int32(rule.line))

    def _keys(self, rule: Rule) -> Array:
        """A number for each cell, which those that the rule is among have in common."""
        own, sites = np.arange(len(self.cells)), self.cells.sites
        if rule.among != "site":
            return own if rule.among == "cell" else np.zeros_like(own)
        if not sites.names and not self.cells.has_carriers.any():
            raise rule.error(
                "the rule is among the links of a site, and no link has a site; give the links "
                "table a site column"
            )
        return np.where(sites.of < 0, len(sites.names) + own, sites.of)

    def _candidates(self, rule: Rule) -> Runs:
        cells, places = self.cells, self.cells.places
        ours, theirs = rule.ours & (cells.demand > 0), rule.theirs & (cells.demand > 0)
        if places and not np.isnan([rule.within, rule.falloff]).all():
            self._refuse_lacking(rule, np.isnan(places.axes[0]) & (ours | theirs), "coordinates")
        if rule.among in ("neighbours", "second-neighbours"):
            if self.neighbours is None:
                raise rule.error(
                    f"the rule is among {rule.among}, and there is no neighbours table; add one, "
                    "with the columns link_a and link_b"
                )
            is_direct = rule.among == "neighbours"
            return self.neighbours.first() if is_direct else self.neighbours.second()
        if places and rule.among == "all" and not np.isnan(rule.within) and ours.any():
            return pairing.near(places.axes, rule.within, ours, theirs)
        return pairing.sharing(self._keys(rule), ours, theirs)

    def _selected(self, rule: Rule, runs: Runs) -> Iterator[tuple[Array, Array]]:
        """Each pair of cells once. A cell is paired with itself if it has several carriers."""
        ours, theirs, cells = rule.ours, rule.theirs, self.cells
        is_listed, is_mutual = "neighbours" in rule.among, np.array_equal(ours, theirs)
        for a, b in runs.batches():
            keep = (a != b) | (cells.demand[a] > 1)
            if is_listed:
                keep &= (a < b) & ((ours[a] & theirs[b]) | (theirs[a] & ours[b]))
            elif not is_mutual:
                keep &= (a <= b) | ~(theirs[a] & ours[b])  # or else it comes the other way too
            if cells.places and not np.isnan(rule.within):
                keep &= cells.places.distances(a, b) < rule.within
            a, b = a[keep], b[keep]
            if rule.among == "second-neighbours":
                a, b = pairing.distinct_pairs(a, b)
            yield np.minimum(a, b), np.maximum(a, b)

    def _refuse_too_many(self, rule: Rule, runs: Runs, room: int) -> None:
        """Count the constraints without keeping them, and no further than is needed."""
        count = 0
        for a, b in self._selected(rule, runs):
            count += count_carrier_pairs(self.cells.demand, a, b)
            if count > room:
                raise rule.error(
                    f"this rule would take the network past the limit of "
                    f"{LIMITS['constraints']:,} constraints; narrow it with within, among or group"
                )

    def _gaps(self, rule: Rule, a: Array, b: Array) -> tuple[Kind, Array | float]:
        if rule.type == "co-channel":
            return Kind.AT, 0.0
        if rule.type == "adjacent-channel":
            return Kind.AT, self.channel if np.isnan(rule.amount) else rule.amount
        if rule.type == "separation":
            return self.kind, rule.amount
        is_named = np.bincount(np.append(a, b), minlength=len(self.cells)) > 0
        self._refuse_lacking(rule, np.isnan(self.widths) & is_named, "width")
        return self.kind, (self.widths[a] + self.widths[b]) / 2 + np.nan_to_num(rule.amount)

    def _refuse_lacking(self, rule: Rule, lacking: Array, what: str) -> None:
        if lacking.any():
            name = self.cells.names[lacking.argmax()]
            raise rule.error(
                f"the rule needs the {what} of link {name}, which has none; fill that in, in the "
                "links table, or keep the rule to a group"
            )
