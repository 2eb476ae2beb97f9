"""The tuned search on a problem with modulo constraints: residues first, and then all at once."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget
from fapcore._control.run import Incumbent, OutOfTimeError
from fapcore._control.team import cooperate
from fapcore._kernels.state.state import State
from fapcore._methods.residues import find_moduli, of_residues, within_residues
from fapcore._methods.side_run import SideRun, Start
from fapcore._model.ticks import Array
from fapcore._search.local_search import LocalSearch
from fapcore._search.tuned import Tuned
from fapcore._solution import Progress

_FEW_VARIABLES = 30  # up to here long rows do no harm, and backtracking may prove the optimum
# A short trial gives a good plan early, and shows which steps cost and so deserve the time.
_TRIAL_SHARE, _TRIAL_WORK = 0.04, 4e8
# What the steps get of the rest. The search of the whole needs more only where settling the
# residues first has harmed the other constraints, as a step's hard violations or cost tell.
_SHARE, _SHARE_IF_HARMFUL = 0.98, 0.5
_HARMLESS = 0.1  # of the cost, left to the last step
_LEAST_WEIGHT = 0.03  # of a step that costs nothing, which still has to be compiled and planned
# Plans reach the run only after a round, so a long limit has several, each longer than the last.
_SHORTEST_ROUND, _GROWTH = 5, 4  # seconds, and a factor
# The stages before the global phase take the work of a few sweeps over the long rows.
_HURRIED_SWEEPS, _SHARE_IF_HURRIED = 4, 0.8


def has_residues(compiled: CompiledProblem) -> bool:
    """Whether `ResiduesFirst` suits a problem. Exact gaps would tie residues that it sets apart."""
    has_merged_links = compiled.variables.layout.any()
    return (
        compiled.size > _FEW_VARIABLES
        and not has_merged_links
        and bool(find_moduli(compiled.arrays))
    )


@dataclass(frozen=True)
class ResiduesFirst:
    """Plans in *steps*: the residues for each modulus in turn, then the frequencies within them.

    Each step is a small problem for `tuned`. Their plan is fused with the state's, and `tuned`
    then searches the whole, where it can undo what an earlier step did to a later one.
    """

    tuned: Tuned

    def search_band(self, state: State, scope: Array, budget: Budget, bands: int) -> None:
        self.tuned.search_band(state, scope, budget, bands)

    def search_all(self, state: State, budget: Budget) -> None:
        run, moduli = budget.meter.run, find_moduli(budget.meter.compiled.arrays)
        even = [1.0] * (len(moduli) + 1)
        steps = self._here._round(state, even, 1, budget.part(_TRIAL_SHARE, work=_TRIAL_WORK))
        in_steps = budget.part(_SHARE_IF_HARMFUL if _is_harmful(steps) else _SHARE)
        for part in _shared_out(in_steps, _round_lengths(in_steps)):
            if steps and not part.spent:
                steps = self._round(state, _weights(steps), run.workers, part)
        if budget.has_time_for(budget.meter.compiled.network.sweep_work):  # to copy the plan
            self.tuned.search_all(state, budget)

    def plan_if_hurried(self, budget: Budget) -> None:
        """Offer a plan now, if a first plan on the long rows would take most of the time."""
        compiled, start = budget.meter.compiled, budget.meter.run.start
        if not budget.has_time_for(_HURRIED_SWEEPS * compiled.network.sweep_work):
            nothing = np.zeros(compiled.arrays.num_links, np.int64), False
            weights = [1.0] * (len(find_moduli(compiled.arrays)) + 1)
            self._here._steps(start or nothing, weights, 1, budget.part(_SHARE_IF_HURRIED))
            if time.monotonic() >= budget.meter.run.deadline:
                raise OutOfTimeError

    @property
    def _here(self) -> ResiduesFirst:
        """The same on this machine, for what is too short to send to an executor."""
        return ResiduesFirst(replace(self.tuned, team=cooperate))

    def _round(
        self, state: State, weights: Sequence[float], workers: int, budget: Budget
    ) -> list[Progress]:
        """Improve the state's plan by all the steps, and return their figures."""
        run, compiled = budget.meter.run, budget.meter.compiled
        steps = self._steps((compiled.plan(state.values), True), weights, workers, budget)
        if steps:
            local = LocalSearch(compiled, state, run.rng, compiled.everything)
            local.fuse(compiled.values(steps[-1].plan), budget)
        return [step.figures for step in steps]

    def _steps(
        self, start: Start, weights: Sequence[float], workers: int, budget: Budget
    ) -> list[Incumbent]:
        """Each step's plan, of which the last is offered to the run; none if that ends first."""
        run, arrays = budget.meter.run, budget.meter.compiled.arrays
        (plan, given), steps = start, list[Incumbent]()
        moduli = [*find_moduli(arrays), None]
        for modulus, part in zip(moduli, _shared_out(budget, weights), strict=True):
            if run.best and (budget.halted or time.monotonic() >= run.deadline):
                return []
            if modulus is None:
                steps.append(SideRun(run, arrays, workers).search(self.tuned, start, part))
            else:
                side_run = SideRun(run, of_residues(arrays, modulus), workers)
                steps.append(side_run.search(self.tuned, (plan % modulus, given), part))
                arrays = within_residues(arrays, modulus, steps[-1].plan)
        budget.meter.satisfied |= run.offer_unscored(steps[-1].plan)
        run.report()
        return steps


def _is_harmful(steps: list[Progress]) -> bool:
    breaks_hard = any(step.hard_violations for step in steps[1:])
    costs = [step.cost for step in steps]
    return breaks_hard or sum(costs[-1:]) > _HARMLESS * sum(costs)


def _weights(steps: list[Progress]) -> list[float]:
    """Each step's claim on the time: its part of the cost, or as much as all if it is not valid."""
    total = sum(step.cost for step in steps) or 1
    return [1 if step.hard_violations else max(step.cost / total, _LEAST_WEIGHT) for step in steps]


def _round_lengths(budget: Budget) -> list[float]:
    if budget.meter.run.settings.repeatable:
        return [1]
    shortest_rounds = max((budget.deadline - time.monotonic()) / _SHORTEST_ROUND, 1)
    return [_GROWTH**k for k in range(1 + int(math.log(shortest_rounds, _GROWTH)))]


def _shared_out(budget: Budget, weights: Sequence[float]) -> Iterator[Budget]:
    """Parts of `budget` in these proportions. What one leaves goes to those after it."""
    for place, weight in enumerate(weights):
        yield budget.part(weight / sum(weights[place:]))
