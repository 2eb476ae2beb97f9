"""The temperature schedule of the link and tile moves, measured by a quick pilot run."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fapcore._control.budget import Budget
from fapcore._kernels.search.link_sweeps import LinkSweeps
from fapcore._model.ticks import Array
from fapcore._search.local_search import LocalSearch
from fapcore._search.strategy import Rule

_PILOT_SIZE = 1500  # variables: enough to stand for the rest
_SETTLING, _SAMPLES = 3, 12  # sweeps on each step
_STEPS_BETWEEN = 6

# The pilot.
_FROZEN = 14  # this many times below the lightest weight, about one move in a million climbs
_SETTLED = 2e-3  # a smaller relative change of energy says that nothing happens on these steps
_RANDOM_WALK, _ALL_MOVED = 0.985, 0.99  # mobilities at which a plan is still plain noise
_SLOWEST = 50  # one variable in this many counts among the most constrained

# Reading the pilot's curves.
_HOT_MOBILITY = 0.6  # of the most constrained variables
_STIRRING = 0.25  # of the way from the frozen mobility to 1
_WARM_HEAT = 0.14, 0.55  # the shares of all heat between which `warm` must lie
_HOT_OVER_WARM, _WARM_OVER_COLD = 1.5, 2  # the least ratios, so that there is a range to cool
_WORTH_GAINING = 0.08  # of the final cost; `cold` is where half of this is left
_FULL_ANSWER = 10  # the heat capacity from which a step gets its full time
_SHAPING = 0.55  # of `warm`: plans take their shape below this, and above it soon forget
_LEAST_HOT_WEIGHT, _MELTING_WEIGHT, _LEAST_WEIGHT = 0.12, 0.1, 0.01  # no step goes without
_RIGID_MELTS = 20  # rigid constraints come and go down to this many times below their weight


@dataclass(frozen=True)
class Schedule:
    """Falling `temperatures`, and the `weights` by which they share an anneal's time.

    At `hot` even the most constrained links move freely. At `warm` most links do, while the
    heaviest structure may hold. Below `cold` little is left to gain.
    """

    temperatures: Array
    weights: Array
    hot: float
    warm: float
    cold: float

    def down_from(self, initial: float, steps: int) -> Array:
        """The temperatures of so many equally long steps."""
        first = min(int(np.count_nonzero(self.temperatures > initial)), len(self.weights) - 2)
        spent = self.weights[first:].cumsum()
        wanted = np.linspace(spent[0], spent[-1], steps)
        return np.exp(np.interp(wanted, spent, np.log(self.temperatures[first:])))


def schedule_of(local: LocalSearch, budget: Budget) -> Schedule:
    """The worker's schedule, measured at first need, and outside any small budget."""
    return local.worker.remember(Schedule, lambda: _run_pilot(local, budget.whole))


class _Step(NamedTuple):
    temperature: float
    rigid: float  # the mean number of rigid constraints broken
    energy: float  # the mean cost of the others
    mobility: float  # how often a variable moves when visited
    slowest: float  # the same for the most constrained ones


def _run_pilot(local: LocalSearch, budget: Budget) -> Schedule:
    """Cool the scope, or a connected part of a large one, from very hot, and watch it freeze."""
    compiled, state, scope = local.compiled, local.state, local.scope
    sweeps = local.sweeps(Rule.METROPOLIS, rest=0)
    if len(scope) > _PILOT_SIZE:
        nearby = compiled.network.nearby(scope[state.payments()[scope].argmax()], _PILOT_SIZE)
        scope = np.concatenate([nearby[np.isin(nearby, scope)], np.setdiff1d(scope, nearby)])
        scope = scope[:_PILOT_SIZE]
    steps: list[_Step] = []
    temperature, frozen = max(compiled.heaviest_row, compiled.lightest), compiled.lightest / _FROZEN
    while not steps or steps[-1].temperature > frozen:
        steps.append(step := _observe(sweeps, scope, max(temperature, frozen), budget))
        settled = len(steps) > 2 and abs(steps[-2].energy - step.energy) < _SETTLED * step.energy
        temperature /= 4 if settled or step.mobility > _RANDOM_WALK else 2
    state.rewind()
    return _read_pilot(steps, compiled.rigid)


def _observe(sweeps: LinkSweeps, scope: Array, temperature: float, budget: Budget) -> _Step:
    state, compiled = sweeps.state, budget.compiled
    sweeps.hot = sweeps.cold = temperature
    sweeps.sweeps = _SETTLING
    plans, costs = [], []
    for sample in range(_SAMPLES + 1):
        budget.drive(sweeps.start(scope))
        sweeps.sweeps = 1
        plans.append(state.values[scope])
        costs.append(divmod(state.cost, compiled.rigid))
        if sample == 1 and (budget.spent or np.mean(plans[0] != plans[1]) > _ALL_MOVED):
            break
    mobility = np.sort((np.diff(plans, axis=0) != 0).mean(axis=0))
    rigid, energy = np.mean(costs, axis=0)
    return _Step(temperature, rigid, energy, mobility.mean(), mobility[len(scope) // _SLOWEST])


def _read_pilot(steps: list[_Step], rigid_weight: int) -> Schedule:
    temperatures, rigid, energy, mobility, slowest = np.array(steps).T
    if not energy.any():
        rigid, energy = energy, rigid * rigid_weight
    logs, floor = np.log(temperatures), energy[-1]
    heat = np.maximum.accumulate(energy[::-1])[::-1] - floor
    left = heat / (_WORTH_GAINING * max(floor, 1))
    hot = _crossing(logs, slowest, _HOT_MOBILITY)
    # Where rigid constraints leave little room, links stop moving with much of the cost left.
    stirring = _crossing(logs, mobility, _STIRRING + (1 - _STIRRING) * mobility[-1])
    lowest, highest = (_crossing(logs, heat, share * heat[0]) for share in _WARM_HEAT)
    warm = min(max(stirring, lowest), highest, hot / _HOT_OVER_WARM)
    cold = min(_crossing(logs, np.minimum(left, 1), 0.5), warm / _WARM_OVER_COLD)

    # Time is wasted where the cost does not answer to the temperature, as between hard and
    # soft weights, and where almost all of the fall in cost has already happened.
    fine = np.linspace(logs[0], logs[-1], _STEPS_BETWEEN * len(logs))
    heat_capacity = np.abs(np.gradient(heat, temperatures))
    answer = np.minimum(heat_capacity / _FULL_ANSWER, 1) * np.minimum(2 * left, 1)
    remembered = np.clip((_SHAPING * warm / np.exp(fine)) ** 2, _LEAST_HOT_WEIGHT, 1)
    melting = (rigid > rigid.min()) & (temperatures > rigid_weight / _RIGID_MELTS)
    least = np.where(melting, _MELTING_WEIGHT, _LEAST_WEIGHT)
    weights = np.interp(-fine, -logs, answer) * remembered
    weights = np.maximum(weights, np.interp(-fine, -logs, least))
    return Schedule(np.exp(fine), weights, hot, warm, cold)


def _crossing(logs: Array, values: Array, level: float) -> float:
    """The temperature at which `values` first fall below `level`, or else the lowest."""
    falling = np.minimum.accumulate(values)
    if falling[-1] >= level:
        return math.exp(logs[-1])
    after = max(int(np.argmax(falling < level)), 1)
    return math.exp(np.interp(level, falling[[after, after - 1]], logs[[after, after - 1]]))
