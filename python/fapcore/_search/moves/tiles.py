"""The tiles of a `Tiling`: what one variable's move does to each block of its neighbours."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fapcore._compile.terms import Terms
from fapcore._kernels.state.state import aligned_copy
from fapcore._model.ticks import Array

TOUCH = np.dtype([("place", np.int32), ("offset", np.int16), ("tile", np.int16)])

MOST_VALUES = 256  # as in tiles.h
_MOST_TOUCHES = 2_000_000  # beyond which the layout takes too long to scan
_MOST_EVEN_REACH = 8  # values; a vector of prices for each of more would fall out of the cache
_TOUCH_WORK, _EVEN_TOUCH_WORK = 1.5, 0.75  # measured


class Tiles(NamedTuple):
    """Distances and weights, from which a move works out the price of each gap."""

    vectors: Array  # (tiles, 2, lanes)
    stride: int  # vectors in a block
    reach: int  # the most values, to either side, that a move touches
    work: float  # of moving every variable once
    touch_start: Array  # two for each seat: its steps, then its ramps
    touches: Array
    tile_start: Array
    gaps: Array  # (values + 1, offsets); the last row is for a variable with no value
    even: bool = False


class EvenTiles(NamedTuple):
    """Ready prices, for an even raster, where they depend on the offset alone."""

    vectors: Array  # (tiles, lanes)
    stride: int  # with padding, which takes the prices that fall outside the band
    reach: int
    work: float
    touch_start: Array  # two for each seat: its tiles at offset 0, then those for both sides
    places: Array  # (tiles, 2): in cells from the mover's value in the first block
    even: bool = True


def reaches(terms: Terms, spectrum: Array) -> Array:
    """The most values, to either side of one link's, on which each term charges the other."""
    narrowest = [(spectrum[k:] - spectrum[:-k]).min() for k in range(1, len(spectrum))]
    return np.searchsorted(narrowest, terms.distance)


def cut_tiles(
    terms: Terms, spectrum: Array, size: int, cell: type[np.signedinteger]
) -> Tiles | EvenTiles | None:
    """The tiles for `terms` from seat `a` to seat `b`, unless they are too many."""
    reach = reaches(terms, spectrum)
    if len(np.unique(np.diff(spectrum))) == 1 and reach.max() <= _MOST_EVEN_REACH:
        return _even_tiles(terms, reach, spectrum, size, cell)
    return _uneven_tiles(terms, reach, spectrum, size, cell)


def lanes_of(cell: type[np.signedinteger]) -> int:
    return 32 // np.dtype(cell).itemsize


def starts(owners: Array, count: int) -> Array:
    """Where each of `count` owners begins in the sorted `owners`, and where the last ends."""
    return np.searchsorted(owners, np.arange(count + 1)).astype(np.int32)


def _even_tiles(
    terms: Terms, reach: Array, spectrum: Array, size: int, cell: type[np.signedinteger]
) -> EvenTiles:
    lanes, furthest = lanes_of(cell), int(reach.max())
    stride = _whole_octets(len(spectrum) + 2 * furthest)
    term = np.repeat(np.arange(len(reach)), reach + 1)
    offset = np.arange(len(term)) - (np.cumsum(reach + 1) - reach - 1)[term]
    terms = terms.take(term)
    prices = terms.prices(offset[:, None] * (spectrum[1] - spectrum[0]))[:, 0]
    run, (block, lane) = 2 * terms.a + (offset > 0), np.divmod(terms.b, lanes)
    key = (run * size + block) * (furthest + 1) + offset
    _, example, tile = np.unique(key, return_index=True, return_inverse=True)
    # One spare tile, for the empty lists to point to.
    sums = np.bincount(tile * lanes + lane, prices, (len(example) + 1) * lanes)
    places = np.zeros((len(example) + 1, 2), np.int32)
    places[:-1] = (block[example, None] * stride + offset[example, None] * [1, -1]) * lanes
    return EvenTiles(
        aligned_copy(sums.reshape(-1, lanes).astype(cell)),
        stride,
        furthest,
        _EVEN_TOUCH_WORK * (len(example) + np.count_nonzero(offset[example])),
        starts(run[example], 2 * size),
        places,
    )


def _uneven_tiles(
    terms: Terms, reach: Array, spectrum: Array, size: int, cell: type[np.signedinteger]
) -> Tiles | None:
    lanes, stride = lanes_of(cell), _whole_octets(len(spectrum))
    mover, other, ramp, distance, weight = terms

    # A pair's terms of one shape go to separate layers of tiles, the longest first.
    run = 2 * mover + ramp * (distance > 1)
    pair = run * size + other
    by_pair = np.argsort(pair * MOST_VALUES - reach, kind="stable")
    layer = np.empty_like(by_pair)
    layer[by_pair] = np.arange(len(pair)) - np.searchsorted(pair[by_pair], pair[by_pair])
    key = (run * (layer.max() + 1) + layer) * size + other // lanes
    _, example, tile = np.unique(key, return_index=True, return_inverse=True)
    tile_reach = np.zeros(len(example), np.int64)
    np.maximum.at(tile_reach, tile, reach)
    tile_start = starts(mover[example], size)
    lengths = 2 * tile_reach + 1
    if lengths.sum() > _MOST_TOUCHES or np.diff(tile_start).max() >= 2**15:
        return None
    tiles = np.zeros((len(example), 2, lanes), cell)
    tiles[tile, 0, other % lanes], tiles[tile, 1, other % lanes] = distance, weight

    owner = np.repeat(np.arange(len(example)), lengths)
    touches = np.zeros(len(owner) + 1, TOUCH)  # a spare one, for the empty lists to point to
    offset = np.arange(len(owner)) - (lengths.cumsum() - tile_reach - 1)[owner]
    touches["offset"][:-1] = offset
    touches["place"][:-1] = (other[example] // lanes * stride)[owner] + offset
    touches["tile"][:-1] = owner - tile_start[mover[example]][owner]
    return Tiles(
        aligned_copy(tiles),
        stride,
        int(reach.max()),
        _TOUCH_WORK * len(touches),
        starts(run[example][owner], 2 * size),
        touches,
        tile_start,
        _gaps(spectrum, int(reach.max()), int(distance.max())),
    )


def _whole_octets(values: int) -> int:
    return -(-values // 8) * 8


def _gaps(spectrum: Array, reach: int, furthest: int) -> Array:
    others = np.arange(len(spectrum))[:, None] + np.arange(-reach, reach + 1)
    gaps = np.abs(spectrum.take(others, mode="clip") - spectrum[:, None]).clip(max=furthest)
    gaps[(others < 0) | (others >= len(spectrum))] = furthest
    return np.vstack([gaps, np.full(2 * reach + 1, furthest)]).astype(np.int32)
