"""The objective served: a clean plan for the largest sum of priority."""

from __future__ import annotations

import numpy as np

from fapcore._control.budget import Budget
from fapcore._control.run import Run
from fapcore._methods.catalogue import Method
from fapcore._model.serving import fixed_links


def serve_most(run: Run, method: Method) -> Budget:
    """Search for the run's objective, and return the budget as spent."""
    compiled = method.compile(run.problem, run)
    budget, state = Budget.of(run, compiled), compiled.new_state(run.rng)
    leads = compiled.variables.links[compiled.variables.member_start[:-1]]
    fixed = fixed_links(compiled.arrays)[leads]
    for var in np.lexsort((-compiled.arrays.priorities()[leads], ~fixed)):
        value = state.cells[var].argmin()
        if fixed[var] or not state.cells[var, value]:
            state.assign(np.array([var], np.int32), np.array([value], np.int32))
    budget.meter.offer_clean(state.values)
    return budget
