"""The engine's process: it reads a task from standard input, and writes its findings back."""

from __future__ import annotations

import ctypes
import math
import os
import pickle
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from fapcore._model.ticks import Array
from fapcore._proofs.line import GREETING, Setback, TooLargeError

_SET_PARENT_DEATH_SIGNAL = 1  # prctl's PR_SET_PDEATHSIG
_GRACE = 5  # seconds past its time limit at which an orphan ends itself
_LONGEST_ALARM = 2**31 - 1


class PipeLine:
    """A `Line` over two pipes. None asks for the best plan."""

    def __init__(self, inward: BinaryIO, outward: BinaryIO, deadline: float) -> None:
        self._inward, self._outward, self._deadline = inward, outward, deadline

    def best(self) -> Array | None:
        self.tell(None)
        plan: Array | None = pickle.load(self._inward)
        return plan

    def tell(self, news: object) -> None:
        pickle.dump(news, self._outward)
        self._outward.flush()

    def seconds_left(self) -> float:
        return self._deadline - time.time()


def main() -> None:
    outward = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # the engines print
    outward.write(GREETING)
    outward.flush()
    _give_way_to_parent()
    task, arrays, deadline = pickle.load(sys.stdin.buffer)
    line = PipeLine(sys.stdin.buffer, outward, deadline)
    if sys.platform != "win32":
        signal.alarm(math.ceil(min(max(line.seconds_left(), 0) + _GRACE, _LONGEST_ALARM)))
    try:
        line.best()  # fails if the parent died before it could take this process with it
        task(arrays, line)
    except TooLargeError as error:
        line.tell(Setback(f"the problem is too large to encode: {error}"))
    except MemoryError:
        line.tell(Setback("the engine ran out of memory"))
    except Exception as error:
        line.tell(Setback(f"the engine failed ({type(error).__name__}: {error})"))


def _give_way_to_parent() -> None:
    """On Linux: die with the parent, and be the first to go if memory runs out.

    The engines hold the GIL, so no thread here could watch the parent. On other systems an
    orphan ends at its next use of the line.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")


if __name__ == "__main__":
    main()
