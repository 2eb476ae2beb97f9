"""Annealing temperatures, measured on the problem by a quick pilot run."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fapcore._engine.budget import Budget
from fapcore._engine.model import Model
from fapcore._model.ticks import Array
from fapcore._state import State
from fapcore._sweeps import Sweeps

_PILOT_SIZE = 1500
_SETTLING, _SAMPLES = 3, 12  # sweeps on each rung
_STEPS_PER_RUNG = 6


@dataclass(frozen=True)
class Ladder:
    """Falling `temperatures`, and the `weights` by which they share an anneal's time.

    At `melted` even the most constrained links move freely. At `warm` most links do, while the
    heaviest structure may hold. Below `cold` little is left to gain.
    """

    temperatures: Array
    weights: Array
    melted: float
    warm: float
    cold: float

    @classmethod
    def from_weights(cls, model: Model) -> Ladder:
        """A rough ladder for runs too short to pay for a pilot."""
        hot = model.typical / 2
        return cls(np.geomspace(hot, hot / 50, 12), np.ones(12), hot, hot / 4, hot / 25)

    def schedule(self, hot: float, steps: int) -> Array:
        """The temperatures at the `steps + 1` borders of equal slices of an anneal from `hot`."""
        first = min(int(np.count_nonzero(self.temperatures > hot)), len(self.weights) - 2)
        spent = self.weights[first:].cumsum()
        wanted = np.linspace(spent[0], spent[-1], steps + 1)
        return np.exp(np.interp(wanted, spent, np.log(self.temperatures[first:])))


def measure_ladder(state: State, scope: Array, budget: Budget) -> Ladder:
    """Cool `scope`, or a connected part of a large one, from very hot, and watch it freeze."""
    model = budget.meter.model
    if len(scope) > _PILOT_SIZE:
        nearby = model.network.components(int(state.payments().argmax()))[1]
        scope = nearby[np.isin(nearby, scope)][:_PILOT_SIZE]
    sweeps = Sweeps(state)
    rungs: list[tuple[float, ...]] = []
    temperature, frozen = max(model.heaviest_row, 1.0), model.lightest / 8
    while temperature > frozen or len(rungs) < 2:
        energy, mobility = _observe(sweeps, scope, temperature, budget)
        rungs.append((temperature, energy, mobility.mean(), np.quantile(mobility, 0.02)))
        settled = len(rungs) > 2 and abs(rungs[-2][1] - energy) < 1e-3 * energy
        temperature /= 4 if settled or mobility.mean() > 0.985 else 2
    state.rewind()
    return _ladder(*np.array(rungs).T)


def _observe(
    sweeps: Sweeps, scope: Array, temperature: float, budget: Budget
) -> tuple[float, Array]:
    """The mean cost at a temperature, and how often each variable moves when visited."""
    state = sweeps.state
    sweeps.hot = sweeps.cold = temperature
    sweeps.sweeps = _SETTLING
    plans, costs = [], []
    for sample in range(_SAMPLES + 1):
        budget.drive(sweeps.start(scope))
        sweeps.sweeps = 1
        plans.append(state.values[scope])
        costs.append(state.cost)
        if sample == 1 and (budget.spent or np.mean(plans[0] != plans[1]) > 0.99):
            break
    return sum(costs) / len(costs), (np.diff(plans, axis=0) != 0).mean(axis=0)


def _ladder(temperatures: Array, energy: Array, mobility: Array, slowest: Array) -> Ladder:
    # Time is wasted where the cost does not answer to the temperature, as between hard and
    # soft weights, and where almost all of the fall in cost has already happened.
    above_floor = energy - energy.min()
    capacity = np.abs(np.gradient(energy, temperatures))
    left = np.minimum(above_floor / (0.08 * max(energy.min(), 1)), 1)
    weights = np.maximum(np.minimum(capacity / 3, 1) * left, 0.04)

    logs = np.log(temperatures)
    melted = _crossing(logs, slowest, 0.5)
    cold = min(_crossing(logs, left, 0.5), melted / 4)
    warm = max(min(_crossing(logs, mobility, 0.6), melted / 2), cold * 2)
    if mobility.min() > 0.45:  # loose links hide the freezing from the mean
        warm = max(_crossing(logs, slowest, 0.1), cold * 2)
    fine = np.linspace(logs[0], logs[-1], _STEPS_PER_RUNG * len(logs))
    return Ladder(np.exp(fine), np.interp(-fine, -logs, weights), melted, warm, cold)


def _crossing(logs: Array, values: Array, level: float) -> float:
    """The temperature at which `values` first fall below `level`, or else the lowest."""
    falling = np.minimum.accumulate(values)
    if falling[-1] >= level:
        return math.exp(logs[-1])
    after = max(int(np.argmax(falling < level)), 1)
    return math.exp(np.interp(level, falling[[after, after - 1]], logs[[after, after - 1]]))
