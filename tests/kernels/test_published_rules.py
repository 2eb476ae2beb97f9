import math
from collections import Counter

import numpy as np
import pytest

import fapcore
from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import ENDLESS
from fapcore._kernels.published.annealing import Annealing
from fapcore._kernels.published.descent import SteepestDescent
from fapcore._kernels.published.tabu import TabuSearch
from fapcore._kernels.search.link_sweeps import LinkSweeps
from fapcore._search.methods.classic import tabu_limits
from small_problems import advance, random_case, random_state, state_on

PLAIN = ("shortfall", "count")


def all_moves(case, compiled, values):
    """Every move's change in the plain reference's cost, by (link, value)."""

    def cost(plan):
        return case.score(compiled.plan(np.array(plan)).tolist())[1]

    now = cost(values)
    return {
        (var, value): cost([*values[:var], value, *values[var + 1 :]]) - now
        for var, value in np.argwhere(compiled.variables.allowed).tolist()
        if value != values[var]
    }


def move_made(before, after):
    (var,) = np.flatnonzero(np.array(before) != after)
    return int(var), int(after[var])


def test_ties_are_broken_uniformly_over_moves_and_not_over_links():
    builder = fapcore.ProblemBuilder(range(1, 81))
    for link, size in enumerate([2, 4, 70]):  # 1 + 3 + 69 moves, and all cost nothing
        builder.add_link(link, range(1, size + 1))
    compiled, trials, seen = CompiledProblem(builder.build()), 73 * 150, Counter()
    state = state_on(compiled, [0, 0, 0], seed=5)
    search = TabuSearch(state, recency=1, share=1, limit=9, plateau=9)
    for _ in range(trials):
        advance(search.start(compiled.everything), 1)
        seen[move_made([0, 0, 0], state.values)] += 1
        state.rewind()
    assert len(seen) == 73
    chi_squared = sum((count - 150) ** 2 / 150 for count in seen.values())
    assert 40 < chi_squared < 115  # the 0.1% tails for 72 degrees of freedom


def one_link_with_a_price(price):
    builder = fapcore.ProblemBuilder([1, 2])
    builder.add_link("a")
    builder.present("a", 1, price)
    return CompiledProblem(builder.build())


@pytest.mark.parametrize(("rise", "temperature"), [(0.5, 1.25), (1, 1), (3, 1.25), (0.3, 0.11)])
def test_annealing_accepts_a_rise_with_probability_exp_minus_delta_over_t(rise, temperature):
    compiled, trials, accepted = one_link_with_a_price(rise), 20_000, 0
    state = state_on(compiled, [0], seed=3)
    hot = temperature / float(compiled.cost_unit)
    search = Annealing(state, hot=hot, cold=0, cooling=1, level=ENDLESS, repeats=ENDLESS)
    for _ in range(trials):
        advance(search.start(compiled.everything), 1)
        accepted += search.accepted
        state.rewind()
    expected = math.exp(-rise / temperature)
    assert abs(accepted / trials - expected) < 4 * math.sqrt(expected * (1 - expected) / trials)


def test_the_tuned_annealing_visits_plans_in_boltzmann_proportions():
    problem = fapcore.Problem.from_constraints([(0, 1, 2), (1, 2, 2), (0, 2, 1)], [1, 2, 3])
    compiled, state = random_state(problem)
    sweeps, seen, temperature = LinkSweeps(state), Counter(), 1 / float(compiled.cost_unit)
    sweeps.hot = sweeps.cold = temperature
    sweeps.sweeps = ENDLESS
    sweeps.start(compiled.everything)
    for _ in range(20_000):
        advance(sweeps, 9)
        seen[state.cost] += 1
    weights = Counter()
    for values in np.ndindex(3, 3, 3):
        cost = state_on(compiled, values).cost
        weights[cost] += math.exp(-cost / temperature)
    for cost, weight in weights.items():
        assert seen[cost] / 20_000 == pytest.approx(weight / weights.total(), abs=0.015)


def test_annealing_cools_after_each_level_and_stops_at_the_final_temperature():
    compiled, state = random_state(random_case(1, kinds=PLAIN).problem)
    search = Annealing(state, hot=1.25, cold=0.11, cooling=0.99, level=10, repeats=ENDLESS)
    advance(search.start(compiled.everything), 25)
    assert search.temperature == pytest.approx(1.25 * 0.99**2)
    advance(search)
    assert search.iteration == 10 * math.ceil(math.log(0.11 / 1.25, 0.99))


def test_annealing_stops_once_too_many_accepted_moves_land_on_the_best_cost():
    compiled, state = random_state(fapcore.Problem.from_constraints([], [1, 2], links=["a"]))
    search = Annealing(state, hot=1, cold=0, cooling=1, level=1, repeats=50)
    assert advance(search.start(compiled.everything)) == 51


def test_tabu_search_obeys_the_recency_frequency_and_aspiration_rules():
    events = Counter()
    for seed in range(25):
        case = random_case(seed, 8, 5, 26, PLAIN)
        compiled, state = random_state(case.problem, seed)
        recency, share = 3, 0.2
        search = TabuSearch(state, recency=recency, share=share, limit=40, plateau=40)
        search.start(compiled.everything)
        last, moves = {}, Counter()
        for iteration in range(1, 41):
            values = state.values.tolist()
            deltas = all_moves(case, compiled, values)
            recent = {link for link, when in last.items() if iteration - when <= recency}
            frequent = {link for link in moves if moves[link] > share * iteration}
            tabu = {move: d for move, d in deltas.items() if move[0] in recent | frequent}
            free = {move: d for move, d in deltas.items() if move not in tabu}
            best_tabu, best_free = (min(d.values(), default=math.inf) for d in (tabu, free))
            to_best = (state.best_cost - state.cost) * compiled.cost_unit
            aspires = best_tabu < best_free and best_tabu < to_best
            advance(search, 1)
            if not aspires and not free:
                assert search.finished and state.values.tolist() == values
                break
            move = move_made(values, state.values)
            assert (tabu if aspires else free)[move] == (best_tabu if aspires else best_free)
            last[move[0]] = iteration
            moves[move[0]] += 1
            events.update(aspired=aspires, uphill=deltas[move] > 0, often=bool(frequent - recent))
    assert min(events[name] for name in ("aspired", "uphill", "often")) > 0


def test_tabu_search_stops_after_a_run_at_one_cost():
    compiled, state = random_state(fapcore.Problem.from_constraints([], [1, 2], links=range(30)))
    search = TabuSearch(state, recency=2, share=0.5, limit=999, plateau=17)
    assert advance(search.start(compiled.everything)) == 17


@pytest.mark.parametrize(
    ("links", "expected"),
    [(100, (4, 0.12)), (12, (4, 1 / 12)), (8, (4, 1 / 8)), (3, (2, 1 / 3)), (1, (0, 1))],
)
def test_tabu_limits_stay_in_their_stated_ranges(links, expected):
    assert tabu_limits(fapcore.TabuParams(), links) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(10))
def test_steepest_descent_makes_the_best_move_until_none_improves(seed):
    case = random_case(seed, 8, 6, 24, PLAIN)
    compiled, state = random_state(case.problem, seed)
    descent = SteepestDescent(state).start(compiled.everything)
    while not descent.finished:
        best, before = min(all_moves(case, compiled, state.values.tolist()).values()), state.cost
        advance(descent, 1)
        assert (state.cost - before) * compiled.cost_unit == min(best, 0)
