"""The one loop that every worker runs, whatever the objective, on a thread or on a cluster."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar, cast

import numpy as np

from fapcore._control.budget import Budget
from fapcore._control.horizon import Horizon
from fapcore._control.team import Team
from fapcore._model.ticks import Array
from fapcore._search.strategy import Strategy

T = TypeVar("T")


class Search(Protocol):
    """One worker's search for one objective, for as long as a round lasts."""

    @property
    def best(self) -> Array: ...

    def take_up(self, plan: Array, budget: Budget) -> None:
        """Learn from another worker's plan."""

    def take_turn(self, budget: Budget) -> bool:
        """Spend a little of `budget`. False says that there is nothing left to gain."""


Objective = Callable[["Worker", Array, Budget], Search]  # begins a search from a plan


@dataclass
class Worker:
    """What lasts from round to round. It is small, and can travel to another process."""

    objective: Objective
    strategy: Strategy
    rng: np.random.Generator
    horizon: Horizon
    memory: dict[object, Any] = field(default_factory=dict)

    def advance(self, plans: list[Array], budget: Budget) -> Array:
        """Search on from `plans`, its own first, and return the best plan."""
        if budget.spent:
            return plans[0]
        search = self.objective(self, plans[0], budget)
        for plan in plans[1:]:
            search.take_up(plan, budget)
        for _ in self.horizon.rounds(budget):
            if (rival := budget.rival()) is not None:
                search.take_up(rival, budget)
            if not search.take_turn(budget):
                break
        return search.best

    def remember(self, key: object, make: Callable[[], T]) -> T:
        """What the worker has kept under `key`, which is made at first need."""
        if key not in self.memory:
            self.memory[key] = make()
        return cast(T, self.memory[key])


@dataclass(frozen=True)
class Crew:
    """Who searches: so many `workers` of a `team`, under one strategy."""

    strategy: Strategy
    team: Team
    workers: int

    def search(self, objective: Objective, values: Array, budget: Budget) -> list[Array]:
        """Spend `budget` from the plan `values`, and return each worker's best plan."""
        workers = [
            Worker(objective, self.strategy, rng, Horizon.of(budget, self.workers))
            for rng in budget.run.rng.spawn(self.workers)
        ]
        return self.team(workers, values, budget)
