"""`prove=True`: an engine works on the bound while the search works on the plan."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from fapcore._control.run import OutOfTimeError, Run
from fapcore._control.settings import Settings, usable_cores
from fapcore._errors import InputError
from fapcore._proofs.costs import bound_cost, bound_served
from fapcore._proofs.line import Bound, Impossible, Task
from fapcore._proofs.process import Ended, Engine, check_installed
from fapcore._proofs.spectrum import bound_order, bound_span


class _DefaultLimit(int):
    """Seconds that the caller did not ask for."""


_DEFAULT_LIMIT = _DefaultLimit(60)  # a proof may take for ever, so there is always a limit
_PLAIN_SECONDS = 5  # that the search then has at least, if the engine ends without a proof
_LIMITS = ("max_iterations", "time_limit")
_CALLER = 5  # frames up from a warning: past `carry_out`, `run_method` and `solve`
TASKS: dict[str, Task] = {
    "interference": bound_cost,
    "served": bound_served,
    "span": bound_span,
    "order": bound_order,
}


def proof_settings(prove: object, settings: Settings, *, is_local: bool = True) -> Settings:
    """The settings with a time limit and, if threads would take every core, with one left free."""
    if prove is not True:
        raise InputError(f"prove must be True or False, not {prove!r}")
    check_installed("a proof")
    workers = settings.workers
    if is_local and workers == usable_cores() and workers > 1:
        workers -= 1
    return replace(settings, time_limit=settings.time_limit or _DEFAULT_LIMIT, workers=workers)


def with_proof(search: Callable[[Run], None]) -> Callable[[Run], None]:
    """The search with an engine beside it, which goes on if the search ends before its time."""
    return partial(_prove, search)


def _prove(search: Callable[[Run], None], run: Run) -> None:
    findings = _Findings(run)
    engine = Engine(TASKS[run.objective], run, findings.hear)
    try:
        with engine.running():
            with suppress(OutOfTimeError):
                search(run)
            run.conclude()
            engine.wait(lambda: findings.is_met or run.stop_reason not in (None, "max_iterations"))
    finally:
        findings.settle()
    if run.stop_reason != "optimal":
        for setback in engine.setbacks:
            warnings.warn(f"no full proof: {setback}", stacklevel=_CALLER)


class _Findings:
    """Books an engine's bounds with the run."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._last: Bound | None = None
        self._closing: threading.Timer | None = None
        self.is_met = False

    def hear(self, news: object) -> None:
        if isinstance(news, Impossible):
            self._last, self._run.proof = None, news.proof
        elif isinstance(news, Bound):
            self._last, self.is_met = news, news.is_met
            self._book(news)
        elif isinstance(news, Ended) and self._run.settings.time_limit is _DEFAULT_LIMIT:
            wait = max(_PLAIN_SECONDS - self._run.elapsed, 0)
            self._closing = threading.Timer(wait, self._run.stop, ["finished"])
            self._closing.start()

    def settle(self) -> None:
        """Book the last bound again, now that the search has set its own and holds still."""
        run = self._run
        if self._closing is not None:
            self._closing.cancel()
        if self._last is None or run.best is None:
            return
        self._book(self._last)
        is_met = self.is_met or run.verdict(run.best.figures) == "optimal"
        if is_met and run.stop_reason in _LIMITS:
            run.stop_reason = "optimal"
        if run.stop_reason == "optimal" and not is_met:
            run.proof = None  # the search proved it by itself

    def _book(self, bound: Bound) -> None:
        run, exact = self._run, bound.value
        value = int(exact) if exact.denominator == 1 else float(exact)
        if run.objective == "served":
            is_tightest = value <= run.upper_bound
            run.upper_bound = min(run.upper_bound, value)
        else:
            is_tightest = value >= run.lower_bound
            run.lower_bound = max(run.lower_bound, value)
        run.proof = bound.proof if is_tightest else None
        if bound.is_met:
            run.stop("optimal")
        run.conclude()
