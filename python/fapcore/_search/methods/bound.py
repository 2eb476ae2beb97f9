"""Bounding the cost during a search, for a small part of its time."""

from __future__ import annotations

import time

from fapcore._bounds.lower import find_bounds
from fapcore._compile.memory import release_freed_memory
from fapcore._control.budget import Budget
from fapcore._model.instance import arrays_of

_QUICK = 1_500_000  # work: a few milliseconds
_WORK_PER_CONSTRAINT = 10  # on top of that, so that a large network is at least looked through
_SECONDS_PER_CONSTRAINT = 5e-7  # of the preparation, which cannot be cut short
_MANY_CONSTRAINTS = 200_000  # from here, cells are bounded whole, which spares time and memory
_MOST_SHARE = 0.1  # of the time left


def raise_cost_bound(budget: Budget) -> None:
    """Give the run a lower bound, unless it is over or that would take a tenth of its time."""
    run, problem = budget.run, budget.compiled.problem
    if run.objective != "interference" or budget.halted:
        return
    cells, constraints = arrays_of(problem).cell_pairs, problem.num_constraints
    if by_cell := cells is not None and constraints >= _MANY_CONSTRAINTS:
        constraints = len(arrays_of(problem).stated_pairs)
    if _SECONDS_PER_CONSTRAINT * constraints < _MOST_SHARE * (budget.deadline - time.monotonic()):
        work = _QUICK + _WORK_PER_CONSTRAINT * constraints
        run.lower_bound = max(find_bounds(problem, work, by_cell).cost, run.lower_bound)
        run.conclude()
    if by_cell:
        release_freed_memory()
