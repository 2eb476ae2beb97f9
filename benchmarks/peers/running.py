"""Each trial in a process of its own, with a hard stop.

A solver's module has `prepare`, which builds the model in that process and returns the search to
time, and `read_trace`, which turns what the search printed into scored plans. The lines are timed
as they arrive, so every peer is on one clock, and a solver that is stopped keeps its plans.
"""

import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

from benchmarks.peers import cpsat, ours, toulbar2
from benchmarks.peers.trials import OURS, Log, Outcome, Row, Trace, Trial

_SOLVERS = {"toulbar2": toulbar2, "cpsat": cpsat, **dict.fromkeys(OURS, ours)}
_STARTED, _ENDED = "search started\n", "search ended\n"
_BUILDING_SECONDS = 900
_GRACE_SECONDS = 1


class TrialError(Exception):
    """A solver failed, which must not count as a poor result."""


def run_trial(row: Row, trial: Trial) -> Outcome:
    log, seconds = _watch(row, trial)
    trace: Trace = []
    for found, cost in _SOLVERS[trial.solver].read_trace(row.load(), log):
        if found <= trial.time_limit and (not trace or cost < trace[-1][1]):
            trace.append((found, cost))
    return Outcome(trace, seconds)


def _watch(row: Row, trial: Trial) -> tuple[Log, float]:
    """What the search printed, and for how long it ran."""
    with subprocess.Popen(
        [sys.executable, "-u", "-m", __name__, json.dumps([row, trial])],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        text=True,
    ) as child:
        assert child.stdout is not None
        timer = threading.Timer(_BUILDING_SECONDS, child.kill)
        try:
            timer.start()
            if _STARTED not in child.stdout:
                raise TrialError("the model was not built")
            started = time.perf_counter()
            timer.cancel()
            timer = threading.Timer(trial.time_limit + _GRACE_SECONDS, child.kill)
            timer.start()
            log: Log = []
            for line in child.stdout:
                if line == _ENDED:
                    return log, time.perf_counter() - started
                if line.endswith("\n"):
                    log.append((time.perf_counter() - started, line))
            seconds = time.perf_counter() - started
            if seconds < trial.time_limit:
                raise TrialError(f"the solver died after {seconds:.1f} s")
            return log, seconds
        finally:
            timer.cancel()
            child.kill()


def _search(row: Row, trial: Trial) -> None:
    search = _SOLVERS[trial.solver].prepare(row.load(), trial)
    sys.stdout.write(_STARTED)
    search()
    sys.stdout.write(_ENDED)


if __name__ == "__main__":
    row, trial = json.loads(sys.argv[1])
    _search(Row(*row), Trial(*trial))
