"""The few links on which the exact search keeps failing, planned on their own."""

from __future__ import annotations

import numpy as np

from fapcore._control.budget import Budget
from fapcore._kernels.search.sequencing import Sequencing
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array
from fapcore._search.spectrum.fitting import Fitter
from fapcore._search.spectrum.questions import Separations

# With too few links their plans seldom extend to the rest, and with too many they are seldom found.
# So their number rises after a success and sinks after a failure.
_FEWEST_LINKS, _FIRST_LINKS, _MOST_LINKS = 16, 30, 64  # the last is the kernel's limit
_TEMPERATURES = 0.047, 0.057  # of the mean separation: colder sticks, and warmer never packs tight
_HEAT_KEPT = 0.8  # from turn to turn, so that links that spoiled earlier plans stay in
_WIDEST_GAP = 500  # channels; the kernel adds up gaps in 15 bits
_OVERHEAD = 200_000  # work: the Python of a turn


class HotSpot:
    """Anneals the order of the links most blamed for conflicts, until they fit a window.

    That is far quicker than learning clauses about them, and gives the exact search a new plan
    to stay near. Each anneal goes on from where the last one left its links.
    """

    def __init__(self, fitter: Fitter, network: Separations, plan: Array) -> None:
        self._fitter, self._network, self._plan = fitter, network, plan - plan.min()
        self._heat, self._count = np.zeros(len(plan)), _FIRST_LINKS
        self._step = int(network.spectrum[1] - network.spectrum[0])

    @staticmethod
    def suits(fitter: Fitter, network: Separations) -> bool:
        """Whether only separations on an even raster decide the span."""
        pairs, steps = network.pairs, np.diff(network.spectrum)
        if fitter.objective != "span" or not fitter.shifts_freely or not len(steps):
            return False
        is_plain = (pairs.kind != Kind.EXACT) & (pairs.distance <= _WIDEST_GAP * steps[0])
        return bool(is_plain.all())

    def move_to(self, plan: Array) -> None:
        """Go on from the order that the links have in `plan`."""
        self._plan = plan - plan.min()

    def blame(self, conflicts: Array) -> None:
        """Note in how many more `conflicts` (pairs,) each pair has had a part."""
        pairs, links = self._network.pairs, len(self._heat)
        self._heat *= _HEAT_KEPT
        self._heat += sum(np.bincount(end, conflicts, links) for end in (pairs.a, pairs.b))

    def refit(self, plan: Array, width: int, budget: Budget) -> tuple[Array, Array]:
        """`plan` with the hottest links fitted into `width`, and those links, if they fit."""
        rng = self._fitter.rng
        links = np.argsort(-self._heat, kind="stable")[: self._count]
        gaps, goal = self._gaps(links), width // self._step
        budget.charge(_OVERHEAD)
        if not gaps.any():
            return plan, links[:0]
        temperature = gaps[gaps > 0].mean() * rng.uniform(*_TEMPERATURES)
        order = np.argsort(self._plan[links], kind="stable")
        search = Sequencing(self._fitter.state, gaps, order, goal, temperature)
        if search.span <= goal:  # this order has been tried, and left no room for the rest
            search = Sequencing(self._fitter.state, gaps, rng.permutation(order), goal, temperature)
        budget.drive(search.start(self._fitter.compiled.everything), target=-1)
        self._plan[links] = search.channels * self._step
        if search.span > goal:
            self._count = max(self._count - 1, _FEWEST_LINKS)
            return plan, links[:0]
        self._count = min(self._count + 1, _MOST_LINKS)
        refitted = plan.copy()
        refitted[links] = plan.min() + self._plan[links]
        return refitted, links

    def _gaps(self, links: Array) -> Array:
        """The separations (links, links) among `links`, in channels."""
        pairs, place = self._network.pairs, np.full(len(self._heat), -1)
        place[links] = np.arange(len(links))
        a, b = place[pairs.a], place[pairs.b]
        inside = (a >= 0) & (b >= 0)
        gaps = np.zeros((len(links), len(links)), np.int64)
        np.maximum.at(gaps, (a[inside], b[inside]), -(-pairs.distance[inside] // self._step))
        return np.maximum(gaps, gaps.T)
