"""One worker's anneal of whole cells."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fapcore._cells.layout import CellLayout, find_layout
from fapcore._cells.prices import Prices
from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import ENDLESS, Budget
from fapcore._kernels.tuned.cell_sweeps import CellSweeps
from fapcore._model.ticks import Array

_LEAST_DEMAND = 2.5  # carriers a cell, as a mean; with fewer, the anneal on tiles does better
_FEWEST_CARRIERS = 200  # the general search soon settles a smaller network

# The pilot cools quickly until little more is gained. The anneal then starts where the pilot's
# cost was still this far above its last: plans take their shape from there down.
_PILOT_SWEEPS, _PILOT_COOLING, _PILOT_PRICE = 10, 0.8, 8
_PILOT_SETTLED, _PILOT_RUNGS = 0.004, 60
_HOT_EXCESS = 1.15

_COOLING, _QUENCH = 2.7, 10  # hot over cold, and cold over the last temperature
_QUENCH_SHARE = 0.03  # of the time; meanwhile prices only rise, so that the plan ends unbroken
_BROKEN_WHEN_HOT, _BROKEN_WHEN_COLD = 0.06, 0.012  # shares of the time, for each hard constraint
_SWEEPS_A_STEP = 18  # between two updates of the prices
_FEWEST_STEPS = 150  # a short anneal takes shorter ones, or prices would have no time to settle
_REST = 5  # sweeps that a cell with many free channels sits out
_MELTING_SWEEPS = 30  # at twice the first temperature, to forget the plan before


def layout_of(compiled: CompiledProblem) -> CellLayout | None:
    """The problem in cells, if those are large enough to be worth annealing whole."""
    if "cells" not in compiled.derived:
        links = compiled.arrays.num_links
        found = find_layout(compiled.arrays) if links >= _FEWEST_CARRIERS else None
        worthwhile = found is not None and links >= _LEAST_DEMAND * found.size
        compiled.derived["cells"] = found if worthwhile else None
    layout: CellLayout | None = compiled.derived["cells"]
    return layout


@dataclass
class CellAnnealer:
    """Spends each budget on one anneal. It remembers only the temperature to start from."""

    rng: np.random.Generator
    hot: float | None = None

    def advance(self, plans: list[Array], budget: Budget) -> Array:
        """The best of `plans`' first and of a new plan."""
        compiled, meter = budget.meter.compiled, budget.meter
        layout = layout_of(compiled)
        assert layout is not None
        sweeps = CellSweeps(compiled.new_state(self.rng), layout)
        sweeps.load(_as_channels(compiled, layout, plans[0]))
        before = math.inf if sweeps.broken else sweeps.cost
        sweeps.start(compiled.everything)
        self.hot = self.hot or _find_hot(sweeps, layout, budget)
        _anneal(sweeps, layout, self.hot, budget)
        is_unbroken = sweeps.best_cost < ENDLESS
        if before <= (sweeps.best_cost if is_unbroken else ENDLESS):
            return plans[0]
        plan = _as_plan(compiled, layout, sweeps.best if is_unbroken else sweeps.plan)
        meter.satisfied |= meter.run.offer_unscored(plan)
        return compiled.values(plan)


def _find_hot(sweeps: CellSweeps, layout: CellLayout, budget: Budget) -> float:
    """Cool from the first plan's cost a carrier, or from a typical weight if that is more."""
    typical = float(layout.soft.costs[:, 1].mean())
    temperature = max(2 * sweeps.cost / len(layout.links), typical, 1)
    temperatures: list[float] = []
    costs: list[int] = []
    for _ in range(_PILOT_RUNGS):
        sweeps.temperature, sweeps.price = temperature, _PILOT_PRICE * temperature
        if costs:  # a price that fell with the heat would buy a cost that no real plan has
            sweeps.price = max(sweeps.price, _PILOT_PRICE * costs[-1] / len(layout.links))
        _sweep(sweeps, _PILOT_SWEEPS * layout.size, budget)
        temperatures.append(temperature)
        costs.append(sweeps.cost)
        heat = temperature * len(layout.links)  # about what all carriers' jitter can still cost
        if budget.spent or (heat < sweeps.cost / 2 and _has_settled(costs)):
            break
        temperature *= _PILOT_COOLING
    falling = np.minimum.accumulate(costs)
    return float(np.interp(_HOT_EXCESS * falling[-1], falling[::-1], temperatures[::-1]))


def _has_settled(costs: list[int]) -> bool:
    return len(costs) > 1 and costs[-2] - costs[-1] <= _PILOT_SETTLED * costs[-1]


def _anneal(sweeps: CellSweeps, layout: CellLayout, hot: float, budget: Budget) -> None:
    prices = Prices(layout, sweeps, hot)
    sweeps.temperature, sweeps.rest = 2 * hot, _REST
    _sweep(sweeps, _MELTING_SWEEPS * layout.size, budget.part(1 / _FEWEST_STEPS))
    for done in _progress(budget):
        cooled = done / (1 - _QUENCH_SHARE)
        if cooled < 1:
            sweeps.temperature = hot / _COOLING**cooled
            share = _BROKEN_WHEN_HOT * (_BROKEN_WHEN_COLD / _BROKEN_WHEN_HOT) ** cooled
            step = 1 / _FEWEST_STEPS
        else:
            quenched = 1 - (1 - done) / _QUENCH_SHARE
            sweeps.temperature, share = hot / _COOLING / _QUENCH**quenched, 0
            step = _QUENCH_SHARE / _FEWEST_STEPS * _COOLING
        _sweep(sweeps, _SWEEPS_A_STEP * layout.size, budget.part(min(step / (1 - done), 1)))
        prices.steer(share)
        if not sweeps.best_cost:
            break


def _sweep(sweeps: CellSweeps, visits: int, budget: Budget) -> None:
    last = min(budget.last_iteration, budget.meter.iterations + visits)
    replace(budget, last_iteration=last).drive(sweeps, target=-1)


def _progress(budget: Budget) -> Iterator[float]:
    """For each round, the share of `budget` that is spent: by the first limit that it will meet."""
    meter = budget.meter
    deadline = math.inf if meter.run.settings.repeatable else budget.deadline
    limits = np.array([deadline, budget.last_iteration, budget.last_work])

    def readings() -> Array:
        return np.array([time.monotonic(), meter.iterations, meter.work])

    first = readings()
    for _ in budget.rounds():
        if (done := float(((readings() - first) / (limits - first)).max())) < 1:
            yield done


def _as_channels(compiled: CompiledProblem, layout: CellLayout, values: Array) -> Array:
    columns = compiled.variables.columns_of(values)[layout.links]
    return np.flatnonzero(layout.column >= 0)[columns].astype(np.int32)


def _as_plan(compiled: CompiledProblem, layout: CellLayout, channels: Array) -> Array:
    plan = np.empty(len(channels), np.int64)
    plan[layout.links] = compiled.arrays.spectrum[layout.column[channels]]
    return plan
