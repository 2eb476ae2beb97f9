"""The link move's searches round conflicts: constraint weighting, regions, and chains.

Each draws its settings anew, from ranges that hold the best values of very different networks.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fapcore._control.budget import ENDLESS, Budget
from fapcore._kernels.search.chains import Chains
from fapcore._kernels.search.conflict_tabu import ConflictTabu
from fapcore._kernels.search.regions import Regions
from fapcore._kernels.state.kernel import Kernel
from fapcore._model.ticks import Array
from fapcore._search.local_search import LocalSearch
from fapcore._search.schedule import schedule_of
from fapcore._search.strategy import Rule


class Weighting(NamedTuple):
    """Ranges for the settings of `Weights`, with `flat` as a fraction of the typical weight.

    By its end a search's weights decay `fading` times as fast as at first, which acts as a cooling.
    """

    boost: tuple[float, float]
    flat: tuple[float, float] | None
    period: tuple[float, float]
    fading: float = 1


FROM_RANDOM = Weighting((0.05, 1), (0.06, 0.3), (1200, 1200), fading=6)
IMPROVING = Weighting((0.2, 2), (0.01, 0.2), (10, 1500), fading=4)
FOR_CLEAN_PLAN = Weighting((0.3, 1), (0.1, 0.3), (300, 1500))  # heavy, and slow to decay
FITTING = Weighting((0.3, 1), None, (20, 400))  # where all constraints count alike
IN_A_BAND = Weighting((0.5, 0.5), (0.01, 0.01), (10, 10))  # decays quickly: the search is so short
_MENDING = Weighting((0.5, 0.5), None, (300, 300))
_IN_REGIONS = Weighting((0.3, 2), (0.003, 0.1), (8, 200))
# An anneal weighs at every visit and not only at a dead end, so it adds less and forgets later.
_ANNEALING = Weighting((0.1, 0.5), (0.02, 0.1), (1500, 8000))
_WEIGHTED_TEMPERATURE = 0.003, 0.04  # of the typical weight: nearly cold, as the weights stir
_SWAPS = 2  # tries by a variable that cannot move

_WEIGHTED_TENURE, _PLAIN_TENURE = 3, 10  # without weights, only the tabu list prevents circling
_TENURE_A_CONFLICT = 0.1, 1
_MOST_CANDIDATES = 300  # so that a step's cost does not grow with the network
_FEW_STEPS = 4  # for a run whose settings do not change
_LAST_WORD = 0.1  # steps' worth of a budget that is kept for the final descent

_REGION_SIZE = 15, 100  # variables: room to rearrange, and still settled in milliseconds
_REGION_SPREAD = 3  # between the smallest and the largest region of one search
_REGION_SWEEPS, _REGION_ITERATIONS = (20, 300), (200, 2000)
_REGION_CHILL = 3  # a region is small enough to be worth cooling this far below `cold`
_FROM_PRESENT = 0.5  # of the regions, where links have present frequencies
_CHAIN_WORK = 300  # for each value of a tree's variables: enough to place the tree once or twice


class ConflictSearch:
    """Each method spends a budget on the scope of `local`, and leaves that on its best plan."""

    def __init__(self, local: LocalSearch) -> None:
        self.local, self.compiled = local, local.compiled

    def weighted_tabu(self, ranges: Weighting, budget: Budget) -> None:
        """Tabu search over the variables in conflict, which raises weights instead of climbing."""
        tabu = self._tabu(ranges)
        steps = self.local.steps(budget) if ranges.fading > 1 else _FEW_STEPS
        self._wander(tabu, budget, steps, ranges.fading)

    def weighted_anneal(self, budget: Budget) -> None:
        """Anneal at one temperature, while weights push out the conflicts that stay."""
        local, sweeps = self.local, self.local.sweeps(Rule.METROPOLIS, _SWAPS)
        sweeps.set_temperature(local.between(*_WEIGHTED_TEMPERATURE) * self.compiled.typical)
        self._set_weighting(_ANNEALING)
        self._wander(sweeps, budget)

    def plain_tabu(self, budget: Budget) -> None:
        """Tabu search with no weights, and a tenure that grows with the conflicts."""
        tabu = self._tabu(None)
        tabu.tenure, tabu.per_conflict = _PLAIN_TENURE, self.local.between(*_TENURE_A_CONFLICT)
        self._wander(tabu, budget)

    def mend(self, budget: Budget) -> None:
        """Weight the present plan's broken hard constraints until they hold."""
        state, compiled = self.local.state, self.compiled
        if state.cost >= compiled.rigid and compiled.has_two_tiers:
            state.commit()
            tabu = self._tabu(_MENDING).start(self.local.scope)
            budget.drive(tabu, target=compiled.rigid - 1)
            tabu.stop()
            state.rewind()
            self.local.weights.set_rule(0, 0, 1)

    def anneal_regions(self, budget: Budget) -> None:
        local, donor = self.local, self._donor()
        schedule, sweeps = schedule_of(local, budget), local.sweeps(Rule.METROPOLIS, _SWAPS)
        sweeps.hot = schedule.hot if donor is None else local.between(schedule.cold, schedule.warm)
        sweeps.cold = schedule.cold / _REGION_CHILL
        sweeps.sweeps = round(local.between(*_REGION_SWEEPS))
        self._search_regions(sweeps, donor, budget)

    def tabu_regions(self, budget: Budget) -> None:
        tabu = self._tabu(_IN_REGIONS)
        tabu.limit = round(self.local.between(*_REGION_ITERATIONS))
        self._search_regions(tabu, self._donor(), budget)

    def place_chains(self, budget: Budget) -> None:
        """Re-place trees of exact gaps round conflicts. One that is begun may outlast `budget`."""
        local, ties = self.local, self.compiled.ties
        assert ties is not None
        one_tree = _CHAIN_WORK * ties.largest * self.compiled.stride
        longer = budget if budget.work_left > one_tree else budget.whole.part(work=one_tree)
        local.note("chain", ties.tied)
        longer.drive(self._chains.start(np.intersect1d(local.scope, ties.tied)))
        local.stop(self._chains, budget)

    @cached_property
    def _conflict_tabu(self) -> ConflictTabu:
        return ConflictTabu(self.local.weights)

    @cached_property
    def _chains(self) -> Chains:
        return Chains(self.local.crossover, self.compiled.ties)

    def _tabu(self, ranges: Weighting | None) -> ConflictTabu:
        tabu = self._conflict_tabu
        tabu.limit, tabu.tenure, tabu.per_conflict = ENDLESS, _WEIGHTED_TENURE, 0
        tabu.candidates = _MOST_CANDIDATES
        self._set_weighting(ranges)
        self.local.note("link", self.local.scope)
        return tabu

    def _set_weighting(self, ranges: Weighting | None) -> None:
        drawn = [self.local.between(*ends) if ends else 0 for ends in (ranges or [None] * 3)[:3]]
        boost, flat, period = drawn
        self.local.weights.set_rule(boost, flat * self.compiled.typical, max(round(period), 1))

    def _wander(
        self, kernel: Kernel, budget: Budget, steps: int = _FEW_STEPS, fading: float = 1
    ) -> None:
        """Spend `budget` in `steps`. The best plan is tracked from a quarter of the way on, since
        one that differs from the start is worth crossing with it.
        """
        local, state, period = self.local, self.local.state, self.local.weights.period
        kernel.start(local.scope)
        for step in range(steps):
            local.weights.period = math.ceil(period / fading ** (step / (steps - 1)))
            budget.part(1 / (steps - step + _LAST_WORD)).drive(kernel)
            if (
                step == (steps - 1) // 4
                and state.best_cost
                and not (kernel.finished or budget.spent)
            ):
                state.commit()
        kernel.stop()
        local.settle(budget)

    def _donor(self) -> Array | None:
        """Where links have present frequencies, regions start from those half of the time."""
        return self.compiled.present_plan if self.local.rng.random() < _FROM_PRESENT else None

    def _search_regions(self, inner: Kernel, donor: Array | None, budget: Budget) -> None:
        regions = Regions(inner, self.local.crossover)
        regions.largest, regions.donor = round(self.local.between(*_REGION_SIZE)), donor
        regions.smallest = regions.largest // _REGION_SPREAD
        budget.drive(regions.start(self.local.scope))
        self.local.stop(regions, budget)
