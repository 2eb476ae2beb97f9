from itertools import pairwise

import numpy as np
import pytest

import fapcore
from fapcore import AnnealingParams, DCParams, GreedyParams, TabuParams
from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget
from fapcore._control.run import Run
from fapcore._control.settings import Settings
from fapcore._control.team import cooperate
from fapcore._search.loop import Crew
from fapcore._search.methods.bands import rebalance, split_spectrum
from fapcore._search.methods.classic import ClassicAnnealing, ClassicTabu
from fapcore._search.methods.divide import assign_frequencies, improve_bands, place_links
from fapcore._search.methods.tuned import Tuned
from fapcore._search.strategy import Strategy
from small_problems import crowded, random_case, random_state

STAGES = [
    "bands",
    "links to bands",
    "greedy frequencies",
    "band descent",
    "local phase",
    "global phase",
    "second local phase",
    "final descent",
]
SEARCHES = [
    ClassicAnnealing(AnnealingParams(initial_temperature=20, cooling=0.8)),
    ClassicTabu(TabuParams(iterations=400)),
    Tuned(Crew(Strategy(has_tabu=False), cooperate, workers=1)),
    Tuned(Crew(Strategy(anneals=False), cooperate, workers=1)),
]


def budget_for(compiled, **options):
    return Budget.of(
        Run(compiled.problem, Settings(seed=1, **options), "test", "interference"), compiled
    )


@pytest.mark.parametrize("solver", [fapcore.solve_dcts, fapcore.solve_dcsa, fapcore.solve_hybrid])
@pytest.mark.parametrize("preset", ["classic", "tuned"])
def test_the_result_has_the_eight_stages_with_falling_costs(solver, preset):
    limit = 50_000 if preset == "tuned" else None
    result = solver(crowded(), preset=preset, seed=1, max_iterations=limit)
    assert [stage.name for stage in result.stages] == STAGES
    assert [stage.cost for stage in result.stages[:2]] == [None, None]  # there is no plan yet
    costs = [stage.cost for stage in result.stages[2:]]
    assert costs == sorted(costs, reverse=True) and costs[-1] == result.cost < costs[0]
    assert all(a.started + a.runtime <= b.started for a, b in pairwise(result.stages))


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("seed", range(4))
def test_a_local_phase_keeps_links_in_their_bands_and_never_loses(search, workers, seed):
    compiled, state = random_state(random_case(seed, 30, 16, 90).problem, seed)
    bands, before = split_spectrum(compiled, 4, "count"), state.cost
    band = bands.holding(state.values)

    class Watched:
        def search_band(self, own, scope, budget, count):
            others = np.delete(own.values, scope)
            search.search_band(own, scope, budget, count)
            assert len(set(band[scope])) == 1
            assert (np.delete(own.values, scope) == others).all()

    improve_bands(state, bands, Watched(), budget_for(compiled, workers=workers))
    assert (bands.holding(state.values) == band).all()
    assert state.cost < before


def test_bands_have_equal_counts_or_equal_widths():
    compiled = CompiledProblem(
        fapcore.Problem.from_constraints([(0, 1, 1)], [0, 1, 2, 3, 4, 5, 50, 100])
    )
    assert split_spectrum(compiled, 4, "count").borders.tolist() == [0, 2, 4, 6, 8]
    assert split_spectrum(compiled, 4, "width").borders.tolist() == [0, 6, 7, 8]  # one was empty


def test_rebalancing_shifts_the_borders_to_equal_loads():
    compiled = CompiledProblem(fapcore.Problem.from_constraints([], range(8), links=range(8)))
    values = np.array([0, 0, 1, 1, 2, 2, 5, 7], np.int32)
    bands = rebalance(split_spectrum(compiled, 4, "count"), values)
    assert np.bincount(bands.holding(values)).tolist() == [2, 2, 2, 2]


def plain_first_plan(separations, bands, rule):
    """Stages 2 and 3 as the thesis tells them, for links in their given order."""
    links, band, plan = range(len(separations)), {}, {}

    def risks(link, p):
        for other, q in band.items():
            (xp, *_, zp), (xq, *_, zq) = bands[min(p, q)], bands[max(p, q)]
            lo, hi, c = max(xq - zp, 0), zq - xp, separations[link][other]
            yield (0 if c <= lo else 1 if c > hi else (c - lo) / (hi - lo)), c > hi

    for link in links:
        tried = sorted(range(len(bands)), key=list(band.values()).count)
        fits = {
            "possible": [p for p in tried if not any(no for _, no in risks(link, p))],
            "zero_risk": [p for p in tried if not any(risk for risk, _ in risks(link, p))],
            "least_risk": sorted(tried, key=lambda p: round(sum(r for r, _ in risks(link, p)), 9)),
        }
        band[link] = (fits[rule] or tried)[0]

    def cost(link, f):
        return sum(
            max(max(0, separations[link][x] - abs(f - g)) for g in [plan[x]])
            if x in plan
            else max(max(0, separations[link][x] - abs(f - g)) for g in bands[band[x]])
            for x in links
        )

    def inward(link):
        return not any(separations[link][x] and band[x] != band[link] for x in links)

    for link in sorted(links, key=lambda link: (band[link], inward(link))):
        plan[link] = min(bands[band[link]], key=lambda f: cost(link, f))
    return [band[link] for link in links], [plan[link] for link in links]


@pytest.mark.parametrize("rule", ["possible", "zero_risk", "least_risk"])
@pytest.mark.parametrize("seed", range(6))
def test_the_first_plan_is_the_published_one(rule, seed):
    rng = np.random.default_rng(seed)
    frequencies = np.sort(rng.choice(200, 12, replace=False))
    upper = np.triu(rng.integers(1, 90, (14, 14)) * (rng.random((14, 14)) < 0.3), 1)
    compiled = CompiledProblem(fapcore.Problem.from_matrix(upper, frequencies, penalty="shortfall"))
    state, bands, budget = (
        compiled.new_state(rng),
        split_spectrum(compiled, 4, "count"),
        budget_for(compiled),
    )
    band = place_links(state, bands, compiled.everything, rule, budget)
    assign_frequencies(state, bands, band, compiled.everything, "smallest", budget)
    expected = plain_first_plan(
        (upper + upper.T).tolist(), frequencies.reshape(4, 3).tolist(), rule
    )
    assert (band.tolist(), compiled.plan(state.values).tolist()) == expected


def test_solo_searches_start_from_the_plan_of_stages_one_to_three():
    solvers = fapcore.solve_sa, fapcore.solve_ts, fapcore.solve_dcts
    stages = [solver(crowded(), preset="classic", seed=1).stages[2] for solver in solvers]
    assert len({(stage.name, stage.cost) for stage in stages}) == 1


def test_a_band_gets_its_share_of_the_iterations():
    params = DCParams(tabu=TabuParams(iterations=400, plateau=None))
    result = fapcore.solve_dcts(crowded(200), preset="classic", params=params, seed=1)
    descents = 200  # at most, in stages 4 and 8 together
    assert 3 * 400 <= result.iterations <= 3 * 400 + descents


def test_the_phases_can_repeat_while_they_gain():
    params = DCParams(bands=3, split="width", repeat=True, greedy=GreedyParams("dynamic"))
    result = fapcore.solve_dcts(crowded(), preset="classic", params=params, seed=1)
    assert [stage.name for stage in result.stages].count("global phase") > 1


def test_calibration_heats_a_start_that_is_too_cold():
    def cost(calibrate):
        params = AnnealingParams(0.001, 0.0009, cooling=0.9, calibrate=calibrate)
        return fapcore.solve_sa(crowded(), params=params, seed=1).cost

    assert cost(True) < cost(False)


@pytest.mark.parametrize("method", ["auto", "dcts", "dcsa"])
def test_the_tuned_preset_gives_the_same_plan_in_any_units(method):
    rng, plans = np.random.default_rng(1), []
    tenths, frequencies = np.triu(rng.integers(0, 200, (40, 40)), 1), rng.choice(900, 20, False)
    for unit in 0.1, 100, 0.0001:
        problem = fapcore.Problem.from_matrix(
            tenths * unit, frequencies * unit, penalty="shortfall"
        )
        result = fapcore.solve(problem, method=method, seed=1, max_iterations=60_000, workers=1)
        plans.append([round(f / unit) for f in result.assignment.values()])
    assert plans[0] == plans[1] == plans[2]
