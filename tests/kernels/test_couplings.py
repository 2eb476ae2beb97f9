"""Modulo, channel pairs and noise in the kernels, against the plain reference."""

import numpy as np
import pytest

from small_problems import KINDS, random_case, random_state, random_values, state_on

COUPLED_KINDS = (*KINDS, "duplex", *("modulo", "channel pair", "noise") * 3)


def case_of(seed, kinds=COUPLED_KINDS):
    """Short and long rows, 32- and 64-bit cells, and frequencies with and without decimals."""
    heavy, unit = 10**9 if seed % 3 == 0 else 1, 0.25 if seed % 5 == 0 else 1
    return random_case(seed, 7, (5, 21, 70, 9)[seed % 4], 30, kinds, heavy=heavy, unit=unit)


@pytest.mark.parametrize("seed", range(40))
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
    assert (state.cells == state_on(compiled, state.values).cells).all()
