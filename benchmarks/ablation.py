"""What each part of the cooperating search is worth: the same runs with and without it."""

import argparse
import math
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple
from unittest import mock

import numpy as np

import fapcore
from benchmarks.instances import load
from benchmarks.markdown import table
from benchmarks.replanning import NEW_LINKS, without_last_links
from fapcore._api.solve import run_method
from fapcore._compile.compiled import CompiledProblem
from fapcore._control.settings import Settings
from fapcore._methods import catalogue
from fapcore._methods.catalogue import Method
from fapcore._search.parts import ALL_PARTS, AUTO_PARTS


class Trial(NamedTuple):
    """A method without some parts, on an instance of the kind that they are there for."""

    removed: tuple[str, ...]
    instance: str
    method: str = "auto"
    work: float = 5e8  # a second or two
    seeds: int = 24


WEIGHTING = ("weighted anneal", "anneal reweighting", "persistent tabu", "tabu reweighting")
TRIALS = [
    Trial(("anneal", "warm anneal"), "GSM2-272", seeds=8),
    Trial(("anneal",), "P06-5", work=3e8, seeds=48),
    Trial(("warm anneal",), "b04", seeds=48),
    Trial(WEIGHTING, "graph11", seeds=8),
    Trial(("anneal regions",), "large", "dcsa", seeds=12),
    Trial(("tabu regions",), "large", "dcts", seeds=8),
    Trial(("anneal regions", "tabu regions"), "b05", "replan"),
    Trial(("reanneal",), "large", seeds=12),
    Trial(("fusion",), "large", seeds=12),
    Trial(("tiles",), "GSM2-272", seeds=16),
    Trial(("critical links",), "b07", work=8e8, seeds=16),
    Trial(("freezing",), "Test282", work=8e8),
    Trial(("chase",), "b09", work=3e8),
    Trial(("swaps",), "K", seeds=8),
    Trial(("components",), "islands"),
    Trial(("tabu",), "95-17", "dcts", work=2.5e8),
    Trial(("sampled tabu",), "K", "dcts", seeds=8),
]


@dataclass(frozen=True)
class FixedWork(Method):
    """Runs that do not depend on the machine or its load."""

    work: float = 0

    def default_work(self, compiled: CompiledProblem) -> float:
        return self.work


@cache
def instance(name: str) -> fapcore.Problem:
    """A public instance, a "large" scenario, or "islands": a crowded network among easy ones."""
    if name == "large":
        return fapcore.generate(4000, 40, seed=1, degree=20, site_size=8)
    if name != "islands":
        return load(name)
    draws = np.random.default_rng(1).integers(-4, 4, (200, 200))
    crowded = [(a, b, draws[a, b]) for a in range(200) for b in range(a) if draws[a, b] > 0]
    easy = [(a, a - step, 2) for a in range(200, 2900) for step in range(1, a % 10 + 1)]
    return fapcore.Problem.from_constraints(crowded + easy, range(30))


@cache
def live_plan(name: str) -> fapcore.Result:
    return fapcore.solve(without_last_links(instance(name), NEW_LINKS), seed=1, workers=1)


def cost(trial: Trial, seed: int) -> float:
    """The cost reached. For a replan, which sets its own work, it is the links retuned."""
    if trial.method == "replan":
        problem, old = instance(trial.instance), live_plan(trial.instance)
        with mock.patch.object(catalogue, "AUTO_PARTS", AUTO_PARTS - set(trial.removed)):
            return len(fapcore.replan(problem, old, seed=seed, workers=1).changes) - NEW_LINKS
    method = FixedWork(trial.method, parts=ALL_PARTS - set(trial.removed), work=trial.work)
    result = run_method(instance(trial.instance), method, Settings(seed=seed), "interference")
    return math.nan if result.hard_violations else result.cost


def _row(trial: Trial, seeds: int, run: Callable[[Trial, int], Future[float]]) -> list[str]:
    sides = trial._replace(removed=(), seeds=0), trial
    runs = [[run(side, seed + 1) for seed in range(seeds)] for side in sides]
    costs = np.array([[future.result() for future in side] for side in runs])
    error = math.sqrt(costs.var(axis=1, ddof=1).sum() / seeds)
    names = [", ".join(trial.removed), trial.method, trial.instance]
    work = "" if trial.method == "replan" else f"{trial.work / 1e9:g}"
    return [*names, work, str(seeds), *(f"{x:.5g}" for x in costs.mean(axis=1)), f"{error:.3g}"]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.ablation", description=__doc__)
    parser.add_argument("--seeds", type=int, help="for every row, instead of its own number")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--rows", nargs="+", default=[""], help="parts of the parts' names")
    args = parser.parse_args()
    trials = [t for t in TRIALS if any(row in " ".join(t.removed) for row in args.rows)]
    with ProcessPoolExecutor(args.jobs) as pool:
        run = cache(partial(pool.submit, cost))  # rows on one instance share their full runs
        rows = [_row(trial, args.seeds or trial.seeds, run) for trial in trials]
    heads = ["Removed", "Method", "Instance", "Work", "Seeds", "With", "Without", "Standard error"]
    print(table(heads, rows))


if __name__ == "__main__":
    main()
