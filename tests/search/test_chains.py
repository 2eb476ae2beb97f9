import random

import numpy as np
import pytest

import fapcore
from fapcore._kernels.search.chains import Chains
from fapcore._kernels.search.crossover import Crossover
from small_problems import advance, is_exact, random_case, random_state


def chain(links, channels, gaps=(3,), apart=(2,), weight=None):
    builder, rng = fapcore.ProblemBuilder(range(channels)), random.Random(0)
    for link in range(links):
        builder.add_link(link)
    for link in range(links - 1):
        builder.exact_gap(link, link + 1, rng.choice(gaps), weight=weight)
    for step in apart:
        for link in range(links - step):
            builder.separate(link, link + step, 1)
    return builder.build()


@pytest.mark.parametrize("method", ["auto", "dcts", "dcsa"])
@pytest.mark.parametrize(
    "shape",
    [(300, 1000), (100, 298), (200, 300, (1, 2, 5), (2, 5)), (400, 20, (0,), ())],
    ids=["with room", "a tight fit", "uneven", "all equal"],
)
def test_a_long_chain_of_exact_gaps_gets_a_clean_plan(shape, method):
    assert fapcore.solve(chain(*shape), method=method, workers=1, seed=1).clean


def test_so_does_a_chain_of_priced_gaps():
    assert fapcore.solve(chain(100, 400, weight=5), workers=1, seed=1).clean


@pytest.mark.parametrize("seed", range(20))
def test_a_tree_with_no_other_pairs_is_placed_at_its_optimum(seed):
    case = random_case(seed, 5, 6, 4, kinds=("gap", "price"))
    compiled, state = random_state(case.problem, seed)
    if compiled.ties:
        chains = Chains(Crossover(state), compiled.ties).start(compiled.ties.tied)
        advance(chains, 3000)
        chains.stop()
        loose = np.setdiff1d(compiled.everything, compiled.ties.tied)
        state.assign(loose, state.costs(loose).argmin(axis=1).astype(np.int32))
        assert compiled.figures(state.cost, state.values) == case.optimum()
        assert is_exact(compiled, state)
