import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import fapcore
from fapcore._cluster import cluster, rounds
from small_problems import crowded


class Recording(ThreadPoolExecutor):
    def __init__(self, workers):
        super().__init__(workers)
        self.tasks = []

    def submit(self, function, task):
        self.tasks.append(task)
        return super().submit(function, task)


@pytest.fixture(autouse=True)
def short_rounds(monkeypatch):
    monkeypatch.setattr(cluster, "first_round", lambda compiled: 1_000_000)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as local, local.get_client() as client:
        yield client


def assert_valid(result):
    assert fapcore.evaluate(result.problem, result.assignment).cost == result.cost
    assert result.cost < result.stages[-2].cost


def test_the_problem_is_sent_in_the_first_round_only():
    with Recording(2) as executor:
        assert_valid(fapcore.solve(crowded(), executor=executor, seed=1, max_iterations=1_000_000))
    carried = [task.problem is not None for task in executor.tasks]
    assert carried[:2] == [True, True] and len(carried) > 4 and not any(carried[2:])


def test_a_process_that_lacks_the_problem_is_sent_it_again():
    class Forgetful(Recording):
        def submit(self, function, task):
            if len(self.tasks) == 1:
                rounds._compiled.clear()
            return super().submit(function, task)

    with Forgetful(1) as executor:
        assert_valid(fapcore.solve(crowded(), executor=executor, seed=1, max_iterations=500_000))
    assert [task.problem is not None for task in executor.tasks[:4]] == [True, False, True, False]


def test_processes_give_the_same_plan_as_threads():
    options = {"seed": 1, "max_iterations": 600_000}
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(2, context) as far, ThreadPoolExecutor(2) as near:
        results = [fapcore.solve(crowded(), executor=pool, **options) for pool in (far, near)]
    assert results[0].assignment == results[1].assignment


def test_a_dead_executor_leaves_the_search_to_this_machine():
    executor = ThreadPoolExecutor(2)
    executor.shutdown()
    with pytest.warns(RuntimeWarning):
        assert_valid(fapcore.solve(crowded(), executor=executor, seed=1, max_iterations=100_000))


def test_least_span_runs_on_an_executor():
    problem = fapcore.generate(60, planted=True)
    with Recording(2) as executor:
        result = fapcore.solve(problem, objective="span", executor=executor, max_iterations=50_000)
    assert executor.tasks and result.clean


def test_killing_a_dask_worker_mid_run_loses_no_round(client):
    executor, best, killed = client.get_executor(pure=False), [], []

    class Killing:
        rounds = 0

        def submit(self, function, task):
            future = executor.submit(function, task)
            self.rounds += 0.5
            if self.rounds == 4:
                killed.append(best[-1].cost)
                client.cluster.workers[0].process.process._process.kill()
            return future

    options = {"seed": 1, "workers": 2, "max_iterations": 3_000_000, "callback": best.append}
    result = fapcore.solve(crowded(200), executor=Killing(), **options)
    assert_valid(result)
    assert result.cost <= killed[0] and result.stop_reason == "max_iterations"


def test_a_dask_client_serves_as_an_executor(client):
    assert_valid(fapcore.solve(crowded(), executor=client, seed=1, max_iterations=300_000))
    options = {"methods": ["dcts", "sa"], "seeds": 2, "max_iterations": 3000}
    far, near = (fapcore.compare(crowded(), executor=e, **options) for e in (client, None))
    assert [trial.cost for trial in far.trials] == [trial.cost for trial in near.trials]


def test_against_the_clock_the_executors_plans_reach_the_run(monkeypatch):
    def idle(workers, values, budget):
        while not budget.spent:
            time.sleep(0.005)
        return [values]

    target = fapcore.solve(crowded(), seed=1, max_iterations=50_000, workers=1).cost
    monkeypatch.setattr(cluster, "cooperate", idle)
    with Recording(2) as pool:
        result = fapcore.solve(crowded(), executor=pool, seed=1, time_limit=100, target_cost=target)
    assert_valid(result)
    assert result.stop_reason == "target_cost"
