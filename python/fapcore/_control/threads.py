"""Running searches side by side, on threads."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TypeVar

from fapcore._control.budget import Budget
from fapcore._control.run import OutOfTimeError

T = TypeVar("T")

POLL = 0.01  # seconds between two looks at other threads


def side_by_side(tasks: Sequence[Callable[[Budget], T]], budget: Budget) -> list[T | None]:
    """Each task's result on its share of `budget`, as `unless_halted` gives it.

    The caller's thread takes the first, and reports as it goes. A thread that only reported
    would have to take a core and the GIL from the others to do it.
    """
    if len(tasks) == 1:
        return [unless_halted(tasks[0], budget)]
    run, parts = budget.run, budget.split(len(tasks))
    with ThreadPoolExecutor(len(tasks) - 1, "fapcore") as pool:
        try:
            jobs = [partial(_do, task, part) for task, part in zip(tasks, parts, strict=True)]
            with signals_held():
                others = [pool.submit(job) for job in jobs[1:]]
            own = jobs[0]()
            while len(done_soon(others)) < len(others):
                run.report()
            run.report()
            return [own, *(future.result() for future in others)]
        except BaseException:
            run.stop("interrupted")  # the pool waits for its threads, so tell them first
            raise
        finally:
            budget.join(parts)


def unless_halted(task: Callable[[Budget], T], budget: Budget) -> T | None:
    """The task's result, or None if the run halted while it was still taking up its plan.

    That is no failure: another worker may have a clean plan, and the run may have more stages.
    """
    try:
        return task(budget)
    except OutOfTimeError:
        return None


def _do(task: Callable[[Budget], T], budget: Budget) -> T | None:
    try:
        return unless_halted(task, budget)
    except BaseException:
        budget.run.stop("interrupted")
        raise
    finally:
        if budget.meter.token:
            budget.meter.token.give_up()


def done_soon(futures: Iterable[Future[T]]) -> set[Future[T]]:
    """Those that are done after a short wait, which is safe to interrupt."""
    with signals_held():
        return wait(futures, POLL).done


@contextmanager
def signals_held() -> Iterator[None]:
    """Put off Ctrl-C and SIGTERM until the block ends.

    An exception raised inside a pool's own code can leave its locks broken, or held for ever.
    """
    with ExitStack() as afterwards, ExitStack() as restore:

        def hold(handler: Callable[..., object], *details: object) -> None:
            afterwards.callback(handler, *details)

        for number in (signal.SIGINT, signal.SIGTERM):
            handler = signal.getsignal(number)
            if callable(handler) and threading.current_thread() is threading.main_thread():
                restore.callback(signal.signal, number, handler)
                signal.signal(number, partial(hold, handler))
        yield
