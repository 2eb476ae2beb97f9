"""Least span: fit a clean plan into a window narrower than the best one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from fapcore._control.budget import Budget
from fapcore._model.ticks import Array
from fapcore._search.allocator import Allocator, Turn
from fapcore._search.loop import Worker
from fapcore._search.moves.link import LinkMove
from fapcore._search.moves.move import Start
from fapcore._search.moves.tile import TileMove
from fapcore._search.products.growth import Growth, products_dominate
from fapcore._search.spectrum.fitting import Fitter
from fapcore._search.spectrum.learning import Learner
from fapcore._search.spectrum.packing import CellPacker, find_packing

Window = tuple[int, int]  # the first and last column

_MOST_WINDOWS = 48  # more would each get too little work to tell them apart
_SHORTEST = 0.5  # units, for a search in one window
_FIRST_CUT = 1 / 16  # of the span, under product rules. It doubles when it works, and else shrinks
_AFTER_FAILURE = 0.8
_GROWN_WINDOWS = 6  # tried in turn, where the band's place matters


@dataclass
class _Memory:
    """`tries` holds, for each window just narrower than `span`, the units of work that it has had
    and the least cost reached there. The windows that come closest get the most.
    """

    first_span: int
    span: int = -1
    tries: dict[Window, tuple[float, int]] = field(default_factory=dict)
    names: list[str] = field(default_factory=lambda: ["weighted tabu", "tabu", "cooling"])
    searches: Allocator = field(default_factory=lambda: Allocator(lengthens=True))
    ways: Allocator = field(default_factory=Allocator)  # windows, against packing
    cut: float = _FIRST_CUT


class LeastSpan:
    """One worker's search. It narrows the domains to a window, and has a move mend the plan."""

    def __init__(self, worker: Worker, values: Array, budget: Budget) -> None:
        self.fitter = fitter = Fitter(worker, values, budget)
        self._memory = worker.remember(_Memory, lambda: _Memory(fitter.measure(values)))
        layout = fitter.compiled.derive(find_packing)
        self._packer = CellPacker(fitter, layout) if layout else None
        # Clauses would have to rule out each order of a cell's carriers, one by one.
        self._learner = Learner(fitter, wanted=layout is None)
        self._cooling: LinkMove | None = None
        self._growth: Growth | None = None
        self._partial: dict[Window, Array] = {}  # the best clean plan grown in each
        if products_dominate(compiled := fitter.compiled):
            worth = np.ones(compiled.size, np.int64)
            self._growth = Growth(worth, ~compiled.variables.movable, worker, budget)

    @property
    def best(self) -> Array:
        return self.fitter.values

    def smaller(self, span: int) -> Iterator[Array]:
        """The sets of columns of which a plan with less than this `span` must fit one."""
        return (_mask(self.fitter, window) for window in _windows(self.fitter, span - 1))

    def take_up(self, plan: Array, budget: Budget) -> None:
        self.fitter.keep(plan)

    def take_turn(self, budget: Budget) -> bool:
        if self._growth:
            return self._grow(self._growth, budget)
        return self._learner.take_turn_with(self._local_turn, budget.aside())

    def _local_turn(self, budget: Budget) -> bool:
        fitter, memory, before = self.fitter, self._memory, self.fitter.values
        turn = memory.ways.choose(["packing", "window"] if self._packer else ["window"])
        began, goes_on = budget.meter.work, True
        if self._packer and turn.name == "packing":
            self._packer.take_turn(budget)
        elif fitter.measure(fitter.values) != memory.span:
            self._squeeze(budget)
        elif goes_on := bool(memory.tries):
            self._try_window(budget)
        span = memory.first_span if fitter.values is before else fitter.measure(fitter.values)
        memory.ways.learn(turn, span, budget.meter.work - began)
        return goes_on

    def _squeeze(self, budget: Budget) -> None:
        """Take the easy gains in ever longer steps, then in shorter ones, and list the windows."""
        fitter, memory = self.fitter, self._memory
        step = spacing = fitter.compiled.spacing
        while step >= spacing and not budget.spent:
            for window in _promising(fitter, fitter.measure(fitter.values) - step, 1):
                _enter(fitter, window)
                fitter.repair(budget.part(work=fitter.unit))
            step = 2 * step if fitter.harvest() else step // 4
        memory.span = fitter.measure(fitter.values)
        memory.tries = dict.fromkeys(_promising(fitter, memory.span - 1, _MOST_WINDOWS), (0.0, 0))
        memory.names = memory.searches.ranking(memory.names)
        memory.searches = Allocator(lengthens=True)

    def _try_window(self, budget: Budget) -> None:
        fitter, memory, tries = self.fitter, self._memory, self._memory.tries
        window = min(tries, key=lambda w: tries[w][0] * tries[w][1] ** 2)
        work, least = tries[window]
        turn = memory.searches.choose(memory.names) if len(tries) == 1 else Turn("weighted tabu")
        length = _SHORTEST * turn.length if len(tries) == 1 else max(work / 2, 1)
        if len(tries) > 1 or not work or fitter.window != window:
            _enter(fitter, window)
        searches = {
            "weighted tabu": fitter.repair,
            "tabu": fitter.conflicts.plain_tabu,
            "cooling": self._cool,
        }
        searches[turn.name](budget.part(work=length * fitter.unit))
        cost = fitter.state.best_cost
        tries[window] = work + length, min(least, cost) if work else cost
        if len(tries) == 1:
            memory.searches.learn(turn, cost, length)
        fitter.harvest()

    def _cool(self, budget: Budget) -> None:
        local = self.fitter.local
        self._cooling = self._cooling or TileMove.of(local, budget) or LinkMove(local, local.scope)
        self._cooling.restart(Start.WARM, budget)

    def _grow(self, growth: Growth, budget: Budget) -> bool:
        """Under product rules: try to grow a whole clean plan in a window."""
        fitter, memory, partial = self.fitter, self._memory, self._partial
        span = fitter.measure(fitter.values)
        cut = max(int(memory.cut * span), 1)
        if span - cut != memory.span:
            memory.span = span - cut
            partial.clear()
        if not partial:
            partial |= {
                w: _inside(fitter, w) for w in _promising(fitter, span - cut, _GROWN_WINDOWS)
            }
        gained = False
        if partial:
            window = list(partial)[fitter.rng.integers(len(partial))]
            lowest, highest = fitter.compiled.arrays.spectrum[list(window)].tolist()
            values = growth.attempt(partial[window], budget, (lowest, highest))
            partial[window] = min(values, partial[window], key=growth.loss)
            gained = values.min() >= 0 and fitter.keep(values)
        if gained:
            growth.reconsider()
        shrunk = max(memory.cut * _AFTER_FAILURE, 1 / (span + 1))
        memory.cut = min(2 * memory.cut, _FIRST_CUT) if gained else shrunk
        return bool(partial) or cut > 1


def _inside(fitter: Fitter, window: Window) -> Array:
    """The best plan without the variables that reach outside `window`."""
    variables = fitter.compiled.variables
    columns = variables.columns_of(fitter.values)
    return variables.values_of(np.where((columns < window[0]) | (columns > window[1]), -1, columns))


def _windows(fitter: Fitter, width: int) -> list[Window]:
    """The widest windows of at most `width` ticks; just one where shifting changes nothing."""
    compiled = fitter.compiled
    spectrum = compiled.spectrum
    if width < 0:
        return []
    last = np.searchsorted(spectrum, spectrum + width, "right") - 1
    first = np.flatnonzero(np.diff(last, prepend=-1))
    if fitter.shifts_freely:
        first = first[:1]
    return list(zip(first.tolist(), last[first].tolist(), strict=True))


def _promising(fitter: Fitter, width: int, most: int) -> list[Window]:
    """Some windows that every link's domain reaches into, first those that hold the best plan."""
    below = np.append(0, fitter.used(fitter.values).cumsum())
    windows = sorted(_windows(fitter, width), key=lambda w: below[w[0]] - below[w[1] + 1])
    possible = (window for window in windows if fitter.possible(_mask(fitter, window)))
    return list(islice(possible, most))


def _enter(fitter: Fitter, window: Window) -> None:
    """Put the best plan into `window`, shifted down to it where that changes nothing."""
    start, variables = fitter.values, fitter.compiled.variables
    if fitter.shifts_freely:
        columns = variables.columns_of(start)
        start = variables.values_of(columns - columns.min())
    fitter.narrow(_mask(fitter, window), start)
    fitter.window = window


def _mask(fitter: Fitter, window: Window) -> Array:
    usable = np.zeros(len(fitter.compiled.spectrum), np.bool_)
    usable[window[0] : window[1] + 1] = True
    return usable
