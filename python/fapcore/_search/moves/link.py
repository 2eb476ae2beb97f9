"""The link move: one variable at a time, on the state's rows. It handles every constraint."""

from __future__ import annotations

from typing import Self

import numpy as np

from fapcore._control.budget import Budget
from fapcore._kernels.search.link_sweeps import LinkSweeps
from fapcore._kernels.search.tile_sweeps import TileSweeps
from fapcore._model.ticks import Array
from fapcore._search.local_search import LocalSearch
from fapcore._search.moves.move import CoolingMove, Position, Start
from fapcore._search.schedule import schedule_of
from fapcore._search.strategy import Rule
from fapcore._search.weighting import ConflictSearch

# Initial temperatures, as ranges to draw from. The pilot's short steps may put `hot` too low.
_ABOVE_HOT, _ABOUT_WARM = (1, 3), (0.7, 1.8)
# Plans are decided between these shares of what a variable in conflict pays.
_DECIDED_BETWEEN, _LEAST_FALL = (0.6, 0.1), 2.5
_LAST_STEPS = 2, 5  # times colder, in which the plan sinks to the bottom of its valley
# The tabu rule needs no pilot. Its thresholds are shares of what a variable in conflict pays.
_FIRST_THRESHOLD = {
    Start.RANDOM: (0.7, 1.3),
    Start.WARM: (0.4, 1),
    Start.REHEATED: (0.15, 0.4),
    Start.SLOW: (0.7, 0.7),
}
_LAST_THRESHOLD = 0.05, 0.1  # few links move, and little is left to gain
_SETTLING = 0.015  # for one more step, in which the plan sinks to the bottom of its valley

SWAPS = 1, 2, 4, 8  # tries a visit, to draw from
_RIGID_FREEZES = 30  # this many times below its weight, heat no longer mends a hard constraint
_MENDING_SHARE = 0.2  # of a cooling


class LinkMove(CoolingMove):
    name = "link"
    kernel: LinkSweeps | TileSweeps

    def __init__(self, local: LocalSearch, scope: Array) -> None:
        super().__init__(local, scope)
        self._conflicts, self._mending = ConflictSearch(local), 0.0

    @classmethod
    def of(cls, local: LocalSearch, budget: Budget) -> Self | None:
        return cls(local, local.compiled.everything)

    def prepare(self, budget: Budget) -> None:
        if self.local.strategy.anneals:
            schedule_of(self.local, budget)

    def temperatures(self, start: Start, steps: int, budget: Budget) -> Array:
        between, payment = self.local.between, self._mean_payment()
        if not self.local.strategy.anneals:
            falling = np.geomspace(
                between(*_FIRST_THRESHOLD[start]), between(*_LAST_THRESHOLD), steps - 1
            )
            return np.append(falling * payment, _SETTLING * payment)
        schedule = schedule_of(self.local, budget)
        if start is Start.SLOW:
            # The pilot's few sweeps see links rattle, and not whether they get anywhere.
            first = min(schedule.warm, _DECIDED_BETWEEN[0] * payment)
            last = min(_DECIDED_BETWEEN[1] * payment, first / _LEAST_FALL)
            return np.append(np.geomspace(first, last, steps - 2), last / np.array(_LAST_STEPS))
        initial = {
            Start.RANDOM: schedule.hot * between(*_ABOVE_HOT),
            Start.WARM: schedule.warm * between(*_ABOUT_WARM),
            Start.REHEATED: between(schedule.cold, schedule.warm),
        }
        return schedule.down_from(initial[start], steps)

    def resume(self, position: Position, start: Start, length: float, budget: Budget) -> None:
        local, rule = self.local, self.local.strategy.rule
        local.state.assign(local.scope, position.values[local.scope])
        local.state.commit()
        # The eager rule also runs colder, as suits a cooling that slow.
        self._set_kernel(Rule.EAGER if start is Start.SLOW and rule != Rule.TABU else rule, start)
        self._mending = _MENDING_SHARE * length * (start is Start.RANDOM)
        self._start_kernel()

    def advance(self, temperature: float, budget: Budget) -> float:
        if self._mending and temperature < self.compiled.rigid / _RIGID_FREEZES:
            self.local.stop(self.kernel, budget)
            self._conflicts.mend(budget.whole.part(work=self._mending))
            self._mending = 0
            self._start_kernel()
        self.kernel.set_temperature(temperature)
        budget.drive(self.kernel)
        return self.local.state.cost

    def pause(self, budget: Budget) -> Position:
        self.local.stop(self.kernel, budget)
        return Position(self.local.state.values)

    def finish(self, budget: Budget) -> Array:
        self.local.settle(budget)
        return self.local.state.values

    def _set_kernel(self, rule: Rule, start: Start) -> None:
        self.kernel = self.local.sweeps(rule, int(self.local.rng.choice(SWAPS)))

    def _start_kernel(self) -> None:
        """From a random place on, so that short slices do not favour the scope's start."""
        scope = self.local.scope
        self.kernel.start(np.roll(scope, -int(self.local.rng.integers(len(scope)))))

    def _mean_payment(self) -> float:
        """Hard constraints count only if nothing else is broken."""
        compiled, payments = self.compiled, self.local.state.payments()[self.local.scope]
        if compiled.has_two_tiers and (soft := payments % compiled.rigid).any():
            payments = soft
        return max(float(payments.sum(dtype=float)), 1) / max(int(np.count_nonzero(payments)), 1)
