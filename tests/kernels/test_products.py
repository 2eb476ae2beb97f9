import numpy as np
import pytest

from product_problems import duplex_case, product_case
from small_problems import random_state, random_values, state_on


@pytest.fixture(params=["auto", "baseline"], autouse=True)
def simd(request, monkeypatch):
    monkeypatch.setenv("FAPCORE_SIMD", request.param)


def case_of(seed):
    """Sets that are charged window by window and all at once, in 32- and 64-bit cells."""
    if seed % 6 == 5:
        return duplex_case(seed)
    links, frequencies = [(5, 9), (9, 30), (6, 700), (8, 70), (7, 12)][seed % 6]
    return product_case(seed, links, frequencies, heavy=10**6 if seed % 4 == 0 else 1)


def shuffle(compiled, state, rng):
    moved = rng.permutation(compiled.everything)[: rng.integers(1, 4)]
    if rng.random() < 0.4:
        state.assign(moved, np.full(len(moved), -1, np.int32))
    state.assign(moved, random_values(compiled, rng)[moved])


@pytest.mark.parametrize("seed", range(30))
def test_cost_and_table_stay_exact_under_products(seed):
    case, rng = case_of(seed), np.random.default_rng(seed)
    compiled, state = random_state(case.problem, seed)
    for _ in range(10):
        shuffle(compiled, state, rng)
        plan = compiled.plan(state.values).tolist()
        assert compiled.figures(state.cost, state.values) == case.score(plan)
    assert (state.cells == state_on(compiled, state.values).cells).all()


def test_both_cell_widths_are_exercised():
    widths = {random_state(case_of(seed).problem)[1].cells.itemsize for seed in range(12)}
    assert widths == {4, 8}
