"""The one search as a method: by itself, or as the phases of divide and conquer."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fapcore._control.budget import Budget
from fapcore._control.horizon import Horizon
from fapcore._control.team import cooperate
from fapcore._kernels.search.crossover import Crossover
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array
from fapcore._search.construction import heaviest_first, prove, state_from
from fapcore._search.interference import MANY_TERMS, LeastCost
from fapcore._search.local_search import LocalSearch
from fapcore._search.loop import Crew, Worker
from fapcore._search.methods.basic import TUNED_GREEDY, greedy_plan
from fapcore._search.moves.cell import CellMove
from fapcore._search.strategy import Rule
from fapcore._search.weighting import IN_A_BAND, ConflictSearch

_BAND_SWEEPS = 10  # over all bands: they only seed the global phase
_BAND_HOT, _BAND_COLD = 0.5, 0.01  # of the typical weight: the search is too short for a pilot
_PROVABLE = 30  # variables
_PROOF_WORK = 20_000_000  # some tens of milliseconds, which nobody misses
# On a small problem, a short search sets the bar that backtracking must get under.
_BAR_SHARE, _PROOF_SHARE = 0.1, 0.3


@dataclass(frozen=True)
class Tuned:
    crew: Crew

    def first_plan(self, budget: Budget) -> Array:
        """A greedy plan; or, where listing all pairs of carriers would take long, one of cells."""
        run, compiled = budget.run, budget.compiled
        if compiled.num_terms >= MANY_TERMS:
            nothing = np.full(compiled.size, -1, np.int32)
            local = self._local(
                compiled.values(*run.start) if run.start else nothing, run.rng, budget
            )
            if cells := CellMove.of(local, budget):
                cells.prepare(budget.uncounted())
                return local.values
        return greedy_plan(TUNED_GREEDY, budget)[0].values

    def search(self, values: Array, budget: Budget) -> list[Array]:
        """Spend `budget` from the plan `values`, and return each worker's best plan."""
        if budget.compiled.size <= _PROVABLE and not budget.spent:
            alone = replace(self.crew, team=cooperate, workers=1)
            bar = budget.part(_BAR_SHARE, work=_BAR_SHARE * _PROOF_WORK)
            state = state_from(alone.search(LeastCost, values, bar)[0], budget.run.rng, budget)
            prove(state, heaviest_first(budget), budget.part(_PROOF_SHARE, work=_PROOF_WORK))
            values = state.values
        return [values] if budget.spent else self.crew.search(LeastCost, values, budget)

    def search_all(self, state: State, budget: Budget) -> None:
        for values in self.search(state.values, budget):
            if not budget.whole.spent:  # else the run has the best plan, and nothing is to follow
                Crossover(state).take(values)
        state.commit()
        budget.notice(state)

    def search_band(self, state: State, scope: Array, budget: Budget, bands: int) -> None:
        compiled, before = budget.compiled, state.values
        if budget.spent or not state.payments()[scope].any():
            return
        local = self._local(before, np.random.default_rng(state.draw()), budget)
        local.state, local.scope = state, scope
        budget = budget.part(work=_BAND_SWEEPS * compiled.sweep_work / bands)
        if self.crew.strategy.has_tabu:
            ConflictSearch(local).weighted_tabu(IN_A_BAND, budget)
        else:
            sweeps = local.sweeps(Rule.METROPOLIS)
            sweeps.hot, sweeps.cold = _BAND_HOT * compiled.typical, _BAND_COLD * compiled.typical
            sweeps.sweeps = _BAND_SWEEPS
            budget.drive(sweeps.start(scope))
            local.settle(budget)
        local.cross(before, budget)

    def _local(self, values: Array, rng: np.random.Generator, budget: Budget) -> LocalSearch:
        worker = Worker(LeastCost, self.crew.strategy, rng, Horizon.of(budget, 1))
        return LocalSearch(worker, values, budget)
