"""Modulo, channel pairs and noise, beside restarted first fit and CP-SAT."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

import fapcore
from benchmarks.held_out import cell_identities, near_pairs
from benchmarks.tracking import tracked
from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.noise import Noise
from fapcore._model.instance import arrays_of

SECONDS = 3


def television(stations: int = 300, channels: int = 20) -> fapcore.Problem:
    """Stations whose clashes vary from channel to channel, and all spare one hidden plan."""
    rng, builder = np.random.default_rng(1), fapcore.ProblemBuilder(range(channels))
    hidden = rng.integers(channels, size=stations)
    for station in range(stations):
        builder.add_link(station)
    for a, b, share in near_pairs(rng.random((stations, 2)) * stations**0.5, reach=3.6):
        for offset, reach in (0, 1), (1, 0.5), (-1, 0.5):
            for channel in np.flatnonzero(share < reach * rng.uniform(0.8, 1, channels)).tolist():
                if (channel, channel + offset) != (hidden[a], hidden[b]):
                    builder.channel_pair(a, channel, b, channel + offset)
    return builder.build()


def noisy_band(links: int = 200, channels: int = 60) -> fapcore.Problem:
    """Links that keep two channels from their neighbours, and each hear noise of their own."""
    rng, builder = np.random.default_rng(1), fapcore.ProblemBuilder(range(channels))
    for link in range(links):
        builder.add_link(link)
        for channel, price in enumerate(rng.integers(100, size=channels).tolist()):
            builder.noise([channel], price, link)
    for a, b, _ in near_pairs(rng.random((links, 2)) * links**0.5, reach=3):
        builder.separate(a, b, 2, hard=True)
    return builder.build()


def tuned(problem: fapcore.Problem) -> dict[Any, float]:
    return fapcore.solve(problem, time_limit=SECONDS, seed=1, workers=1).assignment


def first_fit(problem: fapcore.Problem) -> dict[Any, float]:
    """The best of greedy passes in random orders, each link on its lowest cheapest frequency."""
    deadline, params = time.monotonic() + SECONDS, fapcore.GreedyParams("random")
    results: list[fapcore.Result] = []
    while not results or (time.monotonic() < deadline and not results[-1].clean):
        results.append(fapcore.solve(problem, method="greedy", params=params, seed=len(results)))
    return min(results, key=lambda result: (result.hard_violations, result.cost)).assignment


def cp_sat(problem: fapcore.Problem) -> dict[Any, float] | None:
    """CP-SAT's best plan, if it finds one. The frequencies must be 0, 1, 2, and so on."""
    try:
        from ortools.sat.python import cp_model
    except ImportError:
        raise NotImplementedError("ortools is not installed") from None
    model, frequencies = _cp_model(problem, cp_model)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, 1
    # These three do better than the defaults within seconds: more of the time goes to search.
    solver.parameters.linearization_level = 0
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return dict(zip(problem.links, map(solver.value, frequencies), strict=True))


def _cp_model(problem: fapcore.Problem, cp_model: Any) -> tuple[Any, list[Any]]:
    """An integer for each link and, where needed, its residues and a flag for each channel."""
    arrays, model, costs = arrays_of(problem), cp_model.CpModel(), []
    count, pairs = len(arrays.spectrum), arrays.pairs
    modulo, clashes, noise = map(arrays.table, (Modulo, ChannelPairs, Noise))
    frequency = [model.new_int_var(0, count - 1, "") for _ in problem.links]
    for a, b, gap, _ in pairs.rows(pairs.a, pairs.b, pairs.distance):
        apart = cp_model.Domain(1 - gap, gap - 1).complement()
        model.add_linear_expression_in_domain(frequency[a] - frequency[b], apart)

    residue = {}
    for period in np.unique(modulo.period).tolist():
        for link, own in enumerate(frequency):
            residue[link, period] = model.new_int_var(0, period - 1, "")
            model.add(own == residue[link, period] + period * model.new_int_var(0, count, ""))
    for a, b, period, weight, hard, _ in modulo.rows(*modulo.columns().values()):
        differ = model.add(residue[a, period] != residue[b, period])
        if not hard:
            differ.only_enforce_if(~(broken := model.new_bool_var("")))
            costs.append(weight * broken)

    is_on = []
    for own in frequency if len(clashes) or len(noise) else ():
        is_on.append([model.new_bool_var("") for _ in range(count)])
        model.add_map_domain(own, is_on[-1])
    for a, b, of_a, of_b, *_ in clashes.rows(*clashes.columns().values()):
        if 0 <= of_b < count:
            model.add_implication(is_on[a][of_a], ~is_on[b][of_b])
    for link, channel, weight, _ in noise.rows(noise.link, noise.low, noise.weight):
        costs.append(weight * is_on[link][channel])
    model.minimize(cp_model.LinearExpr.sum(costs))
    return model, frequency


FAMILIES = {"modulo": cell_identities, "channel pairs": television, "noise": noisy_band}
SOLVERS: dict[str, Callable[[fapcore.Problem], dict[Any, float] | None]] = {
    "fapcore": tuned,
    "first fit": first_fit,
    "CP-SAT": cp_sat,
}


class ChannelFamilies:
    """Each solver's plan after `SECONDS` on one thread. The figures are NaN where it has none."""

    params, param_names = (tuple(FAMILIES), tuple(SOLVERS)), ("family", "solver")

    def setup(self, family: str, solver: str) -> None:
        problem = FAMILIES[family]()
        began = time.monotonic()
        plan = SOLVERS[solver](problem)
        seconds = time.monotonic() - began
        score = fapcore.evaluate(problem, plan) if plan else None
        self.figures = {
            "cost": score.cost if score else np.nan,
            "hard_violations": score.hard_violations if score else np.nan,
            "seconds": seconds,
        }

    track_cost = tracked("cost", "cost")
    track_hard_violations = tracked("hard_violations", "violations")
    track_seconds = tracked("seconds", "seconds")
