"""What the loop knows of a move, and how one is cooled."""

from __future__ import annotations

from enum import Enum, auto
from typing import ClassVar, NamedTuple, Self

import numpy as np

from fapcore._control.budget import Budget
from fapcore._model.ticks import Array
from fapcore._search.local_search import LocalSearch

LEAST_SCOPE = 0.5  # of the variables that can move: with more held, the link move does as well


class Start(Enum):
    """Where a cooling begins."""

    RANDOM = auto()  # from a random plan, where even the most constrained links move freely
    WARM = auto()  # from the best plan, where most links move but its heaviest structure holds
    REHEATED = auto()  # from the best plan, only a little above where it froze
    SLOW = auto()  # the one long run


class Position(NamedTuple):
    """Where a cooling stands. It can travel to another process."""

    values: Array
    prices: Array | None = None


class Move:
    """A way to make a plan of its own, by moving the variables of `scope`."""

    name: ClassVar[str]
    starts: ClassVar[tuple[Start, ...]] = (Start.RANDOM, Start.WARM)

    def __init__(self, local: LocalSearch, scope: Array) -> None:
        self.local, self.compiled, self.scope = local, local.compiled, scope

    @classmethod
    def of(cls, local: LocalSearch, budget: Budget) -> Self | None:
        """The move, unless its scope is too small to be worth its while."""
        raise NotImplementedError

    @property
    def unit(self) -> float:
        """The work of a short search."""
        return self.local.unit

    @property
    def is_enough(self) -> bool:
        """Whether the link move has little to add, if this one keeps the hard constraints."""
        return True

    def prepare(self, budget: Budget) -> None:
        """Do what is needed only once, and says nothing of what a restart costs."""

    def restart(self, start: Start, budget: Budget) -> Array:
        """Spend `budget` on a new whole plan, and return it."""
        raise NotImplementedError


class CoolingMove(Move):
    """A move that follows a temperature schedule, under its method's rule, and can pause."""

    has_population: ClassVar[bool] = True
    finish_share: ClassVar[float] = 0.02  # of a cooling's budget

    def temperatures(self, start: Start, steps: int, budget: Budget) -> Array:
        raise NotImplementedError

    def resume(self, position: Position, start: Start, length: float, budget: Budget) -> None:
        """Take up a cooling of `length` work in all. Earlier plans are forgotten."""
        raise NotImplementedError

    def advance(self, temperature: float, budget: Budget) -> float:
        """Spend `budget` at `temperature`, and return about the kernel cost at its end."""
        raise NotImplementedError

    def pause(self, budget: Budget) -> Position:
        raise NotImplementedError

    def finish(self, budget: Budget) -> Array:
        """After a pause: the best plan since `resume`, brought to rest."""
        raise NotImplementedError

    def restart(self, start: Start, budget: Budget) -> Array:
        local, length = self.local, budget.work_left
        temperatures = self.temperatures(start, local.steps(budget), budget)
        position = Position(local.scrambled() if start is Start.RANDOM else local.values)
        cooling, left = budget.part(1 - self.finish_share), len(temperatures)
        # Only the cold half is searched for the best plan: one unlike the start is worth crossing.
        for half in np.array_split(temperatures, 2):
            self.resume(position, start, length, budget)
            for temperature in half:
                self.advance(temperature, cooling.part(1 / left))
                left -= 1
            position = self.pause(budget)
            if cooling.spent:
                break
        return self.finish(budget)
