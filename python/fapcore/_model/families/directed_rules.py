"""Product rules under which each link has its own margin, filter and input."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from fapcore._model.directed_hits import hits_received, listed_hits
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.labels import Label
from fapcore._model.limits import check_size
from fapcore._model.product_rule import NO_FILTER, Hit, Roles, Rule
from fapcore._model.product_types import ProductType
from fapcore._model.ticks import Array, Scale, check_range


@dataclass(frozen=True, eq=False)
class DirectedRules(ProductRules):
    """Each pair of a product and a victim is charged once.

    A row says whether its link `makes` products, and how it suffers them: by the margin
    `distance`, at its frequency plus `offset`, and if `filtered` only from transmitters within
    `filter` of that.
    """

    name = "directed_rules"
    since_version = 4
    saved: ClassVar = ProductRules.saved | {
        name: name for name in ("makes", "filtered", "filter", "offset")
    }
    gap_columns = ("distance", "filter", "offset")
    own_columns = ("link", "distance", "makes", "filtered", "filter", "offset")

    makes: Any = 1
    filtered: Any = 0
    filter: Any = 0
    offset: Any = 0

    def most_breaks(self) -> Array:
        """The pairs of a product and a victim that each link is in, at most."""
        rule = np.unique(self.rule, return_inverse=True)[1]
        suffers = self.distance > 0
        sources, victims = (
            np.bincount(rule, x).astype(np.int64)[rule] for x in (self.makes, suffers)
        )
        with_one = np.where(self.transmitters == 3, 3 * (sources - 2) / 2, 2) * (sources - 1)
        products = sources * with_one / self.transmitters
        return np.asarray(np.ceil(suffers * products + self.makes * victims * with_one), np.int64)

    def check(self, links: Sequence[Label], scale: Scale) -> None:
        ProductRules.check(replace(self, offset=np.abs(self.offset)), links, scale)
        for name in "makes", "filtered":
            check_range(getattr(self, name), 0, 1, f'"{name}"')

    @staticmethod
    def check_set_size(kind: ProductType, links: int) -> None:
        which = "directed 3" if kind.transmitters == 3 else "2"
        check_size(f"links under one {which}-transmitter rule", links)

    def normalised(self) -> Self:
        """Without what makes no difference, and with each rule numbered by its first row."""
        has_victim = np.isin(self.rule, self.rule[self.distance != 0])
        table = self.take(has_victim & ((self.makes > 0) | (self.distance != 0)))
        table = table.mapped(["filtered", "filter", "offset"], lambda x: x * (table.distance > 0))
        _, first, rule = np.unique(table.rule, return_index=True, return_inverse=True)
        return table.with_columns(rule=first[rule])

    def _rule(self, rows: Array, plain: Rule) -> Rule:
        margin, reach = (
            self.distance[rows],
            np.where(self.filtered[rows], self.filter[rows], NO_FILTER),
        )
        roles = Roles(self.makes[rows] > 0, margin, reach, self.offset[rows])
        return plain._replace(distance=int(min(margin[margin > 0], default=0)), roles=roles)

    def _counts(self, plan: Array) -> Iterator[tuple[Rule, int]]:
        for rule in self.binding():
            yield rule, int(hits_received(plan[rule.links], rule.kind, rule.with_roles()).sum())

    @staticmethod
    def hits(frequencies: Array, rule: Rule) -> Iterator[Hit]:
        return listed_hits(frequencies, rule)
