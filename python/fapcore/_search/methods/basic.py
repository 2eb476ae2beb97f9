"""The thesis's link orders, greedy passes and descents."""

from __future__ import annotations

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import ENDLESS, Budget
from fapcore._kernels.published.descent import RandomDescent, SteepestDescent
from fapcore._kernels.published.greedy import DynamicGreedy, Greedy, smallest_last
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array
from fapcore._search.construction import build
from fapcore._search.methods.params import GreedyParams

TUNED_GREEDY = GreedyParams("separation")  # "co_site" would need to know the units
_PATIENCE = 10  # random descent ends after this many times N·|F| failures in a row


def link_order(compiled: CompiledProblem, params: GreedyParams, rng: np.random.Generator) -> Array:
    """All the variables in `params.link_order`; equally hard ones stay as given."""
    name = params.link_order
    unit = 10**compiled.arrays.decimals / compiled.tick  # the user's 1, in the kernels' ticks
    if name == "given":
        return compiled.everything
    if name == "random":
        return rng.permutation(compiled.everything)
    if name.endswith("smallest_last"):
        return smallest_last(compiled.network, name.startswith("weighted"))
    if name == "dynamic":
        greedy = DynamicGreedy(compiled.new_state(rng), params.choice, unit)
        greedy.start(compiled.everything).run(ENDLESS, ENDLESS)
        return greedy.order
    if name == "co_site":
        hardness = compiled.network.degrees(above=round(params.co_site * unit, 6))
    else:
        hardness = compiled.network.degrees(weighted=name == "separation")
    return np.argsort(-hardness, kind="stable").astype(np.int32)


def greedy_plan(params: GreedyParams, budget: Budget) -> tuple[State, Array]:
    """One pass over the variables that the run's initial plan lacks; and the order of all."""
    run, compiled = budget.run, budget.compiled
    state, order = compiled.new_state(run.rng), link_order(compiled, params, run.rng)
    if run.start is not None:
        state.assign(compiled.everything, compiled.values(*run.start))
    build(state, Greedy(state, params.choice), order, budget)
    return state, order


def repeat_greedy(state: State, order: Array, choice: str, budget: Budget) -> None:
    """Pass over all variables again, now seeing every neighbour, until a pass gains nothing."""
    greedy, before = Greedy(state, choice), ENDLESS
    while state.cost < before and not budget.spent:
        before = state.cost
        budget.drive(greedy.start(order))
        state.commit()
        budget.notice(state)


def descend(state: State, scope: Array, budget: Budget) -> None:
    """Steepest descent over `scope`."""
    if not budget.spent:
        budget.drive(SteepestDescent(state).start(scope))


def descend_randomly(state: State, scope: Array, budget: Budget) -> None:
    """Random descent over `scope`."""
    budget.drive(RandomDescent(state, _PATIENCE * len(scope) * state.net.stride).start(scope))
