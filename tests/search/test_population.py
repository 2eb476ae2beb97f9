import pickle
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fapcore
from fapcore._cluster import cluster
from fapcore._control import team
from fapcore._control.horizon import Horizon
from fapcore._search import interference
from fapcore._search.moves.link import LinkMove
from fapcore._search.moves.move import Position
from fapcore._search.population import Population
from fapcore._search.strategy import Part, Strategy
from small_problems import crowded, is_exact, local_search


def search_of(**settings):
    local, budget = local_search(crowded(), **settings)
    return LinkMove.of(local, budget), budget


def take_turns(population, turns, move, budget):
    for _ in range(turns):
        population.take_turn(move, budget.part(work=50_000))


def population_of(move, plans, temperatures):
    return Population(move.name, 1e6, [Position(move.local.values)] * plans, list(temperatures))


def test_a_longer_search_has_more_plans():
    move, budget = search_of()
    populations = [Population.of(move, units * move.unit, budget) for units in (100, 4000, 1e12)]
    assert [len(population.positions) for population in populations] == [2, 10, 200]


@pytest.mark.parametrize(("cooling", "survivors"), [(1, 4), (1000, 1)])
def test_the_steeper_the_cooling_the_fewer_plans_survive(cooling, survivors):
    move, budget = search_of()
    population = population_of(move, 4, move.compiled.typical / np.array([1, cooling]))
    take_turns(population, 3, move, budget)
    cheapest, population.costs[1] = population.positions[1], 0
    take_turns(population, 1, move, budget)
    assert len({position.values.tobytes() for position in population.positions}) == survivors
    assert any(position is cheapest for position in population.positions)
    assert population.turns_left == 4


@pytest.mark.parametrize("anneals", [False, True])
def test_a_population_goes_on_alike_after_a_journey(anneals):
    ends = []
    for journey in lambda population: population, lambda p: pickle.loads(pickle.dumps(p)):
        move, budget = search_of(strategy=Strategy(anneals))
        state = move.local.state
        start = state.cost
        population = population_of(move, 3, move.compiled.typical / np.arange(2, 20, 4))
        take_turns(population, 7, move, budget)
        population = journey(population)
        take_turns(population, 8, move, budget)
        assert not population.turns_left
        assert is_exact(move.compiled, state) and state.cost < start / 2
        ends.append([position.values.tolist() for position in population.positions])
    assert ends[0] == ends[1]


def test_a_horizon_adds_up_a_workers_rounds():
    _, budget = search_of(seed=1)
    horizon = Horizon.of(budget.part(work=10_000), workers=2)
    for _ in range(2):
        (own,) = budget.part(work=1000).split(1)
        for _ in horizon.rounds(own):
            own.charge(500)
    assert horizon.done == pytest.approx(0.2)
    assert horizon.work_until(0.5) == pytest.approx(3000)
    assert horizon.part(0.1, budget).work_left == pytest.approx(1000)


def test_a_horizon_counts_the_time_between_rounds(monkeypatch):
    _, budget = search_of(time_limit=1000)
    horizon, later = Horizon.of(budget, workers=1), time.monotonic() + 400
    monkeypatch.setattr(time, "monotonic", lambda: later)
    list(horizon.rounds(budget.part(work=1)))
    assert horizon.done == pytest.approx(0.4, abs=0.02)


@pytest.mark.parametrize(("method", "on_cluster"), [("auto", False), ("auto", True), ("ts", False)])
def test_each_worker_cools_one_population_across_its_rounds(monkeypatch, method, on_cluster):
    for name, value in ("_SMALL", 0), ("_MOST_PAY", 0), ("_LEAST_LONG_RUN", 10):
        monkeypatch.setattr(interference, name, value)
    monkeypatch.setattr(Strategy, "has", lambda self, part: part is not Part.WEIGHTING)
    monkeypatch.setattr("fapcore._search.local_search._LEAST_UNIT", 0)
    for module in team, cluster:
        monkeypatch.setattr(module, "first_round", lambda compiled: 2_000_000)
    left, take_turn = [], Population.take_turn

    def counted(population, move, budget):
        take_turn(population, move, budget)
        left.append(len(population.temperatures))

    monkeypatch.setattr(Population, "take_turn", counted)
    with ThreadPoolExecutor(2) as executor:
        options = {"executor": executor} if on_cluster else {"method": method}
        fapcore.solve(crowded(), seed=1, workers=2, max_iterations=1_500_000, **options)
    assert set(left) == set(range(49))
    # Workers share the iterations, so the slower may miss its last, coldest generations.
    assert left.count(47) == left.count(5) > left.count(48) >= 2
