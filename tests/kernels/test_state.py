import numpy as np
import pytest

import fapcore
from fapcore._kernels.published.annealing import Annealing
from fapcore._kernels.published.tabu import TabuSearch
from fapcore._kernels.tuned.fusion import Fusion
from fapcore._kernels.tuned.regions import Regions
from fapcore._kernels.tuned.repair import Repair
from fapcore._kernels.tuned.surcharges import Surcharges
from fapcore._kernels.tuned.sweeps import Sweeps
from small_problems import advance, random_case, random_state, random_values, state_on


@pytest.fixture(params=["auto", "baseline"], autouse=True)
def simd(request, monkeypatch):
    monkeypatch.setenv("FAPCORE_SIMD", request.param)


def case_of(seed):
    """Short and long rows, narrow and wide windows, and 32- and 64-bit cells."""
    frequencies, widest = [(5, 6), (21, 2), (70, 9), (300, 120)][seed % 4]
    return random_case(seed, 9, frequencies, 30, heavy=10**9 if seed % 3 == 0 else 1, widest=widest)


@pytest.mark.parametrize("seed", range(36))
def test_the_tracked_cost_equals_a_fresh_evaluation_after_any_moves(seed):
    case, rng = case_of(seed), np.random.default_rng(seed)
    compiled, state = random_state(case.problem, seed)
    for _ in range(25):
        moved = rng.permutation(compiled.everything)[: rng.integers(1, 4)]
        if rng.random() < 0.3:
            state.assign(moved, np.full(len(moved), -1, np.int32))
        state.assign(moved, random_values(compiled, rng)[moved])
        plan = compiled.plan(state.values).tolist()
        assert compiled.figures(state.cost, state.values) == case.score(plan)
    assert (state.cells == state_on(compiled, state.values).cells).all()


def test_both_cell_widths_are_exercised():
    widths = {random_state(case_of(seed).problem)[1].cells.itemsize for seed in range(6)}
    assert widths == {4, 8}


def searches(compiled, state):
    surcharges = Surcharges(state)
    surcharges.boost, surcharges.flat, surcharges.period = 0.5, compiled.typical / 10, 7
    sweeps, repair = Sweeps(surcharges), Repair(surcharges)
    sweeps.hot, sweeps.cold, sweeps.sweeps = compiled.typical, compiled.typical / 20, 40
    sweeps.swaps, sweeps.rest, repair.limit, repair.tenure = 3, 5, 150, 4
    repair.candidates = compiled.size // 2 + 1
    yield Annealing(state, hot=compiled.typical, cold=1e-3, cooling=0.9, level=20, repeats=999)
    yield TabuSearch(state, recency=2, share=0.5, limit=200, plateau=200)
    yield sweeps
    yield repair
    for inner in sweeps, repair:
        regions = Regions(inner, Fusion(state))
        regions.smallest, regions.largest = 2, 6
        yield regions


@pytest.mark.parametrize("seed", range(24))
def test_every_search_leaves_the_cost_and_the_table_exact(seed):
    case = case_of(seed)
    compiled, state = random_state(case.problem, seed)
    for search in searches(compiled, state):
        before = state.best_cost
        assert advance(search.start(compiled.everything), 400) > 0
        search.stop()
        fresh = state_on(compiled, state.values)
        assert state.cost == fresh.cost
        assert (state.cells == fresh.cells).all()
        state.rewind()
        assert state.cost == state_on(compiled, state.best_values).cost <= before


@pytest.mark.parametrize("seed", range(20))
def test_a_fusion_is_no_worse_than_either_plan(seed):
    compiled, state = random_state(random_case(seed, 14, 6, 16).problem, seed)
    other = state_on(compiled, random_values(compiled, np.random.default_rng(seed + 99)))
    least = min(state.cost, other.cost)
    Fusion(state).take(other.values)
    assert state.cost == state_on(compiled, state.values).cost <= least


def test_a_fusion_takes_the_better_side_of_each_group():
    problem = fapcore.Problem.from_constraints([(0, 1, 1), (2, 3, 1)], [1, 2])
    compiled, _ = random_state(problem)
    state = state_on(compiled, [0, 1, 0, 0])
    Fusion(state).take(np.array([1, 1, 1, 0], np.int32))
    assert state.cost == 0
