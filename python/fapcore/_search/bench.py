"""One worker's state and kernels, and the searches that the tuned methods are made of."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fapcore._descent import SteepestDescent
from fapcore._engine.budget import ENDLESS, Budget
from fapcore._engine.model import Model
from fapcore._fusion import Fusion
from fapcore._model.ticks import Array
from fapcore._regions import Regions
from fapcore._repair import Repair
from fapcore._search.ladder import Ladder, measure_ladder
from fapcore._state import State
from fapcore._sweeps import Sweeps

_STEPS = 48  # into which a long run's schedule is cut
_REST = 20


@dataclass
class Bench:
    """Searches over `scope`. Each starts from the state's plan and leaves it on its best."""

    model: Model
    state: State
    rng: np.random.Generator
    scope: Array
    known_ladder: Ladder | None = None
    donors: list[Array] = field(default_factory=list)
    swaps: bool = True

    @cached_property
    def fusion(self) -> Fusion:
        return Fusion(self.state)

    @cached_property
    def _sweeps(self) -> Sweeps:
        sweeps = Sweeps(self.state)
        sweeps.rest = _REST
        return sweeps

    @cached_property
    def _repair(self) -> Repair:
        return Repair(self.state)

    @cached_property
    def _descent(self) -> SteepestDescent:
        return SteepestDescent(self.state)

    def ladder(self, budget: Budget) -> Ladder:
        """The problem's temperatures, measured at first need, and outside any small budget."""
        if self.known_ladder is None:
            self.known_ladder = measure_ladder(self.state, self.scope, budget.whole)
        return self.known_ladder

    def between(self, low: float, high: float) -> float:
        """A random number whose logarithm is uniform."""
        return low * math.pow(high / low, self.rng.random())

    def anneal(self, hot: float, budget: Budget) -> None:
        """Cool from `hot` over the whole of `budget`."""
        sweeps, state = self._sweeps, self.state
        sweeps.sweeps, sweeps.swaps = ENDLESS, int(self.rng.choice([2, 4, 8])) * self.swaps
        schedule = self.ladder(budget).schedule(hot, _steps(budget, self.model) - 1)
        mended = False
        for step, temperature in enumerate(schedule):
            if budget.spent:
                break
            if not mended and temperature < self.model.hard_weight / 30:
                mended = True
                self.mend(budget.part(0.2))
            sweeps.hot = sweeps.cold = temperature
            budget.part(1 / (len(schedule) - step + 0.5)).drive(sweeps.start(self._shuffled()))
            if step == len(schedule) // 2:
                self._forget(budget)
        state.rewind()
        self.descend(budget)

    def mend(self, budget: Budget) -> None:
        """Weight the present plan's broken hard constraints until they hold."""
        if self.state.cost >= self.model.hard_weight:
            self.state.commit()
            repair = self._weighting(boost=0.5, flat=0, period=300)
            budget.drive(repair.start(self.scope), target=self.model.hard_weight - 1)
            repair.stop()
            self.state.rewind()

    def weight(
        self, boost: float, flat: float, periods: tuple[float, float], budget: Budget
    ) -> None:
        """Tabu search with weighting, whose surcharges fade ever faster: a kind of cooling."""
        repair = self._weighting(boost, flat, periods[0]).start(self.scope)
        schedule = np.geomspace(*periods, _steps(budget, self.model))
        for step, period in enumerate(schedule):
            repair.period = round(period)
            budget.part(1 / (len(schedule) - step + 0.5)).drive(repair)
            if step == len(schedule) // 4 and not repair.finished:
                self._forget(budget)
        repair.stop()
        self.state.rewind()
        self.descend(budget)

    def persist(self, boost: float, period: float, budget: Budget) -> None:
        """Tabu search with steady weighting, for when only a clean plan will do."""
        repair = self._weighting(boost, 0, period)
        budget.drive(repair.start(self.scope))
        repair.stop()
        self.state.rewind()

    def tabu(self, budget: Budget) -> None:
        """Tabu search with no weighting, and a tenure that grows with the conflicts."""
        repair = self._weighting(0, 0, 1)
        repair.tenure, repair.per_conflict = 10, self.between(0.1, 1)
        budget.part(0.1).drive(repair.start(self.scope))
        self._forget(budget)
        budget.drive(repair)
        repair.stop()
        self.state.rewind()

    def scramble(self) -> None:
        """Start from a random plan."""
        draws = self.rng.random(len(self.scope)) * self.model.variables.values[self.scope]
        values = draws.astype(np.int32)
        legal = self.model.variables.allowed[self.scope, values]
        self.state.assign(self.scope[legal], values[legal])
        self.state.commit()

    def anneal_regions(self, budget: Budget, *, graft: bool = False) -> None:
        """Re-anneal regions round conflicts, from scratch or from another plan's values."""
        ladder, sweeps = self.ladder(budget), self._sweeps
        sweeps.hot = self.between(ladder.cold, ladder.warm) if graft else ladder.melted
        sweeps.cold, sweeps.swaps = ladder.cold / 3, 2 * self.swaps
        sweeps.sweeps = round(self.between(10, 60) if graft else self.between(30, 400))
        self._search_regions(Regions(sweeps, self.fusion), graft, budget)

    def repair_regions(self, budget: Budget, *, graft: bool = False) -> None:
        """The same with weighted tabu search."""
        repair = self._weighting(
            self.between(0.3, 2), self.between(0.003, 0.1), self.between(8, 200)
        )
        repair.limit = round(self.between(200, 2000))
        self._search_regions(Regions(repair, self.fusion), graft, budget)

    def descend(self, budget: Budget) -> None:
        """Steepest descent, which is short and may outlast `budget`."""
        if not budget.whole.spent:
            budget.whole.drive(self._descent.start(self.scope))

    def fuse(self, other: Array, budget: Budget) -> None:
        """Make the best plan no worse than `other`, taking the better parts of each."""
        work = self.state.work
        self.fusion.take(other)
        self.state.commit()
        budget.meter.work += self.state.work - work
        budget.meter.notice(self.state)

    def keep_better(self, other: Array, budget: Budget) -> None:
        """The same without fusion: take `other` whole, if it is better."""
        self.state.assign(self.model.everything, other)
        if self.state.cost < self.state.best_cost:
            self.state.commit()
        self.state.rewind()
        budget.meter.notice(self.state)

    def _search_regions(self, regions: Regions, graft: bool, budget: Budget) -> None:
        regions.largest = round(self.between(20, 150))
        regions.smallest = regions.largest // 3
        if graft and self.donors:
            regions.donor = self.donors[self.rng.integers(len(self.donors))]
        budget.drive(regions.start(self.scope))
        regions.stop()
        budget.meter.notice(self.state)

    def _weighting(self, boost: float, flat: float, period: float) -> Repair:
        """`flat` is a fraction of the typical weight."""
        repair = self._repair
        repair.limit, repair.tenure, repair.per_conflict = ENDLESS, 3, 0
        repair.boost, repair.flat, repair.period = boost, flat * self.model.typical, round(period)
        return repair

    def _forget(self, budget: Budget) -> None:
        """Track the best plan from here on: one that differs from the start is worth fusing."""
        if not budget.spent:
            self.state.commit()

    def _shuffled(self) -> Array:
        """The scope from a random place on, so that short slices do not favour its start."""
        return np.roll(self.scope, self.rng.integers(len(self.scope)))


def _steps(budget: Budget, model: Model) -> int:
    """Few enough slices of `budget` that each outweighs the Python between them."""
    work = budget.last_work - budget.meter.work
    return int(min(max(work / max(400_000, 100 * model.size), 8), _STEPS))
