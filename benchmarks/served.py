"""Serving as many links as fit, beside restarted first fit."""

import time

import numpy as np

import fapcore
from benchmarks.instances import data_path, load
from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import ENDLESS
from fapcore._kernels.served.first_fit import FirstFit
from fapcore._kernels.served.partial import PartialPlan
from fapcore._search.served.counted import counted
from fapcore._search.served.stakes import find_stakes

SECONDS = 3
_TOO_FEW_CHANNELS = {
    "st200": ("fcc/st200", {"frequencies": "2:30"}),
    "scen06": ("calma/scen06", {}),
    "DSJC250.5": ("dimacs/DSJC250.5.col", {"channels": 22}),
}


def crowded(name: str) -> fapcore.Problem:
    """A problem that has no clean plan for all its links."""
    if name not in _TOO_FEW_CHANNELS:
        return load(name)
    path, options = _TOO_FEW_CHANNELS[name]
    return fapcore.read(data_path(path), **options)  # type: ignore[arg-type]


def restarted_first_fit(problem: fapcore.Problem, seconds: float) -> int:
    """The most links that lowest-first fit serves, over random orders for `seconds` of CPU."""
    end, rng = time.process_time() + seconds, np.random.default_rng(1)
    compiled = CompiledProblem(counted(problem))
    plan = PartialPlan(compiled.new_state(rng), find_stakes(compiled))
    empty, kernel = plan.state.values, FirstFit(plan)
    while time.process_time() < end:
        plan.load(empty)
        kernel.start(rng.permutation(plan.candidates)).run(ENDLESS, ENDLESS)
    return int((plan.state.best_values >= 0).sum())


class MostServed:
    """The links served in a few seconds on one thread."""

    params = (("crowded-200", "K", "scen08", "siemens1", *_TOO_FEW_CHANNELS),)
    param_names = ("instance",)

    def setup(self, instance: str) -> None:
        self.problem = crowded(instance)

    def track_served(self, instance: str) -> float:
        limits = {"seed": 1, "workers": 1, "time_limit": SECONDS}
        return fapcore.solve(self.problem, objective="served", **limits).served  # type: ignore[arg-type]

    def track_first_fit(self, instance: str) -> int:
        return restarted_first_fit(self.problem, SECONDS)

    track_served.unit = track_first_fit.unit = "links"  # type: ignore[attr-defined]
