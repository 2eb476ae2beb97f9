"""What each part of the cooperating search is worth: the same runs with and without it."""

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

import fapcore
from benchmarks.instances import load
from benchmarks.markdown import table
from fapcore._engine.model import Model
from fapcore._engine.settings import Settings
from fapcore._methods.catalogue import Method
from fapcore._search.parts import ALL_PARTS
from fapcore._solve import run_method


class Trial(NamedTuple):
    """A method without some parts, on an instance of the kind that they are there for."""

    removed: tuple[str, ...]
    instance: str
    method: str = "auto"
    work: float = 6e8  # a second or two


WEIGHTING = ("weighted anneal", "anneal reweighting", "persistent tabu", "tabu reweighting")
TRIALS = [
    Trial(("anneal",), "P06-5"),
    Trial(("anneal",), "b06", work=1.2e9),
    Trial(("warm anneal",), "Test282"),
    Trial(WEIGHTING, "graph11"),
    Trial(("anneal regions", "tabu regions"), "large"),
    Trial(("anneal regions", "tabu regions"), "large", work=2.4e9),
    Trial(("reanneal",), "large"),
    Trial(("fusion",), "large"),
    Trial(("tiles",), "GSM2-272"),
    Trial(("core",), "b07"),
    Trial(("freezing",), "GSM2-272", work=1.2e9),
    Trial(("chase",), "b09"),
    Trial(("swaps",), "K"),
    Trial(("components",), "islands"),
    Trial(("tabu",), "95-17", "dcts"),
    Trial(("sampled tabu",), "Test282", "dcts"),
    Trial(("tabu resampling",), "GSM2-272", "dcts"),
]


@dataclass(frozen=True)
class FixedWork(Method):
    """Runs that do not depend on the machine or its load."""

    work: float = 0

    def default_work(self, model: Model) -> float:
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


def cost(trial: Trial, seed: int) -> float:
    method = FixedWork(trial.method, parts=ALL_PARTS - set(trial.removed), work=trial.work)
    result = run_method(instance(trial.instance), method, Settings(seed=seed), "interference")
    return math.nan if result.hard_violations else result.cost


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.ablation", description=__doc__)
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--rows", nargs="+", default=[""], help="parts of the parts' names")
    args = parser.parse_args()
    trials = [t for t in TRIALS if any(row in " ".join(t.removed) for row in args.rows)]
    pairs = [(trial._replace(removed=()), trial) for trial in trials]
    with ProcessPoolExecutor(args.jobs) as pool:
        runs = {
            trial: [pool.submit(cost, trial, seed + 1) for seed in range(args.seeds)]
            for trial in set(chain(*pairs))
        }
    rows = []
    for pair, trial in zip(pairs, trials, strict=True):
        costs = np.array([[run.result() for run in runs[side]] for side in pair])
        error = math.sqrt(costs.var(axis=1, ddof=1).sum() / args.seeds)
        means = (f"{mean:.5g}" for mean in costs.mean(axis=1))
        names = [", ".join(trial.removed), trial.method, trial.instance]
        rows.append([*names, f"{trial.work / 1e9:g}", *means, f"{error:.3g}"])
    heads = ["Removed", "Method", "Instance", "Work", "With", "Without", "Standard error"]
    print(table(heads, rows))


if __name__ == "__main__":
    main()
