"""Trying to fit a clean plan into a subset of the frequencies."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from fapcore._control.budget import ENDLESS, Budget
from fapcore._kernels.published.greedy import Greedy
from fapcore._model.instance import arrays_of
from fapcore._model.ticks import Array, from_ticks
from fapcore._search.construction import backtrack, heaviest_first
from fapcore._search.local_search import LocalSearch
from fapcore._search.loop import Worker
from fapcore._search.weighting import FITTING, ConflictSearch

_UNIT_SWEEPS, _LEAST_UNIT = 10, 300_000  # a short repair, which is enough for an easy gain
_NARROWING_OVERHEAD, _SUBSET_OVERHEAD = 100_000, 30_000  # work: the Python round each


class Fitter:
    """A state whose frequencies can be narrowed, and the best clean plan seen: `values`.

    Only clean plans are worth offering, so its searches are given `aside` budgets.
    """

    def __init__(self, worker: Worker, values: Array, budget: Budget) -> None:
        self.compiled = compiled = budget.compiled
        self.budget, self.rng, self.objective = budget, worker.rng, budget.run.objective
        self.window: tuple[int, int] | None = None
        self.values, self.local = values, LocalSearch(worker, values, budget.aside())
        self.state, self.conflicts = self.local.state, ConflictSearch(self.local)
        self.unit = max(_UNIT_SWEEPS * compiled.sweep_work, _LEAST_UNIT)
        self._greedy = Greedy(self.state, "random")
        variables = compiled.variables
        self._kinds = _distinct(variables.lead_layout, variables.allowed)

    def used(self, values: Array) -> Array:
        """How many links a plan puts on each column of the spectrum."""
        columns = self.compiled.variables.columns_of(values)
        return np.bincount(columns, minlength=len(self.compiled.spectrum))

    def measure(self, values: Array) -> int:
        """A plan's span in the kernels' ticks, or its order."""
        columns = np.flatnonzero(self.used(values))
        return (
            len(columns)
            if self.objective == "order"
            else int(np.ptp(self.compiled.spectrum[columns]))
        )

    def shown_measure(self) -> float:
        """The best plan's span or order as the caller sees it."""
        measure, compiled = self.measure(self.values), self.compiled
        is_order = self.objective == "order"
        return (
            measure if is_order else from_ticks(measure * compiled.tick, compiled.arrays.decimals)
        )

    def repair(self, budget: Budget) -> None:
        self.conflicts.weighted_tabu(FITTING, budget)

    def possible(self, usable: Array) -> bool:
        """Whether every variable has a value within the `usable` columns."""
        layouts, allowed = self._kinds
        return bool((allowed & ~self.compiled.variables.banned(usable)[layouts]).any(axis=1).all())

    def reachable(self, usable: Array) -> Array:
        """The `usable` columns that some variable can really take, with all its links inside."""
        layouts, allowed = self._kinds
        open_values = np.zeros(self.compiled.variables.columns.shape, np.bool_)
        np.logical_or.at(
            open_values, layouts, allowed & ~self.compiled.variables.banned(usable)[layouts]
        )
        reached = np.zeros(len(usable), np.bool_)
        reached[
            self.compiled.variables.columns[open_values[self.compiled.variables.lead_of_layout]]
        ] = True
        return reached

    def narrow(self, usable: Array, start: Array | None = None) -> None:
        """Confine the state to `possible` columns, from `start` or its plan, moving what must."""
        compiled, state = self.compiled, self.state
        work, self.window = state.work, None
        state.confine(*compiled.variables.within(usable))
        if start is not None:
            state.assign(compiled.everything, start)
        evicted = self.rng.permutation(compiled.everything[state.values < 0])
        self._greedy.start(evicted).run(ENDLESS, ENDLESS)
        state.commit()
        self.budget.charge(state.work - work + _NARROWING_OVERHEAD)

    def harvest(self) -> bool:
        """Keep and offer the state's plan if it is clean and in less spectrum; say if it was."""
        return not self.state.best_cost and self.keep(self.state.best_values)

    def keep(self, values: Array) -> bool:
        """Keep and offer a clean plan if it is in less spectrum; say if it was."""
        if self.measure(values) >= self.measure(self.values):
            return False
        self.values = values
        self.budget.offer(values)
        self.budget.run.report()
        return True

    @property
    def shifts_freely(self) -> bool:
        """Whether a plan is as good on any stretch of the spectrum."""
        arrays = self.compiled.arrays
        raster = (np.diff(self.compiled.spectrum) == self.compiled.spacing).all()
        return bool(raster and arrays.domains.all() and not arrays.names_frequencies)

    @property
    def has_all_frequencies(self) -> bool:
        """Whether a plan that is the best on the compiled frequencies is the best of all.

        Only a part of an open spectrum is compiled, which is enough for a span that shifts.
        """
        arrays = arrays_of(self.budget.run.problem)
        shifts = self.objective == "span" and not arrays.names_frequencies
        return bool(len(arrays.spectrum)) or shifts

    def prove(self, smaller: Callable[[int], Iterable[Array]]) -> bool:
        """Backtrack in the subsets `smaller` than the best plan, and end the run if none fits."""
        while gained := self._exhaust(smaller(self.measure(self.values))):
            pass
        if gained is not None and self.has_all_frequencies:
            self.budget.run.stop("optimal")
        return gained is not None

    def _exhaust(self, subsets: Iterable[Array]) -> bool | None:
        """Backtrack in each subset: True at a better plan, False if none has one, else None."""
        order = heaviest_first(self.budget)
        for usable in subsets:
            if self.budget.spent:
                return None
            self.budget.charge(_SUBSET_OVERHEAD)
            if self.possible(usable):
                self.narrow(usable)
                ended = backtrack(self.state, order, self.budget.aside(), threshold=0)
                if self.harvest():
                    return True
                if not ended:
                    return None
        return False


def _distinct(layouts: Array, allowed: Array) -> tuple[Array, Array]:
    rows = np.column_stack([layouts[:, None].view(np.uint8), np.packbits(allowed, axis=1)])
    first = np.unique(rows.view(f"V{rows.shape[1]}"), return_index=True)[1]
    return layouts[first], allowed[first]
