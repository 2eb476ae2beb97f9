import numpy as np

import fapcore
from fapcore._kernels.search.conflict_tabu import ConflictTabu
from fapcore._kernels.search.weights import Weights
from small_problems import advance, random_state

CROWD, FRINGE = 40, 24


def crowd_with_fringe():
    """Links that cannot all keep apart, and others with only two neighbours each."""
    draws = np.random.default_rng(1).integers(0, 3, (CROWD, CROWD))
    crowd = [(a, b, draws[a, b]) for a in range(CROWD) for b in range(a) if draws[a, b]]
    fringe = [(CROWD + k, k + step, 1) for k in range(FRINGE) for step in (0, 1)]
    return fapcore.Problem.from_constraints(crowd + fringe, range(12))


def first_move_and_best_move(seed, candidates):
    compiled, state = random_state(crowd_with_fringe(), seed)
    before, prices = state.cost, state.costs(compiled.everything)[:, :12]
    best = (prices[compiled.everything, state.values] - prices.min(axis=1)).max()
    tabu = ConflictTabu(Weights(state))
    tabu.limit, tabu.tenure, tabu.candidates = 9, 1, candidates
    advance(tabu.start(compiled.everything), 1)
    return before - state.cost, best


def test_tabu_search_gains_more_with_more_candidates_and_most_with_all():
    one, few, every = (
        np.array([first_move_and_best_move(seed, candidates) for seed in range(12)])
        for candidates in (1, 6, CROWD + FRINGE)
    )
    assert one[:, 0].sum() < few[:, 0].sum() < every[:, 0].sum()
    assert (every[:, 0] == every[:, 1]).all()
