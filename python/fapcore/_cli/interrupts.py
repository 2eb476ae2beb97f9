"""Ctrl-C and SIGTERM: stop the search once, and let nothing disturb the saving of its result."""

from __future__ import annotations

import _thread
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

T = TypeVar("T")

_SIGNALS = signal.SIGINT, signal.SIGTERM
_PATIENCE = 30  # seconds after which a further signal is obeyed, in case a write is stuck
_RETRY = 0.05  # seconds, for the finalizer that swallowed an interrupt to be over


class Interrupts:
    """Turns the first signal into a KeyboardInterrupt, and disregards the impatient ones after."""

    def __init__(self) -> None:
        self._first = math.inf
        self._holding = False
        self._searched = False  # from then on an error is about saving, and must be told

    def listen(self) -> None:
        for number in _SIGNALS:
            signal.signal(number, self._receive)
        sys.unraisablehook = partial(self._retry, sys.unraisablehook)

    def ignore(self) -> None:
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_IGN)

    @contextmanager
    def unmasked(self) -> Iterator[None]:
        """Restore an interrupt that became another error, as it does in some modules' imports."""
        try:
            yield
        except Exception as error:
            if self._first < math.inf and not self._searched:
                raise KeyboardInterrupt from error
            raise

    @contextmanager
    def saving(self, search: Callable[[], T]) -> Iterator[T]:
        """The search's result, even if it is interrupted.

        The block runs undisturbed. An interrupt, of the search or since, is raised after it.
        """
        result, interrupted = None, False
        try:
            try:
                result = search()
                self._holding = True
            except KeyboardInterrupt as interrupt:
                result, interrupted = getattr(interrupt, "result", result), True
            if result is not None:
                self._searched = True
                yield result
        finally:
            self._holding = False
        if interrupted or self._first < math.inf:
            raise KeyboardInterrupt

    def _receive(self, *_: object) -> None:
        now, first = time.monotonic(), self._first == math.inf
        self._first = min(self._first, now)
        if (first and not self._holding) or now > self._first + _PATIENCE:
            raise KeyboardInterrupt

    def _retry(self, report: Callable[..., object], lost: sys.UnraisableHookArgs) -> None:
        """Python drops what is raised in a finalizer, so an interrupt there is sent again."""
        if isinstance(lost.exc_value, KeyboardInterrupt):
            threading.Timer(_RETRY, _thread.interrupt_main).start()
            self._first = math.inf
        else:
            report(lost)


INTERRUPTS = Interrupts()
