"""Choosing between the anneal of whole cells and the general search, by a short trial of each."""

from __future__ import annotations

from collections.abc import Callable

from fapcore._cells.annealer import CellAnnealer, layout_of
from fapcore._control.budget import Budget
from fapcore._control.team import Team
from fapcore._kernels.state.state import State
from fapcore._kernels.tuned.fusion import Fusion

_TRIAL_SHARE, _LONGEST_TRIAL = 0.04, 1.5e9  # of the budget, and at most a few seconds' work
_ANNEAL_SHARE = 0.985  # of what is left; the general search then polishes the plan


def anneal_cells(
    state: State, team: Team, general: Callable[[Budget], None], budget: Budget
) -> None:
    """Give most of `budget` to cell anneals, if there are cells and a trial favours that.

    `general` searches on from the state's plan. The state is left on the best plan of all.
    """
    run = budget.meter.run
    if budget.spent or run.objective != "interference" or not layout_of(budget.meter.compiled):
        return
    annealers = [CellAnnealer(rng) for rng in run.rng.spawn(run.workers)]

    def anneal(part: Budget) -> bool:
        before = state.cost
        for values in team(annealers, state.values, part):
            Fusion(state).take(values)
        state.commit()
        return state.cost < before

    general(budget.part(_TRIAL_SHARE, work=_LONGEST_TRIAL))
    if anneal(budget.part(_TRIAL_SHARE, work=_LONGEST_TRIAL)):
        anneal(budget.part(_ANNEAL_SHARE))
    budget.meter.notice(state)
