"""A few good plans that differ from each other, to splice."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from fapcore._engine.model import Model
from fapcore._model.ticks import Array

_SIZE = 8
_ALIKE = 0.15  # plans are alike if fewer of their variables than this are far apart


@dataclass
class Population:
    """Plans with their costs, the cheapest first."""

    members: list[tuple[int, Array]] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.members)

    def add(self, cost: int, values: Array) -> bool:
        """Admit a plan in place of the worst, or of one like it, unless that is cheaper.

        Returns whether it is news: as good as the middle plan, and no copy of one as good.
        """
        kept: list[tuple[int, Array]] = []
        alike = [(cost, values)]
        for member in self.members:
            (alike if np.mean(np.abs(member[1] - values) > 1) < _ALIKE else kept).append(member)
        self.members = sorted([min(alike, key=_cost), *kept], key=_cost)[:_SIZE]
        return cost <= self.members[len(self) // 2][0] and all(cost < c for c, _ in alike[1:])

    def splice(self, model: Model, rng: np.random.Generator) -> Array:
        """A plan made of two: cut across the spectrum, across the network, or link by link."""
        first, second = (self.members[i][1] for i in rng.choice(len(self), 2, replace=False))
        sizes = model.variables.values
        # A plan turned upside down costs much the same, and may fit the other one better.
        mirrored = sizes - 1 - second
        closer = np.abs(first - mirrored).sum() < np.abs(first - second).sum()
        if closer and model.variables.allowed[model.everything, mirrored].all():
            second = mirrored
        way, share = rng.integers(4), rng.uniform(0.25, 0.75)
        from_first = rng.random(model.size) < 0.5
        if way == 0:
            nearby = model.network.nearby(int(rng.integers(model.size)), int(share * model.size))
            from_first = np.isin(model.everything, nearby)
        elif way > 1:
            from_first = (first < share * sizes) | (from_first & (second < share * sizes))
        return np.asarray(np.where(from_first, first, second))


def _cost(member: tuple[int, Array]) -> int:
    return member[0]
