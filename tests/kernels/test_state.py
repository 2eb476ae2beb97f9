import numpy as np
import pytest

import fapcore
from fapcore._kernels.published.annealing import Annealing
from fapcore._kernels.published.tabu import TabuSearch
from fapcore._kernels.search.conflict_tabu import ConflictTabu
from fapcore._kernels.search.crossover import Crossover
from fapcore._kernels.search.link_sweeps import LinkSweeps
from fapcore._kernels.search.regions import Regions
from fapcore._kernels.search.weights import Weights
from fapcore._search.strategy import Rule
from small_problems import advance, is_exact, random_case, random_state, random_values, state_on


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
    assert is_exact(compiled, state)


def test_both_cell_widths_are_exercised():
    widths = {random_state(case_of(seed).problem)[0].base.itemsize for seed in range(6)}
    assert widths == {4, 8}


def searches(compiled, state):
    weights = Weights(state)
    weights.set_rule(0.5, compiled.typical / 10, 7)
    sweeps, tabu = LinkSweeps(state, weights), ConflictTabu(weights)
    sweeps.hot, sweeps.cold, sweeps.sweeps = compiled.typical, compiled.typical / 20, 40
    sweeps.swaps, sweeps.rest, tabu.limit, tabu.tenure = 3, 5, 150, 4
    tabu.candidates = compiled.size // 2 + 1
    yield Annealing(state, hot=compiled.typical, cold=1e-3, cooling=0.9, level=20, repeats=999)
    yield TabuSearch(state, recency=2, share=0.5, limit=200, plateau=200)
    for sweeps.rule in Rule:
        yield sweeps
    yield tabu
    for inner in sweeps, tabu:
        regions = Regions(inner, Crossover(state))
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
        assert is_exact(compiled, state)
        state.rewind()
        assert state.cost == state_on(compiled, state.best_values).cost <= before


@pytest.mark.parametrize("seed", range(20))
def test_a_crossover_is_no_worse_than_either_plan(seed):
    compiled, state = random_state(random_case(seed, 14, 6, 16).problem, seed)
    other = state_on(compiled, random_values(compiled, np.random.default_rng(seed + 99)))
    least = min(state.cost, other.cost)
    Crossover(state).take(other.values)
    assert state.cost == state_on(compiled, state.values).cost <= least


def test_a_crossover_takes_the_better_side_of_each_group():
    problem = fapcore.Problem.from_constraints([(0, 1, 1), (2, 3, 1)], [1, 2])
    compiled, _ = random_state(problem)
    state = state_on(compiled, [0, 1, 0, 0])
    Crossover(state).take(np.array([1, 1, 1, 0], np.int32))
    assert state.cost == 0
