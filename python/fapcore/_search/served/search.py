"""One worker's search over clean partial plans, for every family of constraints."""

from __future__ import annotations

import time
from dataclasses import dataclass, field

import numpy as np

from fapcore._control.budget import ENDLESS, Budget
from fapcore._kernels.served.eviction import EvictionTabu
from fapcore._kernels.served.exchange import ExchangeAnnealing
from fapcore._kernels.served.first_fit import FirstFit
from fapcore._kernels.served.partial import PartialPlan
from fapcore._model.ticks import Array
from fapcore._search.allocator import Allocator
from fapcore._search.loop import Worker
from fapcore._search.products.growth import Growth, products_dominate
from fapcore._search.served.stakes import Stakes

_SLICE = 30_000_000  # work, some hundredths of a second: first fit has it however late it is

# The first run is long enough to move each variable some times, and to outweigh its Python.
_FIRST_SWEEPS, _FIRST_WORK = 20, 2_000_000
_GROWTH = 1.5  # of each run over the one before

# Temperatures, as shares of a typical variable's worth. Plans melt at the first and freeze at
# the second; the quench then settles what the lightest variables and the changes can gain.
_HOT, _COLD, _QUENCHED = (0.3, 0.55), 0.15, 0.08
_COOLING_STEPS, _QUENCHING_STEPS = 16, 3

# Tabu search does better where nearly all fit, and is blind to worth. Its tenure is PartialCol's.
_TABU_SHARE, _TABU_WAITING = 0.4, 0.1
_TENURE, _TENURE_PER_WAITING = 10, 0.6


@dataclass
class _Memory:
    ways: Allocator = field(default_factory=Allocator)
    runs: int = 0
    length: float = 1  # of the next run, in first runs


class MostServed:
    """Ever longer runs of annealing or tabu search, and under product rules growth.

    Each starts from the best plan. Plans are clean, with -1 for an unserved variable.
    """

    def __init__(self, stakes: Stakes, worker: Worker, values: Array, budget: Budget) -> None:
        self.stakes, self.rng, self._memory = stakes, worker.rng, worker.remember(_Memory, _Memory)
        self._plan = PartialPlan(budget.compiled.new_state(self.rng), stakes)
        self._plan.load(values)
        self._growth, self._ways = None, ["exchange"]
        if products_dominate(budget.compiled):
            self._growth = Growth(stakes.worth, stakes.fixed, worker, budget)
            self._ways = ["growth", "exchange"] if stakes.change_price else ["growth"]
        self._grown = self.best

    @property
    def best(self) -> Array:
        return self._plan.state.best_values

    def take_up(self, plan: Array, budget: Budget) -> None:
        self._plan.load(plan)

    def take_turn(self, budget: Budget) -> bool:
        plan, memory, before = self._plan, self._memory, self._plan.state.best_cost
        if not (before and len(plan.candidates)):
            return False
        turn, began = memory.ways.choose(self._ways), budget.meter.work
        if self._growth and turn.name == "growth":
            self._grow(self._growth, budget)
        else:
            self._exchange(budget)
        loss = plan.state.best_cost
        memory.ways.learn(turn, loss if loss < before else ENDLESS, budget.meter.work - began)
        return True

    def _grow(self, growth: Growth, budget: Budget) -> None:
        """Growth is blind to changes, so it keeps its own best plan. An equal one is a step."""
        start = min(self._grown, self.best, key=growth.loss)
        self._grown = min(growth.attempt(start, budget), start, key=growth.loss)
        if growth.loss(self._grown) < growth.loss(start):
            self._plan.load(self._grown)
            budget.notice(self._plan.state)
        budget.run.report()

    def _exchange(self, budget: Budget) -> None:
        plan, memory = self._plan, self._memory
        budget.run.note_moves({"exchange": len(plan.candidates)})
        plan.load(self.best)
        plan.commit()
        first = max(_FIRST_SWEEPS * budget.compiled.sweep_work, _FIRST_WORK)
        search = self._tabu if self._tabu_is_due(plan) else self._anneal
        search(plan, budget.part(work=first * memory.length))
        memory.runs += 1
        memory.length *= 1 if budget.spent else _GROWTH

    def _tabu_is_due(self, plan: PartialPlan) -> bool:
        worth = self.stakes.worth[plan.candidates]
        is_even = worth.min() == worth.max() and not plan.change_price
        nearly_all_fit = plan.num_waiting <= _TABU_WAITING * len(worth)
        return bool(is_even and nearly_all_fit and self.rng.random() < _TABU_SHARE)

    def _tabu(self, plan: PartialPlan, budget: Budget) -> None:
        kernel = EvictionTabu(plan, _TENURE, _TENURE_PER_WAITING).start(plan.candidates)
        budget.drive(kernel)
        kernel.stop()

    def _anneal(self, plan: PartialPlan, budget: Budget) -> None:
        worth, conflict = self.stakes.worth[plan.candidates], int(budget.compiled.lightest)
        # One eviction can end many products, so their number says little about the loss.
        toll = worth.min() if self.stakes.conflicts_are_links else 0
        kernel = ExchangeAnnealing(plan, conflict, toll).start(plan.candidates)
        temperatures = self._schedule(worth, plan.change_price)
        for step, temperature in enumerate(temperatures):
            kernel.temperature = temperature
            budget.part(1 / (len(temperatures) - step)).drive(kernel)

    def _schedule(self, worth: Array, change_price: int) -> Array:
        """Cool at the scale of the variables' worth or, every other time, of a change's price."""
        lightest = float(min(worth.min(), change_price or np.inf))
        typical = float(change_price if change_price and self._memory.runs % 2 else worth.mean())
        hot = self.rng.uniform(*_HOT) * typical if self._memory.runs else _COLD * typical
        # Priorities may lie orders of magnitude apart, and each order has to be cooled some time.
        cold = _COLD * min(typical, float(self.rng.choice(worth)))
        cooling = np.geomspace(hot, cold, _COOLING_STEPS)
        quenching = np.geomspace(cold, _QUENCHED * lightest, _QUENCHING_STEPS + 1)[1:]
        return np.append(cooling, quenching)


def first_fit(stakes: Stakes, budget: Budget, wanted: Array | None = None) -> PartialPlan:
    """A new plan: what is clean of the values `wanted`, and then whatever fits. It is offered.

    Variables go by worth. Among equals, those with the fewest constraints go first, since they
    shut out the fewest others.
    """
    compiled = budget.compiled
    plan = PartialPlan(compiled.new_state(budget.run.rng), stakes)
    candidates = plan.candidates
    order = candidates[np.lexsort((compiled.per_variable()[candidates], -stakes.worth[candidates]))]
    passes = [FirstFit(plan)] if wanted is None else [FirstFit(plan, wanted), FirstFit(plan)]
    try:
        for kernel in passes:
            kernel.start(order).run(ENDLESS, _SLICE)
            while not kernel.finished and time.monotonic() < budget.whole.deadline:
                kernel.run(ENDLESS, _SLICE)
    finally:  # a plan that is cut short is clean all the same
        budget.offer(plan.state.best_values)
    return plan
