"""One worker's round of search, as a task that can travel to another process."""

from __future__ import annotations

import copy
import math
import threading
import time
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from fapcore._compile.compiled import CompiledProblem
from fapcore._compile.normal_form import Form
from fapcore._control.budget import Budget, plan_of
from fapcore._control.run import Run
from fapcore._control.settings import Settings
from fapcore._control.team import Worker
from fapcore._control.threads import unless_halted
from fapcore._model.instance import Instance
from fapcore._model.ticks import Array

LONGEST_ROUND = 15e9  # work; what is lost when a worker dies, or on Ctrl-C
_KEPT_PROBLEMS = 2
_SHORTEST_LIMIT = 1e-3  # seconds; a time limit must be positive

# In a worker's process: the problems that it has been sent, compiled, by token.
_compiled: dict[str, CompiledProblem] = {}
_compiled_lock = threading.Lock()


def lend_compiled(token: str, compiled: CompiledProblem) -> None:
    """Spare an executor's threads, and its forks, compiling what this process already has."""
    with _compiled_lock:
        _keep(token, compiled)


def _keep(token: str, compiled: CompiledProblem) -> None:
    _compiled[token] = compiled
    while len(_compiled) > _KEPT_PROBLEMS:
        del _compiled[next(iter(_compiled))]


def take_back_compiled(token: str) -> None:
    with _compiled_lock:
        _compiled.pop(token, None)


class Outcome(NamedTuple):
    worker: Worker
    values: Array
    iterations: int
    work: int
    seconds: float
    moves: dict[str, int]

    def offer(self, budget: Budget) -> bool:
        """Hand it to the run, and say whether its plan is good enough to stop at."""
        budget.run.note_moves(self.moves)
        return budget.run.offer_unscored(plan_of(budget.compiled, self.values))


@dataclass(frozen=True)
class Round:
    """A task. It carries the problem only to a process that may lack it."""

    token: str
    problem: Instance | None
    form: Form
    worker: Worker
    plans: list[Array]
    settings: Settings
    objective: str
    goal: float
    work: float

    @classmethod
    def of(cls, token: str, worker: Worker, plans: list[Array], share: Budget) -> Round:
        """The round that spends `share`, one of the budgets from a split."""
        run, iterations = share.meter.run, share.last_iteration
        settings = Settings(
            max_iterations=int(iterations) if iterations < math.inf else None,
            target_cost=run.settings.target_cost,
        )
        aim = settings, run.objective, run.goal, share.last_work
        return cls(token, None, share.compiled.form, worker, plans, *aim)

    def ending_by(self, deadline: float) -> Round:
        """The round with the time from now to `deadline`; other machines have other clocks."""
        if deadline == math.inf:
            return self
        seconds = max(deadline - time.monotonic(), _SHORTEST_LIMIT)
        return replace(self, settings=replace(self.settings, time_limit=seconds))

    def __call__(self) -> Outcome | None:
        """Search in an executor's process. None asks for the problem."""
        began = time.monotonic()
        with _compiled_lock:
            if self.token not in _compiled:
                if self.problem is None:
                    return None
                _keep(self.token, CompiledProblem(self.problem, form=self.form))
            compiled = _compiled[self.token]
        return self.search(self.new_run(compiled, began), compiled)

    def new_run(self, compiled: CompiledProblem, began: float) -> Run:
        run = Run(compiled.problem, self.settings, "auto", self.objective)
        run.started = began
        run.lower_bound = run.upper_bound = self.goal  # the objective heeds one of them
        return run

    def search(self, run: Run, compiled: CompiledProblem) -> Outcome:
        """Advance a copy of the worker, so that the round can be run twice, or abandoned."""
        worker = copy.deepcopy(self.worker)
        budget = Budget.of(run, compiled).part(work=self.work)
        found = unless_halted(partial(worker.advance, self.plans), replace(budget, root=None))
        values = self.plans[0] if found is None else found
        meter = budget.meter
        return Outcome(worker, values, meter.iterations, meter.work, run.elapsed, run.moves)
