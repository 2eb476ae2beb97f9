"""How much more two workers search than one, in the same time."""

import time
from typing import Any
from unittest import mock

import numpy as np

import fapcore
from benchmarks.instances import load
from benchmarks.tracking import tracked
from fapcore._engine.budget import Budget
from fapcore._engine.settings import usable_cores

_SECONDS, _PAIRS = 5, 3


def search_rates(problem: fapcore.Problem, workers: int, seed: int) -> tuple[float, float]:
    """The kernels' work and the CPU seconds, each for a second of wall time.

    Iterations differ in kind between searches, so this sums the work that each thread's meter
    books. The run's own meter keeps only the busiest thread's.
    """
    drive, booked = Budget.drive, []

    def counting(budget: Budget, *arguments: Any, **options: Any) -> None:
        before = budget.meter.work
        drive(budget, *arguments, **options)
        booked.append(budget.meter.work - before)

    began = time.process_time()
    with mock.patch.object(Budget, "drive", counting):
        result = fapcore.solve(problem, time_limit=_SECONDS, seed=seed, workers=workers)
    return sum(booked) / result.runtime, (time.process_time() - began) / result.runtime


class TwoWorkers:
    params, param_names = (("b07", "scen08", "GSM2-272", "crowded-1000"),), ("instance",)
    timeout = 120

    def setup(self, instance: str) -> None:
        if usable_cores() < 2:
            raise NotImplementedError("this needs two cores")
        problem = load(instance)
        # In turns, so that a machine whose speed drifts slows both sides alike.
        rates = [[search_rates(problem, n, seed) for n in (1, 2)] for seed in range(_PAIRS)]
        (alone, _), (together, busy) = np.mean(rates, axis=0)
        self.figures = {"work": together / alone, "cpu": busy}

    track_work = tracked("work", "times one worker's")
    track_cpu = tracked("cpu", "CPU seconds a second")
