"""The cell move."""

import math
import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest

import fapcore
from fapcore._compile.compiled import CompiledProblem
from fapcore._kernels.search.cell_sweeps import CellSweeps
from fapcore._kernels.search.cell_table import CellTable
from fapcore._model.evaluate import score
from fapcore._search.moves.cell_finding import find_cells
from fapcore._search.moves.cell_layout import lay_cells
from fapcore._search.population import Population
from fapcore._search.strategy import Rule
from small_problems import advance, random_values


def cellular(seed, cells=20, demand=(1, 4), channels=24, neighbours=4, leads=True):
    """Cells with blocked channels, interference in tenths, and hard gaps round a ring."""
    rng = random.Random(seed)
    builder = fapcore.ProblemBuilder(f * 0.2 for f in range(channels) if f != 5)
    for cell in range(cells):
        blocked, gap = [0.2 * rng.randrange(channels)], rng.choice([0.4, 0.6])
        builder.add_cell(cell, rng.randint(*demand), blocked=blocked, separation=gap)
    for cell in range(cells):
        for other in rng.sample([c for c in range(cells) if c != cell], neighbours):
            builder.interference(cell, other, rng.randint(1, 90) / 10, rng.randint(0, 9) / 10)
        other = (cell + 1) % cells
        builder.separate(cell, other, 0.2 * rng.randint(1, 2), hard=True)
        if leads:
            builder.separate(f"{cell}#1", other, 0.2 * rng.randint(1, 4), hard=True)
    return builder.build()


def crowded():
    return cellular(1, cells=70, demand=(3, 4), channels=22, neighbours=20, leads=False)


@pytest.fixture
def without_race(monkeypatch):
    """As on a large network, where the link move stays out."""
    for module in "interference", "methods.tuned":
        monkeypatch.setattr(f"fapcore._search.{module}.MANY_TERMS", 0)


def layout_of(problem):
    compiled = CompiledProblem(problem)
    step = int(np.gcd.reduce(compiled.spectrum))
    return compiled, lay_cells(compiled, find_cells(compiled, step), compiled.spectrum // step)


def started(problem, temperature, hard_price, unit=1, seed=0, vector=True):
    """The arguments count in the problem's least cost. Links outside the cells are held."""
    (compiled, blocks), rng = layout_of(problem), np.random.default_rng(seed)
    scale = float(1 / (compiled.cost_unit * 10**compiled.arrays.scale.cost_decimals))
    state, held = compiled.new_state(rng, blocks.held), np.delete(compiled.everything, blocks.scope)
    state.assign(held, random_values(compiled, rng)[held])
    sweeps = CellSweeps(state, CellTable(blocks, vector))
    prices = np.where(np.isinf(blocks.weight), np.float32(hard_price * scale), blocks.weight)
    sweeps.priced.load(blocks.lowest, prices, blocks.own_costs(state), unit * scale)
    sweeps.temperature = temperature * scale
    return blocks, sweeps


def paid_by_plain_sums(blocks, priced):
    plan, total = priced.plan, 0
    tile_of_slot = blocks.terms[:, 4] // 16
    for (a, b, *_), tile, price in zip(blocks.terms, tile_of_slot, priced.prices, strict=True):
        offset = np.searchsorted(blocks.first_tile[a], tile, side="right") - 1
        gaps = abs(plan[a, : blocks.demand[a], None] - plan[b, : blocks.demand[b]])
        total += math.floor(price / priced.unit + 0.5) * np.count_nonzero(gaps == offset)
    return total * priced.unit


@pytest.mark.parametrize("seed", range(6))
def test_the_table_holds_the_true_cost_of_a_plan_that_breaks_nothing_hard(seed):
    problem = cellular(seed, channels=40)
    blocks, sweeps = started(problem, 300, hard_price=2000, seed=seed)
    for sweeps.temperature in 300, 100, 30:
        advance(sweeps, 30 * blocks.visits)
    compiled = CompiledProblem(problem)
    true = score(problem, compiled.plan(blocks.as_values(sweeps.priced.plan, compiled.base)))
    assert true.hard_violations == 0 and true.cost > 0
    assert sweeps.priced.payments.sum() / 2 == pytest.approx(10 * true.cost)


@pytest.mark.parametrize("seed", range(4))
def test_the_table_follows_the_moves_and_the_prices_alike_on_both_paths(seed):
    plans = []
    for vector in False, True:
        blocks, sweeps = started(cellular(seed), 20, hard_price=80, unit=0.5, vector=vector)
        sweeps.period, sweeps.floor, sweeps.rise = 3, 30, 0.3
        sweeps.hard_share = sweeps.soft_share = 0.2
        advance(sweeps, 20 * blocks.visits)
        priced = sweeps.priced
        assert priced.payments.sum() / 2 == paid_by_plain_sums(blocks, priced)
        assert (priced.prices <= blocks.weight).all() and (priced.prices < blocks.weight).any()
        plans.append(priced.plan)
    assert np.array_equal(*plans)


def test_costs_that_do_not_fit_the_table_coarsen_its_unit():
    blocks, sweeps = started(cellular(0), 20, hard_price=1e6, unit=1e-3)
    assert sweeps.priced.unit > 30
    assert sweeps.priced.payments.sum() / 2 == pytest.approx(
        paid_by_plain_sums(blocks, sweeps.priced)
    )


@pytest.mark.parametrize("temperature", [1e-9, 1, 1e12])
def test_the_largest_cells_keep_their_gap_and_domain_at_any_temperature(temperature):
    problem = cellular(2, cells=9, demand=(12, 12), channels=500, leads=False)
    blocks, sweeps = started(problem, temperature, hard_price=500)
    advance(sweeps, 10 * blocks.visits)
    plan, cells = sweeps.priced.plan, np.flatnonzero(blocks.demand)
    assert (plan[cells] != blocks.lowest[cells]).any()
    assert (np.diff(plan[cells]) >= blocks.gap[cells, None]).all()
    assert blocks.allowed[cells[:, None], plan[cells]].all()


def test_a_cell_is_drawn_from_the_boltzmann_law():
    builder = fapcore.ProblemBuilder(range(7)).add_cell("c", 3, separation=2)
    builder.add_link("x", [2]).add_link("y", [4]).interference("c", "x", 2, 1)
    builder.add_link("u").add_link("v").interference("u", "v", 1)  # for there to be tiles
    problem = builder.separate("c", "y", 1, weight=2).build()
    blocks, sweeps = started(problem, 2, hard_price=2, unit=1 / 64)
    seen, draws = Counter(), 6000
    for _ in range(draws):
        advance(sweeps, blocks.visits)
        seen[tuple(sweeps.priced.plan[blocks.demand == 3][0].tolist())] += 1

    def weight(channels):
        return math.exp(-sum({2: 2, 1: 1, 3: 1, 4: 2}.get(channel, 0) for channel in channels) / 2)

    placings = [c for c in combinations(range(7), 3) if min(np.diff(c)) >= 2]
    total = sum(map(weight, placings))
    assert seen.keys() == set(placings)
    assert all(abs(seen[c] / draws - weight(c) / total) < 0.02 for c in placings)


def test_under_the_tabu_rule_a_cell_never_goes_straight_back_to_a_channel():
    returns = Counter()
    for rule in Rule.METROPOLIS, Rule.TABU:
        blocks, sweeps = started(cellular(3, leads=False), 100, hard_price=200)
        sweeps.rule, seen = rule, []
        for _ in range(20):
            advance(sweeps, blocks.visits)
            seen.append(
                {
                    (cell, f)
                    for cell, row in enumerate(sweeps.priced.plan)
                    for f in row[: blocks.demand[cell]]
                }
            )
        returns[rule] = sum(
            len((a - b) & c) for a, b, c in zip(seen, seen[1:], seen[2:], strict=False)
        )
    assert returns[Rule.TABU] == 0 < returns[Rule.METROPOLIS]


def test_neighbours_that_draw_together_do_not_fall_into_one_hole():
    builder = fapcore.ProblemBuilder(range(9))
    for one in range(8):
        builder.add_link(one)
        for other in range(one):
            builder.interference(one, other, 100)
    blocks, sweeps = started(builder.build(), 1, hard_price=1)
    advance(sweeps, 50 * blocks.visits)
    for _ in range(50):
        advance(sweeps, blocks.visits)
        assert not sweeps.priced.payments.any()


def test_a_price_settles_where_its_constraint_is_broken_for_the_share_asked():
    builder = (
        fapcore.ProblemBuilder(range(2)).add_link("a").add_link("x", [0, 4]).add_link("y", [1, 4])
    )
    builder.noise([4], 9, "x").noise([4], 9, "y")
    problem = builder.interference("a", "x", 3).separate("a", "y", 1, hard=True).build()
    blocks, sweeps = started(problem, 1, hard_price=1, unit=1 / 64)
    one = sweeps.temperature
    sweeps.period, sweeps.floor, sweeps.rise, sweeps.hard_share = 1, 0.1 * one, 0.005, 0.2
    advance(sweeps, 5000 * blocks.visits)
    assert sweeps.priced.prices / one == pytest.approx([3 + math.log(0.8 / 0.2), 3], abs=0.4)


def test_carriers_that_differ_in_their_constraints_are_cells_of_their_own():
    builder = fapcore.ProblemBuilder(range(9)).add_cell("c", 3, separation=2).add_link("x")
    problem = builder.interference("c", "x", 1).interference("c#2", "x", 1).build()
    assert sorted(find_cells(CompiledProblem(problem), 1).demand) == [1, 1, 2]


def test_a_cell_with_no_room_for_its_carriers_is_held():
    builder = fapcore.ProblemBuilder(range(4)).add_cell("c", 3, separation=2)
    builder.add_link("x").add_link("y").interference("x", "y", 2).interference("c", "x", 1)
    assert sorted(layout_of(builder.build())[1].scope) == [3, 4]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_network_of_cells_is_annealed_whole_and_repeatably(workers, without_race):
    problem, limits = crowded(), {"seed": 1, "workers": workers, "max_iterations": 20_000}
    result = fapcore.solve(problem, **limits)
    assert result.moves == {"cell": len(problem.links)}
    assert result.assignment == fapcore.solve(problem, **limits).assignment
    by_single_links = fapcore.solve(problem, method="ts", preset="classic", **limits)
    assert result.hard_violations == 0 and result.cost < by_single_links.cost


@pytest.mark.parametrize("limit", [{"max_iterations": 1}, {"time_limit": 1e-4}])
def test_the_shortest_run_still_gives_every_carrier_a_frequency(limit, without_race):
    problem = crowded()
    result = fapcore.solve(problem, seed=1, **limit)
    assert fapcore.evaluate(problem, result).cost == result.cost


def test_a_given_plan_is_improved_on(without_race):
    problem = crowded()
    first = fapcore.solve(problem, seed=1, max_iterations=5_000)
    assert fapcore.solve(problem, seed=2, max_iterations=20_000, initial=first).cost < first.cost


def test_the_link_move_joins_in_where_a_network_may_come_clean(without_race):
    problem = cellular(1, cells=70, demand=(3, 3), channels=24, neighbours=3, leads=False)
    result = fapcore.solve(problem, seed=1, max_iterations=20_000)
    assert result.cost == 0 or "link" in result.moves
    assert result.hard_violations == 0


def test_a_cooling_goes_on_from_round_to_round_in_other_processes(monkeypatch, without_race):
    left, take_turn = [], Population.take_turn

    def take_turn_and_travel(self, move, budget):
        take_turn(self, move, budget)
        left.append(pickle.loads(pickle.dumps(self)).turns_left)

    monkeypatch.setattr(Population, "take_turn", take_turn_and_travel)
    monkeypatch.setattr("fapcore._cluster.cluster.first_round", lambda compiled: 1e6)
    with ThreadPoolExecutor(2) as executor:
        result = fapcore.solve(
            crowded(), seed=1, workers=2, executor=executor, max_iterations=40_000
        )
    assert result.hard_violations == 0
    assert left.count(47) == 2 and min(left) < 10
