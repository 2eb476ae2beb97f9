"""National-scale networks, and a fine raster."""

import math
import multiprocessing
import resource
import site
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import fapcore
from benchmarks.tracking import tracked

SIZES = (10_000, 100_000)
Figures = dict[str, float]


def network(links: int, planted: bool = False) -> fapcore.Problem:
    """20 constraints for each link, and 100 frequencies."""
    return fapcore.generate(links, 100, seed=1, degree=40, planted=planted)


def in_new_process(function: Callable[..., Any], *arguments: object) -> Any:
    """Call a function where its memory counts towards no other measurement's peak."""
    root = str(Path(__file__).parents[1])  # asv imports this package without it on the path
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, site.addsitedir, (root,)) as pool:
        return pool.submit(function, *arguments).result()


def write_network(links: int, path: Path) -> None:
    fapcore.write(network(links), path)


def load_and_solve(path: Path, seconds: float) -> Figures:
    began = time.perf_counter()
    problem = fapcore.read(path)
    loaded = time.perf_counter() - began
    return {"load": loaded, **solve(problem, seconds)}


def solve(problem: fapcore.Problem, seconds: float) -> Figures:
    result = fapcore.solve(problem, time_limit=seconds, seed=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "first_plan": result.history[0].runtime,
        "first_cost": result.history[0].cost,
        "cost": result.cost,
        "zero": next((step.runtime for step in result.history if not step.cost), math.nan),
        "memory": peak * (1 if sys.platform == "darwin" else 1024),
    }


def solve_planted(links: int) -> Figures:
    figures = solve(network(links, planted=True), seconds=60)
    if not figures["first_cost"]:
        raise AssertionError("the first plan is clean already, so the case measures no search")
    return figures


def solve_fine_raster() -> Figures:
    """1,000 links on 7,000 channels of 25 kHz."""
    path = Path("raster.ctr")
    fapcore.write(fapcore.generate(1000, seed=1, degree=60), path)
    channels = [225 + channel / 40 for channel in range(7000)]
    return solve(fapcore.read(path, frequencies=channels), seconds=10)


class Growth:
    """Loading and ten seconds of search. A growth is a figure over that of the smaller size."""

    params, param_names = (SIZES,), ("links",)
    timeout = 300

    def setup_cache(self) -> dict[int, Figures]:
        measured = {}
        for links in SIZES:
            path = Path(f"{links}.ctr")
            in_new_process(write_network, links, path)
            measured[links] = in_new_process(load_and_solve, path, 10)
        return measured

    def setup(self, measured: dict[int, Figures], links: int) -> None:
        own, small = measured[links], measured[SIZES[0]]
        growing = "load", "first_plan", "memory"
        self.figures = own | {f"{key}_growth": own[key] / small[key] for key in growing}

    track_load = tracked("load", "seconds")
    track_load_growth = tracked("load_growth", "times")
    track_first_plan = tracked("first_plan", "seconds")
    track_first_plan_growth = tracked("first_plan_growth", "times")
    track_memory = tracked("memory", "bytes")
    track_memory_growth = tracked("memory_growth", "times")


class Planted:
    """Networks with a hidden clean plan. The time to zero is missing if a minute is too short."""

    params, param_names = (SIZES,), ("links",)
    timeout = 300

    def setup_cache(self) -> dict[int, Figures]:
        return {links: solve_planted(links) for links in SIZES}

    def setup(self, measured: dict[int, Figures], links: int) -> None:
        self.figures = measured[links]

    track_first_cost = tracked("first_cost", "cost")
    track_cost = tracked("cost", "cost")
    track_zero = tracked("zero", "seconds")


class FineRaster:
    timeout = 120

    def setup_cache(self) -> Figures:
        return solve_fine_raster()

    def setup(self, figures: Figures) -> None:
        self.figures = figures

    track_first_plan = tracked("first_plan", "seconds")
    track_first_cost = tracked("first_cost", "cost")
    track_cost = tracked("cost", "cost")
    track_memory = tracked("memory", "bytes")
