"""Bounds by level of weight: if no plan keeps every constraint from some price up, all pay that."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.families.family import Family
from fapcore._proofs.formula import SLICE, SOLVER, Formula
from fapcore._proofs.ledger import Ledger
from fapcore._proofs.line import Plan, TooLargeError
from fapcore._proofs.terms import prices

_LEVEL_STEP = 2  # times the last level, at least: each takes a formula of its own


def by_levels(arrays: Arrays, ledger: Ledger) -> Iterator[None]:
    """Work up from the lightest level, yielding now and then, until a plan keeps one."""
    for level in _levels(arrays):
        if ledger.cost is not None and (level is None or level > ledger.cost):
            return
        answer, formula = None, None
        try:
            while answer is None and (level is None or level > ledger.bound):
                formula = formula or Formula(_from_level(arrays, level))
                answer = formula.solve(SLICE)
                if answer and formula:
                    return ledger.line.tell(Plan(formula.plan.copy()))
                if answer is False:
                    _book(ledger, level)
                yield
        except TooLargeError:
            return


def _book(ledger: Ledger, level: Fraction | None) -> None:
    if level is None:
        ledger.rule_out(SOLVER)
    else:
        ledger.raise_whole(level, f"{SOLVER}, on the constraints that cost this much or more")


def _levels(arrays: Arrays) -> Iterator[Fraction | None]:
    """Rising prices, and last None for the hard constraints alone."""
    last = Fraction(0)
    for price in sorted({p for t in arrays.tables for p in prices(t, arrays.scale) if p}):
        if price >= _LEVEL_STEP * last:
            last = price
            yield price
    yield None


def _from_level(arrays: Arrays, level: Fraction | None) -> Arrays:
    def heavy(table: Family) -> Family:
        kept = [
            p is None or (level is not None and p >= level) for p in prices(table, arrays.scale)
        ]
        return table.take(np.array(kept, np.bool_))

    return arrays.mapped(heavy)
