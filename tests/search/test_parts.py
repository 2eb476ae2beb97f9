import pickle

import numpy as np
import pytest

import fapcore
from fapcore._control.budget import Budget
from fapcore._control.run import Run
from fapcore._control.settings import Settings
from fapcore._kernels.tuned.repair import Repair
from fapcore._kernels.tuned.surcharges import Surcharges
from fapcore._search.anneal import anneal
from fapcore._search.critical import CriticalLinks
from fapcore._search.ladder import Ladder
from fapcore._search.local_search import LocalSearch
from small_problems import advance, random_state, state_on

CROWD, FRINGE = 40, 24


def bench_on(problem, seed):
    compiled, state = random_state(problem, seed)
    budget = Budget.of(Run(problem, Settings(seed=seed), "auto", "interference"), compiled)
    return LocalSearch(compiled, state, np.random.default_rng(seed), compiled.everything), budget


def crowd_with_fringe():
    """Links that cannot all keep apart, and others with only two neighbours each."""
    draws = np.random.default_rng(1).integers(0, 3, (CROWD, CROWD))
    crowd = [(a, b, draws[a, b]) for a in range(CROWD) for b in range(a) if draws[a, b]]
    fringe = [(CROWD + k, k + step, 1) for k in range(FRINGE) for step in (0, 1)]
    return fapcore.Problem.from_constraints(crowd + fringe, range(12))


def even_ladder():
    return Ladder(np.geomspace(100, 1, 60), np.ones(60), 100, 30, 2)


def test_a_schedule_lingers_where_links_were_seen_to_freeze():
    ladder = even_ladder()
    before = ladder.schedule(100, 47)
    after = ladder.having_seen(before, np.where(before > 20, 0.9, 0.3)).schedule(100, 47)
    assert np.mean((before > 15) & (before < 25)) < 0.15
    assert np.mean((after > 15) & (after < 25)) > 0.65
    assert (np.diff(after) < 0).all()
    assert after[[0, -1]] == pytest.approx([100, 1])


def test_an_anneal_in_which_nothing_froze_changes_no_schedule():
    ladder = even_ladder()
    before = ladder.schedule(100, 47)
    assert ladder.having_seen(before, np.full(48, 0.3)).schedule(100, 47) == pytest.approx(before)


@pytest.mark.parametrize("seed", range(3))
def test_the_core_leaves_out_the_fringe_which_goes_back_at_no_cost(seed):
    local, budget = bench_on(crowd_with_fringe(), seed)
    local.critical = CriticalLinks()
    for _ in range(3):
        anneal(local, local.ladder(budget).melted, budget.part(work=2e7))
    links = np.array(local.compiled.problem.links)
    assert sorted(links[local.critical.members]) == list(range(CROWD))
    assert not local.state.payments()[links >= CROWD].any()
    assert local.state.cost == state_on(local.compiled, local.state.values).cost
    assert np.any(local.known_ladder.frozen)
    assert (pickle.loads(pickle.dumps(local.critical)).members == local.critical.members).all()


def first_move_and_best_move(seed, candidates):
    compiled, state = random_state(crowd_with_fringe(), seed)
    before, prices = state.cost, state.cells[:, :12]
    best = (prices[compiled.everything, state.values] - prices.min(axis=1)).max()
    repair = Repair(Surcharges(state))
    repair.limit, repair.tenure, repair.candidates = 9, 1, candidates
    advance(repair.start(compiled.everything), 1)
    return before - state.cost, best


def test_tabu_search_gains_more_with_more_candidates_and_most_with_all():
    one, few, every = (
        np.array([first_move_and_best_move(seed, candidates) for seed in range(12)])
        for candidates in (1, 6, CROWD + FRINGE)
    )
    assert one[:, 0].sum() < few[:, 0].sum() < every[:, 0].sum()
    assert (every[:, 0] == every[:, 1]).all()
