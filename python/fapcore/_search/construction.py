"""Making a first plan link by link, and making the best one by backtracking."""

from __future__ import annotations

import numpy as np

from fapcore._control.budget import ENDLESS, Budget
from fapcore._control.run import OutOfTimeError
from fapcore._kernels.published.backtracking import Backtracking
from fapcore._kernels.published.greedy import Greedy
from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

_CHUNK_WORK = 10_000_000  # between two looks at the clock
_ALWAYS_WORK = 10_000_000  # about a hundredth of a second, which a plan gets however late it is


def construct(kernel: Kernel, budget: Budget) -> None:
    """Run a step towards the first plan. It counts no iterations, and always gets a little time."""
    kernel.run(ENDLESS, _ALWAYS_WORK)
    budget.uncounted().drive(kernel, target=-1)


def build(state: State, greedy: Greedy, order: Array, budget: Budget) -> None:
    """Give the unassigned variables their values in `order`, and make that the best plan.

    If time is up or Ctrl-C comes first, the rest are filled in at once, so that there is always a
    whole plan to return.
    """
    try:
        construct(greedy.start(order[state.values[order] < 0]), budget)
    finally:
        if (is_cut_short := state.values.min() < 0) and not budget.quiet:
            budget.run.offer_unscored(budget.compiled.plan(state.completed()))
    if is_cut_short:
        raise OutOfTimeError
    state.commit()
    budget.notice(state)


def state_from(values: Array, rng: np.random.Generator, budget: Budget) -> State:
    """A new state on the plan `values`, completed greedily where that has gaps."""
    compiled, state = budget.compiled, budget.compiled.new_state(rng)
    chunks = min(compiled.sweep_work // _CHUNK_WORK + 1, compiled.size)
    for chunk in np.array_split(compiled.everything, chunks):  # so that Ctrl-C gets through
        if chunks > 1 and budget.uncounted().spent and budget.run.best is not None:
            raise OutOfTimeError
        state.assign(chunk, values[chunk])
    build(state, Greedy(state, "random"), compiled.everything, budget)
    return state


def heaviest_first(budget: Budget) -> Array:
    """The order in which backtracking takes the variables."""
    return np.argsort(-budget.compiled.per_variable(weighted=True), kind="stable").astype(np.int32)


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
    run, compiled = budget.run, budget.compiled
    exhausted = backtrack(state, order, budget, threshold) and state.best_cost <= threshold + 1
    decisive = compiled.exact and run.objective == "interference" and not run.refused_better
    if exhausted and decisive and state.best_cost < compiled.hard_weight:
        run.stop("optimal")
