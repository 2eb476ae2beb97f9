"""Running searches side by side, on threads."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import TypeVar

from fapcore._engine.budget import Budget

T = TypeVar("T")

POLL = 0.01


def side_by_side(tasks: Sequence[Callable[[Budget], T]], budget: Budget) -> list[T]:
    """Each task's result on its share of `budget`.

    The caller's thread takes the first, and reports as it goes. A thread that only reported
    would have to take a core and the GIL from the others to do it.
    """
    if len(tasks) == 1:
        return [tasks[0](budget)]
    run, parts = budget.meter.run, budget.split(len(tasks))
    with ThreadPoolExecutor(len(tasks) - 1, "fapcore") as pool:
        try:
            jobs = [partial(_do, task, part) for task, part in zip(tasks, parts, strict=True)]
            others = [pool.submit(job) for job in jobs[1:]]
            own = jobs[0]()
            while wait(others, POLL).not_done:
                run.report()
            run.report()
            return [own, *(future.result() for future in others)]
        except BaseException:
            run.stop("interrupted")  # the pool waits for its threads, so tell them first
            raise
        finally:
            budget.join(parts)


def _do(task: Callable[[Budget], T], budget: Budget) -> T:
    try:
        return task(budget)
    except BaseException:
        budget.meter.run.stop("interrupted")
        raise
    finally:
        if budget.meter.turn:
            budget.meter.turn.give_up()
