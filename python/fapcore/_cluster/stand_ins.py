"""Running on this machine the rounds that an executor fails to return."""

from __future__ import annotations

import time
from concurrent.futures import Future, ThreadPoolExecutor

from fapcore._cluster.rounds import Outcome, Round
from fapcore._control.budget import Budget
from fapcore._control.run import Run
from fapcore._control.threads import signals_held


class StandIns:
    """Threads that give a round the very outcome that the executor would have."""

    def __init__(self, threads: int, budget: Budget) -> None:
        self._pool, self._budget = ThreadPoolExecutor(threads, "fapcore"), budget
        self._started: dict[int, tuple[Run, Future[Outcome]]] = {}

    def start(self, number: int, task: Round) -> None:
        """Queue the round, unless it has been queued before."""
        if number not in self._started:
            compiled = self._budget.compiled
            run = task.ending_by(self._budget.deadline).new_run(compiled, time.monotonic())
            with signals_held():
                self._started[number] = run, self._pool.submit(task.search, run, compiled)

    def dismiss(self, number: int) -> None:
        if number in self._started:
            run, future = self._started.pop(number)
            run.stop("finished")
            with signals_held():
                future.cancel()

    def finished(self) -> dict[int, Outcome]:
        """The outcomes that are new since the last call."""
        if not self._started:
            return {}
        with signals_held():
            done = [number for number, (_, future) in self._started.items() if future.done()]
            futures = {number: self._started.pop(number)[1] for number in done}
            return {n: future.result() for n, future in futures.items() if not future.cancelled()}

    def close(self) -> dict[int, Outcome]:
        """Cut short the rounds under way, and return what they have reached."""
        for run, _ in self._started.values():
            run.stop("finished")
        with signals_held():
            self._pool.shutdown(cancel_futures=True)
        return self.finished()
