"""Greedy passes, descents and backtracking."""

from __future__ import annotations

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import ENDLESS, Budget
from fapcore._control.run import OutOfTimeError
from fapcore._kernels.products.first_fit import FirstFit
from fapcore._kernels.published.backtracking import Backtracking
from fapcore._kernels.published.descent import RandomDescent, SteepestDescent
from fapcore._kernels.published.greedy import Greedy
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

_PATIENCE = 10  # random descent ends after this many times N·|F| failures in a row
_CHUNK_WORK = 10_000_000  # between two looks at the clock


def build(state: State, greedy: Greedy, order: Array, budget: Budget) -> None:
    """Give the unassigned variables their values in `order`, and make that the best plan.

    If time is up or Ctrl-C comes first, the rest are filled in at once, so that there is always a
    whole plan to return.
    """
    try:
        budget.uncounted().drive(greedy.start(order[state.values[order] < 0]), target=-1)
    except KeyboardInterrupt:
        budget.meter.run.offer_unscored(budget.meter.compiled.plan(_filled(state, budget)))
        raise
    if (state.values < 0).any():
        budget.meter.run.offer_unscored(budget.meter.compiled.plan(_filled(state, budget)))
        raise OutOfTimeError
    state.commit()
    budget.meter.notice(state)


def _filled(state: State, budget: Budget) -> Array:
    compiled = budget.meter.compiled
    if not compiled.products_dominate:
        return state.completed()
    return lowest_first(compiled, state.values, np.random.default_rng(state.draw()))


def lowest_first(compiled: CompiledProblem, values: Array, rng: np.random.Generator) -> Array:
    """The plan `values` with its gaps filled by first fit, for a problem with a lattice.

    On shared prices that takes milliseconds. Links with no choice are placed first.
    """
    state, shared = compiled.new_shared_state(rng)
    order = np.argsort(compiled.variables.allowed.sum(axis=1), kind="stable").astype(np.int32)
    state.assign(order, values[order])
    FirstFit(state, shared).start(order).run(ENDLESS, ENDLESS)
    return state.values


def state_from(
    values: Array, compiled: CompiledProblem, rng: np.random.Generator, budget: Budget
) -> State:
    """A new state on the plan `values`, completed greedily where that has gaps."""
    state = compiled.new_state(rng)
    move_to(state, values, compiled, budget)
    build(state, Greedy(state, "random"), compiled.everything, budget)
    return state


def move_to(state: State, values: Array, compiled: CompiledProblem, budget: Budget) -> None:
    """Assign all `values`, in pieces, so that the time limit and Ctrl-C get through."""
    chunks = min(compiled.network.sweep_work // _CHUNK_WORK + 1, compiled.size)
    for chunk in np.array_split(compiled.everything, chunks):
        if chunks > 1 and budget.uncounted().spent and budget.meter.run.best is not None:
            raise OutOfTimeError
        state.assign(chunk, values[chunk])


def repeat_greedy(state: State, order: Array, choice: str, budget: Budget) -> None:
    """Pass over all variables again, now seeing every neighbour, until a pass gains nothing."""
    greedy, before = Greedy(state, choice), ENDLESS
    while state.cost < before and not budget.spent:
        before = state.cost
        budget.drive(greedy.start(order))
        state.commit()
        budget.meter.notice(state)


def descend(state: State, scope: Array, budget: Budget) -> None:
    """Steepest descent over `scope`."""
    if not budget.spent:
        budget.drive(SteepestDescent(state).start(scope))


def descend_randomly(state: State, scope: Array, budget: Budget) -> None:
    """Random descent over `scope`."""
    budget.drive(RandomDescent(state, _PATIENCE * len(scope) * state.net.stride).start(scope))


def backtrack(state: State, order: Array, budget: Budget, threshold: int = ENDLESS) -> bool:
    """Look for a plan better than the state's best, and at most `threshold`.

    Returns whether the search ran to its end, over all the plans that the state allows.
    """
    search = Backtracking(state, min(threshold, state.best_cost - 1)).start(order)
    budget.drive(search)
    state.rewind()
    return search.finished


def prove(state: State, order: Array, budget: Budget, threshold: int = ENDLESS) -> None:
    """Backtrack, and end the run if that proves its plan optimal.

    A plan that breaks hard constraints is not called optimal: merging and fixing links took
    some of those for granted, and breaking one of them instead might have been better.
    """
    run, compiled = budget.meter.run, budget.meter.compiled
    exhausted = backtrack(state, order, budget, threshold) and state.best_cost <= threshold + 1
    decisive = compiled.exact and run.objective == "interference" and not run.refused_better
    if exhausted and decisive and state.best_cost < compiled.hard_weight:
        run.stop("optimal")
