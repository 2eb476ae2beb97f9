"""Searching on any `concurrent.futures` executor, near or far, without depending on it."""

from __future__ import annotations

import copy
import itertools
import time
import uuid
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace

from fapcore._cluster.courier import START_UP, Courier, as_executor, warn
from fapcore._cluster.relay import Relay
from fapcore._cluster.rounds import LONGEST_ROUND, Outcome, Round
from fapcore._cluster.stand_ins import StandIns
from fapcore._compile.memory import affordable_workers
from fapcore._control.budget import Budget
from fapcore._control.settings import usable_cores
from fapcore._control.team import Worker, cooperate, first_round
from fapcore._control.threads import POLL, signals_held
from fapcore._model.ticks import Array

__all__ = ["Cluster", "as_executor"]

_FIRST_ROUND = 4  # times that of threads, since a task costs more to start
_LEGS = 0.1, 0.3, 1  # shares of the time left; between them the local threads are counted anew
_PATIENCE = 0.1  # the most of the time left that is spent waiting for the executor
_USUAL_SPEED = 3e8  # work a second, by which a round is overdue
_WAY_BACK = 1  # seconds before the deadline at which a round ends, to be back in time
_FORKING = 0.2  # seconds for a pool to fork, which is unsafe while another thread is searching


class Cluster:
    """A team whose workers are an executor's tasks. All that they remember travels with them."""

    def __init__(self, executor: Executor) -> None:
        self.executor = executor
        self._helped = self._missed = self._warned = False
        self._trusted = True
        self._error: BaseException | None = None

    def __call__(self, workers: Sequence[Worker], values: Array, budget: Budget) -> list[Array]:
        if budget.spent:
            return [values]
        if budget.run.settings.repeatable:
            plans = self._in_step(list(workers), values, budget)
        else:
            plans = self._against_the_clock(workers, values, budget)
        self._warn_once()
        return plans

    def _against_the_clock(
        self, workers: Sequence[Worker], values: Array, budget: Budget
    ) -> list[Array]:
        """Search here as well: on one thread while the executor delivers, and else on all."""
        meter, plans, seen, began = budget.meter, [values], 0, time.monotonic()
        local = [copy.deepcopy(worker) for worker in workers[: _local_threads(budget)]]
        for worker, rng in zip(local, meter.run.rng.spawn(len(local)), strict=True):
            worker.rng = rng
        work = _FIRST_ROUND * first_round(budget.compiled)
        with closing(Relay(self.executor, workers, values, work, budget)) as relay:
            with signals_held():
                relay.courier.under_way.wait(min(_FORKING, _longest_wait(budget)))
            for share in _LEGS:
                threads = local[:1] if self._trusted else local
                plans = cooperate(threads, plans[0], budget.part(share))
                self._trusted, seen = relay.rounds > seen, relay.rounds
        meter.iterations += relay.iterations
        # A search that is soon at its goal gives no executor a chance.
        ran_out = budget.spent and not budget.halted
        self._missed |= ran_out or time.monotonic() > began + START_UP
        self._helped |= relay.rounds > 0
        self._error = relay.error or self._error
        return [*plans, *(lane.values for lane in relay.lanes)]

    def _in_step(self, workers: list[Worker], values: Array, budget: Budget) -> list[Array]:
        """Search in rounds, whose outcomes do not depend on where or when they are run."""
        meter, settings, plans = budget.meter, budget.run.settings, [values] * len(workers)
        token, work = uuid.uuid4().hex, _FIRST_ROUND * first_round(budget.compiled)
        problem = budget.compiled.problem
        only_counted = settings.max_iterations is not None and settings.time_limit is None
        for round_number in itertools.count():
            this_round = budget.part(work=work)
            share = this_round.split(len(workers))[0]
            if budget.spent or not share.last_iteration:
                break
            tasks = [
                Round.of(token, worker, plans[place:] + plans[:place], share)
                for place, worker in enumerate(workers)
            ]
            if round_number == 0:
                tasks = [replace(task, problem=problem) for task in tasks]
            outcomes = self._round(tasks, budget)
            self._missed |= bool(outcomes) and not self._trusted
            for place, outcome in outcomes.items():
                workers[place], plans[place] = outcome.worker, outcome.values
                meter.iterations += outcome.iterations
            meter.work += max((outcome.work for outcome in outcomes.values()), default=0)
            if this_round.work_left > share.last_work / 2:  # the workers are done, or cut short
                break
            if not self._trusted and not only_counted:  # a cluster's work is too much for here
                del workers[_local_threads(budget) :]
            work = min(2 * work, LONGEST_ROUND)
        return plans

    def _round(self, tasks: list[Round], budget: Budget) -> dict[int, Outcome]:
        """The tasks' outcomes, by place. One that is lost or overdue is run here as well."""
        meter, run = budget.meter, budget.run
        outcomes: dict[int, Outcome] = {}
        patience = min(START_UP + tasks[0].work / _USUAL_SPEED, _longest_wait(budget))
        overdue = time.monotonic() + (patience if self._trusted else 0)
        self._trusted = False
        stand_ins = StandIns(_local_threads(budget), budget)
        courier: Courier[Outcome | None] = Courier(self.executor)

        def accept(arrivals: dict[int, Outcome]) -> None:
            for place in arrivals.keys() - outcomes.keys():
                outcomes[place] = arrivals[place]
                meter.satisfied |= arrivals[place].offer(budget)

        def send(place: int) -> None:
            way_back = min(_WAY_BACK, _longest_wait(budget))
            courier.send(place, tasks[place].ending_by(budget.deadline - way_back))

        try:
            for place in range(len(tasks)):
                send(place)
            while len(outcomes) < len(tasks) and not run.halted:
                if time.monotonic() >= budget.deadline:
                    break
                if (reply := courier.receive(POLL)) and reply.number not in outcomes:
                    place = reply.number
                    if reply.result is not None:
                        self._helped = self._trusted = True
                        stand_ins.dismiss(place)
                        accept({place: reply.result})
                    elif reply.error is None and tasks[place].problem is None:
                        tasks[place] = replace(tasks[place], problem=budget.compiled.problem)
                        send(place)
                    else:
                        self._error = reply.error or self._error
                        stand_ins.start(place, tasks[place])
                accept(stand_ins.finished())
                if time.monotonic() >= overdue:
                    # From the last, which the executor would come to last.
                    for place in sorted(set(range(len(tasks))) - outcomes.keys(), reverse=True):
                        stand_ins.start(place, tasks[place])
                run.report()
        finally:
            courier.close()
            accept(stand_ins.close())
        return outcomes

    def _warn_once(self) -> None:
        silent = self._missed and not self._helped
        if self._warned or not (silent or self._error):
            return
        self._warned = True
        cause = f" ({self._error!r})" if self._error else " in time"
        if self._helped:
            warn(f"the executor lost a round{cause}; the search went on without it")
        else:
            warn(f"no task of the executor came back{cause}; the search ran on this machine")


def _local_threads(budget: Budget) -> int:
    return affordable_workers(budget.compiled.arrays, usable_cores())


def _longest_wait(budget: Budget) -> float:
    return _PATIENCE * max(budget.deadline - time.monotonic(), 0)
