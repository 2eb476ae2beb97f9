"""Rounds of search on any `concurrent.futures` executor, near or far."""

from __future__ import annotations

import math
import threading
import time
import uuid
import warnings
from collections.abc import Sequence
from concurrent.futures import CancelledError, Executor, Future
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from fapcore._engine.budget import Budget, Meter
from fapcore._engine.model import Model
from fapcore._engine.run import OutOfTimeError, Run
from fapcore._engine.settings import MOST_WORKERS, Settings, usable_cores
from fapcore._engine.team import Worker, cooperate, first_round
from fapcore._engine.threads import done_soon
from fapcore._errors import InputError
from fapcore._model.problem import Problem
from fapcore._model.ticks import Array

_LONGEST_ROUND = 15e9  # work; what is lost when a worker dies, or on Ctrl-C
_KEPT_MODELS = 2

# In a worker's process: the problems that it has been sent, compiled, by token.
_models: dict[str, Model] = {}
_models_lock = threading.Lock()


def as_executor(executor: Any) -> tuple[Executor, int]:
    """An executor, also from a Dask client, and how many tasks it runs at once."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures executor, not {executor!r}")
    if client := getattr(executor, "_client", None):
        slots = sum(client.nthreads().values())
    else:
        slots = getattr(executor, "_max_workers", 0)
    return executor, min(slots or usable_cores(), MOST_WORKERS)


@dataclass(frozen=True)
class _Task:
    """One worker's round. It carries the problem only to a process that may lack it."""

    token: str
    problem: Problem | None
    worker: Worker
    plans: list[Array]
    settings: Settings
    objective: str
    lower_bound: float
    work: float

    def __call__(self) -> _Outcome | None:
        run_began = time.monotonic()
        with _models_lock:
            if self.token not in _models:
                if self.problem is None:
                    return None
                _models[self.token] = Model(self.problem)
                while len(_models) > _KEPT_MODELS:
                    del _models[next(iter(_models))]
            model = _models[self.token]
        run = Run(model.problem, self.settings, "auto", self.objective)
        run.started, run.lower_bound = run_began, self.lower_bound
        budget = Budget.of(run, model).part(work=self.work)
        try:
            values = self.worker.advance(self.plans, replace(budget, root=None))
        except OutOfTimeError:
            values = self.plans[0]
        return _Outcome(
            self.worker, values, budget.meter.iterations, budget.meter.work, run.elapsed
        )


class _Outcome(NamedTuple):
    worker: Worker
    values: Array
    iterations: int
    work: int
    seconds: float


@dataclass(frozen=True)
class Cluster:
    """A team whose workers are an executor's tasks. All that they remember travels with them."""

    executor: Executor

    def __call__(self, workers: Sequence[Worker], values: Array, budget: Budget) -> list[Array]:
        meter, workers, plans = budget.meter, list(workers), [values] * len(workers)
        token, work, latency = uuid.uuid4().hex, 4 * first_round(meter.model), 0.05
        problem: Problem | None = meter.model.problem
        while not budget.spent and (left := budget.deadline - time.monotonic()) > 2 * latency:
            share = budget.part(work=min(work, _LONGEST_ROUND)).split(len(workers))[0]
            if not share.last_iteration:
                break
            settings = _round_settings(meter, share, left - 1.5 * latency)
            goal = meter.run.objective, meter.run.lower_bound, share.last_work
            tasks = [
                _Task(token, problem, worker, plans[number:] + plans[:number], settings, *goal)
                for number, worker in enumerate(workers)
            ]
            began = time.monotonic()
            outcomes = self._round(tasks, budget)
            if not outcomes and not budget.spent:
                _warn("no task of the executor came back; the search goes on here")
                return [*plans, *cooperate(workers[: usable_cores()], _best(meter, plans), budget)]
            for number, outcome in outcomes.items():
                workers[number], plans[number] = outcome.worker, outcome.values
                meter.iterations += outcome.iterations
            meter.work += max((outcome.work for outcome in outcomes.values()), default=0)
            if not any(outcome.iterations for outcome in outcomes.values()):
                break
            if problem is None:
                waited = time.monotonic() - began - max(o.seconds for o in outcomes.values())
                latency = min(max(waited, 0.02), 1)
            problem, work = None, 2 * work
        return plans

    def _round(self, tasks: list[_Task], budget: Budget) -> dict[int, _Outcome]:
        """The outcomes that arrive in time, by worker. Each plan goes to the run as it comes."""
        run, model = budget.meter.run, budget.meter.model
        pending: dict[Future[_Outcome | None], int] = {}
        outcomes: dict[int, _Outcome] = {}
        began = time.monotonic()

        def submit(number: int, task: _Task) -> None:
            if (seconds := task.settings.time_limit) is not None:
                seconds = max(seconds - (time.monotonic() - began), 1e-3)
            task = replace(task, settings=replace(task.settings, time_limit=seconds))
            try:
                pending[self.executor.submit(_carry_out, task)] = number
            except Exception as error:
                _warn(f"the executor refused a task ({error!r})")

        try:
            for number, task in enumerate(tasks):
                submit(number, task)
            while pending and not run.halted and time.monotonic() < budget.deadline:
                for future in done_soon(pending):
                    number = pending.pop(future)
                    try:
                        outcome = future.result()
                    except (Exception, CancelledError) as error:
                        _warn(f"a worker's round was lost ({error!r})")
                        continue
                    if outcome is None:
                        submit(number, replace(tasks[number], problem=model.problem))
                    else:
                        outcomes[number] = outcome
                        budget.meter.satisfied |= run.offer_unscored(model.plan(outcome.values))
                run.report()
        finally:
            for future in pending:
                future.cancel()
        return outcomes


def _carry_out(task: _Task) -> _Outcome | None:
    return task()


def _round_settings(meter: Meter, share: Budget, seconds: float) -> Settings:
    return Settings(
        time_limit=seconds if seconds < math.inf else None,
        max_iterations=int(share.last_iteration) if share.last_iteration < math.inf else None,
        target_cost=meter.run.settings.target_cost,
    )


def _best(meter: Meter, plans: list[Array]) -> Array:
    values = plans[0] if meter.run.best is None else meter.model.values(meter.run.best.plan)
    return values if values.min() >= 0 else plans[0]


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=2)
