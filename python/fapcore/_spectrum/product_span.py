"""Least span where product rules dominate: grow a whole clean plan in a narrower band."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from fapcore._control.budget import Budget
from fapcore._model.ticks import Array
from fapcore._search.products.growth import Experience, Growth
from fapcore._spectrum.fitting import Fitter
from fapcore._spectrum.span import SpanSearcher, promising_windows

_FIRST_CUT = 1 / 16  # of the span. A cut doubles when it works, and shrinks when it does not
_AFTER_FAILURE = 0.8
_WINDOWS = 6  # tried in turn, where the band's place matters


@dataclass
class ProductSpanSearcher:
    """One worker's search for a smaller span."""

    rng: np.random.Generator
    experience: Experience = field(default_factory=Experience)
    cut: float = _FIRST_CUT

    proves = staticmethod(SpanSearcher.proves)

    def advance(self, plans: list[Array], budget: Budget) -> Array:
        fitter, compiled = Fitter(plans, self.rng, budget), budget.meter.compiled
        fixed = compiled.variables.allowed.sum(axis=1) == 1
        growth = Growth(np.ones(compiled.size, np.int64), fixed, self.rng, budget)
        width, windows, partial = -1, [], {}
        for _ in budget.rounds():
            fitter.catch_up()
            span = fitter.measure(fitter.values)
            cut = max(int(self.cut * span), 1)
            if span - cut != width:
                width = span - cut
                windows = promising_windows(fitter, width, _WINDOWS)
                partial = {window: _inside(fitter, window) for window in windows}
            if not windows and cut == 1:
                break
            if windows and self._fits(fitter, growth, partial, budget):
                self.cut = min(2 * self.cut, _FIRST_CUT)
                self.experience.reconsider()
            else:
                self.cut = max(self.cut * _AFTER_FAILURE, 1 / (span + 1))
        return fitter.values

    def _fits(
        self, fitter: Fitter, growth: Growth, partial: dict[tuple[int, int], Array], budget: Budget
    ) -> bool:
        """One attempt on one of the windows, each of which has its best `partial` plan."""
        window = list(partial)[self.rng.integers(len(partial))]
        lowest, highest = fitter.compiled.arrays.spectrum[list(window)].tolist()
        values = growth.attempt(partial[window], self.experience, budget, (lowest, highest))
        partial[window] = min(values, partial[window], key=growth.loss)
        return bool(values.min() >= 0) and fitter.keep(values)


def _inside(fitter: Fitter, window: tuple[int, int]) -> Array:
    """The best plan without the variables that reach outside `window`."""
    variables = fitter.compiled.variables
    columns = variables.columns_of(fitter.values)
    return variables.values_of(np.where((columns < window[0]) | (columns > window[1]), -1, columns))
