"""One state under product rules, and the short searches that pack links into it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import ENDLESS, Budget
from fapcore._kernels.search.first_fit import FirstFit, Refits
from fapcore._kernels.search.link_sweeps import LinkSweeps
from fapcore._model.ticks import Array
from fapcore._search.local_search import log_uniform
from fapcore._search.strategy import Rule

Band = tuple[int, int]  # the lowest and highest frequency, in the problem's ticks

# Temperatures, in violations, by the most transmitters in a rule. Below these ranges plans freeze,
# and above them they are seldom clean.
_OF_TWO, _OF_THREE = (0.22, 0.32), (0.15, 0.24)
_OUTWARD = 1, 8  # see `LinkSweeps`; under three transmitters it doubles the rate of clean plans
SKIPPING = 0.05, 0.3  # of free frequencies, so that first fits differ
_CHOICES = 2, 10  # that a fit looks ahead from: more gain less than the restarts that they cost
_MOST_KEPT = 0.8  # of the best fit, in the next; with more, the fits would mostly be the same
_COOLING_STEPS = 6
_PYTHON_WORK = 30_000  # round any one kernel


class Packer:
    """The state's plan may leave variables without a value."""

    def __init__(self, compiled: CompiledProblem, rule: Rule, rng: np.random.Generator) -> None:
        self.compiled, self.rng, self.state = compiled, rng, compiled.new_state(rng)
        self._first_fit, self._refits = FirstFit(self.state), Refits(self.state)
        self._sweeps = LinkSweeps(self.state)
        self._sweeps.rule = rule if rule == Rule.TABU else Rule.EAGER
        self._sweeps.sweeps = ENDLESS
        self.has_three_transmitters = bool(compiled.product_sets.of_three.any())
        variables = compiled.variables
        is_pinned = ~variables.movable[compiled.variable_of]
        self._pinned = variables.columns_of(variables.extents[0])[is_pinned]
        self.usable = np.zeros(len(compiled.spectrum), np.bool_)
        self.confine(None)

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
            (low, high, banned), (lowest, beyond) = variables.within(usable), variables.extents
            low = np.maximum(low, lowest)
            self.state.confine(low, np.minimum(high, beyond).clip(min=low), banned)

    def load(self, values: Array, budget: Budget) -> None:
        with self._booked(budget):
            self.state.assign(self.compiled.everything, values)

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
        kernel = self._first_fit
        kernel.only_free, kernel.inward, kernel.skipping = only_free, inward, skipping
        with self._booked(budget):
            kernel.start(order).run(ENDLESS, ENDLESS)

    def refit(self, order: Array, budget: Budget, *, inward: bool) -> None:
        """The best of as many first fits as `budget` holds, onto free values only."""
        kernel = self._refits
        kernel.inward, kernel.skipping = inward, log_uniform(self.rng, *SKIPPING)
        kernel.choices = round(log_uniform(self.rng, *_CHOICES))
        kernel.most_kept = self.rng.uniform(0, _MOST_KEPT)
        budget.drive(kernel.start(order), target=-1)
        with self._booked(budget):
            kernel.stop()

    def fit_onto(self, order: Array, columns: Array, budget: Budget) -> None:
        """First fit on those of `columns` that are free."""
        with self._booked(budget):
            self._first_fit.fit_onto(order, columns)

    def sharing_a_set(self, var: int) -> Array:
        """The variables that have a value and are in a set with `var`; all, if it is in none."""
        sets = self.compiled.product_sets
        numbers = sets.sets[sets.set_start[var] : sets.set_start[var + 1]]
        members = [sets.members_of(number) for number in numbers] or [self.compiled.everything]
        scope = members[0] if len(members) == 1 else np.unique(np.concatenate(members))
        return np.asarray(scope[self.state.values[scope] >= 0])

    def clean(self, scope: Array, target: int, heat: float, budget: Budget) -> None:
        """Sweep `scope` until the cost is `target`, from `heat` times the usual temperature."""
        sweeps, steps = self._sweeps, _COOLING_STEPS if heat > 1 else 1
        usual = log_uniform(self.rng, *(_OF_THREE if self.has_three_transmitters else _OF_TWO))
        sweeps.outward = log_uniform(self.rng, *_OUTWARD) * self.has_three_transmitters
        sweeps.start(self.rng.permutation(scope))
        for left in range(steps, 0, -1):
            sweeps.set_temperature(usual * self.compiled.lightest * heat ** ((left - 1) / steps))
            budget.part(1 / left).drive(sweeps, target)

    @contextmanager
    def _booked(self, budget: Budget) -> Iterator[None]:
        before = self.state.work
        yield
        budget.charge(self.state.work - before + _PYTHON_WORK)
