"""Running a task in a child process, which can be killed, and whose crash harms nobody."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec

from fapcore._control.run import Run
from fapcore._control.threads import POLL, signals_held
from fapcore._errors import InputError
from fapcore._model.instance import arrays_of
from fapcore._proofs.line import GREETING, Plan, Setback, Task


def is_installed() -> bool:
    """Whether the engine that every platform has is there."""
    return find_spec("pysat") is not None


def check_installed(purpose: str) -> None:
    if not is_installed():
        raise InputError(
            f'{purpose} needs the prove extra: run `pip install ".[prove]"` in a clone of fapcore'
        )


class Ended:
    """The engine has nothing more to tell."""


class Engine:
    """A task at work for a run. A thread feeds it the run's best plan and takes its findings.

    Plans go to the run, and setbacks to `setbacks`. `hear` gets the rest on that thread, and last
    of all `Ended`, unless the engine is killed first.
    """

    def __init__(self, task: Task, run: Run, hear: Callable[[object], None]) -> None:
        self._task, self._run, self._hear = task, run, hear
        self.setbacks: list[str] = []
        self._is_done = self._is_killed = False

    @contextmanager
    def running(self) -> Iterator[None]:
        """However the block ends, the process is gone after it."""
        with ExitStack() as cleanup:
            with signals_held():
                try:
                    process = _start_child()
                except OSError as error:
                    self.setbacks.append(f"the engine did not start ({error})")
                    self._finish()
                else:
                    thread = threading.Thread(target=self._supervise, args=[process], daemon=True)
                    cleanup.callback(self._end, process, thread)
                    thread.start()
            yield

    def wait(self, is_over: Callable[[], bool] = bool) -> None:
        """Until the task ends, time is up or `is_over` says so. The run reports meanwhile."""
        while not (self._is_done or is_over() or time.monotonic() >= self._run.deadline):
            time.sleep(POLL)
            self._run.report()

    def _end(self, process: subprocess.Popen[bytes], thread: threading.Thread) -> None:
        with signals_held():
            self._is_killed = True
            process.kill()
            process.wait()
            if thread.is_alive():
                thread.join()
            for pipe in filter(None, (process.stdin, process.stdout)):
                with suppress(OSError):
                    pipe.close()

    def _supervise(self, process: subprocess.Popen[bytes]) -> None:
        try:
            self._converse(process)
        except (EOFError, OSError):
            if (status := process.wait()) and not self._is_killed:
                self.setbacks.append(f"the engine crashed or ran out of memory (status {status})")
        except Exception as error:
            if not self._is_killed:  # else it was cut off in mid-sentence
                self.setbacks.append(f"the engine failed ({type(error).__name__}: {error})")
                process.kill()
        finally:
            self._finish()

    def _finish(self) -> None:
        if not self._is_killed:
            self._hear(Ended())
        self._is_done = True

    def _converse(self, process: subprocess.Popen[bytes]) -> None:
        run, inward, outward = self._run, process.stdout, process.stdin
        assert inward is not None and outward is not None

        def send(message: object) -> None:
            pickle.dump(message, outward)
            outward.flush()

        if not any(line.endswith(GREETING) for line in inward):
            raise EOFError
        deadline = time.time() + run.deadline - time.monotonic()
        send((self._task, arrays_of(run.problem), deadline))
        while True:
            match news := pickle.load(inward):
                case None:
                    send(run.best and run.best.plan)
                case Plan(frequencies):
                    run.offer_unscored(frequencies)
                case Setback(reason):
                    self.setbacks.append(reason)
                case _:
                    self._hear(news)


def _start_child() -> subprocess.Popen[bytes]:
    """It finds modules where this process does, and a terminal's Ctrl-C does not reach it."""
    if getattr(sys, "frozen", False) or not sys.executable:
        raise OSError("this program has no Python interpreter to run it in")
    path = os.pathsep.join(map(str, sys.path))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "fapcore._proofs.child"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
