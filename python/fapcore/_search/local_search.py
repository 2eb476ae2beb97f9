"""One worker's plan, the variables that it is working on, and the link move's kernels."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from functools import cached_property

import numpy as np

from fapcore._control.budget import ENDLESS, Budget
from fapcore._control.horizon import Horizon
from fapcore._kernels.published.descent import SteepestDescent
from fapcore._kernels.search.crossover import Crossover
from fapcore._kernels.search.link_sweeps import LinkSweeps
from fapcore._kernels.search.weights import Weights
from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array
from fapcore._search.construction import state_from
from fapcore._search.loop import Worker
from fapcore._search.strategy import Part, Rule

MOST_STEPS = 48  # into which a long run's schedule is cut
REST = 20  # the most sweeps that a freely moving variable sits out
_UNIT_SWEEPS, _LEAST_UNIT = 30, 1_500_000  # a shorter search says nothing of what it is worth
# Work in a slice that outweighs the Python round it: at least this, and this for each variable.
_LEAST_SLICE, _SLICE_A_VARIABLE = 400_000, 100
_FEWEST_STEPS = 5  # for a schedule to be one
_SCORING_WORK = 50  # for each row of the problem


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    """A setting from a range that holds the best values of very different networks."""
    return low * math.pow(high / low, rng.random())


class LocalSearch:
    """Each search over `scope` starts from the plan `values`, and leaves that on its best.

    The `state`, which lists every pair of links, is made only when a search asks for it. Until
    then plans are scored one by one, and the first may have gaps.
    """

    def __init__(self, worker: Worker, values: Array, budget: Budget) -> None:
        self.worker, self.rng, self.strategy = worker, worker.rng, worker.strategy
        self.compiled, self.scope = budget.compiled, budget.compiled.everything
        self._budget, self._values = budget, values
        self._costs: dict[bytes, int] = {}

    @cached_property
    def state(self) -> State:
        return state_from(self._values, self.rng, self._budget)

    @property
    def has_state(self) -> bool:
        return "state" in vars(self)

    @property
    def values(self) -> Array:
        return self.state.values if self.has_state else self._values

    @property
    def cost(self) -> int:
        return self.state.cost if self.has_state else self._score(self._values)

    @property
    def unit(self) -> int:
        """The work of a short search: a few dozen moves for each variable of the scope."""
        sweep = self.compiled.sweep_work * len(self.scope) // self.compiled.size
        return max(_UNIT_SWEEPS * sweep, _LEAST_UNIT)

    def steps(self, budget: Budget) -> int:
        """Few enough slices of `budget` that each outweighs the Python between them."""
        slice_work = max(_LEAST_SLICE, _SLICE_A_VARIABLE * self.compiled.size)
        return int(min(max(budget.work_left / slice_work, _FEWEST_STEPS), MOST_STEPS))

    def between(self, low: float, high: float) -> float:
        return log_uniform(self.rng, low, high)

    def note(self, move: str, variables: Array) -> None:
        """Tell the run that a move is at work on `variables`."""
        links = np.diff(self.compiled.variables.member_start)[variables]
        links = links[self.compiled.variables.movable[variables]]
        self._budget.run.note_moves({move: int(links.sum())})

    def focus(self, size: int) -> None:
        """Narrow the scope to at most `size` variables round one of its conflicts."""
        paying = self.scope[self.state.payments()[self.scope] > 0]
        nearby = self.compiled.network.nearby(self.rng.choice(paying), size)
        self.scope = nearby[np.isin(nearby, self.scope)]

    def scrambled(self) -> Array:
        """The plan with the scope on random values."""
        variables, values = self.compiled.variables, self.values.copy()
        draws = (self.rng.random(len(self.scope)) * variables.values[self.scope]).astype(np.int32)
        legal = variables.allowed[self.scope, draws]
        values[self.scope[legal]] = draws[legal]
        return values

    def go_to(self, values: Array, budget: Budget) -> None:
        """Take a whole plan for the best, whatever it costs."""
        if self.has_state:
            self.state.assign(self.compiled.everything, values)
            self.state.commit()
            budget.notice(self.state)
            return
        self._values = values
        if self.cost < budget.meter.offered and not budget.quiet:
            budget.meter.offered = self.cost
            budget.offer(values, self.cost)

    def keep_better(self, other: Array, budget: Budget) -> None:
        """Take the better of the two plans, whole."""
        own, cost = self.values, self.cost
        self.go_to(other, budget)
        if cost < self.cost:
            self.go_to(own, budget)

    def cross(self, other: Array, budget: Budget) -> None:
        """Make the best plan no worse than `other`, taking the better parts of each."""
        if other.min() < 0:
            return
        if not (self.has_state and self.strategy.has(Part.CROSSOVER)):
            self.keep_better(other, budget)
        elif not budget.run.halted and time.monotonic() < budget.run.deadline:
            work = self.state.work  # else the run has the better of the two already
            self.crossover.take(other)
            self.state.commit()
            budget.charge(self.state.work - work)
            budget.notice(self.state)

    def search_aside(self, values: Array, budget: Budget) -> Array:
        """A whole search like the worker's own, of the problem that `budget` is `aside` for."""
        helper = replace(self.worker, horizon=Horizon.of(budget, 1), memory={})
        return helper.advance([values], replace(budget, root=None))

    def settle(self, budget: Budget) -> None:
        """Go back to the best plan, and descend. That is short, and may outlast `budget`."""
        self.state.rewind()
        if not budget.whole.spent:
            budget.whole.drive(self._descent.start(self.scope))

    def stop(self, kernel: Kernel, budget: Budget) -> None:
        kernel.stop()
        budget.notice(self.state)

    def sweeps(self, rule: Rule, swaps: int = 0, rest: int = REST) -> LinkSweeps:
        """The link move's kernel, without weighting and without end."""
        sweeps = self._sweeps
        sweeps.rule, sweeps.sweeps, sweeps.rest = rule, ENDLESS, rest
        sweeps.swaps = swaps * self.strategy.has(Part.SWAPS)
        self.weights.set_rule(0, 0, 1)
        self.note("link", self.scope)
        return sweeps

    @cached_property
    def weights(self) -> Weights:
        return Weights(self.state)

    @cached_property
    def crossover(self) -> Crossover:
        return Crossover(self.state)

    @cached_property
    def _sweeps(self) -> LinkSweeps:
        return LinkSweeps(self.state, self.weights)

    @cached_property
    def _descent(self) -> SteepestDescent:
        return SteepestDescent(self.state)

    def _score(self, values: Array) -> int:
        if values.min() < 0:
            return ENDLESS
        if (key := values.tobytes()) not in self._costs:
            self._costs = dict(list(self._costs.items())[-1:])  # a crossing compares two
            self._costs[key] = self.compiled.total_of(values)
            self._budget.charge(_SCORING_WORK * sum(map(len, self.compiled.arrays.stated)))
        return self._costs[key]
