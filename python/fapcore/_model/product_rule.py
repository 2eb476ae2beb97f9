"""One product rule on one set of links."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fapcore._model.product_types import ProductType
from fapcore._model.ticks import MAX_TICKS, Array

NO_FILTER = 2 * MAX_TICKS  # wider than any two frequencies are apart

Hit = tuple[tuple[int, ...], int]  # places in a set, the victim's last, and the product's miss


class Roles(NamedTuple):
    """For each link of a directed rule: whether it `makes` products, and how it suffers them.

    It listens at its frequency plus `offset`, to the transmitters within `filter` of that. With a
    `margin` of 0 it suffers nothing.
    """

    makes: Array
    margin: Array
    filter: Array
    offset: Array

    def take(self, places: Array) -> Roles:
        return Roles(*(column[places] for column in self))


class Rule(NamedTuple):
    """A directed rule has `roles`, and its `distance` is the least of its margins."""

    links: Array
    kind: ProductType
    distance: int
    weight: int
    hard: bool
    origin: int
    roles: Roles | None = None

    @property
    def can_break(self) -> bool:
        """Whether a plan can break the rule, and pay for that."""
        if not (self.distance and (self.hard or self.weight)):
            return False
        if self.roles is None:
            return len(self.links) > self.kind.transmitters
        makes, margin, _, offset = self.roles
        heard = makes.sum() - (makes & (offset == 0))
        return bool(((margin > 0) & (heard >= self.kind.transmitters)).any())

    def among(self, kept: Array) -> Rule:
        """The rule on those of its links that are in a mask."""
        return self._replace(links=self.links[kept], roles=self.roles and self.roles.take(kept))

    def margin_of(self, place: int) -> int:
        return self.distance if self.roles is None else int(self.roles.margin[place])

    def with_roles(self) -> Roles:
        """Its roles, which in an undirected rule are the same for all."""
        plain = True, self.distance, NO_FILTER, 0
        return self.roles or Roles(*(np.full(len(self.links), value) for value in plain))
