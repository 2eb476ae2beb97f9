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
from fapcore._compile.tile_limits import MOST_VALUES, small_enough
from fapcore._kernels.state.state import aligned_copy
from fapcore._kernels.tuned.blocks import gather_blocks
from fapcore._model.ticks import Array

TOUCH = np.dtype([("place", np.int32), ("offset", np.int16), ("tile", np.int16)])

_MOST_TOUCHES = 2_000_000  # beyond which the layout takes too long to scan
_TOUCH_WORK, _VISIT_WORK, _VALUE_WORK = 1.5, 32, 0.6  # measured, for a move on tiles
_LAYING_A_VARIABLE, _LAYING_A_TERM = 3000, 600  # and for laying them out
_FIRMNESS = 8  # times the soft weight: a capped hard one still holds, and fits narrow cells
_FROZEN = 30  # at a temperature this many times below its weight, a constraint holds


class Weights(NamedTuple):
    """The weights in narrow cells: `rigid` counts as `firm`, and all are cut by `scale`."""

    terms: Array
    base: Array
    cell: type[np.signedinteger]
    rigid: int
    firm: int
    scale: int


@dataclass(frozen=True)
class Tiling:
    """Read-only arrays for `TiledTable`. A variable's *seat* is its place in `order`."""

    weights: Weights
    order: Array
    stride: int  # vectors in a block
    base: Array  # (seats, values)
    gaps: Array  # (values + 1, offsets); the last row is for a variable with no value
    tiles: Array  # (tiles, 2, lanes): distances and weights
    tile_start: Array
    touches: Array
    touch_start: Array  # two for each seat: its steps, then its ramps
    partners: Array  # (pairs, 2): a neighbour's seat, and what the two pay on one frequency
    partner_start: Array

    @property
    def lanes(self) -> int:
        return int(self.tiles.shape[2])

    def temperature(self, temperature: float) -> float:
        """The temperature that does here what `temperature` does in the kernels' weights."""
        rigid, firm, scale = self.weights[3:]
        return max(min(temperature, firm / _FROZEN), temperature * firm / rigid) / scale


def tiling_of(compiled: CompiledProblem) -> Tiling | None:
    """The layout for quicker annealing, where there is one. It is laid at first need."""
    if "tiling" not in compiled.derived:
        compiled.derived["tiling"] = find_tiling(compiled)
    tiling: Tiling | None = compiled.derived["tiling"]
    return tiling


def tiling_work(compiled: CompiledProblem) -> int:
    """What `tiling_of` may still take."""
    to_lay = "tiling" not in compiled.derived and may_have_tiles(compiled)
    return laying_work(compiled, compiled.size) * to_lay


def may_have_tiles(compiled: CompiledProblem) -> bool:
    """Whether `compiled` is plain and small enough for `find_tiling` to try."""
    terms = compiled.terms
    plain = compiled.only_pairs_interact and not compiled.variables.layout.any()
    small = small_enough(compiled.size, len(compiled.spectrum), len(terms.a))
    return bool(plain and small and len(terms.a) and terms.distance.max() < 2**30)


def find_tiling(compiled: CompiledProblem) -> Tiling | None:
    """The tiling of `compiled`, if it can have one and would gain by it."""
    if not may_have_tiles(compiled):
        return None
    tiling = lay_tiles(compiled, narrow_weights(compiled), compiled.everything)
    if tiling is None:
        return None
    move_work = _TOUCH_WORK * len(tiling.touches)
    move_work += compiled.size * (_VISIT_WORK + _VALUE_WORK * tiling.stride)
    return tiling if move_work < compiled.network.sweep_work else None


def laying_work(compiled: CompiledProblem, members: int) -> int:
    """About what `lay_tiles` takes, in the kernels' units."""
    return members * (_LAYING_A_VARIABLE + _LAYING_A_TERM * len(compiled.terms.a) // compiled.size)


def lay_tiles(compiled: CompiledProblem, weights: Weights, members: Array) -> Tiling | None:
    """Tile `members` as if they were the whole network, unless they make no tiles or too many."""
    spectrum, size, number = compiled.spectrum, len(members), np.full(compiled.size, -1)
    number[members] = np.arange(size)
    terms = compiled.terms._replace(
        a=number[compiled.terms.a], b=number[compiled.terms.b], weight=weights.terms
    )
    terms = terms.take((terms.a >= 0) & (terms.b >= 0))
    if not len(terms.a):
        return None
    lanes, stride = 32 // np.dtype(weights.cell).itemsize, -(-len(spectrum) // 8) * 8
    narrowest = [(spectrum[k:] - spectrum[:-k]).min() for k in range(1, len(spectrum))]
    ramp = terms.ramp * (terms.distance > 1)
    reach, ramp, distance, weight = (
        np.tile(column, 2)
        for column in (
            np.searchsorted(narrowest, terms.distance),
            ramp,
            terms.distance,
            terms.weight,
        )
    )
    ends = np.stack([np.concatenate([terms.a, terms.b]), np.concatenate([terms.b, terms.a])])
    order = _seat(ends, reach, size, lanes)
    mover, other = np.argsort(order)[ends]

    # A pair's terms of one shape go to separate layers of tiles, the longest first.
    run = 2 * mover + ramp
    pair = run * size + other
    by_pair = np.argsort(pair * MOST_VALUES - reach, kind="stable")
    layer = np.empty_like(by_pair)
    layer[by_pair] = np.arange(len(pair)) - np.searchsorted(pair[by_pair], pair[by_pair])
    key = (run * (layer.max() + 1) + layer) * size + other // lanes
    _, example, tile = np.unique(key, return_index=True, return_inverse=True)
    tile_reach = np.zeros(len(example), np.int64)
    np.maximum.at(tile_reach, tile, reach)
    tile_start = _starts(mover[example], size)
    lengths = 2 * tile_reach + 1
    if lengths.sum() > _MOST_TOUCHES or np.diff(tile_start).max() >= 2**15:
        return None
    tiles = np.zeros((len(example), 2, lanes), weights.cell)
    tiles[tile, 0, other % lanes], tiles[tile, 1, other % lanes] = distance, weight

    owner = np.repeat(np.arange(len(example)), lengths)
    touches = np.zeros(len(owner) + 1, TOUCH)  # a spare one, for the empty lists to point to
    offset = np.arange(len(owner)) - (lengths.cumsum() - tile_reach - 1)[owner]
    touches["offset"][:-1] = offset
    touches["place"][:-1] = (other[example] // lanes * stride)[owner] + offset
    touches["tile"][:-1] = owner - tile_start[mover[example]][owner]
    return Tiling(
        weights,
        members[order],
        stride,
        weights.base[members[order]].astype(np.int32),
        _gaps(spectrum, int(reach.max()), int(distance.max())),
        aligned_copy(tiles),
        tile_start,
        touches,
        _starts(run[example][owner], 2 * size),
        *_partners(mover, other, weight * np.where(ramp, distance, 1), size),
    )


def narrow_weights(compiled: CompiledProblem) -> Weights:
    """Exact where they fit. Rounding is upwards, so that no pair's terms sum to less than 0."""
    terms, values, rigid = compiled.terms, len(compiled.spectrum), compiled.rigid
    base = (compiled.base * compiled.variables.allowed)[:, :values].astype(np.int64)

    def heaviest(weight: Array, base: Array) -> float:
        return float(
            (compiled.per_variable(terms._replace(weight=weight).worst()) + base.max(1)).max()
        )

    weight, firm = terms.weight, rigid
    if compiled.has_two_tiers:
        counts = [(amounts + rigid // 2) // rigid for amounts in (weight, base)]
        soft = heaviest(weight - counts[0] * rigid, np.abs(base - counts[1] * rigid))
        firm = min(rigid, _FIRMNESS * math.ceil(soft) + 1)
        weight, base = weight - counts[0] * (rigid - firm), base - counts[1] * (rigid - firm)
    scale = max(int(np.gcd.reduce(np.append(weight, base))), 1)
    # Rounding up adds less than 1 to each weight, but a ramp multiplies that by its distance.
    while (most := heaviest(-(-weight // scale), -(-base // scale))) >= 2**30 > scale / 2**33:
        scale *= 2
    cell = np.int16 if max(most, terms.distance.max()) < 2**14 else np.int32
    return Weights(-(-weight // scale), -(-base // scale), cell, rigid, firm, scale)


def _seat(ends: Array, reach: Array, size: int, lanes: int) -> Array:
    """The variables in the order of their seats. A pair's tie is the most cells that it touches."""
    keys = np.sort((ends[0] * size + ends[1]) << 9 | 2 * reach + 1)
    keys = keys[np.diff(keys >> 9, append=-1) != 0]
    var, other = np.divmod(keys >> 9, size)
    ties = (keys & 511).astype(np.int32)
    return gather_blocks(_starts(var, size), other.astype(np.int32), ties, lanes)


def _gaps(spectrum: Array, reach: int, furthest: int) -> Array:
    others = np.arange(len(spectrum))[:, None] + np.arange(-reach, reach + 1)
    gaps = np.abs(spectrum.take(others, mode="clip") - spectrum[:, None]).clip(max=furthest)
    gaps[(others < 0) | (others >= len(spectrum))] = furthest
    return np.vstack([gaps, np.full(2 * reach + 1, furthest)]).astype(np.int32)


def _partners(mover: Array, other: Array, clash: Array, size: int) -> tuple[Array, Array]:
    """Each seat's neighbours, those that clash most first, and where each seat's list starts."""
    pairs, pair = np.unique(mover * size + other, return_inverse=True)
    (mover, other), clash = np.divmod(pairs, size), np.bincount(pair, clash).astype(np.int64)
    partners = np.column_stack([other, clash])[np.argsort((mover << 32) - clash, kind="stable")]
    return partners.astype(np.int32), _starts(mover, size)


def _starts(owners: Array, count: int) -> Array:
    return np.searchsorted(owners, np.arange(count + 1)).astype(np.int32)
