"""Cells laid out in the lanes of vectors, for the kernels of the cell move.

Sixteen cells form a *block*, whose costs on one channel lie side by side. A *tile* is what one
carrier adds to a block, at one offset from its own channel. Each half of a block is drawn at once,
so its cells have one gap, and should have much the same demand.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._kernels.state.network import Network
from fapcore._kernels.state.state import State
from fapcore._model.carriers import spread
from fapcore._model.ticks import Array
from fapcore._search.moves.cell_finding import CellNetwork, Offsets, find_cells
from fapcore._search.moves.held import held_network
from fapcore._search.moves.move import LEAST_SCOPE

_TILE, _DRAW = 16, 8  # as in cells.h
_HEAVY = 0.9  # the quantile from which weights count alike in a cell's load
_MOST_CHANNELS = 512  # a visit takes a pass over them for each carrier
_LEAST_DEMAND = 2.5  # carriers a cell, as a mean; with fewer, the tile move does better
_FEWEST_CARRIERS = 200  # the link move soon settles a smaller network
_MATCHING_PASSES = 3  # over a cell's pairs of carriers; one settles all but chains of swaps


@dataclass(frozen=True)
class CellLayout:
    """Read-only arrays for `CellTable`. Cells are numbered by lane; a spare lane has no demand.

    Channels are the steps of the raster, gaps included. A plan of cells is an array (cells, most
    carriers) of channels, rising along each cell's row.
    """

    carriers: Array  # variables, in a plan's shape; -1 past a cell's demand
    channel: Array  # by value
    demand: Array
    gap: Array
    allowed: Array  # (cells, channels)
    lowest: Array  # the plan with every cell on its lowest channels
    unlike: Array  # the cells whose carriers pay different own costs
    discounts: Array  # (unlike cells, values): the best carrier's own cost, less the first one's

    margin: int  # spare channels before the first block
    stride: int  # channels from one block to the next
    first_tile: Array  # (cells, offsets + 1)
    place: Array  # by tile: where its block begins in the table
    terms: Array  # (terms, 6): two cells, the reach, whether hard, and two slots in the tiles
    weight: Array  # by term, falling
    held: Network

    @property
    def scope(self) -> Array:
        return np.asarray(self.carriers[self.carriers >= 0])

    @property
    def visits(self) -> int:
        """The kernel's iterations in one sweep."""
        return len(self.demand) // _DRAW

    def own_costs(self, held: State) -> Array:
        """What a carrier of each cell pays on each channel to all that is not in a cell."""
        costs = held.costs(self.carriers[:, 0].clip(min=0))[:, : len(self.channel)].astype(float)
        costs[self.unlike] += self.discounts
        own = np.zeros(self.allowed.shape, np.float32)
        own[:, self.channel] = costs - costs.min(axis=1, keepdims=True)
        return own

    def as_plan(self, values: Array) -> Array:
        """The plan of cells. One that lacks a value, or breaks its gap, is on its lowest."""
        spare = self.allowed.shape[1] + self.gap[:, None] * (1 + np.arange(self.lowest.shape[1]))
        given, is_carrier = values[self.carriers], self.carriers >= 0
        plan = np.sort(np.where(is_carrier, self.channel[given * is_carrier], spare))
        is_sound = (np.diff(plan) >= self.gap[:, None]).all(axis=1, keepdims=True)
        is_sound &= ((given >= 0) | ~is_carrier).all(axis=1, keepdims=True)
        return np.where(is_sound & is_carrier, plan, self.lowest).astype(np.int32)

    def as_values(self, plan: Array, base: Array) -> Array:
        """The carriers' values: each takes that of its cell's channels which suits its `base`."""
        taken, values = np.searchsorted(self.channel, plan), np.full(len(base), -1, np.int32)
        carriers, own = self.carriers[self.unlike], taken[self.unlike]
        for _ in range(_MATCHING_PASSES if len(own) else 0):
            for i, j in combinations(range(own.shape[1]), 2):
                a, b, x, y = carriers[:, i], carriers[:, j], own[:, i], own[:, j]
                swap = (b >= 0) & (base[a, y] - base[a, x] < base[b, y] - base[b, x])
                own[swap, i], own[swap, j] = y[swap], x[swap]
        taken[self.unlike] = own
        values[self.scope] = taken[self.carriers >= 0]
        return values


def find_layout(compiled: CompiledProblem) -> CellLayout | None:
    """The cells, if they are large enough to be worth moving whole, and hold most variables."""
    fewest = max(LEAST_SCOPE * compiled.variables.movable.sum(), _FEWEST_CARRIERS)
    step = int(np.gcd.reduce(compiled.spectrum))
    if not compiled.has_two_tiers or compiled.repelled.sum() < fewest:
        return None
    if compiled.spectrum[-1] >= _MOST_CHANNELS * step:
        return None
    cells = find_cells(compiled, step)
    if len(cells.variables) < max(fewest, _LEAST_DEMAND * len(cells.demand)):
        return None
    return lay_cells(compiled, cells, compiled.spectrum // step)


def lay_cells(compiled: CompiledProblem, cells: CellNetwork, channel: Array) -> CellLayout | None:
    """A cell with no room for its carriers is left to be held."""
    carriers = np.full((len(cells.demand), cells.demand.max()), -1, np.int32)
    carriers[spread(cells.demand)] = cells.variables
    allowed = np.zeros((len(carriers), channel[-1] + 1), np.uint8)
    allowed[:, channel] = compiled.variables.allowed[carriers[:, 0], : len(channel)]
    lowest, has_room = _lowest_plan(cells.demand, cells.gap, allowed)
    terms = cells.terms.take(has_room[cells.terms.a] & has_room[cells.terms.b])
    if not len(terms.a):
        return None
    seated, lane = _lanes(cells._replace(terms=terms), has_room)

    def by_lane(rows: Array, spare: int = 0) -> Array:
        return np.concatenate([rows, np.full_like(rows[:1], spare)])[seated]

    carriers, margin = by_lane(carriers, -1), int(terms.offset.max())
    stride = (allowed.shape[1] + 2 * margin + 1) | 1  # odd, so that blocks spread over the cache
    reach, terms = _reaches(terms), terms._replace(a=lane[terms.a], b=lane[terms.b])
    first_tile, block, slots = _tiles(terms, len(seated), margin + 1)
    columns = terms.a, terms.b, reach, np.isinf(terms.weight), *slots
    heaviest_first = np.argsort(-terms.weight, kind="stable")
    unlike, discounts = _discounts(compiled.base[:, : len(channel)], carriers, compiled.blocked)
    return CellLayout(
        carriers=carriers,
        channel=channel,
        demand=by_lane(cells.demand),
        gap=by_lane(cells.gap, 1),
        allowed=by_lane(allowed),
        lowest=by_lane(lowest),
        unlike=unlike,
        discounts=discounts,
        margin=margin,
        stride=stride,
        first_tile=first_tile,
        place=(block * stride * _TILE).astype(np.int32),
        terms=np.column_stack(columns)[heaviest_first].astype(np.int32),
        weight=terms.weight[heaviest_first].astype(np.float32),
        held=held_network(compiled, carriers[carriers >= 0]),
    )


def _lanes(cells: CellNetwork, chosen: Array) -> tuple[Array, Array]:
    """Each lane's cell or -1, and each chosen cell's lane. Each gap begins a new half block."""
    (a, b, _, weight), demand = cells.terms, cells.demand
    soft = weight[np.isfinite(weight)]
    weight = np.minimum(weight, np.quantile(soft, _HEAVY) if len(soft) else 1)
    load = np.bincount(np.append(a, b), np.tile(weight, 2) * demand[np.append(b, a)], len(demand))
    order = np.lexsort((-load, -demand, cells.gap))
    order = order[chosen[order]]
    counts = np.unique(cells.gap[order], return_counts=True)[1]
    spare = -counts % _DRAW
    lane = np.zeros(len(demand), np.int64)
    lane[order] = np.arange(len(order)) + np.repeat(spare.cumsum() - spare, counts)
    seated = np.full(-(-(int(lane.max()) + 1) // _TILE) * _TILE, -1)
    seated[lane[order]] = order
    return seated, lane


def _lowest_plan(demand: Array, gap: Array, allowed: Array) -> tuple[Array, Array]:
    """Also which cells have room for all their carriers."""
    plan, free = np.zeros((len(demand), demand.max()), np.int32), allowed.astype(bool)
    has_room = np.ones(len(demand), np.bool_)
    for carrier in range(demand.max()):
        has_room &= free.any(axis=1) | (carrier >= demand)
        plan[:, carrier] = free.argmax(axis=1)
        free &= np.arange(free.shape[1]) >= (plan[:, carrier] + gap)[:, None]
    return plan, has_room


def _reaches(terms: Offsets) -> Array:
    """The widest offset at which a term counts as broken: for a hard one, its whole gap's."""
    first, is_hard = terms.pair_starts(), np.isinf(terms.weight)
    widest = np.maximum.reduceat(terms.offset * is_hard, first)
    return np.where(is_hard, np.repeat(widest, np.diff(first, append=len(is_hard))), terms.offset)


def _discounts(base: Array, carriers: Array, blocked: int) -> tuple[Array, Array]:
    """A channel costs a cell what it costs the carrier that it suits best.

    Each carrier's row counts from what it usually pays more than the first. So a price for leaving
    a frequency becomes a discount on that frequency, whichever carrier has it.
    """
    rows = base[np.where(carriers < 0, carriers[:, :1], carriers)]
    unlike = np.flatnonzero((rows != rows[:, :1]).any(axis=(1, 2)))
    rows = rows[unlike]
    more = np.where(rows < blocked, rows - rows[:, :1], np.nan)
    usual = np.nanmedian(more, axis=2, keepdims=True) if len(unlike) else 0
    return unlike, np.nan_to_num(more - usual).min(axis=1)


def _tiles(terms: Offsets, size: int, offsets: int) -> tuple[Array, Array, Array]:
    """Each cell's first tile at each offset; each tile's block; and each term's two slots."""
    owner, other = np.append(terms.a, terms.b), np.append(terms.b, terms.a)
    blocks = size // _TILE
    keys = (owner * offsets + np.tile(terms.offset, 2)) * blocks + other // _TILE
    keys, tile = np.unique(keys, return_inverse=True)
    groups = np.arange(size)[:, None] * offsets + np.arange(offsets + 1)
    first_tile = np.searchsorted(keys, groups * blocks).astype(np.int32)
    return first_tile, keys % blocks, (tile * _TILE + other % _TILE).reshape(2, -1)
