"""A network's critical links: all but those that nearly always have room to spare.

Those links take most of an anneal's moves and get in the way of the others, which anneal
better without them. They go back in at the end, at little or no cost.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._compile.tiling import Tiling, lay_tiles, laying_work, tiling_of
from fapcore._control.budget import Budget
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

_FEWEST_PLANS, _REMEMBERED_PLANS = 2, 8  # one plan is chance, and old ones are worse
_FEWEST_LOOSE = 0.15  # of the scope; fewer do not repay a second layout
_FIRST_LAYING, _LATER_LAYING = 2, 12  # times its own work that must be left, to lay tiles


@dataclass
class CriticalLinks:
    """Each variable's mean number of free values in recent plans, and the links last chosen."""

    slack: Array = field(default_factory=lambda: np.zeros(1))
    plans: int = 0
    chosen: Tiling | None = None

    @property
    def members(self) -> Array:
        return self.chosen.order if self.chosen else np.zeros(0, np.int32)

    def observe(self, state: State, negligible: float) -> None:
        """Count, in an annealed plan, the values that cost at most `negligible`."""
        self.plans = min(self.plans + 1, _REMEMBERED_PLANS)
        free = np.count_nonzero(state.cells <= int(negligible), axis=1)
        self.slack = self.slack + (free - self.slack) / self.plans

    def tiling(
        self, compiled: CompiledProblem, scope: Array, spare: float, budget: Budget
    ) -> Tiling | None:
        """Their tiles, if they are far fewer than `scope`; chosen anew if `budget` allows.

        A variable is left out if it has `spare` free values, as a mean.
        """
        if self.plans < _FEWEST_PLANS or (whole := tiling_of(compiled)) is None:
            return None
        loose = scope[self.slack[scope] >= spare]
        if len(loose) < _FEWEST_LOOSE * len(scope):
            return None
        work = laying_work(compiled, compiled.size - len(loose))
        margin = _LATER_LAYING if self.chosen else _FIRST_LAYING
        if budget.work_left > margin * work and budget.has_time_for(work):
            members = np.setdiff1d(compiled.everything, loose)
            self.chosen = lay_tiles(compiled, whole.weights, members)
            budget.charge(work)
        return self.chosen
