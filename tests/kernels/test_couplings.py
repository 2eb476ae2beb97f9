"""Modulo, channel pairs and noise in the kernels, alone and among all other families."""

import numpy as np
import pytest

import fapcore
from fapcore._kernels.search.conflict_tabu import ConflictTabu
from fapcore._kernels.search.crossover import Crossover
from fapcore._kernels.search.link_sweeps import LinkSweeps
from fapcore._kernels.search.weights import Weights
from small_problems import (
    KINDS,
    MIXED_KINDS,
    advance,
    is_exact,
    random_case,
    random_state,
    random_values,
    state_on,
)

COUPLED_KINDS = (*KINDS, "duplex", *("modulo", "channel pair", "noise") * 3)


def case_of(seed):
    """Short and long rows, 32- and 64-bit cells, and frequencies with and without decimals."""
    heavy, unit = 10**9 if seed % 3 == 0 else 1, 0.25 if seed % 5 == 0 else 1
    kinds = COUPLED_KINDS if seed < 28 else MIXED_KINDS
    return random_case(seed, 7, (5, 21, 70, 9)[seed % 4], 30, kinds, heavy=heavy, unit=unit)


@pytest.mark.parametrize("seed", range(48))
def test_the_tracked_cost_equals_the_reference_after_any_moves(seed):
    case, rng = case_of(seed), np.random.default_rng(seed)
    compiled, state = random_state(case.problem, seed)
    for _ in range(25):
        moved = rng.permutation(compiled.everything)[: rng.integers(1, 4)]
        if rng.random() < 0.3:
            state.assign(moved, np.full(len(moved), -1, np.int32))
        state.assign(moved, random_values(compiled, rng)[moved])
        plan = (compiled.plan(state.values) / 10**compiled.arrays.decimals).tolist()
        assert compiled.figures(state.cost, state.values) == case.score(plan)
    assert is_exact(compiled, state)


def weighting(compiled, state):
    weights = Weights(state)
    weights.set_rule(0.5, compiled.typical / 10, 7)
    sweeps, tabu = LinkSweeps(state, weights), ConflictTabu(weights)
    sweeps.hot, sweeps.cold, sweeps.sweeps, sweeps.swaps = compiled.typical, 1, 400, 2
    tabu.limit, tabu.tenure, tabu.candidates = 1000, 4, 5
    return sweeps, tabu


@pytest.mark.parametrize("seed", range(16, 40))
def test_raised_weights_are_never_part_of_the_cost_and_leave_no_trace(seed):
    compiled, state = random_state(case_of(seed).problem, seed)
    for search in weighting(compiled, state):
        search.start(compiled.everything)
        for _ in range(5):
            advance(search, 60)
            assert state.cost == state_on(compiled, state.values).cost
        search.stop()
        assert is_exact(compiled, state)


@pytest.mark.parametrize("family", ["modulo", "channel pair"])
def test_a_constraint_that_stays_broken_gains_weight(family):
    builder = fapcore.ProblemBuilder().add_link("a", [2]).add_link("b", [4])
    if family == "modulo":
        builder.modulo("a", "b", 2)
    else:
        builder.channel_pair("a", 2, "b", 4)
    compiled, state = random_state(builder.build())
    advance(weighting(compiled, state)[1].start(compiled.everything), 3)
    assert (state.payments() > state.cost).all()


@pytest.mark.parametrize("seed", range(20, 36))
def test_a_crossover_is_no_worse_than_either_plan(seed):
    compiled, state = random_state(case_of(seed).problem, seed)
    other = state_on(compiled, random_values(compiled, np.random.default_rng(seed + 99)))
    least = min(state.cost, other.cost)
    Crossover(state).take(other.values)
    assert state.cost == state_on(compiled, state.values).cost <= least
