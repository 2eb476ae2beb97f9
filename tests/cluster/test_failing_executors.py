import threading
from concurrent.futures import Future, ThreadPoolExecutor

import pytest

import fapcore
from fapcore._cluster import cluster, courier
from small_problems import crowded


class Failing:
    _max_workers = 2

    def __init__(self, fault):
        self.fault, self.released = fault, threading.Event()

    def submit(self, function, task):
        future = Future()
        if self.fault == "refuses":
            raise RuntimeError("shut down")
        if self.fault == "blocks":
            self.released.wait()
        elif self.fault == "breaks":
            future.set_exception(OSError("a worker died"))
        elif self.fault == "cancels":
            future.cancel()
        return future


@pytest.fixture(params=["late", "blocks", "refuses", "breaks", "cancels"])
def failing(request, monkeypatch):
    """An executor that gives nothing while the search lasts."""
    monkeypatch.setattr(cluster, "first_round", lambda compiled: 1_000_000)
    for module in cluster, courier:
        monkeypatch.setattr(module, "START_UP", 0)
    executor = Failing(request.param)
    yield executor
    executor.released.set()


def warned(call, *args, **options):
    with pytest.warns(RuntimeWarning, match="of the executor came back") as caught:
        result = call(*args, **options)
    assert len(caught) == 1
    return result


@pytest.mark.parametrize("objective", ["interference", "span"])
def test_a_counted_search_gives_the_plan_of_a_sound_executor(failing, objective):
    problem = crowded() if objective == "interference" else fapcore.generate(60, planted=True)
    options = {"seed": 1, "max_iterations": 50_000, "objective": objective}
    with ThreadPoolExecutor(2) as sound:
        expected = fapcore.solve(problem, executor=sound, **options)
    result = warned(fapcore.solve, problem, executor=failing, **options)
    assert result.assignment == expected.assignment


@pytest.mark.filterwarnings("ignore:no task of the executor")
def test_a_search_against_the_clock_does_not_wait_for_late_rounds(failing):
    problem = crowded()
    target = fapcore.solve(problem, seed=1, max_iterations=50_000, workers=1).cost
    result = fapcore.solve(problem, seed=1, time_limit=100, target_cost=target, executor=failing)
    assert result.stop_reason == "target_cost" and result.stages[-2].cost > target


def test_an_executor_that_gave_nothing_by_the_deadline_is_reported(failing, monkeypatch):
    def run_out_the_clock(workers, values, budget):
        budget.whole.__dict__["deadline"] = 0
        return [values]

    monkeypatch.setattr(cluster, "cooperate", run_out_the_clock)
    warned(fapcore.solve, crowded(), seed=1, time_limit=100, executor=failing)


def test_replanning_keeps_its_cap(failing):
    old = fapcore.solve(crowded(), method="greedy", seed=1)
    options = {"max_changes": 5, "max_iterations": 20_000, "seed": 1, "executor": failing}
    result = warned(fapcore.replan, crowded(), old, **options)
    assert len(result.changes) <= 5 and result.cost < old.cost


def test_a_comparison_has_all_its_trials(failing):
    options = {"methods": ["sa"], "seeds": 2, "max_iterations": 2000}
    far = warned(fapcore.compare, crowded(), executor=failing, **options)
    near = fapcore.compare(crowded(), **options)
    assert [trial.cost for trial in far.trials] == [trial.cost for trial in near.trials]
