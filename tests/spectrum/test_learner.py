from itertools import combinations

import numpy as np
import pytest

import fapcore
from fapcore._compile.compiled import CompiledProblem
from fapcore._kernels.learning.search import Learning
from fapcore._search.spectrum.questions import AnyWindow, FewFrequencies, Separations, find_bundles
from small_problems import advance, random_case

PAIRS = ("shortfall", "count", "hard", "duplex", "gap", "fixed")


def answer(compiled, question):
    laid, rng = question.system.laid(), np.random.default_rng(1)
    search = Learning(compiled.new_state(rng), laid, 100)
    advance(search)
    return tuple(search.solution[question.links].tolist()) if search.solved else None


def geometric(links, reach, seed=1):
    rng = np.random.default_rng(seed)
    places = rng.random((links, 2))
    near = [
        (a, b, int(rng.integers(1, 10)))
        for a, b in combinations(range(links), 2)
        if np.hypot(*(places[a] - places[b])) < reach
    ]
    return fapcore.Problem.from_constraints(near, None)


@pytest.mark.parametrize("objective", ["span", "order"])
def test_questions_are_answered_as_by_brute_force(objective):
    measure = np.ptp if objective == "span" else lambda plan: len(set(plan))
    asked = 0
    for seed in range(40):
        case = random_case(seed, 4, 6, 5, PAIRS, widest=3)
        if not (plans := case.clean_plans()):
            continue
        compiled, least = CompiledProblem(case.problem), min(map(measure, plans))
        network, bundles = Separations.of(compiled), find_bundles(compiled)
        fits, less = (
            AnyWindow(network, limit)
            if objective == "span"
            else FewFrequencies(network, limit, bundles)
            for limit in (least, least - 1)
        )
        plan = answer(compiled, fits)
        assert plan in plans and measure(plan) == least
        assert answer(compiled, less) is None
        asked += 1
    assert asked >= 12


def test_duplex_frequencies_are_counted_in_pairs():
    builder = fapcore.ProblemBuilder([1, 2, 3, 11, 12, 13])
    for link in "ab":
        builder.add_link(link)
    builder.exact_gap("a", "b", 10)
    bundles = find_bundles(CompiledProblem(builder.build())).tolist()
    assert bundles[:3] == bundles[3:] and len(set(bundles)) == 3


@pytest.mark.parametrize("workers", [1, 2])
def test_a_span_above_every_bound_is_proved_optimal_and_the_run_repeats(workers):
    problem = geometric(45, 0.33)
    options = {"objective": "span", "seed": 1, "workers": workers, "max_iterations": 10**8}
    result, again = fapcore.solve(problem, **options), fapcore.solve(problem, **options)
    assert result.clean and result.stop_reason == "optimal"
    assert result.lower_bound == result.span > fapcore.lower_bounds(problem).span
    assert (result.assignment, result.iterations) == (again.assignment, again.iterations)


def test_new_descents_and_hot_spots_reach_the_same_optimum(monkeypatch):
    problem, options = geometric(45, 0.33), {"objective": "span", "seed": 1, "workers": 1}
    least = fapcore.solve(problem, max_iterations=10**8, **options).span
    for name, value in ("_TURN", 300_000), ("_HOT_SPOT_TURN", 300_000), ("_PATIENCE", 2):
        monkeypatch.setattr(f"fapcore._search.spectrum.learning.{name}", value)
    result = fapcore.solve(problem, max_iterations=10**8, **options)
    assert (result.clean, result.span, result.stop_reason) == (True, least, "optimal")
