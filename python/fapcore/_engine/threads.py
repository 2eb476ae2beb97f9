"""Running searches side by side, on threads."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import TypeVar

from fapcore._engine.budget import Budget

T = TypeVar("T")

POLL = 0.01


def side_by_side(tasks: Sequence[Callable[[Budget], T]], budget: Budget) -> list[T]:
    """Each task's result on its share of `budget`. The caller's thread reports meanwhile."""
    if len(tasks) == 1:
        return [tasks[0](budget)]
    run, parts = budget.meter.run, budget.split(len(tasks))
    with ThreadPoolExecutor(len(tasks), "fapcore") as pool:
        try:
            futures = [pool.submit(task, part) for task, part in zip(tasks, parts, strict=True)]
            while True:
                done, running = wait(futures, POLL, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                run.report()
                if not running:
                    return [future.result() for future in futures]
        except BaseException:
            run.stop("interrupted")  # the pool waits for its threads, so tell them first
            raise
        finally:
            budget.join(parts)
