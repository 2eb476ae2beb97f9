"""The tuned search where hard channel pairs stand beside prices: first any valid plan."""

from __future__ import annotations

from dataclasses import dataclass

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget
from fapcore._kernels.state.state import State
from fapcore._methods.divide import Search
from fapcore._methods.side_run import SideRun
from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.ticks import Array
from fapcore._search.local_search import LocalSearch

_SHARE = 0.6  # at most: a valid plan matters more than any price, but there may be none


def has_prices_beside_channel_pairs(compiled: CompiledProblem) -> bool:
    arrays = compiled.arrays
    return bool(arrays.table(ChannelPairs).hard.any() and arrays.worst_cost)


@dataclass(frozen=True)
class HardFirst:
    """Runs `search` on the hard constraints alone until they hold, and then on the whole.

    A tight packing of stations yields only to long constraint weighting. Small prices, such as
    those for retuning, would draw the search to the many links that pay them instead.
    """

    search: Search

    def search_band(self, state: State, scope: Array, budget: Budget, bands: int) -> None:
        self.search.search_band(state, scope, budget, bands)

    def search_all(self, state: State, budget: Budget) -> None:
        run, compiled = budget.meter.run, budget.meter.compiled
        if state.cost >= compiled.hard_weight and not budget.spent:
            hard = compiled.arrays.mapped(lambda table: table.take(table.hard))
            start = compiled.plan(state.values), True
            best = SideRun(run, hard, run.workers).search(self.search, start, budget.part(_SHARE))
            budget.meter.satisfied |= run.offer_unscored(best.plan)
            local = LocalSearch(compiled, state, run.rng, compiled.everything)
            local.fuse(compiled.values(best.plan), budget)
        self.search.search_all(state, budget)
