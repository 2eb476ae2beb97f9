"""One state's kernels, each made at first need and set afresh for every search."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fapcore._chains import Chains
from fapcore._descent import SteepestDescent
from fapcore._engine.budget import ENDLESS
from fapcore._engine.model import Model
from fapcore._engine.tiling import Tiling
from fapcore._fusion import Fusion
from fapcore._repair import Repair
from fapcore._state import State
from fapcore._surcharges import Surcharges
from fapcore._sweeps import Sweeps
from fapcore._tiled_sweeps import TiledSweeps

REST = 20  # the most sweeps that a freely moving variable sits out


class Weighting(NamedTuple):
    """The settings of `Surcharges`, with `flat` as a fraction of the typical weight."""

    boost: float = 0
    flat: float = 0
    period: float = 1


UNWEIGHTED = Weighting()


@dataclass
class Kernels:
    """`sweeps` and `repair` share their surcharges, so only the last one asked for is set."""

    model: Model
    state: State

    def sweeps(
        self,
        hot: float = 1,
        cold: float = 1,
        *,
        swaps: int = 0,
        rest: int = REST,
        weighting: Weighting = UNWEIGHTED,
    ) -> Sweeps:
        sweeps = self._sweeps
        sweeps.hot, sweeps.cold, sweeps.sweeps = hot, cold, ENDLESS
        sweeps.swaps, sweeps.rest = swaps, rest
        self.set_weighting(weighting)
        return sweeps

    def repair(self, weighting: Weighting = UNWEIGHTED) -> Repair:
        repair = self._repair
        repair.limit, repair.tenure, repair.per_conflict = ENDLESS, 3, 0
        repair.candidates = 300  # so that a step's cost does not grow with the network
        self.set_weighting(weighting)
        return repair

    def set_weighting(self, weighting: Weighting) -> None:
        surcharges = self.surcharges
        surcharges.boost, surcharges.flat = weighting.boost, weighting.flat * self.model.typical
        surcharges.period = round(weighting.period)

    def sweeps_on(self, tiling: Tiling | None) -> TiledSweeps | None:
        return TiledSweeps(self.state, tiling, self.model.vector) if tiling else None

    @cached_property
    def tiled_sweeps(self) -> TiledSweeps | None:
        return self.sweeps_on(self.model.tiling)

    @cached_property
    def surcharges(self) -> Surcharges:
        return Surcharges(self.state)

    @cached_property
    def fusion(self) -> Fusion:
        return Fusion(self.state)

    @cached_property
    def chains(self) -> Chains:
        assert self.model.ties is not None
        return Chains(self.fusion, self.model.ties)

    @cached_property
    def descent(self) -> SteepestDescent:
        return SteepestDescent(self.state)

    @cached_property
    def _sweeps(self) -> Sweeps:
        return Sweeps(self.surcharges)

    @cached_property
    def _repair(self) -> Repair:
        return Repair(self.surcharges)
