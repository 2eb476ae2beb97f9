"""The least interference within a cap on the changes."""

from __future__ import annotations

import numpy as np

from fapcore._api.replanning.old_plan import OldPlan, check_cap
from fapcore._basic.searches import state_from
from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget
from fapcore._kernels.tuned.capped import CappedSweeps
from fapcore._methods.catalogue import Method
from fapcore._model.ticks import Array

_FREE_SHARES = 0.3, 0.9  # of the budget left; the second is spent only if the cap has not bound
# Each anneal draws its settings, since no one suits both a tight cap and a loose one.
_LOG_HOT = -5, 0  # of the first temperature, in typical costs of a constraint
_MELTING_SHARE = 0.2  # of the anneals start so hot that they can cross a hard constraint
_LOG_SWEEPS = 4, 7
_COOLING = 300  # the first temperature over the last
_FROZEN = 4  # nothing moves any more at the lightest weight over this
_BLOCKED = 2**30  # changes


def within_cap(method: Method, budget: Budget, old: OldPlan, cap: int) -> Budget:
    """Search freely for a while; if the best plan retunes too many, anneal under the cap."""
    run, compiled = budget.meter.run, budget.meter.compiled
    changes = _changes_by_value(compiled, old)
    home = changes.argmin(axis=1).astype(np.int32)
    fewest = changes[compiled.everything, home]
    check_cap(int(fewest.sum()), cap)
    free = (changes == fewest[:, None]).sum(axis=1) == compiled.variables.allowed.sum(axis=1)
    state = state_from(np.where(free, np.int32(-1), home), compiled, run.rng, budget)
    run.start = compiled.plan(state.values), np.ones(len(old.ticks), np.bool_)
    for share in _FREE_SHARES:
        method.run(budget.part(share))
        if run.refused_better:
            break
    budget, sweeps = budget.on(compiled), CappedSweeps(state, changes, home, cap)
    with run.stage("within the cap"):
        assert run.best is not None
        state.assign(compiled.everything, compiled.values(run.best.plan))
        state.commit()
        for _ in budget.rounds():
            if state.best_cost <= run.target(compiled):
                break
            sweeps.hot = compiled.typical * np.exp(run.rng.uniform(*_LOG_HOT))
            sweeps.cold = max(sweeps.hot / _COOLING, compiled.lightest / _FROZEN)
            if compiled.has_two_tiers and run.rng.random() < _MELTING_SHARE:
                sweeps.hot = compiled.rigid
            sweeps.strict = not sweeps.strict
            sweeps.sweeps = int(np.exp(run.rng.uniform(*_LOG_SWEEPS)))
            budget.drive(sweeps.start(compiled.everything))
            state.rewind()
    return budget


def _changes_by_value(compiled: CompiledProblem, old: OldPlan) -> Array:
    """How many existing links each value retunes (variables, stride); very many if blocked."""
    variables = compiled.variables
    column = np.where(old.legal, np.searchsorted(compiled.arrays.spectrum, old.ticks), -2)
    moved = variables.columns[variables.layout] != column[variables.links, None]
    moved &= old.on_air[variables.links, None]
    changes = np.add.reduceat(moved, variables.member_start[:-1], axis=0, dtype=np.int32)
    return np.where(variables.allowed, changes, np.int32(_BLOCKED))
