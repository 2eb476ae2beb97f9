"""Handing jobs to an executor that may be slow, stuck or broken, without ever waiting on it."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, Generic, NamedTuple, TypeVar

from fapcore._control.settings import MOST_WORKERS, usable_cores
from fapcore._control.threads import signals_held
from fapcore._errors import InputError

T = TypeVar("T")

START_UP = 3  # seconds in which a sound executor starts its processes and answers
_SCHEDULER_REPLY = 1  # seconds


def as_executor(executor: Any) -> tuple[Executor, int]:
    """An executor, also from a Dask client, and how many tasks it runs at once."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures executor, not {executor!r}")
    client = getattr(executor, "_client", None)
    slots = dask_threads(client) if client else getattr(executor, "_max_workers", 0)
    return executor, min(slots or usable_cores(), MOST_WORKERS)


def dask_threads(client: Any) -> int:
    """The threads of a Dask cluster's workers: none if its scheduler does not answer."""
    counts: list[int] = []

    def ask() -> None:
        with suppress(Exception):  # the first task will meet the same error, and report it
            counts.extend(client.nthreads().values())

    start_daemon(ask).join(_SCHEDULER_REPLY)
    return sum(counts)


def start_daemon(work: Callable[[], object]) -> threading.Thread:
    """Do `work` on a thread that cannot keep the program from ending."""
    thread = threading.Thread(target=work, name="fapcore", daemon=True)
    with signals_held():
        thread.start()
    return thread


def warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=2)


class Reply(NamedTuple):
    """What became of the job that was sent under `number`: its result, or else an error."""

    number: int
    result: Any = None
    error: BaseException | None = None


class Courier(Generic[T]):
    """Submits jobs on a thread of its own, since `submit` may block, and queues the replies."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._jobs: SimpleQueue[tuple[int, Callable[[], T]] | None] = SimpleQueue()
        self._replies: SimpleQueue[Reply] = SimpleQueue()
        self._futures: dict[int, Future[T]] = {}
        self._wanted: set[int] = set()
        self.under_way = threading.Event()  # the first `submit` has returned
        start_daemon(self._submit_all)

    def send(self, number: int, job: Callable[[], T]) -> None:
        self._wanted.add(number)
        self._jobs.put((number, job))

    def receive(self, seconds: float) -> Reply | None:
        """The next reply, if one comes within `seconds`."""
        try:
            return self._replies.get(timeout=seconds)
        except Empty:
            return None

    def withdraw(self, number: int) -> None:
        """Cancel a job. One that has begun may still be answered."""
        self._wanted.discard(number)
        if (future := self._futures.pop(number, None)) is not None:
            with signals_held(), suppress(Exception):  # a closed Dask client cannot cancel
                future.cancel()

    def close(self) -> None:
        """Withdraw all jobs."""
        self._wanted.clear()
        self._jobs.put(None)
        for number in list(self._futures):
            self.withdraw(number)

    def _submit_all(self) -> None:
        for number, job in iter(self._jobs.get, None):
            if number not in self._wanted:
                continue
            try:
                future = self._futures[number] = self._executor.submit(_carry_out, job)
                future.add_done_callback(partial(self._answer, number))
            except (Exception, CancelledError) as error:
                self._replies.put(Reply(number, error=error))
            self.under_way.set()
            if number not in self._wanted:
                self.withdraw(number)

    def _answer(self, number: int, future: Future[T]) -> None:
        try:
            self._replies.put(Reply(number, future.result()))
        except BaseException as error:  # whatever ended the job, its worker's Ctrl-C included
            if number in self._wanted:
                self._replies.put(Reply(number, error=error))


def _carry_out(job: Callable[[], T]) -> T:
    return job()
