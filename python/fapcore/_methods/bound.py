"""Bounding the cost during a search, for a small part of its time."""

from __future__ import annotations

import time

from fapcore._bounds.lower import find_bounds
from fapcore._control.budget import Budget

_QUICK = 1_500_000  # work: a few milliseconds
_SECONDS_PER_CONSTRAINT = 5e-7


def raise_cost_bound(budget: Budget) -> None:
    """Give the run a lower bound, unless it is over or that would take a tenth of its time."""
    run, problem = budget.meter.run, budget.meter.compiled.problem
    if run.objective != "interference" or budget.halted:
        return
    if 10 * _SECONDS_PER_CONSTRAINT * problem.num_constraints < budget.deadline - time.monotonic():
        run.lower_bound = find_bounds(problem, _QUICK + 10 * problem.num_constraints).cost
        run.conclude()
