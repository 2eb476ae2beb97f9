"""One state on shared prices, and the short searches that it can make."""

from __future__ import annotations

import math

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import ENDLESS, Budget
from fapcore._kernels.products.first_fit import FirstFit, Refits
from fapcore._kernels.products.visits import Visits
from fapcore._model.ticks import Array

Band = tuple[int, int]  # the lowest and highest frequency, in the problem's ticks

# Temperatures, in violations, by the most transmitters in a rule. Below these ranges plans freeze,
# and above them they are seldom clean.
_OF_TWO, _OF_THREE = (0.22, 0.32), (0.15, 0.24)
_ROAMING = 0.5, 1  # links that pay nothing make room for the others, so most get their visits
_OUTWARD = 1, 8  # see `Visits`; under three transmitters it doubles the rate of clean plans
SKIPPING = 0.05, 0.3  # of free frequencies, so that first fits differ
_CHOICES = 2, 10  # that a fit looks ahead from: more gain less than the restarts that they cost
_MOST_KEPT = 0.8  # of the best fit, in the next; with more, the fits would mostly be the same
_COOLING_STEPS = 6
_PYTHON_WORK = 30_000  # round any one kernel


class SharedSearch:
    """The state's plan may leave variables without a value."""

    def __init__(self, compiled: CompiledProblem, rng: np.random.Generator) -> None:
        self.compiled, self.rng = compiled, rng
        self.state, shared = compiled.new_shared_state(rng)
        self._visits, self._first_fit = Visits(self.state, shared), FirstFit(self.state, shared)
        self._refits = Refits(self.state, shared)
        self.has_three_transmitters = bool((compiled.product_sets.rules[:, 0] == 3).any())
        self.usable = np.ones(len(compiled.spectrum), np.bool_)
        lowest, beyond = compiled.variables.extents
        has_one = (beyond - lowest == 1)[compiled.variables.var_of]
        self._pinned = compiled.variables.columns_of(lowest)[compiled.variables.links[has_one]]
        self._temperatures = _OF_THREE if self.has_three_transmitters else _OF_TWO

    def between(self, low: float, high: float) -> float:
        """A random number whose logarithm is uniform."""
        return low * math.pow(high / low, self.rng.random())

    def confine(self, band: Band | None, *, ternary: bool = False) -> None:
        """Keep all links to a band, and if `ternary` off every third point of the lattice.

        Then 2a - b can only land on a link if all three are equal modulo 3, as in Behrend's sets.
        """
        variables, spectrum = self.compiled.variables, self.compiled.arrays.spectrum
        usable = np.ones(len(spectrum), np.bool_)
        if ternary and (lattice := self.compiled.lattice) is not None:
            usable = lattice.point_of % 3 != self.rng.integers(1, 3)
            usable[self._pinned] = True
        if band is not None:
            usable &= (spectrum >= band[0]) & (spectrum <= band[1])
        if (usable != self.usable).any():
            self.usable = usable
            self.state.confine(*variables.within(usable))

    def load(self, values: Array, budget: Budget) -> None:
        work = self.state.work
        self.state.assign(self.compiled.everything, values)
        self._book(work, budget)

    def fit(
        self,
        order: Array,
        budget: Budget,
        *,
        only_free: bool,
        inward: bool = False,
        skipping: float = 0,
    ) -> None:
        """First fit for those of `order` that have no value. See `FirstFit`."""
        kernel, work = self._first_fit, self.state.work
        kernel.only_free, kernel.inward, kernel.skipping = only_free, inward, skipping
        kernel.start(order).run(ENDLESS, ENDLESS)
        self._book(work, budget)

    def refit(self, order: Array, budget: Budget, *, inward: bool) -> None:
        """The best of as many first fits as `budget` holds, onto free values only."""
        kernel = self._refits
        kernel.inward, kernel.skipping = inward, self.between(*SKIPPING)
        kernel.choices = round(self.between(*_CHOICES))
        kernel.most_kept = self.rng.uniform(0, _MOST_KEPT)
        budget.drive(kernel.start(order), target=-1)
        work = self.state.work
        kernel.stop()
        self._book(work, budget)

    def fit_onto(self, order: Array, columns: Array, budget: Budget) -> None:
        """The same on those of `columns` that are free."""
        work = self.state.work
        self._first_fit.fit_onto(order, columns)
        self._book(work, budget)

    def payments(self, variables: Array, budget: Budget) -> Array:
        """What each pays; without a value, the least that it would."""
        work = self.state.work
        paid = self._visits.payments(variables)
        self._book(work, budget)
        return paid

    def sharing_a_set(self, var: int) -> Array:
        """The variables that have a value and are in a set with `var`; all, if it is in none."""
        sets = self.compiled.product_sets
        numbers = sets.sets[sets.set_start[var] : sets.set_start[var + 1]]
        members = [sets.members_of(number) for number in numbers] or [self.compiled.everything]
        scope = members[0] if len(members) == 1 else np.unique(np.concatenate(members))
        return np.asarray(scope[self.state.values[scope] >= 0])

    def anneal(self, scope: Array, target: int, heat: float, budget: Budget) -> None:
        """Visit `scope` until the cost is `target`, from `heat` times the usual temperature."""
        visits = self._prepare(scope, self.compiled.lightest)
        temperature, steps = self.between(*self._temperatures), _COOLING_STEPS if heat > 1 else 1
        for left in range(steps, 0, -1):
            visits.temperature = temperature * heat ** ((left - 1) / steps)
            budget.part(1 / left).drive(visits, target)

    def cool(self, scope: Array, unit: float, heat: float, budget: Budget) -> None:
        """Anneal from `heat` times the usual temperature to none, and end on the best plan."""
        visits = self._prepare(scope, unit)
        temperatures = self.between(*self._temperatures) * np.geomspace(heat, 1, _COOLING_STEPS)
        for step, temperature in enumerate(temperatures):
            visits.temperature = temperature
            budget.part(1 / (_COOLING_STEPS - step + 0.5)).drive(visits)
        visits.temperature, visits.outward, work = 0, 0, self.state.work
        self.state.rewind()
        self._book(work, budget)
        budget.drive(visits)
        self.state.rewind()

    def _prepare(self, scope: Array, unit: float) -> Visits:
        visits = self._visits
        visits.unit, visits.roaming = max(round(unit), 1), self.between(*_ROAMING)
        visits.outward = self.between(*_OUTWARD) * self.has_three_transmitters
        return visits.start(scope)

    def _book(self, since: int, budget: Budget) -> None:
        budget.charge(self.state.work - since + _PYTHON_WORK)
