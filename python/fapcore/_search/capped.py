"""The least interference within a cap on the changes."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget
from fapcore._kernels.search.capped import CappedSweeps
from fapcore._model.ticks import Array
from fapcore._search.construction import state_from
from fapcore._search.local_search import LocalSearch
from fapcore._search.loop import Worker
from fapcore._search.methods.catalogue import Method

_FREE_SHARES = 0.3, 0.9  # of the budget left; the second is spent only if the cap has not bound
# Each anneal draws its settings, since no one suits both a tight cap and a loose one.
_LOG_HOT = -5, 0  # of the first temperature, in typical costs of a constraint
_MELTING_SHARE = 0.2  # of the anneals start so hot that they can cross a hard constraint
_LOG_SWEEPS = 4, 7
_COOLING = 300  # the first temperature over the last
_FROZEN = 4  # nothing moves any more at the lightest weight over this
_BLOCKED = 2**30  # changes


class Cap(NamedTuple):
    """At most so many links `on_air` may leave their `columns` of the spectrum; -2 is none."""

    most: int
    columns: Array
    on_air: Array

    def changes(self, compiled: CompiledProblem) -> Array:
        """How many links each value retunes (variables, stride); very many if it is blocked."""
        variables = compiled.variables
        moved = variables.columns[variables.layout] != self.columns[variables.links, None]
        moved &= self.on_air[variables.links, None]
        changes = np.add.reduceat(moved, variables.member_start[:-1], axis=0, dtype=np.int32)
        return np.where(variables.allowed, changes, np.int32(_BLOCKED))

    def forced(self, compiled: CompiledProblem) -> Array:
        """The fewest links that each variable retunes."""
        return np.asarray(self.changes(compiled).min(axis=1))


def within_cap(method: Method, budget: Budget, cap: Cap) -> Budget:
    """Search freely for a while; if the best plan retunes too many, anneal under the cap."""
    run, compiled = budget.run, budget.compiled
    changes = cap.changes(compiled)
    home, fewest = changes.argmin(axis=1).astype(np.int32), changes.min(axis=1, keepdims=True)
    free = (changes == fewest).sum(axis=1) == compiled.variables.allowed.sum(axis=1)
    start = state_from(np.where(free, np.int32(-1), home), run.rng, budget).values
    run.start = compiled.plan(start), np.ones(len(cap.on_air), np.bool_)
    for share in _FREE_SHARES:
        method.run(budget.part(share))
        if run.refused_better:
            break
    budget = budget.on(compiled)
    with run.stage("within the cap"):
        assert run.best is not None
        method.crew(run).search(partial(WithinCap, cap), compiled.values(run.best.plan), budget)
    return budget


class WithinCap:
    """One worker's anneals, each from its best plan. All the plans that it takes keep the cap."""

    def __init__(self, cap: Cap, worker: Worker, values: Array, budget: Budget) -> None:
        self._local, changes = LocalSearch(worker, values, budget), cap.changes(budget.compiled)
        home = changes.argmin(axis=1).astype(np.int32)
        self._sweeps = CappedSweeps(self._local.state, changes, home, cap.most)

    @property
    def best(self) -> Array:
        return self._local.values

    def take_up(self, plan: Array, budget: Budget) -> None:
        self._local.keep_better(plan, budget)

    def take_turn(self, budget: Budget) -> bool:
        local, sweeps, compiled, rng = self._local, self._sweeps, budget.compiled, self._local.rng
        sweeps.hot = compiled.typical * np.exp(rng.uniform(*_LOG_HOT))
        sweeps.cold = max(sweeps.hot / _COOLING, compiled.lightest / _FROZEN)
        if compiled.has_two_tiers and rng.random() < _MELTING_SHARE:
            sweeps.hot = compiled.rigid
        sweeps.strict = not sweeps.strict
        sweeps.sweeps = int(np.exp(rng.uniform(*_LOG_SWEEPS)))
        local.note("link", compiled.everything)
        budget.drive(sweeps.start(compiled.everything))
        local.state.rewind()
        return local.cost > budget.target
