import itertools

import numpy as np
import pytest

import fapcore
from fapcore._kernels.search.blocks import gather_blocks
from fapcore._kernels.search.link_sweeps import LinkSweeps
from fapcore._kernels.search.tile_sweeps import TileSweeps
from fapcore._search.moves.tiling import find_tiling, lay_tiles
from fapcore._search.strategy import Rule
from small_problems import advance, is_exact, random_case, random_state, state_on

SOFT = ("shortfall", "count", "gap", "channel", "price")


def case_of(seed, kinds=(*SOFT, "hard", "fixed"), heavy=1):
    """One block or several, rows of one word or several, and short and long reaches."""
    links, frequencies, widest = [(7, 5, 6), (40, 21, 2), (20, 70, 9), (18, 250, 120)][seed % 4]
    return random_case(seed, links, frequencies, 6 * links, kinds, heavy, widest)


def annealer(compiled, state, members=None, vector=True, swaps=3, rule=Rule.METROPOLIS):
    """Tiles for the plain variables among `members`. The others are held where they are."""
    members = compiled.everything if members is None else members
    tiling = lay_tiles(compiled, members[compiled.plain[members]])
    held = compiled.new_state(np.random.default_rng(0), tiling.held)
    held.assign(
        np.setdiff1d(compiled.everything, tiling.order), np.delete(state.values, tiling.order)
    )
    sweeps = TileSweeps(state, tiling, vector)
    sweeps.table.own = tiling.own_costs(held)
    sweeps.rule, sweeps.swaps, sweeps.rest = rule, swaps, 5
    sweeps.set_temperature(compiled.typical / 2)
    return tiling, sweeps


@pytest.mark.parametrize("vector", [True, False])
@pytest.mark.parametrize("seed", range(16))
def test_the_tiles_price_every_move_as_the_state_does_also_beside_held_links(seed, vector):
    case = case_of(seed, SOFT, heavy=1000 if seed % 3 == 0 else 1)
    compiled, state = random_state(case.problem, seed)
    tiling, sweeps = annealer(compiled, state, compiled.everything[seed % 3 :], vector)
    start, before = state.values, state.cost
    first = sweeps.start(compiled.everything).table.cost
    advance(sweeps.start(compiled.everything), 500)
    sweeps.stop()
    assert (state.values != start).any()
    scale, prices = tiling.narrowing.scale, sweeps.table.prices()
    cells = state_on(compiled, state.values).costs(tiling.order)
    allowed = compiled.variables.allowed[tiling.order]
    assert (prices[allowed] * scale == cells[allowed]).all()
    assert (prices[~allowed] == -1).all()
    plan = compiled.plan(state.values).tolist()
    cost = before + round((sweeps.table.cost - first) * scale)
    assert compiled.figures(cost, state.values) == case.score(plan)


def test_both_cell_widths_are_exercised():
    cases = [case_of(seed, SOFT, heavy=1000 if seed % 3 == 0 else 1) for seed in range(4)]
    assert {annealer(*random_state(case.problem))[0].lanes for case in cases} == {8, 16}


@pytest.mark.parametrize("rule", Rule)
@pytest.mark.parametrize("seed", range(1, 8))
def test_rounded_weights_guide_both_paths_alike_and_leave_the_state_exact(seed, rule):
    case, plans = case_of(seed, heavy=10**9 + 7 if seed % 2 else 1), []
    for vector in True, False:
        compiled, state = random_state(case.problem, seed)
        tiling, sweeps = annealer(compiled, state, vector=vector, rule=rule)
        before = state.cost
        advance(sweeps.start(compiled.everything), 600)
        sweeps.stop()
        assert ((sweeps.table.prices() >= 0) == compiled.variables.allowed[tiling.order]).all()
        assert is_exact(compiled, state)
        plans.append(state.values.tolist())
        state.rewind()
        assert compiled.figures(state.cost, state.values) == case.score(compiled.plan(state.values))
        assert state.cost < before
    assert plans[0] == plans[1]


@pytest.mark.parametrize("seed", range(8))
def test_only_the_scope_moves_and_only_within_its_window(seed):
    compiled, state = random_state(fapcore.generate(50, 40, seed=seed, degree=30), seed)
    low, high = (np.full(compiled.size, edge, np.int32) for edge in (11, 27))
    state.confine(low, high)
    state.assign(compiled.everything, low)
    state.commit()
    _, sweeps = annealer(compiled, state, members=compiled.everything[10:], swaps=0)
    advance(sweeps.start(compiled.everything[::2].copy()), 500)
    sweeps.stop()
    moved = np.flatnonzero(state.values != 11)
    assert len(moved) > 10
    assert set(moved) <= set(range(10, 50, 2))
    assert 11 <= state.values.min() < state.values.max() < 27


@pytest.mark.parametrize("swaps", [0, 4])
def test_plans_are_visited_as_often_as_their_costs_say(swaps):
    pairs = [(a, b, 1 + (a + b) % 2) for a, b in itertools.combinations(range(5), 2)]
    compiled, state = random_state(fapcore.Problem.from_constraints(pairs, range(4)))
    costs = np.array([state_on(compiled, p).cost for p in itertools.product(range(4), repeat=5)])
    tiling, sweeps = annealer(compiled, state, swaps=swaps)
    sweeps.rest, temperature = 0, compiled.typical / 2
    sweeps.start(compiled.everything).set_temperature(temperature)
    seen = {}  # by sweep: counting by move would favour the plans that allow many
    while len(seen) < 30_000:
        advance(sweeps, 1)
        seen.setdefault(sweeps.sweep, sweeps.table.cost * tiling.narrowing.scale - costs.min())
    expected = np.average(costs - costs.min(), weights=np.exp(-costs / temperature))
    assert np.mean(list(seen.values())) == pytest.approx(expected, rel=0.1)
    sweeps.stop()
    assert state.best_cost == costs.min()


def test_a_search_of_members_that_pay_nothing_ends():
    problem = fapcore.Problem.from_constraints([(0, 1, 2), (2, 3, 9)], range(4))
    compiled, state = random_state(problem)
    _, sweeps = annealer(compiled, state, members=compiled.everything[:2])
    assert advance(sweeps.start(compiled.everything), 1000) < 1000
    sweeps.stop()
    assert abs(state.values[0] - state.values[1]) >= 2
    assert sweeps.start(compiled.everything[2:]).finished


@pytest.mark.parametrize("kind", ["duplex", "triple"])
def test_only_the_links_of_a_duplex_pair_or_a_triple_stay_off_the_tiles(kind):
    problem = random_case(1, 60, 12, 900, ["count"] * 200 + [kind]).problem
    compiled, _ = random_state(problem)
    assert sorted(find_tiling(compiled).order) == list(np.flatnonzero(compiled.plain))
    assert 30 < compiled.plain.sum() < 59


@pytest.mark.parametrize("seed", range(4))
def test_variables_with_the_same_neighbours_share_a_block(seed):
    group = np.random.default_rng(seed).permutation(np.arange(48) // 8)
    var, other = np.nonzero((group[:, None] == group) & ~np.eye(48, dtype=bool))
    start, ties = np.searchsorted(var, np.arange(49)), np.ones(len(var))
    order = gather_blocks(*(array.astype(np.int32) for array in (start, other, ties)), 8)
    assert sorted(order) == list(range(48))
    assert not np.ptp(group[order].reshape(6, 8), axis=1).any()


def test_both_kinds_of_tile_are_exercised():
    tilings = [annealer(*random_state(case_of(seed, SOFT).problem))[0] for seed in range(16)]
    assert {tiling.tiles.even for tiling in tilings} == {True, False}


def stuck_channels(domain=None, loners=0):
    """Six pairs of links, each with no channel but its own, so that only their order counts."""
    builder, rng = fapcore.ProblemBuilder(range(6), penalty="count"), np.random.default_rng(1)
    for link in range(12 + loners):
        builder.add_link(link, domain if link == 0 else None)
    for a, b in itertools.combinations(range(12), 2):
        if a // 2 != b // 2:
            builder.separate(a, b, 1, weight=500)
            builder.separate(a, b, int(rng.integers(2, 4)), weight=int(rng.integers(1, 9)))
    compiled, _ = random_state(builder.build())
    return compiled, state_on(compiled, np.arange(12 + loners) // 2 % 6)


def test_reversals_visit_the_orders_of_channels_as_often_as_their_costs_say():
    compiled, state = stuck_channels()
    orders = itertools.permutations(range(6))
    costs = np.array([state_on(compiled, np.repeat(order, 2)).cost for order in orders])
    tiling, sweeps = annealer(compiled, state, swaps=0)
    sweeps.reorder, temperature, seen = 1, costs.std(), []
    sweeps.start(compiled.everything).set_temperature(temperature)
    for _ in range(3000):
        advance(sweeps, 3)
        seen.append(sweeps.table.cost * tiling.narrowing.scale - costs.min())
    expected = np.average(costs - costs.min(), weights=np.exp(-costs / temperature))
    assert np.mean(seen) == pytest.approx(expected, rel=0.1)
    sweeps.stop()
    assert state.best_cost == costs.min()


def test_links_that_have_nothing_to_do_with_the_scope_stay_behind_in_a_reversal():
    compiled, state = stuck_channels(loners=4)
    _, sweeps = annealer(compiled, state, swaps=0)
    sweeps.reorder, before = 1, state.values
    sweeps.start(compiled.everything[:12]).set_temperature(10 * compiled.lightest)
    advance(sweeps, 200)
    sweeps.stop()
    assert (state.values[:12] != before[:12]).any()
    assert (state.values[12:] == before[12:]).all()


def test_channels_keep_their_order_if_a_neighbour_cannot_follow():
    compiled, state = stuck_channels()
    _, sweeps = annealer(compiled, state, swaps=0)
    sweeps.reorder = 1
    sweeps.start(compiled.everything[:11]).set_temperature(10 * compiled.lightest)
    advance(sweeps, 200)
    sweeps.stop()
    assert (state.values == np.arange(12) // 2).all()


def test_reversals_keep_a_link_within_its_domain():
    compiled, state = stuck_channels(domain=[0, 1, 2])
    tiling, sweeps = annealer(compiled, state, swaps=0)
    sweeps.reorder, seen = 1, set()
    sweeps.start(compiled.everything).set_temperature(10 * compiled.lightest)
    for _ in range(300):
        advance(sweeps, 3)
        seen.add(sweeps.values[tiling.order.argmin()])
    assert seen == {0, 1, 2}


def kernel_of(kind, compiled, state, rule):
    if kind != "link":
        return annealer(compiled, state, vector=kind == "vector", swaps=0, rule=rule)[1]
    sweeps = LinkSweeps(state)
    sweeps.rule, sweeps.sweeps = rule, 10**9
    return sweeps


KERNELS = pytest.mark.parametrize("kind", ["vector", "scalar", "link"])


@KERNELS
@pytest.mark.parametrize("rule", [Rule.EAGER, Rule.TABU])
@pytest.mark.parametrize("seed", range(4))
def test_an_eager_or_tabu_variable_goes_straight_to_its_cheapest_value(seed, rule, kind):
    compiled, state = random_state(case_of(seed, SOFT, heavy=1000 if seed % 2 else 1).problem, seed)
    sweeps = kernel_of(kind, compiled, state, rule)
    sweeps.rest = 0
    sweeps.set_temperature(0)
    for var in compiled.everything[compiled.plain, None]:
        advance(sweeps.start(var), 1)
        sweeps.stop()
        prices = state.costs(var)[0]
        assert prices[state.values[var]] == prices[compiled.variables.allowed[var[0]]].min()


@KERNELS
def test_under_the_tabu_rule_a_variable_stays_for_some_sweeps_after_a_move(kind):
    compiled, state = random_state(
        fapcore.Problem.from_constraints([(0, 1, 9)], range(4), penalty="count")
    )
    moves = {}
    for rule in Rule.METROPOLIS, Rule.TABU:
        sweeps, seen = kernel_of(kind, compiled, state, rule), []
        sweeps.rest = 0
        sweeps.start(compiled.everything[:1]).set_temperature(0)
        for _ in range(100):
            advance(sweeps, 1)
            seen.append(
                int(
                    state.values[0]
                    if kind == "link"
                    else sweeps.values[sweeps.tiling.order.argmin()]
                )
            )
        moves[rule] = np.flatnonzero(np.diff(seen))
    assert set(np.diff(moves[Rule.TABU])) == {5}
    assert np.diff(moves[Rule.METROPOLIS]).min() == 1


@KERNELS
def test_the_tabu_rule_finds_the_optimum(kind):
    pairs = [(a, b, 1 + (a + b) % 2) for a, b in itertools.combinations(range(5), 2)]
    compiled, state = random_state(fapcore.Problem.from_constraints(pairs, range(4)))
    costs = [state_on(compiled, plan).cost for plan in itertools.product(range(4), repeat=5)]
    sweeps = kernel_of(kind, compiled, state, Rule.TABU)
    sweeps.start(compiled.everything).set_temperature(compiled.typical)
    advance(sweeps, 20_000)
    sweeps.stop()
    assert state.best_cost == min(costs)
