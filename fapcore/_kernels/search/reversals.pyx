"""Annealing the order of whole channels, by reversing stretches of the band."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.stdlib cimport abs
from libc.string cimport memset

from fapcore._kernels.state.random cimport below, draw, exponential
from fapcore._kernels.state.state cimport State
from fapcore._kernels.search.tile_table cimport TileTable, tile_cell

import numpy as np


@cython.final
cdef class Reversals:
    """Moves that keep together the links that share a channel, and give them other neighbours.

    Reversing a stretch changes what pairs pay only at its two ends. So a search can rearrange the
    band long after single links have stopped getting past those on adjacent channels.
    """

    def __init__(self, State state, TileTable table, tiling):
        channels = tiling.values
        self.state, self.table, self.adjacent = state, table, tiling.adjacent
        self.partners, self.partner_start = tiling.partners, tiling.partner_start
        self.moving = np.zeros(table.size, np.uint8)
        self.prices = np.zeros((table.reach, channels, channels), np.int64)
        self.own = np.zeros((channels, channels), np.int64)
        self.channel_at, self.place_of = np.zeros((2, channels), np.int32)

    cdef bint take_scope(self, const uint32_t* lanes, int low, int high) noexcept nogil:
        """Say whether each block's `lanes` can move together: no neighbour may stay behind."""
        cdef int seat, k, width = self.table.lanes
        self.low, self.high, self.has_own_costs = low, high, False
        for seat in range(self.table.size):
            self.moving[seat] = (lanes[seat // width] >> (seat % width)) & 1
        for seat in range(self.table.size):
            if self.moving[seat]:
                for k in range(low, high):
                    self.has_own_costs |= _own_cost(self.table, seat, k) != 0
                continue
            for k in range(self.partner_start[seat], self.partner_start[seat + 1]):
                if self.moving[self.partners[k, 0]]:
                    return False
        return True

    cdef bint reorder(self, double heat) noexcept nogil:
        """Try each stretch about once, by Metropolis's rule, and say whether any was reversed."""
        cdef int channels = self.high - self.low, tries = channels * channels // 2, first, last, _
        cdef bint changed = False
        cdef int32_t* at = &self.channel_at[0]
        self.price_channels()
        for first in range(self.channel_at.shape[0]):
            at[first] = first
        for _ in range(tries):
            first = self.low + below(&self.state.stream, channels)
            last = self.low + below(&self.state.stream, channels)
            first, last = min(first, last), max(first, last)
            # Only own costs tell the whole band from its mirror image.
            if not 0 < last - first < channels - 1 + self.has_own_costs:
                continue
            if self.change(first, last) <= heat * exponential(<uint32_t>draw(&self.state.stream)):
                changed = True
                while first < last:
                    at[first], at[last] = at[last], at[first]
                    first, last = first + 1, last - 1
        self.state.work += tries * (10 + 2 * self.table.reach * self.table.reach)
        self.state.work += tries * (channels // 3) * self.has_own_costs
        if changed:
            self.retune()
        return changed

    cdef void price_channels(self) noexcept nogil:
        cdef int size = <int>(self.table.reach * self.own.shape[0] * self.own.shape[1])
        cdef int i, k, one, other, offset
        memset(&self.prices[0, 0, 0], 0, size * sizeof(int64_t))
        for i in range(self.adjacent.shape[0]):
            if not self.moving[self.adjacent[i, 0]]:
                continue
            one = self.table.value[self.adjacent[i, 0]]
            other = self.table.value[self.adjacent[i, 1]]
            offset = self.adjacent[i, 2]
            self.prices[offset - 1, one, other] += self.adjacent[i, 3]
            self.prices[offset - 1, other, one] += self.adjacent[i, 3]
        self.state.work += size // 8 + self.adjacent.shape[0]
        if not self.has_own_costs:
            return
        self.own[:, :] = 0
        for i in range(self.table.size):
            for k in range(self.low, self.high if self.moving[i] else 0):
                self.own[self.table.value[i], k] += _own_cost(self.table, i, k)
        self.state.work += self.table.size * (self.high - self.low)

    cdef inline int64_t change(self, int first, int last) noexcept nogil:
        cdef int64_t change = self.seam(first, last, -1) + self.seam(last, first, 1)
        cdef int place, channel
        for place in range(first, last + 1 if self.has_own_costs else 0):
            channel = self.channel_at[place]
            change += self.own[channel, first + last - place] - self.own[channel, place]
        return change

    cdef inline int64_t seam(self, int end, int other_end, int outward) noexcept nogil:
        """What a reversal adds between the stretch and the channels `outward` of its `end`."""
        cdef int reach = self.table.reach, out, depth, beyond
        cdef const int32_t* at = &self.channel_at[0]
        cdef const int64_t* prices
        cdef int64_t change = 0
        for out in range(1, reach + 1):
            beyond = end + outward * out
            if not self.low <= beyond < self.high:
                break
            for depth in range(min(reach - out, abs(end - other_end)) + 1):
                prices = &self.prices[out + depth - 1, at[beyond], 0]
                change += prices[at[other_end + outward * depth]]
                change -= prices[at[end - outward * depth]]
        return change

    cdef void retune(self) noexcept nogil:
        cdef int place, seat
        for place in range(self.channel_at.shape[0]):
            self.place_of[self.channel_at[place]] = place
        for seat in range(self.table.size):
            place = self.place_of[self.table.value[seat]]
            if self.moving[seat] and place != self.table.value[seat]:
                self.state.work += self.table.move(seat, place)


cdef inline int64_t _own_cost(TileTable table, int seat, int value) noexcept nogil:
    """A blocked value costs more than any plan, though the band's links all pay it at once."""
    return 1LL << 46 if tile_cell(table, seat, value) >= table.blocked else table.own[seat, value]
