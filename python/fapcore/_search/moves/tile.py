"""The tile move: the link move for 8 or 16 variables at once, on a dense network."""

from __future__ import annotations

from typing import Self

from fapcore._control.budget import Budget
from fapcore._kernels.search.tile_sweeps import TileSweeps
from fapcore._search.local_search import REST, LocalSearch
from fapcore._search.moves.held import HeldLinks
from fapcore._search.moves.link import SWAPS, LinkMove
from fapcore._search.moves.move import Start
from fapcore._search.moves.tiling import Tiling, find_tiling, laying_work
from fapcore._search.strategy import Part, Rule

_REORDER = 20  # sweeps between two reorderings of the channels, each of which costs about four
# A swap costs many moves here, and earns that mostly between rigid constraints.
_SOFT_SWAPS, _SLOW_SWAPS = (0, 0, 1, 1), 2


class TileMove(LinkMove):
    name = "tile"
    kernel: TileSweeps

    def __init__(self, local: LocalSearch, tiling: Tiling) -> None:
        super().__init__(local, tiling.order)
        self.kernel = TileSweeps(local.state, tiling, self.compiled.vector)
        self._tiling, self._held = tiling, HeldLinks(local, tiling.order, tiling.held)

    @classmethod
    def of(cls, local: LocalSearch, budget: Budget) -> Self | None:
        compiled = local.compiled
        in_time = compiled.has_derived(find_tiling) or budget.has_time_for(laying_work(compiled))
        wanted = in_time and local.strategy.has(Part.TILE_MOVE)
        tiling = compiled.derive(find_tiling) if wanted else None
        return cls(local, tiling) if tiling else None

    def advance(self, temperature: float, budget: Budget) -> float:
        state, held = self.local.state, self._held
        if held.is_due(budget):
            self.local.stop(self.kernel, budget)
            held.load(state.values)
            held.sweep(state.values, temperature, budget)
            state.assign(held.variables, held.state.values[held.variables])
            self._start_kernel()
        super().advance(temperature, budget)
        return self.kernel.table.cost * self._tiling.narrowing.scale

    def _set_kernel(self, rule: Rule, start: Start) -> None:
        kernel, local, is_rigid = self.kernel, self.local, self.compiled.has_two_tiers
        if start is Start.SLOW:
            swaps = _SLOW_SWAPS * is_rigid
        else:
            swaps = int(local.rng.choice(SWAPS if is_rigid else _SOFT_SWAPS))
        kernel.rule, kernel.rest = rule, REST
        kernel.swaps = swaps * local.strategy.has(Part.SWAPS)
        kernel.reorder = _REORDER * local.strategy.has(Part.REVERSALS)
        local.note(self.name, self.scope)

    def _start_kernel(self) -> None:
        self._held.load(self.local.state.values)
        self.kernel.table.own = self._tiling.own_costs(self._held.state)
        self.kernel.start(self.local.scope)
