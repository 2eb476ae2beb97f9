"""The cell move: all of a cell's carriers at once, under prices that the search steers.

Heavy constraints, hard or soft, lock cells in long before the light ones freeze. With one low price
for all, some stay broken for good. So each has its own, which rises while it is broken and else
sinks: it settles where the constraint is broken for a chosen share of the time, or at its weight.
That share falls with the temperature, and the quench brings every price up to its weight.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from fapcore._control.budget import Budget
from fapcore._kernels.search.cell_sweeps import CellSweeps
from fapcore._kernels.search.cell_table import CellTable
from fapcore._model.ticks import Array
from fapcore._search.local_search import LocalSearch
from fapcore._search.moves.cell_layout import CellLayout, find_layout
from fapcore._search.moves.held import HeldLinks
from fapcore._search.moves.move import CoolingMove, Position, Start
from fapcore._search.strategy import Part, Rule

_SWEEP_WORK, _UNIT_SWEEPS = 100, 600  # for each carrier; in fewer sweeps the prices do not settle
_RESOLUTION = 128  # units of the table in the first temperature, so that the last still has many
_COOLING = 3  # hot over cold; below that, little moves that the quench does not
_WARM = 0.35  # of the way down, where a plan loosens and keeps its shape
_FIRST_PRICE, _CEILING = 4, 40  # times the first temperature: easily passed, and never
_FLOOR = 3  # times the temperature; a lighter constraint is no barrier, and keeps its weight
_BROKEN_WHEN_HOT, _BROKEN_WHEN_COLD = 0.25, 0.0015  # shares of the time, for a hard constraint
_SOFT_OVER_HARD = 1 / 3  # there are many more soft ones, and together they would melt the plan

# Prices that move quickly stir the plan like heat, and slow ones lag. Both errors are small when
# a price's relative step shrinks as the root of the number of updates.
_RISE, _STEEPEST_RISE = 1.1, 0.4
_PERIOD = 1 / 3  # sweeps between two updates, over the root of the cooling's sweeps
_SHORTEST_PERIOD, _LONGEST_PERIOD = 3, 64  # an update takes as long as a few sweeps

_MENDING = 0.5  # of a quench, in which only the prices of broken constraints rise
_QUENCH, _QUENCH_STEPS = 20, 10  # its first temperature over its last, at which nothing climbs
_TRUE_FROM = 0.8  # of those steps, from where every price is its weight

_PILOT_SWEEPS, _PILOT_COOLING, _MOST_PILOT_STEPS = 8, 0.8, 80
_PILOT_PRICE = 8  # times the temperature, or a carrier's cost: low enough to pass, too high to keep
_SETTLED = 0.004  # a step that gains a smaller share of the cost ends the pilot
_HOT_EXCESS = 1.15  # a cooling starts where the pilot's cost was still this far above its last
_LEAST_PAYING = 0.5  # of the cells; with fewer, constraint weighting may do better


class Pilot(NamedTuple):
    hot: float
    paying: float  # the share of the cells that pay anything in its last plan


class CellMove(CoolingMove):
    name = "cell"
    has_population = False  # costs at steered prices do not compare
    finish_share = 0.07

    def __init__(self, local: LocalSearch, layout: CellLayout) -> None:
        super().__init__(local, layout.scope)
        self._layout, self._held = layout, HeldLinks(local, self.scope, layout.held)
        self._table = CellTable(layout, self.compiled.vector)
        self._sweeps, self._length = CellSweeps(self._held.state, self._table), 0.0

    @classmethod
    def of(cls, local: LocalSearch, budget: Budget) -> Self | None:
        layout = local.compiled.derive(find_layout) if local.strategy.has(Part.CELL_MOVE) else None
        return cls(local, layout) if layout else None

    @property
    def unit(self) -> float:
        return 2 * _UNIT_SWEEPS * _SWEEP_WORK * len(self.scope)

    @property
    def is_enough(self) -> bool:
        return Pilot not in self.local.worker.memory or self._pilot.paying >= _LEAST_PAYING

    def prepare(self, budget: Budget) -> None:
        self.local.worker.remember(Pilot, lambda: self._run_pilot(budget.whole))

    def temperatures(self, start: Start, steps: int, budget: Budget) -> Array:
        begin = _WARM if start is Start.WARM else 0
        return np.asarray(self._pilot.hot / _COOLING ** np.linspace(begin, 1, steps))

    def resume(self, position: Position, start: Start, length: float, budget: Budget) -> None:
        hot, prices = self._pilot.hot, position.prices
        if prices is None:
            prices = np.minimum(self._layout.weight, np.float32(_FIRST_PRICE * hot))
        self._held.load(position.values)
        self._length = max(length / (_SWEEP_WORK * len(self.scope)), 1)
        self._sweeps.rule, self._sweeps.temperature = self.local.strategy.rule, hot
        self._table.ceiling = _CEILING * hot
        self._load(self._layout.as_plan(position.values), prices, hot / _RESOLUTION, budget)

    def advance(self, temperature: float, budget: Budget) -> float:
        sweeps, done = self._sweeps, math.log(self._pilot.hot / temperature, _COOLING)
        sweeps.temperature, sweeps.floor = temperature, _FLOOR * temperature
        sweeps.hard_share = _BROKEN_WHEN_HOT * (_BROKEN_WHEN_COLD / _BROKEN_WHEN_HOT) ** done
        sweeps.soft_share = _SOFT_OVER_HARD * sweeps.hard_share
        period = min(max(_PERIOD * math.sqrt(self._length), _SHORTEST_PERIOD), _LONGEST_PERIOD)
        sweeps.period = round(period)
        sweeps.rise = min(_RISE * math.sqrt(period / self._length), _STEEPEST_RISE)
        if self._held.is_due(budget):
            self._sweep_held(budget)
        self._drive(budget)
        return 0

    def pause(self, budget: Budget) -> Position:
        return Position(self._values(), self._table.prices)

    def finish(self, budget: Budget) -> Array:
        """Quench: raise the prices of broken constraints, and then all, as the heat goes."""
        sweeps, table = self._sweeps, self._table
        sweeps.hard_share = sweeps.soft_share = 0
        sweeps.period, sweeps.rise = _SHORTEST_PERIOD, _STEEPEST_RISE
        self._drive(budget.part(_MENDING))
        first, prices, sweeps.period = sweeps.temperature, table.prices, 0
        highest = np.minimum(self._layout.weight, np.float32(table.ceiling))
        growth = table.ceiling / (_FLOOR * first)
        for step in range(_QUENCH_STEPS):
            if budget.spent:
                break
            done = (step + 1) / _QUENCH_STEPS
            sweeps.temperature = first / _QUENCH**done
            if done >= _TRUE_FROM:  # a threshold would keep links off their best channels
                sweeps.rule = Rule.METROPOLIS
            raised = np.minimum(prices * np.float32(growth ** (done / _TRUE_FROM)), highest)
            self._sweep_held(budget, raised)
            self._drive(budget.part(1 / (_QUENCH_STEPS - step)))
        return self._values()

    @property
    def _pilot(self) -> Pilot:
        pilot: Pilot = self.local.worker.memory[Pilot]
        return pilot

    def _values(self) -> Array:
        return self._held.into(self._layout.as_values(self._table.plan, self.compiled.base))

    def _load(self, plan: Array, prices: Array, unit: float, budget: Budget) -> None:
        own = self._layout.own_costs(self._held.state)
        budget.meter.work += self._table.load(plan, prices, own, unit)

    def _sweep_held(self, budget: Budget, prices: Array | None = None) -> None:
        table = self._table
        self._held.sweep(self._values(), self._sweeps.temperature, budget)
        self._load(table.plan, table.prices if prices is None else prices, table.unit, budget)

    def _drive(self, budget: Budget) -> None:
        budget.aside().drive(self._sweeps, target=-1)

    def _run_pilot(self, budget: Budget) -> Pilot:
        """Cool from what a carrier pays on a random channel, until little more is gained."""
        local, layout, table, sweeps = self.local, self._layout, self._table, self._sweeps
        local.note(self.name, self.scope)
        self._held.load(local.values)
        temperature, cost = self._random_cost(), 0.0
        temperatures, costs = [], []
        for _ in range(_MOST_PILOT_STEPS):
            # A price that fell with the heat alone would buy a cost that no real plan has.
            sweeps.temperature, table.ceiling = temperature, _PILOT_PRICE * max(temperature, cost)
            prices = np.minimum(layout.weight, np.float32(table.ceiling))
            self._load(table.plan, prices, temperature / _RESOLUTION, budget)
            last = budget.meter.iterations + _PILOT_SWEEPS * layout.visits
            self._drive(replace(budget, last_iteration=min(budget.last_iteration, last)))
            before, cost = cost, table.payments.sum() / 2 / len(self.scope)
            temperatures.append(temperature)
            costs.append(cost)
            is_settled = temperature < cost / 2 and before * (1 - _SETTLED) <= cost
            if budget.spent or not cost or (before and is_settled):
                break
            temperature *= _PILOT_COOLING
        local.cross(self._values(), budget)
        falling = np.minimum.accumulate(costs)
        hot = float(np.interp(_HOT_EXCESS * falling[-1], falling[::-1], temperatures[::-1]))
        return Pilot(hot, np.count_nonzero(table.payments) / np.count_nonzero(layout.demand))

    def _random_cost(self) -> float:
        """In soft costs; and at least a mean term, so that sparse networks start hot too."""
        layout = self._layout
        is_soft = np.isfinite(layout.weight)
        if not is_soft.any():
            return self.compiled.typical
        weight, pairs = (
            layout.weight[is_soft].astype(float),
            layout.demand[layout.terms[is_soft, :2]],
        )
        total = (weight * pairs.prod(axis=1)).sum() / layout.allowed.shape[1]
        return float(max(total / len(self.scope), weight.mean()))
