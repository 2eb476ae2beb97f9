"""One worker's state and kernels, and the searches that the tuned methods are made of."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fapcore._descent import SteepestDescent
from fapcore._engine.budget import ENDLESS, Budget
from fapcore._engine.model import Model
from fapcore._engine.tiling import Tiling
from fapcore._fusion import Fusion
from fapcore._kernel import Kernel
from fapcore._model.ticks import Array
from fapcore._regions import Regions
from fapcore._repair import Repair
from fapcore._search.core import Core
from fapcore._search.ladder import Ladder, measure_ladder
from fapcore._state import State
from fapcore._surcharges import Surcharges
from fapcore._sweeps import Sweeps
from fapcore._tiled_sweeps import TiledSweeps

_STEPS = 48  # into which a long run's schedule is cut
_REST = 20


class Weighting(NamedTuple):
    """The settings of `Surcharges`, with `flat` as a fraction of the typical weight."""

    boost: float = 0
    flat: float = 0
    period: float = 1


@dataclass
class Bench:
    """Searches over `scope`. Each starts from the state's plan and leaves it on its best."""

    model: Model
    state: State
    rng: np.random.Generator
    scope: Array
    known_ladder: Ladder | None = None
    swaps: bool = True
    tiles: bool = True
    core: Core | None = None

    @property
    def unit(self) -> int:
        """The work of a short search: a few dozen moves for each variable of the scope."""
        sweep = self.model.network.sweep_work * len(self.scope) // self.model.size
        return max(30 * sweep, 1_500_000)

    def between(self, low: float, high: float) -> float:
        """A random number whose logarithm is uniform."""
        return low * math.pow(high / low, self.rng.random())

    def focus(self, size: int) -> None:
        """Narrow the scope to at most `size` variables round one of its conflicts."""
        paying = self.scope[self.state.payments()[self.scope] > 0]
        nearby = self.model.network.nearby(self.rng.choice(paying), size)
        self.scope = nearby[np.isin(nearby, self.scope)]

    def ladder(self, budget: Budget) -> Ladder:
        """The problem's temperatures, measured at first need, and outside any small budget."""
        if self.known_ladder is None:
            self.known_ladder = measure_ladder(self._sweeps(rest=0), self.scope, budget.whole)
        return self.known_ladder

    def anneal(self, hot: float, budget: Budget) -> None:
        """Cool from `hot` over the whole of `budget`, and the network's core first."""
        ladder = self.ladder(budget)
        lasting = budget.work_left > 12 * self.model.network.sweep_work  # repays copying the plan
        tiled = self._tiled_sweeps if self.tiles and lasting else None
        lower = min(2.4 * ladder.cold, ladder.warm / 2.75)
        if tiled and self.core and hot > lower:
            tiling = self.core.tiling(self.model, self.scope, self.rng, budget)
            if part := self._sweeps_on(tiling):
                self._cool(part, hot, budget.part(0.8))
                loose = np.setdiff1d(self.scope, self.core.members)
                self._put_back(tiled, loose, ladder.cold, budget)
                hot = lower
        self._cool(tiled or self._sweeps(), hot, budget)
        self.state.rewind()
        self.descend(budget)
        if tiled and self.core:
            self.core.observe(self.state, ladder.cold / 2)

    def anneal_weighted(self, weighting: Weighting, budget: Budget) -> None:
        """Anneal at one temperature, while surcharges push out the conflicts that stay."""
        temperature = self.between(0.003, 0.04) * self.model.typical
        sweeps = self._sweeps(temperature, temperature, swaps=2, weighting=weighting)
        self._wander(sweeps.start(self.scope), budget)

    def weight(self, weighting: Weighting, budget: Budget, fading: float = 1) -> None:
        """Tabu search with weighting. Surcharges end up `fading` times as fast: a cooling."""
        self._wander(self._repair(weighting).start(self.scope), budget, fading)

    def persist(self, budget: Budget) -> None:
        """Tabu search with steady weighting, for when only a clean plan will do."""
        self.weight(Weighting(self.between(0.3, 1), 0, self.between(20, 400)), budget)

    def tabu(self, budget: Budget) -> None:
        """Tabu search with no weighting, and a tenure that grows with the conflicts."""
        repair = self._repair(Weighting())
        repair.tenure, repair.per_conflict = 10, self.between(0.1, 1)
        self._wander(repair.start(self.scope), budget)

    def anneal_regions(self, budget: Budget) -> None:
        """Re-anneal regions round conflicts."""
        ladder, donor = self.ladder(budget), self._donor()
        hot = ladder.melted if donor is None else self.between(ladder.cold, ladder.warm)
        sweeps = self._sweeps(hot, ladder.cold / 3, swaps=2)
        sweeps.sweeps = round(self.between(20, 300))
        self._search_regions(sweeps, donor, budget)

    def repair_regions(self, budget: Budget) -> None:
        """The same with weighted tabu search."""
        repair = self._repair(
            Weighting(self.between(0.3, 2), self.between(0.003, 0.1), self.between(8, 200))
        )
        repair.limit = round(self.between(200, 2000))
        self._search_regions(repair, self._donor(), budget)

    def scramble(self) -> None:
        """Start from a random plan."""
        draws = self.rng.random(len(self.scope)) * self.model.variables.values[self.scope]
        values = draws.astype(np.int32)
        legal = self.model.variables.allowed[self.scope, values]
        self.state.assign(self.scope[legal], values[legal])
        self.state.commit()

    def descend(self, budget: Budget) -> None:
        """Steepest descent, which is short and may outlast `budget`."""
        if not budget.whole.spent:
            budget.whole.drive(self._descent.start(self.scope))

    def fuse(self, other: Array, budget: Budget) -> None:
        """Make the best plan no worse than `other`, taking the better parts of each."""
        run, work = budget.meter.run, self.state.work
        if run.halted or time.monotonic() >= run.deadline:
            return  # the run has the better of the two already
        self._fusion.take(other)
        self.state.commit()
        budget.charge(self.state.work - work)
        budget.meter.notice(self.state)

    def _wander(self, kernel: Kernel, budget: Budget, fading: float = 1) -> None:
        steps = _steps(budget, self.model) if fading > 1 else 4
        period = self._surcharges.period
        for step in range(steps):
            self._surcharges.period = math.ceil(period / fading ** (step / (steps - 1)))
            budget.part(1 / (steps - step + 0.1)).drive(kernel)
            if step == (steps - 1) // 4 and not kernel.finished:
                self._forget(budget)
        kernel.stop()
        self.state.rewind()
        self.descend(budget)

    def _cool(self, sweeps: Sweeps | TiledSweeps, hot: float, budget: Budget) -> None:
        schedule = self.ladder(budget).schedule(hot, _steps(budget, self.model) - 1)
        # On tiles a swap costs many moves, and earns that only between rigid constraints.
        cheap = isinstance(sweeps, Sweeps) or self.model.has_two_tiers
        swaps = int(self.rng.choice([1, 2, 4, 8] if cheap else [0, 0, 1, 1]))
        sweeps.swaps, sweeps.rest = swaps * self.swaps, _REST
        mend_at = int(np.count_nonzero(schedule >= self.model.rigid / 30))
        forget_at = len(schedule) // 2 + 1
        for first, last in pairwise(sorted({0, mend_at, forget_at, len(schedule)})):
            if budget.spent:
                break
            if first == mend_at:
                self._mend(budget.part(0.2))
                self._set(Weighting())
            if first == forget_at:
                self._forget(budget)
            sweeps.start(self._shuffled())
            for step in range(first, last):
                sweeps.set_temperature(schedule[step])
                budget.part(1 / (len(schedule) - step + 0.5)).drive(sweeps)
            self._stop(sweeps, budget)

    def _sweeps_on(self, tiling: Tiling | None) -> TiledSweeps | None:
        return TiledSweeps(self.state, tiling, self.model.vector) if tiling else None

    def _put_back(self, sweeps: TiledSweeps, loose: Array, cold: float, budget: Budget) -> None:
        """Find places for the `loose` variables before they can disturb the others."""
        sweeps.swaps = sweeps.rest = 0
        sweeps.start(loose).set_temperature(cold)
        budget.part(0.1, work=3 * self.model.network.sweep_work).drive(sweeps)
        self._stop(sweeps, budget)
        self._forget(budget)

    def _stop(self, kernel: Kernel, budget: Budget) -> None:
        kernel.stop()
        budget.meter.notice(self.state)

    def _mend(self, budget: Budget) -> None:
        """Weight the present plan's broken hard constraints until they hold."""
        if self.state.cost >= self.model.rigid and self.model.has_two_tiers:
            self.state.commit()
            repair = self._repair(Weighting(0.5, 0, 300))
            budget.drive(repair.start(self.scope), target=self.model.rigid - 1)
            repair.stop()
            self.state.rewind()

    def _donor(self) -> Array | None:
        """Where links have present frequencies, regions start from those half of the time."""
        return self.model.present_plan if self.rng.random() < 0.5 else None

    def _search_regions(self, inner: Kernel, donor: Array | None, budget: Budget) -> None:
        regions = Regions(inner, self._fusion)
        regions.largest, regions.donor = round(self.between(20, 150)), donor
        regions.smallest = regions.largest // 3
        budget.drive(regions.start(self.scope))
        regions.stop()
        budget.meter.notice(self.state)

    def _forget(self, budget: Budget) -> None:
        """Track the best plan from here on: one that differs from the start is worth fusing."""
        if not budget.spent and self.state.best_cost:
            self.state.commit()

    def _shuffled(self) -> Array:
        """The scope from a random place on, so that short slices do not favour its start."""
        start = int(self.rng.random() * len(self.scope))
        return np.concatenate([self.scope[start:], self.scope[:start]])

    def _sweeps(
        self,
        hot: float = 1,
        cold: float = 1,
        *,
        swaps: int = 0,
        rest: int = _REST,
        weighting: Weighting = Weighting(),  # noqa: B008
    ) -> Sweeps:
        sweeps = self._kernels[0]
        sweeps.hot, sweeps.cold, sweeps.sweeps = hot, cold, ENDLESS
        sweeps.swaps, sweeps.rest = swaps * self.swaps, rest
        self._set(weighting)
        return sweeps

    def _repair(self, weighting: Weighting) -> Repair:
        repair = self._kernels[1]
        repair.limit, repair.tenure, repair.per_conflict = ENDLESS, 3, 0
        self._set(weighting)
        return repair

    def _set(self, weighting: Weighting) -> None:
        surcharges = self._surcharges
        surcharges.boost, surcharges.flat = weighting.boost, weighting.flat * self.model.typical
        surcharges.period = round(weighting.period)

    @cached_property
    def _surcharges(self) -> Surcharges:
        return Surcharges(self.state)

    @cached_property
    def _kernels(self) -> tuple[Sweeps, Repair]:
        return Sweeps(self._surcharges), Repair(self._surcharges)

    @cached_property
    def _tiled_sweeps(self) -> TiledSweeps | None:
        return self._sweeps_on(self.model.tiling)

    @cached_property
    def _fusion(self) -> Fusion:
        return Fusion(self.state)

    @cached_property
    def _descent(self) -> SteepestDescent:
        return SteepestDescent(self.state)


def _steps(budget: Budget, model: Model) -> int:
    """Few enough slices of `budget` that each outweighs the Python between them."""
    return int(min(max(budget.work_left / max(400_000, 100 * model.size), 5), _STEPS))
