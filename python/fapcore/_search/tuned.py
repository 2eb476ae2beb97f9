"""The tuned annealing and tabu search, as phases that divide and conquer can run."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fapcore._basic.searches import prove
from fapcore._control.budget import Budget
from fapcore._control.team import Team, cooperate
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array
from fapcore._search.anneal import anneal
from fapcore._search.kernels import Weighting
from fapcore._search.ladder import Ladder
from fapcore._search.local_search import LocalSearch
from fapcore._search.parts import suited
from fapcore._search.searcher import Searcher

_BAND_SWEEPS = 10  # over all bands: they only seed the global phase
_PROVABLE = 30  # variables
_PROOF_WORK = 20_000_000  # some tens of milliseconds, which nobody misses
_BAND_WEIGHTING = Weighting(0.5, 0.01, 10)  # fades quickly, as a band's search is so short
# On a small problem, a short search sets the bar that backtracking must get under.
_BAR_SHARE, _PROOF_SHARE = 0.1, 0.3


@dataclass
class Tuned:
    """A cooperating search made of `parts`. In a band it anneals if it has no tabu search."""

    parts: frozenset[str]
    team: Team = cooperate

    def search_band(self, state: State, scope: Array, budget: Budget, bands: int) -> None:
        compiled, before = budget.meter.compiled, state.values
        if budget.spent or not state.payments()[scope].any():
            return
        local = LocalSearch(compiled, state, np.random.default_rng(state.draw()), scope)
        budget = budget.part(work=_BAND_SWEEPS * compiled.network.sweep_work / bands)
        if "tabu reweighting" in self.parts:
            local.weight(_BAND_WEIGHTING, budget)
        else:
            local.known_ladder = Ladder.from_weights(compiled)
            anneal(local, local.known_ladder.melted, budget)
        local.fuse(before, budget)

    def search_all(self, state: State, budget: Budget) -> None:
        run, compiled = budget.meter.run, budget.meter.compiled
        if compiled.size <= _PROVABLE and not budget.spent:
            self._search(state, 1, budget.part(_BAR_SHARE, work=_BAR_SHARE * _PROOF_WORK))
            order = np.argsort(-compiled.per_variable(compiled.terms.worst()), kind="stable")
            prove(state, order.astype(np.int32), budget.part(_PROOF_SHARE, work=_PROOF_WORK))
        if not budget.spent:
            self._search(state, run.workers, budget)

    def _search(self, state: State, workers: int, budget: Budget) -> None:
        run, compiled = budget.meter.run, budget.meter.compiled
        searchers = [Searcher(suited(self.parts, compiled), rng) for rng in run.rng.spawn(workers)]
        local = LocalSearch(compiled, state, run.rng, compiled.everything)
        for values in self.team(searchers, state.values, budget):
            local.fuse(values, budget)
