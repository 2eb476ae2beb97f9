"""One solve as its caller sees it: the best plan so far, the stages, and the reason to stop."""

from __future__ import annotations

import math
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.checkpoint import Checkpoint
from fapcore._control.progress import ProgressBar
from fapcore._control.settings import Settings
from fapcore._control.start import could_be_result, starting_plans
from fapcore._model.evaluate import score, spectrum_used, to_assignment
from fapcore._model.instance import Instance, arrays_of
from fapcore._model.partial import fixed_are_clean
from fapcore._model.serving import UNSERVED, worth_of
from fapcore._model.ticks import Array, from_ticks
from fapcore._solution import Progress, Solution, Stage
from fapcore._version import __version__

R = TypeVar("R")

_PER_CONSTRAINT, _PER_LINK = 3e-8, 5e-7  # seconds that scoring and labelling the result take


class Counter(Protocol):
    """Whatever counts a run's iterations."""

    iterations: int


class Incumbent(NamedTuple):
    """A plan in ticks, with what it is ranked by."""

    rank: tuple[float, ...]
    figures: Progress
    shown: Progress
    plan: Array


class OutOfTimeError(Exception):
    """The run ended while a state had no whole plan; the run itself has one."""


class Run:
    """Collects the plans that searches offer, from any thread, and reports on the caller's.

    Plans rank by `problem`, but the caller sees their figures for `shown`, where that differs.
    Only plans that `admit` accepts count; `refused_better` says that it turned a better one down.
    `start` holds each link's frequency in the initial plan and a mask of those that have one.
    No plan beats `lower_bound` or, under the objective served, `upper_bound`.
    """

    def __init__(
        self,
        problem: Instance,
        settings: Settings,
        method: str,
        objective: str,
        *,
        shown: Instance | None = None,
        admit: Callable[[Array], bool] | None = None,
    ) -> None:
        self._shown, self._admit = shown or problem, admit
        self.refused_better = self._until_clean = False
        self.started = time.monotonic()
        self.problem, self.settings = problem, settings
        self.method, self.objective = method, objective
        self.seed = secrets.randbits(32) if settings.seed is None else int(settings.seed)
        self.rng = np.random.default_rng(self.seed)
        self.workers = int(settings.workers or 1)
        self.best: Incumbent | None = None
        self.lower_bound: float = 0
        self.upper_bound = worth_of(arrays_of(problem), np.ones(problem.num_links, np.bool_))
        self.proof: str | None = None  # what an exact engine has shown
        self.meter: Counter | None = None
        self.stop_reason: str | None = None
        self.stages: list[Stage] = []
        self.moves: dict[str, int] = {}  # the most links that each has run on
        self._target: tuple[CompiledProblem | None, float, int] = None, 0, 0
        self._history: list[Progress] = []
        self._news: deque[Progress] = deque()
        self._lock, self._owner = threading.Lock(), threading.get_ident()
        self._checkpoint = Checkpoint(settings.checkpoint, problem)
        self.start = self._offer_initial_plans()
        self._record = self._completed(settings.record)
        self._bar = ProgressBar(settings.progress, settings.time_limit, objective)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def clean(self) -> bool:
        return self.best is not None and self.best.rank[:2] == (0, 0)

    @property
    def halted(self) -> bool:
        return self.stop_reason is not None or (self._until_clean and self.clean)

    @property
    def bound(self) -> float:
        """What no plan beats."""
        return self.upper_bound if self.objective == "served" else self.lower_bound

    @property
    def goal(self) -> float:
        """The objective's value at which a plan is optimal."""
        return self.bound

    @property
    def iterations(self) -> int:
        return self.meter.iterations if self.meter else 0

    @property
    def deadline(self) -> float:
        """When searching must end, on the monotonic clock, for the result to be ready in time."""
        if self.settings.time_limit is None:
            return math.inf
        huge = arrays_of(self.problem).huge_cells  # scored by cells, not by pairs of carriers
        rows = len(huge) if huge else self.problem.num_constraints
        scoring = _PER_CONSTRAINT * rows + _PER_LINK * self.problem.num_links
        return self.started + float(self.settings.time_limit) - scoring

    def stop(self, reason: str) -> None:
        """End the run. The first reason stands."""
        self.stop_reason = self.stop_reason or reason

    def note_moves(self, moves: Mapping[str, int]) -> None:
        """Record that these moves have run, each on so many links."""
        with self._lock:
            self.moves |= {name: max(n, self.moves.get(name, 0)) for name, n in moves.items()}

    def target(self, compiled: CompiledProblem) -> int:
        """The kernel cost at which a search of `compiled` has nothing more to find."""
        if self.objective != "interference" or not compiled.exact:
            return 0
        cost, known = max(self.lower_bound, self.settings.target_cost or 0), self._target
        if known[0] is not compiled or known[1] != cost:  # every slice asks, and fractions are slow
            self._target = known = compiled, cost, compiled.total(cost)
        return known[2]

    def verdict(self, figures: Progress) -> str | None:
        """Why a plan with these figures ends the search, if it does."""
        least_cost = self.objective == "interference"
        if figures.hard_violations or (figures.cost and not least_cost):
            return None
        value = figures.cost if least_cost else getattr(figures, self.objective)
        bound, target = self.goal, self.settings.target_cost
        if self.objective == "served":  # more is better
            value, bound, target = -value, -bound, target and -target
        if value <= bound:
            return "optimal"
        return "target_cost" if target is not None and value <= target else None

    def conclude(self) -> None:
        """Stop if the best plan is good enough."""
        if self.best is not None and (reason := self.verdict(self.best.figures)):
            self.stop(reason)

    def raise_bound(self, bound: float) -> None:
        """No plan is below `bound`. In a repeatable run the other threads finish their round."""
        self.lower_bound = max(self.lower_bound, bound)
        if not self.settings.repeatable:
            self.conclude()

    def offer(self, plan: Array, hard_violations: int, cost: float) -> bool:
        """Keep `plan` if it is the best yet, and say whether it is good enough to stop at."""
        figures = self._figures(plan, hard_violations, cost)
        rank = self._rank(plan, figures)
        if self._admit is not None and not self._admit(plan):
            self.refused_better |= self.best is None or rank < self.best.rank
            return False
        with self._lock:
            best = self.best
            if best is None or rank < best.rank:
                figures = figures._replace(runtime=self.elapsed).serving(figures.served)
                self.best = Incumbent(rank, figures, self._as_shown(figures, plan), plan)
                self._history.append(self.best.shown)
                if self.settings.callback is not None:
                    labelled = partial(to_assignment, self.problem, plan)
                    self._news.append(self.best.shown.with_plan(labelled))
            elif rank == best.rank and plan.tobytes() < best.plan.tobytes():
                self.best = best._replace(plan=plan)  # the same, whichever thread came first
        if not self.settings.repeatable:  # else the other threads finish their round
            self.conclude()
        return self.verdict(figures) is not None

    def offer_unscored(self, plan: Array) -> bool:
        scored = score(self.problem, plan)
        return self.offer(plan, scored.hard_violations, scored.cost)

    def offer_clean(self, plan: Array) -> bool:
        """Offer a partial plan that breaks nothing but what the fixed links break by themselves."""
        return self.offer(plan, 0, 0) if self._fixed_are_clean else self.offer_unscored(plan)

    def report(self) -> None:
        """On the caller's thread, pass the news to the callback, the bar and the checkpoint."""
        if threading.get_ident() != self._owner or self.best is None:
            return
        while self._news:
            news = self._news.popleft()
            if self.settings.callback is not None and self.settings.callback(news):
                self.stop("callback")
        self._bar.show(self.elapsed, self.best.shown, None if self.proof is None else self.bound)
        self._checkpoint.save(self.best.plan)

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Record the time that the block takes, and the best plan's cost after it."""
        began = self.elapsed
        try:
            yield
        finally:
            shown = self.best and self.best.shown
            cost, hard = (shown.cost, shown.hard_violations) if shown else (None, None)
            self.stages.append(Stage(name, cost, hard, self.elapsed - began, began))

    @contextmanager
    def until_clean(self) -> Iterator[None]:
        """Halt the block's searches at the first clean plan, and record none of its stages."""
        count, self._until_clean = len(self.stages), not self.settings.repeatable
        try:
            yield
        finally:
            self._until_clean = False
            del self.stages[count:]

    def carry_out(self, search: Callable[[Run], None], finish: Callable[[Solution], R]) -> R:
        """Run `search` and `finish` its result, which a KeyboardInterrupt carries instead."""
        try:
            with suppress(OutOfTimeError):
                search(self)
            self.conclude()
            if time.monotonic() >= self.deadline:
                self.stop("time_limit")
            self.report()
            return finish(self._result())
        except KeyboardInterrupt as interrupt:
            self.stop_reason = "interrupted"
            interrupt.result = self.best and finish(self._result())  # type: ignore[attr-defined]
            raise
        finally:
            self.stop("finished")
            self._bar.close()

    @cached_property
    def _fixed_are_clean(self) -> bool:
        return fixed_are_clean(self.problem)

    def _figures(self, plan: Array, hard_violations: int, cost: float) -> Progress:
        arrays, (span, order) = arrays_of(self.problem), spectrum_used(plan)
        figures = Progress(0, cost, hard_violations, from_ticks(span, arrays.decimals), order)
        if self.objective == "served":
            return figures.serving(worth_of(arrays, plan != UNSERVED))
        return figures

    def _rank(self, plan: Array, figures: Progress) -> tuple[float, ...]:
        """What plans compare by: the lowest is the best."""
        _, cost, hard_violations, span, order = figures
        if figures.served is not None:
            return hard_violations, cost, -figures.served, int((plan == UNSERVED).sum())
        spectrum = (order, span) if self.objective == "order" else (span, order)
        return hard_violations, cost, *spectrum

    def _as_shown(self, figures: Progress, plan: Array) -> Progress:
        if self._shown is self.problem:
            return figures
        return figures._replace(cost=score(self._shown, plan).cost).serving(figures.served)

    def _result(self) -> Solution:
        assert self.best is not None
        self._checkpoint.save(self.best.plan, now=True)
        scored = score(self._shown, self.best.plan)
        value = scored.cost if self.objective == "interference" else getattr(scored, self.objective)
        bound = value if self.stop_reason == "optimal" else self.bound
        is_upper = self.objective == "served"
        return Solution(
            assignment=to_assignment(self.problem, self.best.plan),
            cost=scored.cost,
            hard_violations=scored.hard_violations,
            span=scored.span,
            order=scored.order,
            method=self.method,
            objective=self.objective,
            seed=self.seed,
            stop_reason=self.stop_reason or "finished",
            runtime=self.elapsed,
            iterations=self.iterations,
            lower_bound=0 if is_upper else bound,
            stages=tuple(self.stages),
            history=tuple(self._history),
            changes=(),
            problem=self._shown,
            upper_bound=max(bound, value) if is_upper else None,
            proof=self.proof,
            moves=dict(sorted(self.moves.items())),
            settings=self._record,
            fapcore_version=__version__,
        )

    def _completed(self, record: Mapping[str, Any]) -> dict[str, Any]:
        """The caller's arguments with the seed drawn, and the plan that the run starts from."""
        completed = dict(record)
        if completed.get("seed") is None:
            completed["seed"] = self.seed
        if "initial" in completed and self.start is not None:
            plan, given = self.start
            completed["initial"] = to_assignment(self.problem, np.where(given, plan, UNSERVED))
        return completed

    def _offer_initial_plans(self) -> tuple[Array, Array] | None:
        plans = starting_plans(self.problem, self.settings.initial, self._checkpoint)
        for plan in plans:
            if could_be_result(self.problem, self.objective, plan):
                self.offer_unscored(plan)
        if not plans:
            return None
        start = plans[-1] if self.best is None else self.best.plan
        return np.where(start == UNSERVED, 0, start), start != UNSERVED
