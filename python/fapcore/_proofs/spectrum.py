"""Bounds on span and order: the SAT solver shows that no clean plan fits in less."""

from __future__ import annotations

import time
from itertools import count

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.ticks import Array
from fapcore._proofs.formula import SLICE, SOLVER, Formula
from fapcore._proofs.line import (
    PAUSE,
    Bound,
    Impossible,
    Line,
    Plan,
    Setback,
    TooLargeError,
    best_plan,
)
from fapcore._proofs.parts import (
    closed,
    conflicts,
    crowding,
    neighbourhood,
    part_of,
    part_sizes,
)
from fapcore._proofs.squeezes import Order, Span, Squeeze
from fapcore._proofs.terms import cleanliness

_HEAD_START = 25  # slices that go to the full proof before any goes to a weaker bound
_PROBE_EVERY = 3  # slices, from then on
_PATIENCE = 4  # slices after which a weaker bound is tried instead
_SHRUNK = 0.9  # once the best plan needs this share of the formula's room, it is written anew
_SECONDS_PER_CLAUSE, _LONGEST_WAIT = 1e-5, 2
_LEAST_PART = 4  # links: less says nothing that cliques do not


def bound_span(arrays: Arrays, line: Line) -> None:
    _Descent(Span, cleanliness(arrays), line).run()


def bound_order(arrays: Arrays, line: Line) -> None:
    _Descent(Order, cleanliness(arrays), line).run()


class _Descent:
    """Asks for a plan just better than the best, and now and then for a much better one."""

    def __init__(self, kind: type[Squeeze], arrays: Arrays, line: Line) -> None:
        self._kind, self._arrays, self._line = kind, arrays, line
        self._part = arrays  # as much of the problem as can be encoded
        self._bound = kind.figure(np.zeros(1, np.int64))
        self._stride = self._failures = 0  # of the probes for a weaker bound

    def run(self) -> None:
        if not self._await_clean_plan() or self._is_settled_by_a_part():
            return
        ceiling = best = self._kind.figure(best_plan(self._line))
        if best <= self._bound:
            return self._tell(best, best)
        squeeze, demanded = self._encode(ceiling), None
        for turn in count():
            best = self._kind.figure(best_plan(self._line))
            if best <= self._bound:
                return self._tell(best, best)
            if best < _SHRUNK * ceiling:
                ceiling, squeeze, demanded = best, self._encode(best), None
            if demanded != best:
                demanded = best
                squeeze.formula.add([squeeze.below(best)])
            if turn >= _HEAD_START and turn % _PROBE_EVERY == 0:
                self._probe(squeeze, best, best)
            elif (answer := squeeze.formula.solve(SLICE)) is False:
                return self._tell(best, best)
            elif answer and not self._offer(squeeze.formula.plan):
                return self._bisect(squeeze, best)

    def _await_clean_plan(self) -> bool:
        """Look for one beside the search; False if there is none.

        The search usually finds one, so it first gets as long as the formula would take to write.
        """
        formula, clauses = None, len(self._arrays.pairs) * len(self._arrays.spectrum)
        begin = time.monotonic() + min(clauses * _SECONDS_PER_CLAUSE, _LONGEST_WAIT)
        while conflicts(self._arrays, best_plan(self._line)).any():
            if time.monotonic() < begin:
                time.sleep(PAUSE)
                continue
            formula = formula or Formula(closed(self._arrays, self._arrays.num_links))
            if (answer := formula.solve(SLICE)) is False:
                self._line.tell(Impossible(f"{SOLVER}: no plan is interference-free"))
                return False
            if answer and not self._offer(formula.plan):
                self._line.tell(Setback("products on open channels cannot be encoded"))
                return False
        return True

    def _is_settled_by_a_part(self) -> bool:
        """Often a few crowded links alone need all that the best plan takes."""
        busiest = int(crowding(self._arrays).argmax())
        for size in part_sizes(self._arrays):
            links = neighbourhood(self._arrays, busiest, size)
            best = self._kind.figure(best_plan(self._line))
            if best <= self._bound:
                break
            try:
                squeeze = self._kind(part_of(self._arrays, links), best)
            except TooLargeError:
                break
            if squeeze.formula.solve(SLICE, [squeeze.below(best)]) is False:
                self._part = squeeze.formula.arrays
                self._tell(best, best)
                return True
        return False

    def _encode(self, ceiling: int) -> Squeeze:
        while True:
            try:
                return self._kind(self._part, ceiling)
            except TooLargeError as error:
                if (size := self._part.num_links // 2) < _LEAST_PART:
                    raise
                if self._part is self._arrays:
                    self._line.tell(Setback(f"only a part of the problem is encoded: {error}"))
                busiest = int(crowding(self._part).argmax())
                self._part = part_of(self._part, neighbourhood(self._part, busiest, size))

    def _offer(self, plan: Array) -> bool:
        """Pass on a solution, unless it only solves a relaxation."""
        if self._part is not self._arrays or conflicts(self._arrays, plan).any():
            return False
        self._line.tell(Plan(plan.copy()))
        return True

    def _probe(self, squeeze: Squeeze, reached: int, best: int) -> None:
        """Try for a bound some way above the present one; the way shortens as tries fail."""
        halfway = (reached - self._bound + 1) // 2
        self._stride = min(self._stride or halfway, halfway)
        target = self._bound + self._stride
        answer = squeeze.formula.solve(SLICE, [squeeze.below(target)])
        self._failures = self._failures + 1 if answer is None else 0
        if answer is False:
            self._tell(squeeze.round_up(target), best)
        elif answer:
            self._offer(squeeze.formula.plan)
        if answer or self._failures == _PATIENCE:
            self._stride, self._failures = max(self._stride // 2, 1), 0

    def _bisect(self, squeeze: Squeeze, best: int) -> None:
        """A relaxation does better than the best plan, so its own optimum is all that it proves."""
        reached = self._kind.figure(squeeze.formula.plan)
        while self._bound < reached:
            self._probe(squeeze, reached, best)
            reached = min(reached, self._kind.figure(squeeze.formula.plan))

    def _tell(self, bound: int, best: int) -> None:
        self._bound = bound = min(bound, best)
        links = self._part.num_links
        where = "the whole network" if self._part is self._arrays else f"a part of {links:,} links"
        value = self._kind.in_units(bound, self._arrays)
        self._line.tell(Bound(value, f"{SOLVER}, on {where}", is_met=bound == best))
