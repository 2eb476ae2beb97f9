"""Ctrl-C and SIGTERM while the program loads. This module must itself load at once."""

import os
import signal

INTERRUPTED = 130


class Loading:
    """A block in which a signal ends the process there and then, with one line.

    Nothing needs saving yet, and an exception could be swallowed or reworded by an import.
    """

    def __enter__(self) -> None:
        try:
            numbers = signal.SIGINT, signal.SIGTERM
            self._earlier = {number: signal.signal(number, _leave) for number in numbers}
        except ValueError:  # only the main thread has signals
            self._earlier = {}

    def __exit__(self, *_: object) -> None:
        for number, handler in self._earlier.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def _leave(*_: object) -> None:
    try:
        os.write(2, b"fapcore: interrupted\n")
    finally:
        os._exit(INTERRUPTED)
