"""A price for each hard constraint, which the anneal steers itself.

With hard constraints out of reach, cells lock each other in long before the soft costs freeze.
With one low price for all, a few stay broken for good. So each has its own, which rises while it
is broken and else sinks: it settles where the constraint is broken for a chosen share of the time.
"""

from __future__ import annotations

import numpy as np

from fapcore._cells.layout import CellLayout
from fapcore._kernels.tuned.cell_sweeps import CellSweeps

# In multiples of the anneal's first temperature.
_FIRST_PRICE, _LEAST_PRICE, _HIGHEST_PRICE = 4, 1, 10_000
_RESOLUTION = 32  # whole steps of the kernel's prices in one of those multiples
_RISE = 0.15  # of a price's logarithm in one update: faster, and prices stir the plan like heat


class Prices:
    def __init__(self, layout: CellLayout, sweeps: CellSweeps, hot: float) -> None:
        self._layout, self._sweeps = layout, sweeps
        self._prices = np.full(layout.hard_pair.max(initial=-1) + 1, float(_FIRST_PRICE))
        sweeps.price = hot / _RESOLUTION
        self._apply()

    def steer(self, share: float) -> None:
        """Move each price towards that at which it is broken for `share` of the time."""
        plan, (a, b, gap, pair) = self._sweeps.plan, self._layout.separations
        broken = np.zeros(len(self._prices))
        broken[pair[np.abs(plan[a] - plan[b]) < gap]] = 1
        self._prices *= np.exp(_RISE * (broken - share))
        self._prices.clip(_LEAST_PRICE, _HIGHEST_PRICE, out=self._prices)
        self._apply()

    def _apply(self) -> None:
        steps = (self._prices * _RESOLUTION).astype(np.int32)
        self._sweeps.set_prices(self._layout.hard.costs * steps[self._layout.hard_pair, None])
