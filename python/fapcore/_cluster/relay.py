"""Keeping an executor's workers busy against the clock, while this machine searches too."""

from __future__ import annotations

import itertools
import time
import uuid
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

from fapcore._cluster.courier import Courier, Reply, start_daemon
from fapcore._cluster.rounds import LONGEST_ROUND, Outcome, Round, lend_compiled, take_back_compiled
from fapcore._control.budget import Budget
from fapcore._control.team import Worker
from fapcore._control.threads import POLL
from fapcore._model.ticks import Array

_MOST_LOSSES = 3  # rounds in a row, after which a worker is given up
_LEAST_DELAY = 0.03  # seconds
_DELAY_MARGIN = 1.5  # a round ends this many of its last delays before the deadline


@dataclass
class _Lane:
    """One worker's series of rounds."""

    worker: Worker
    values: Array
    work: float
    delay: float | None = None  # the seconds that its last round spent travelling and queueing
    sent: float = 0
    losses: int = 0


class Relay:
    """Sends each worker out again as soon as it is back, and offers its plan to the run.

    No worker waits for another. They, and the threads here, meet through the run's best plan.
    """

    def __init__(
        self,
        executor: Executor,
        workers: Sequence[Worker],
        values: Array,
        work: float,
        budget: Budget,
    ) -> None:
        self.courier: Courier[Outcome | None] = Courier(executor)
        self.rounds = self.iterations = 0
        self.error: BaseException | None = None
        self.lanes = [_Lane(worker, values, work) for worker in workers]
        self._budget, self._token = budget.split(1)[0], uuid.uuid4().hex
        self._numbers, self._closed = itertools.count(), False
        self._out: dict[int, _Lane] = {}
        lend_compiled(self._token, budget.compiled)
        for lane in self.lanes:
            self._send(lane, with_problem=True)
        self._thread = start_daemon(self._listen)

    def close(self) -> None:
        self._closed = True
        self._thread.join()
        self.courier.close()
        take_back_compiled(self._token)

    def _listen(self) -> None:
        while (reply := self.courier.receive(POLL)) or not self._closed:
            if reply:
                self._take(reply)

    def _take(self, reply: Reply) -> None:
        lane, outcome = self._out.pop(reply.number), reply.result
        if outcome is None:
            self.error = reply.error or self.error
            lane.losses += 1
            if lane.losses < _MOST_LOSSES:
                self._send(lane, with_problem=True)
            return
        outcome.offer(self._budget)
        lane.worker, lane.values, lane.losses = outcome.worker, outcome.values, 0
        lane.delay = max(time.monotonic() - lane.sent - outcome.seconds, _LEAST_DELAY)
        lane.work = min(2 * lane.work, LONGEST_ROUND)
        if outcome.iterations:
            self.rounds += 1
            self.iterations += outcome.iterations
            self._send(lane, with_problem=False)

    def _send(self, lane: _Lane, *, with_problem: bool) -> None:
        budget, now = self._budget, time.monotonic()
        left = budget.deadline - now
        margin = left / 2 if lane.delay is None else _DELAY_MARGIN * lane.delay
        if self._closed or budget.halted or left <= margin:
            return
        compiled, run = budget.compiled, budget.run
        plans = [lane.values]
        if run.best is not None:
            rival = compiled.values(run.best.plan)
            if rival.min() >= 0 or run.objective == "served":
                plans.append(rival)
        task = Round.of(self._token, lane.worker, plans, budget.part(work=lane.work))
        task = replace(task, problem=compiled.problem if with_problem else None)
        lane.sent, number = now, next(self._numbers)
        self._out[number] = lane
        self.courier.send(number, task.ending_by(budget.deadline - margin))
