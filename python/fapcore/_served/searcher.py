"""One worker's search over clean partial plans, for every family of constraints."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fapcore._control.budget import Budget
from fapcore._kernels.served.eviction import EvictionTabu
from fapcore._kernels.served.exchange import ExchangeAnnealing
from fapcore._kernels.served.partial import PartialPlan
from fapcore._model.ticks import Array
from fapcore._served.stakes import Stakes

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
class ServingSearcher:
    """Ever longer runs of annealing or tabu search, each from the best plan that it knows."""

    stakes: Stakes
    rng: np.random.Generator
    runs: int = 0
    length: float = 1  # of the next run, in first runs

    def advance(self, plans: list[Array], budget: Budget) -> Array:
        """Search on from the best of `plans`, and return the best plan."""
        meter, compiled = budget.meter, budget.meter.compiled
        if budget.spent:
            return plans[0]
        plan = PartialPlan(compiled.new_state(self.rng), self.stakes)
        for values in plans:
            plan.load(values)
        first = max(_FIRST_SWEEPS * compiled.network.sweep_work, _FIRST_WORK)
        for _ in budget.rounds():
            if (rival := meter.rival()) is not None:
                plan.load(rival)
            if not plan.state.best_cost:
                break
            plan.load(plan.state.best_values)
            plan.commit()
            search = self._tabu if self._tabu_is_due(plan) else self._anneal
            search(plan, budget.part(work=first * self.length))
            self.runs += 1
            self.length *= 1 if budget.spent else _GROWTH
        return plan.state.best_values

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
        worth, conflict = self.stakes.worth[plan.candidates], int(budget.meter.compiled.lightest)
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
        typical = float(change_price if change_price and self.runs % 2 else worth.mean())
        hot = self.rng.uniform(*_HOT) * typical if self.runs else _COLD * typical
        # Priorities may lie orders of magnitude apart, and each order has to be cooled some time.
        cold = _COLD * min(typical, float(self.rng.choice(worth)))
        cooling = np.geomspace(hot, cold, _COOLING_STEPS)
        quenching = np.geomspace(cold, _QUENCHED * lightest, _QUENCHING_STEPS + 1)[1:]
        return np.append(cooling, quenching)
