"""The published annealing and tabu search, as phases that divide and conquer can run."""

from __future__ import annotations

from dataclasses import dataclass

from fapcore._control.budget import ENDLESS, Budget
from fapcore._kernels.published.annealing import Annealing
from fapcore._kernels.published.tabu import TabuSearch
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array
from fapcore._search.methods.params import AnnealingParams, TabuParams

_CALIBRATED_ACCEPTANCE = 0.8
_MOST_DOUBLINGS = 200


class _Classic:
    """A search that is the same in a band as over the whole plan, but for its length."""

    def search_band(self, state: State, scope: Array, budget: Budget, bands: int) -> None:
        raise NotImplementedError

    def search_all(self, state: State, budget: Budget) -> None:
        self.search_band(state, budget.compiled.everything, budget, bands=1)


@dataclass(frozen=True)
class ClassicAnnealing(_Classic):
    params: AnnealingParams

    def search_band(self, state: State, scope: Array, budget: Budget, bands: int) -> None:
        params, compiled = self.params, budget.compiled
        level = max(params.proposals_per_link * compiled.size // bands, 1)
        hot = params.initial_temperature / float(compiled.cost_unit)
        annealing = Annealing(
            state,
            hot=_calibrate(state, scope, budget, hot, level) if params.calibrate else hot,
            cold=params.final_temperature / float(compiled.cost_unit),
            cooling=params.cooling,
            level=level,
            repeats=params.max_repeats,
        )
        budget.drive(annealing.start(scope))
        state.rewind()


@dataclass(frozen=True)
class ClassicTabu(_Classic):
    params: TabuParams

    def search_band(self, state: State, scope: Array, budget: Budget, bands: int) -> None:
        recency, share = tabu_limits(self.params, len(scope))
        tabu = TabuSearch(
            state,
            recency=recency,
            share=share,
            limit=max(self.params.iterations // bands, 1),
            plateau=self.params.plateau or ENDLESS,
        )
        budget.drive(tabu.start(scope))
        state.rewind()


def tabu_limits(params: TabuParams, links: int) -> tuple[int, float]:
    """R and Q for a search over so many links."""
    recency = min(params.recency, links - 1)
    least, most = 1 / links, 1 / max(recency, 1)
    share = (most - least) / 2 if params.share is None else params.share
    return recency, min(max(share, least), most)


def _calibrate(state: State, scope: Array, budget: Budget, hot: float, level: int) -> float:
    """Double the temperature until over 80% of the proposals pass, each time from the best plan."""
    for _ in range(_MOST_DOUBLINGS):
        trial = Annealing(state, hot=hot, cold=hot / 2, cooling=0, level=level, repeats=ENDLESS)
        budget.drive(trial.start(scope))
        state.rewind()
        if not trial.finished or trial.accepted >= _CALIBRATED_ACCEPTANCE * trial.proposed:
            break
        hot *= 2
    return hot
