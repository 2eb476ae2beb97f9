import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fapcore
from fapcore import InputError
from small_problems import crowded, random_case

RUNS = [
    ("auto", "tuned"),
    *((m, p) for m in ("dcts", "dcsa", "hybrid", "sa", "ts") for p in ("tuned", "classic")),
]


@pytest.mark.parametrize(("method", "preset"), RUNS)
@pytest.mark.parametrize("workers", [1, 3])
def test_a_seed_and_a_budget_fix_the_plan_on_both_paths(method, preset, workers, monkeypatch):
    heavy = random_case(3, 50, 30, 400, heavy=10**9).problem
    for problem in crowded(), heavy:
        results = []
        for path in "auto", "baseline":
            monkeypatch.setenv("FAPCORE_SIMD", path)
            options = {"seed": 7, "workers": workers, "max_iterations": 30_000}
            results.append(fapcore.solve(problem, method=method, preset=preset, **options))
        assert results[0].assignment == results[1].assignment
        assert results[0].iterations == results[1].iterations <= 30_000


def test_workers_that_exchange_plans_over_many_rounds_still_repeat(monkeypatch):
    monkeypatch.setattr("fapcore._control.team.first_round", lambda compiled: 2_000_000)
    options = {"seed": 1, "workers": 3, "max_iterations": 1_500_000}
    first, second = (fapcore.solve(crowded(150), **options) for _ in range(2))
    assert first.assignment == second.assignment


def test_the_baseline_path_can_be_forced(monkeypatch):
    monkeypatch.setenv("FAPCORE_SIMD", "baseline")
    assert fapcore.simd_path() == "baseline"
    monkeypatch.setenv("FAPCORE_SIMD", "mmx")
    with pytest.raises(InputError, match="FAPCORE_SIMD"):
        fapcore.solve(crowded())


def test_the_seed_drawn_is_reported_and_repeats_the_run():
    first = fapcore.solve_dcts(crowded(), max_iterations=5000)
    again = fapcore.solve_dcts(crowded(), max_iterations=5000, seed=first.seed)
    assert first.assignment == again.assignment


def test_solves_on_different_threads_are_independent():
    problem = crowded()

    def plan(seed):
        return fapcore.solve_dcsa(problem, seed=seed, max_iterations=100_000).assignment

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(plan, range(4)))
    assert together == [plan(seed) for seed in range(4)]
    assert together[0] != together[1]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"time_limit": 0.15}, "time_limit"),
        ({"time_limit": 1e-6}, "time_limit"),
        ({"max_iterations": 20_000}, "max_iterations"),
        ({"max_iterations": 0}, "max_iterations"),
        ({"target_cost": 1e9}, "target_cost"),
        ({"callback": lambda progress: True}, "callback"),
    ],
)
@pytest.mark.parametrize("method", ["auto", "dcts"])
def test_every_way_of_stopping_returns_a_whole_plan_and_says_why(options, reason, method):
    result = fapcore.solve(crowded(), method=method, seed=1, **options)
    assert result.stop_reason == reason
    assert fapcore.evaluate(result.problem, result.assignment).cost == result.cost


def test_a_search_stops_by_itself_at_zero_cost():
    result = fapcore.solve(fapcore.generate(80, planted=True), time_limit=600)
    assert (result.cost, result.optimal, result.gap) == (0, True, 0)


def test_callbacks_see_each_improvement_on_the_callers_thread():
    seen, threads = [], set()

    def callback(progress):
        seen.append(progress)
        threads.add(threading.get_ident())

    result = fapcore.solve(crowded(), seed=1, workers=2, max_iterations=200_000, callback=callback)
    costs = [progress.cost for progress in seen]
    assert costs == sorted(costs, reverse=True) and costs[-1] == result.cost < costs[0]
    assert tuple(seen) == result.history and threads == {threading.get_ident()}


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("after", [1, 8])
def test_ctrl_c_carries_the_best_result_and_leaves_no_thread(workers, after):
    seen = []

    def callback(progress):
        seen.append(progress.cost)
        if len(seen) == after:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as caught:
        fapcore.solve(crowded(300), seed=1, workers=workers, time_limit=600, callback=callback)
    result = caught.value.result
    assert result.stop_reason == "interrupted" and result.cost <= seen[-1]
    assert fapcore.evaluate(result.problem, result.assignment).cost == result.cost
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("fapcore")]


@pytest.mark.parametrize("method", ["auto", "dcts", "sa", "greedy", "backtracking"])
def test_the_result_is_no_worse_than_the_initial_plan(method):
    good = fapcore.solve(crowded(), seed=1, max_iterations=300_000)
    again = fapcore.solve(crowded(), method=method, initial=good, max_iterations=300)
    assert again.cost <= good.cost


def test_an_initial_plan_may_leave_links_out():
    problem = fapcore.Problem.from_constraints([("a", "b", 2)], [1, 2, 3])
    assert fapcore.solve(problem, initial={"a": 3}).assignment == {"a": 3, "b": 1}


def test_a_run_continues_from_its_checkpoint(tmp_path):
    path = tmp_path / "best.csv"
    first = fapcore.solve(crowded(), seed=1, max_iterations=200_000, checkpoint=path)
    assert fapcore.evaluate(first.problem, fapcore.read_plan(path)).cost == first.cost
    assert fapcore.solve(crowded(), max_iterations=0, checkpoint=path).cost == first.cost


def test_a_checkpoint_of_another_problem_is_refused_and_kept(tmp_path):
    path = tmp_path / "best.csv"
    path.write_text("link,frequency\nstranger,1\n")
    with pytest.raises(InputError, match=r"best\.csv.*not a plan for this problem"):
        fapcore.solve(crowded(), checkpoint=path)
    assert "stranger" in path.read_text()


def test_the_progress_bar_shows_the_best_cost(capsys):
    fapcore.solve(crowded(), time_limit=0.1, progress=True)
    assert "best cost" in capsys.readouterr().err


def test_a_result_survives_pickling():
    result = fapcore.solve(crowded(), max_iterations=100)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"time_limit": "10"},
        {"max_iterations": -1},
        {"max_iterations": 1.5},
        {"seed": -1},
        {"seed": "x"},
        {"workers": 0},
        {"workers": 10**9},
        {"target_cost": -1},
        {"callback": 3},
        {"checkpoint": 3},
        {"executor": 3},
        {"method": "magic"},
        {"preset": "fast"},
        {"objective": "beauty"},
        {"preset": "classic"},
        {"method": "dcts", "params": fapcore.TabuParams()},
        {"method": "greedy", "objective": "span"},
        {"initial": [1, 2]},
        {"initial": {"nobody": 1}},
    ],
    ids=str,
)
def test_a_nonsense_option_is_an_input_error(options):
    with pytest.raises(InputError):
        fapcore.solve(crowded(), **options)


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        (fapcore.DCParams, {"bands": 0}),
        (fapcore.DCParams, {"split": "even"}),
        (fapcore.DCParams, {"tabu": 4}),
        (fapcore.AnnealingParams, {"cooling": 1}),
        (fapcore.AnnealingParams, {"initial_temperature": 0.05}),
        (fapcore.TabuParams, {"share": 12}),
        (fapcore.TabuParams, {"recency": -1}),
        (fapcore.GreedyParams, {"link_order": "best"}),
        (fapcore.BacktrackingParams, {"threshold": float("inf")}),
    ],
)
def test_a_nonsense_setting_is_an_input_error_that_names_it(kind, settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        kind(**settings)


def test_a_problem_without_frequencies_says_what_to_do():
    with pytest.raises(InputError, match="--channels"):
        fapcore.solve(fapcore.Problem.from_constraints([(1, 2, 1)], None))


def test_a_problem_too_large_for_memory_is_refused_with_the_estimate():
    problem = fapcore.Problem.from_constraints([], range(1_000_000), links=range(200_000))
    with pytest.raises(InputError, match=r"needs about [\d,.]+ GB"):
        fapcore.solve(problem)


@pytest.mark.parametrize("dtype", [np.int8, np.uint16, np.float16, ">f8", object])
def test_arrays_of_any_dtype_strides_and_writability_solve_alike(dtype):
    matrix = np.triu(np.random.default_rng(0).integers(0, 5, (24, 24)), 1)
    odd = np.asfortranarray(np.repeat(matrix, 2, axis=1).astype(dtype))[:, ::2]
    odd.flags.writeable = False
    problems = [
        fapcore.Problem.from_matrix(matrix, range(9)),
        fapcore.Problem.from_matrix(odd, np.arange(9).astype(dtype)[::-1]),
    ]
    plans = [fapcore.solve_dcts(p, seed=1, max_iterations=2000).assignment for p in problems]
    assert plans[0] == plans[1]
