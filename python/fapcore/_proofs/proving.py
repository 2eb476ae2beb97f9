"""`prove=True`: an engine works on the bound while the search works on the plan."""

from __future__ import annotations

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
from fapcore._proofs.process import Engine, check_installed
from fapcore._proofs.spectrum import bound_order, bound_span

DEFAULT_SECONDS = 60  # a proof may take for ever, so there is always a limit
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
    return replace(settings, time_limit=settings.time_limit or DEFAULT_SECONDS, workers=workers)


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
        self.is_met = False

    def hear(self, news: object) -> None:
        if isinstance(news, Impossible):
            self._last, self._run.proof = None, news.proof
        elif isinstance(news, Bound):
            self._last, self.is_met = news, news.is_met
            self._book(news)

    def settle(self) -> None:
        """Book the last bound again, now that the search has set its own and holds still."""
        run = self._run
        if self._last is not None:
            self._book(self._last)
            if run.stop_reason == "max_iterations" and self.is_met:
                run.stop_reason = "optimal"
            best = run.best and run.best.figures
            if run.stop_reason == "optimal" and not (self.is_met or (best and run.verdict(best))):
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
