import numpy as np
import pytest

from fapcore._compile.compiled import CompiledProblem
from fapcore._kernels.search.link_sweeps import LinkSweeps
from product_problems import duplex_case, product_case
from small_problems import advance, is_exact, random_state, random_values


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
    assert is_exact(compiled, state)


def test_both_cell_widths_are_exercised():
    widths = {random_state(case_of(seed).problem)[0].base.itemsize for seed in range(12)}
    assert widths == {4, 8}


def lattice_case(seed, directed=False):
    links, frequencies = [(5, 9), (9, 30), (6, 200), (8, 70)][seed % 4]
    heavy = 10**6 if seed % 3 == 0 else 1
    return product_case(seed, links, frequencies, heavy=heavy, margin=9, directed=directed)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(24))
def test_shared_prices_give_every_move_its_true_cost(seed, directed):
    case, rng = lattice_case(seed, directed), np.random.default_rng(seed)
    compiled, state = random_state(case.problem, seed)
    sweeps = LinkSweeps(state)
    sweeps.sweeps, sweeps.outward = 99, 2
    sweeps.set_temperature(compiled.typical)
    for _ in range(4):
        shuffle(compiled, state, rng)
        advance(sweeps.start(compiled.everything), 20)
        plan = compiled.plan(state.values).tolist()
        assert compiled.figures(state.cost, state.values) == case.score(plan)
    for var, row in enumerate(state.costs(compiled.everything)):
        for value in rng.permutation(np.flatnonzero(compiled.variables.allowed[var]))[:5]:
            moved = state.values
            moved[var] = value
            change = int(row[value]) - int(row[state.values[var]])
            assert state.cost + change == compiled.total_of(moved)


def test_links_off_the_lattice_are_exercised():
    lattices = [CompiledProblem(lattice_case(seed).problem).lattice for seed in range(24)]
    assert any((lattice.point_of < 0).any() for lattice in lattices)
    assert any(len(lattice.runs) > 1 for lattice in lattices)
