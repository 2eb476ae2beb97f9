"""A second layout of a dense network's costs, in which annealing is several times quicker.

The state's table has a row for each variable, so a move touches every neighbour by itself. Here
variables with much the same neighbours share a *block*, each in a lane of its vectors. A *tile*
holds one variable's terms with one block, so a move updates a block of neighbours at once.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._compile.memory import MOST_TILED_TERMS
from fapcore._compile.terms import Terms
from fapcore._kernels.search.blocks import gather_blocks
from fapcore._kernels.state.network import Network
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array
from fapcore._search.moves.held import held_network
from fapcore._search.moves.move import LEAST_SCOPE
from fapcore._search.moves.tiles import (
    MOST_VALUES,
    EvenTiles,
    Tiles,
    cut_tiles,
    lanes_of,
    reaches,
    starts,
)

_MOST_VARIABLES = 3000  # more take too long to seat
_VISIT_WORK, _VALUE_WORK = 32, 0.6  # measured, for a move on tiles
_LAYING_A_VARIABLE, _LAYING_A_TERM = 3000, 600  # and for laying them out
_FIRMNESS = 8  # times the soft weight: a capped hard one still holds, and fits narrow cells
_FROZEN = 30  # at a temperature this many times below its weight, a constraint holds
_FINER = 16  # own costs are rounded to this part of the terms' common factor, and less is ignored
_ROUNDING = 1e-6  # of a unit: what a division in floats may add to a whole number


class Narrowing(NamedTuple):
    """How weights fit narrow cells: `rigid` counts as `firm`, and all are divided by `scale`."""

    rigid: int
    firm: int
    scale: float = 1
    cell: type[np.signedinteger] = np.int32

    def capped(self, amounts: Array) -> Array:
        return np.asarray(
            amounts - (amounts + self.rigid // 2) // self.rigid * (self.rigid - self.firm)
        )

    def weights(self, amounts: Array) -> Array:
        """Rounded upwards, so that no pair's terms sum to less than 0."""
        return np.ceil(self.capped(amounts) / self.scale - _ROUNDING).astype(np.int64)


@dataclass(frozen=True)
class Tiling:
    """Read-only arrays for `TileTable`. A variable's *seat* is its place in `order`."""

    narrowing: Narrowing
    order: Array
    values: int
    tiles: Tiles | EvenTiles
    partners: Array  # (pairs, 2): a neighbour's seat, and what the two pay on one frequency
    partner_start: Array
    adjacent: Array  # (terms, 4): two seats, an offset above 0, and their price at it
    held: Network

    @property
    def lanes(self) -> int:
        return lanes_of(self.narrowing.cell)

    @property
    def stride(self) -> int:
        return self.tiles.stride

    def temperature(self, temperature: float) -> float:
        """The temperature that does here what `temperature` does in the kernels' weights."""
        rigid, firm, scale, _ = self.narrowing
        return max(min(temperature, firm / _FROZEN), temperature * firm / rigid) / scale

    def own_costs(self, held: State) -> Array:
        """What each seat pays on each value (seats, values) to all that is not on the tiles."""
        costs = held.costs(self.order)[:, : self.values].astype(np.int64) % held.net.blocked
        narrow = np.rint(self.narrowing.capped(costs) / self.narrowing.scale)
        return narrow.clip(min=0).astype(np.int32)


def find_tiling(compiled: CompiledProblem) -> Tiling | None:
    """The tiling of the plain variables, if they can have one and would gain by it."""
    if not laying_work(compiled):
        return None
    tiling = lay_tiles(compiled, compiled.everything[compiled.plain])
    if tiling is None:
        return None
    move_work = tiling.tiles.work + len(tiling.order) * (_VISIT_WORK + _VALUE_WORK * tiling.stride)
    return tiling if move_work < compiled.sweep_work else None


def laying_work(compiled: CompiledProblem) -> int:
    """About what `find_tiling` takes; 0 where the plain variables are too few or too many."""
    members, terms = int(compiled.plain.sum()), compiled.num_terms
    fits = len(compiled.spectrum) <= MOST_VALUES and terms <= MOST_TILED_TERMS
    fits &= LEAST_SCOPE * compiled.variables.movable.sum() <= members <= _MOST_VARIABLES
    return int(fits) * (_LAYING_A_VARIABLE * members + _LAYING_A_TERM * terms)


def lay_tiles(compiled: CompiledProblem, members: Array) -> Tiling | None:
    """Tile the plain variables `members`, unless they make no tiles or too many."""
    spectrum, size, number = compiled.spectrum, len(members), np.full(compiled.size, -1)
    number[members] = np.arange(size)
    terms, var_of = compiled.terms(), compiled.variables.var_of
    terms = terms._replace(a=number[var_of[terms.a]], b=number[var_of[terms.b]])
    back = terms._replace(a=terms.b, b=terms.a)
    terms = Terms(*map(np.concatenate, zip(terms, back, strict=True)))
    terms = terms.take(terms.a >= 0)
    if not (terms.b >= 0).any() or terms.distance.max() >= 2**30:
        return None
    narrowing = _narrowing(compiled, terms, members)
    terms = terms._replace(weight=narrowing.weights(terms.weight)).take(terms.b >= 0)
    order = _seat(terms, reaches(terms, spectrum), size, lanes_of(narrowing.cell))
    seat = np.argsort(order)
    terms = terms._replace(a=seat[terms.a], b=seat[terms.b])
    if (tiles := cut_tiles(terms, spectrum, size, narrowing.cell)) is None:
        return None
    adjacent = _adjacent(terms, spectrum, tiles.reach if tiles.even else 0)
    layout = len(spectrum), tiles, *_partners(terms, size), adjacent
    return Tiling(narrowing, members[order], *layout, held_network(compiled, members))


def _narrowing(compiled: CompiledProblem, terms: Terms, members: Array) -> Narrowing:
    """From all the `terms` of the members, each with its member as `a`. Exact where that fits."""
    base = compiled.base[members].astype(np.int64) % compiled.blocked

    def heaviest(weight: Array, base: Array) -> float:
        worst = terms._replace(weight=weight).worst()
        return float((np.bincount(terms.a, worst, len(members)) + np.abs(base).max(axis=1)).max())

    narrowing = Narrowing(compiled.rigid, compiled.rigid)
    if compiled.has_two_tiers:
        soft = heaviest(*map(narrowing._replace(firm=0).capped, (terms.weight, base)))
        narrowing = narrowing._replace(firm=min(compiled.rigid, _FIRMNESS * math.ceil(soft) + 1))
    factor = max(int(np.gcd.reduce(narrowing.capped(terms.weight))), 1)
    own = np.rint(narrowing.capped(base) * (_FINER / factor))
    scale = factor * math.gcd(_FINER, *np.unique(own % _FINER).astype(int).tolist()) / _FINER
    while True:  # rounding up adds less than 1 to a weight, but a ramp multiplies that
        narrowing = narrowing._replace(scale=scale)
        most = heaviest(narrowing.weights(terms.weight), narrowing.weights(base)) + 1
        if most < 2**30 or scale > 2**63:
            break
        scale *= 2
    return narrowing._replace(
        cell=np.int16 if max(most, terms.distance.max()) < 2**14 else np.int32
    )


def _seat(terms: Terms, reach: Array, size: int, lanes: int) -> Array:
    """The variables in the order of their seats. A pair's tie is the most cells that it touches."""
    keys = np.sort((terms.a * size + terms.b) << 9 | 2 * reach + 1)
    keys = keys[np.diff(keys >> 9, append=-1) != 0]
    var, other = np.divmod(keys >> 9, size)
    ties = (keys & 511).astype(np.int32)
    return gather_blocks(starts(var, size), other.astype(np.int32), ties, lanes)


def _partners(terms: Terms, size: int) -> tuple[Array, Array]:
    """Each seat's neighbours, those that clash most first, and where each seat's list starts."""
    clash = terms.weight * np.where(terms.ramp, terms.distance, 1)
    pairs, pair = np.unique(terms.a * size + terms.b, return_inverse=True)
    (mover, other), clash = np.divmod(pairs, size), np.bincount(pair, clash).astype(np.int64)
    partners = np.column_stack([other, clash])[np.argsort((mover << 32) - clash, kind="stable")]
    return partners.astype(np.int32), starts(mover, size)


def _adjacent(terms: Terms, spectrum: Array, reach: int) -> Array:
    """What pairs of seats pay from 1 to `reach` values apart, on an even raster."""
    terms = terms.take(terms.a < terms.b)
    prices = terms.prices((spectrum[1 : reach + 1] - spectrum[0])[None])
    term, offset = np.nonzero(prices)
    columns = terms.a[term], terms.b[term], offset + 1, prices[term, offset]
    return np.column_stack(columns).astype(np.int32)
