"""The move for links under product rules: grow a clean plan on shared prices, and complete it."""

from __future__ import annotations

from typing import Self

import numpy as np

from fapcore._control.budget import Budget
from fapcore._model.ticks import Array
from fapcore._search.local_search import LocalSearch
from fapcore._search.moves.move import Move, Start
from fapcore._search.products.growth import Growth, products_dominate

_NEARLY_ALL = 0.8  # of the links: if a clean plan holds fewer, growing it is of little use


class SharedPricesMove(Move):
    name = "shared prices"
    starts = (Start.RANDOM,)

    def __init__(self, local: LocalSearch, budget: Budget) -> None:
        super().__init__(local, local.compiled.everything)
        movable = self.compiled.variables.movable
        self._growth = Growth(np.ones(len(movable), np.int64), ~movable, local.worker, budget)
        self._partial = np.full(len(movable), -1, np.int32)

    @classmethod
    def of(cls, local: LocalSearch, budget: Budget) -> Self | None:
        return cls(local, budget) if products_dominate(local.compiled) else None

    @property
    def unit(self) -> float:
        return 2 * self._growth.unit

    @property
    def is_enough(self) -> bool:
        return bool((self._partial >= 0).mean() >= _NEARLY_ALL)

    def restart(self, start: Start, budget: Budget) -> Array:
        growth = self._growth
        for _ in budget.rounds():
            self._partial = min(
                growth.attempt(self._partial, budget), self._partial, key=growth.loss
            )
            if not growth.loss(self._partial):
                break
        return growth.completed(self._partial, budget)
