"""A plan of cells with its cost table, in which each constraint costs only its present price."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint16_t
from libc.stdlib cimport abs
from libc.string cimport memset

import numpy as np

from fapcore._kernels.state.state import aligned_copy

cdef enum:
    ONE, OTHER, REACH, HARD, SLOT_OF_ONE, SLOT_OF_OTHER  # the columns of `terms`

cdef enum:
    BARRED = 0x8000  # set on a channel that the cell may not take
    CROWDED = 0x6000  # a cost that leaves too little room to grow until the next rebuild


@cython.final
cdef class CellTable:
    """The plan and table of a `CellLayout`. Costs are 16-bit multiples of `unit`.

    The table only guides: prices are rounded, and a sum may wrap round between two rebuilds. That
    harms no more than the next few draws, since taking a carrier out wraps it back.
    """

    def __init__(self, blocks, bint vector):
        self.blocks = choose_blocks(vector)
        self.size, self.channels = blocks.allowed.shape
        self.demand, self.gap, self.allowed = blocks.demand, blocks.gap, blocks.allowed
        self.channel = blocks.lowest.copy()
        self.stride, self.first_tile, self.place = blocks.stride, blocks.first_tile, blocks.place
        self.terms, self.weight = blocks.terms, blocks.weight
        self.price, self.ceiling = np.zeros_like(blocks.weight), np.finfo(np.float32).max
        self.tiles = aligned_copy(np.zeros(len(blocks.place) * TILE, np.uint16))
        self.own_units = np.zeros(blocks.margin * TILE + self.size * self.stride, np.uint16)
        self.storage = aligned_copy(np.asarray(self.own_units))
        self.costs = &self.storage[blocks.margin * TILE]

    @property
    def plan(self):
        """A copy of the channels (cells, most carriers)."""
        return np.array(self.channel)

    @property
    def prices(self):
        return np.array(self.price)

    @property
    def payments(self):
        """What each cell pays to the others at the prices; both cells of a term pay for it."""
        cdef int64_t[::1] units = np.zeros(self.size, np.int64)
        cdef int cell, carrier
        cdef Py_ssize_t at
        for cell in range(self.size):
            for carrier in range(self.demand[cell]):
                at = costs_of(self, cell) + self.channel[cell, carrier] * TILE - &self.storage[0]
                units[cell] += <uint16_t>(self.storage[at] - self.own_units[at])
        return np.asarray(units) * self.unit

    def load(self, const int32_t[:, ::1] plan, const float[::1] prices, own, double unit):
        """Take a plan, the terms' prices, and the cells' `own` costs (cells, channels).

        Returns the work. `unit` grows if costs do not fit, and an own cost is cut to `ceiling`.
        """
        cdef int64_t work
        self.channel[:], self.price[:], self.own, self.unit = plan, prices, own, unit
        with nogil:
            work = self.round_own_costs() + self.rebuild(self.price.shape[0])
        return work

    cdef int64_t move(self, int cell, int left, int taken) noexcept nogil:
        """Retune a carrier in the table, but not in `channel`; return the work."""
        cdef const int32_t* first = &self.first_tile[cell, 0]
        cdef uint16_t* before = self.costs + left * TILE
        cdef uint16_t* after = self.costs + taken * TILE
        cdef const uint16_t* tiles
        cdef const int32_t* places
        cdef int offset, count, away, updates = 0
        for offset in range(self.first_tile.shape[1] - 1):
            count, away = first[offset + 1] - first[offset], offset * TILE
            if not count:
                continue
            tiles = &self.tiles[<Py_ssize_t>first[offset] * TILE]
            places = &self.place[first[offset]]
            self.blocks.shift(before + away, after + away, tiles, places, count)
            if offset:
                self.blocks.shift(before - away, after - away, tiles, places, count)
            updates += (4 if offset else 2) * count
        return 30 + updates

    cdef int64_t steer(self, double floor, double rise, double hard, double soft) noexcept nogil:
        """Move each price, above `floor` and below its weight and `ceiling`; return the work.

        It settles where its term is broken for the share `hard` or `soft` of the time.
        """
        cdef Py_ssize_t term = 0
        cdef double share, price
        while term < self.price.shape[0] and self.weight[term] > floor:
            share = hard if self.terms[term, HARD] else soft
            price = self.price[term] * (1 + rise * (self.is_broken(term) - share))
            self.price[term] = min(max(price, floor), <double>self.weight[term], self.ceiling)
            term += 1
        return 20 * term + self.rebuild(term)

    cdef bint is_broken(self, Py_ssize_t term) noexcept nogil:
        cdef int one = self.terms[term, ONE], other = self.terms[term, OTHER]
        cdef const int32_t* ones = &self.channel[one, 0]
        cdef const int32_t* others = &self.channel[other, 0]
        cdef int i, j, nearest = self.channels
        for i in range(self.demand[one]):
            for j in range(self.demand[other]):
                nearest = min(nearest, abs(ones[i] - others[j]))
        return nearest <= self.terms[term, REACH]

    cdef int64_t rebuild(self, Py_ssize_t changed) noexcept nogil:
        """Make the table anew, after the prices of the first terms have `changed`."""
        cdef uint16_t* costs = &self.storage[0]
        cdef const uint16_t* own = &self.own_units[0]
        cdef Py_ssize_t term, at, count = self.storage.shape[0]
        cdef int64_t work = 0
        cdef uint16_t units, highest
        cdef double scale
        while True:
            scale, highest = 1 / self.unit, 0
            for term in range(changed):
                units = <uint16_t>min(self.price[term] * scale + 0.5, <double>BARRED)
                self.tiles[self.terms[term, SLOT_OF_ONE]] = units
                self.tiles[self.terms[term, SLOT_OF_OTHER]] = units
                highest = max(highest, units)
            work += 2 * changed + self.fill() + count // TILE
            for at in range(count):
                highest = max(highest, costs[at], <uint16_t>(own[at] & ~BARRED))
                costs[at] += own[at]
                highest = max(highest, <uint16_t>(costs[at] & ~BARRED))
            if highest < CROWDED:
                return work
            self.unit, changed = 2 * self.unit, self.price.shape[0]
            work += self.round_own_costs()

    cdef int64_t round_own_costs(self) noexcept nogil:
        cdef int cell, k
        cdef uint16_t* units
        cdef double scale = 1 / self.unit, cost
        for cell in range(self.size):
            units = &self.own_units[costs_of(self, cell) - &self.storage[0]]
            for k in range(self.channels):
                cost = min(min(self.own[cell, k], self.ceiling) * scale + 0.5, CROWDED)
                units[k * TILE] = <uint16_t>cost if self.allowed[cell, k] else BARRED
        return 2 * self.size * self.channels

    cdef int64_t fill(self) noexcept nogil:
        """Bring every carrier in from a spare channel past the last, whose costs are then wiped."""
        cdef int reach = self.first_tile.shape[1] - 2, block, cell, carrier
        cdef size_t wiped = (2 * reach + 1) * TILE * sizeof(uint16_t)
        cdef int64_t work = 0
        memset(&self.storage[0], 0, self.storage.shape[0] * sizeof(uint16_t))
        for cell in range(self.size):
            for carrier in range(self.demand[cell]):
                work += self.move(cell, self.channels + reach, self.channel[cell, carrier])
        for block in range(self.size // TILE):
            memset(costs_of(self, block * TILE) + self.channels * TILE, 0, wiped)
        return work
