"""The cell move: it redraws all of a cell's carriers at once, for eight cells at a time."""

cimport cython
from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t

from fapcore._kernels.search.cell_table cimport DRAW, TILE, CellTable, Law, Weight, costs_of
from fapcore._kernels.search.rules cimport TABU
from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.random cimport draw, exponential
from fapcore._kernels.state.state cimport State

import numpy as np

from fapcore._kernels.state.state import aligned_copy

cdef enum:
    MOST_CARRIERS = 12
    OCTAVE = 1 << 23  # a float's bits rise by this as it doubles
    ONE = 127 * OCTAVE  # the bits of 1.0

    # In octaves of weight.
    DEAREST = 4  # below 1, for the cell's dearest carrier: any lower, and products turn subnormal
    NEGLIGIBLE = 18  # below that; such a channel is never drawn
    STEEPEST = 16  # for one unit of cost, so that the present channels always have a weight
    HEADROOM = 112  # above 1; a cell's weights multiply, so its carriers share it

cdef double OCTAVES_A_TEMPERATURE = 1.4426950408889634  # 1 / ln 2


@cython.final
cdef class CellSweeps(Kernel):
    """Visits a `CellTable`'s cells in turn, without end. An iteration visits eight.

    A visit draws all of a cell's channels from the Boltzmann law at `temperature`, by dynamic
    programming over the channels, so the gap inside a cell holds by construction. After each
    `period` sweeps, unless that is 0, the prices are steered by `floor`, `rise` and the shares.
    Under the tabu `rule`, a cell may not go back to a channel that it left at its last visit.

    The state lends only its random stream and its count of work.
    """

    cdef public double temperature, floor, rise, hard_share, soft_share
    cdef public int rule, period
    cdef int32_t[:, ::1] left  # by cell: the channels that it left at its last visit
    cdef int32_t[::1] num_left
    cdef readonly CellTable priced
    cdef int at, sweeps, padded, widest, channel_bits

    cdef float[:, ::1] weights  # (channels, lanes)
    # By carriers placed, channel and lane: the summed weight of all ways to place them up to there.
    cdef float[:, :, ::1] ways
    cdef int32_t drawn[MOST_CARRIERS][DRAW]

    def __init__(self, State state, CellTable priced):
        super().__init__(state)
        self.priced, self.finished = priced, False
        self.padded = -(-priced.channels & -4)
        self.widest, self.channel_bits = np.max(priced.gap), int(priced.channels).bit_length() - 1
        self.weights = aligned_copy(np.zeros((self.padded, DRAW), np.float32))
        ways = np.zeros((priced.channel.shape[1] + 2, self.widest + self.padded, DRAW), np.float32)
        ways[0] = 1
        self.ways = aligned_copy(ways)
        self.left = np.zeros((priced.size, MOST_CARRIERS), np.int32)
        self.num_left = np.zeros(priced.size, np.int32)

    cdef void step(self) noexcept nogil:
        cdef int first = self.at, count = self.priced.demand[first]  # the first has the most
        if count:
            self.state.work += 200 + (2 + count) * self.priced.channels
            self.weigh(first, count)
            self.draw_channels(first, count)
            self.retune_all(first)
        self.at = first + DRAW if first + DRAW < self.priced.size else 0
        self.sweeps += not self.at
        if self.sweeps >= self.period:
            self.sweeps = 0
            if self.period:
                self.state.work += self.priced.steer(
                    self.floor, self.rise, self.hard_share, self.soft_share
                )

    cdef inline void weigh(self, int first, int count) noexcept nogil:
        """Give each channel its Boltzmann weight, for cells of at most `count` carriers."""
        cdef double octaves = OCTAVES_A_TEMPERATURE * self.priced.unit / self.temperature
        cdef int most_octaves = NEGLIGIBLE + DEAREST + HEADROOM // count - self.channel_bits
        cdef int lane, carrier, dearest, tail
        cdef const uint16_t* costs
        cdef const int32_t* now
        cdef Law law
        law.slope = <int32_t>min(max(octaves * OCTAVE, 1.0), <double>STEEPEST * OCTAVE)
        law.depth = max(most_octaves, NEGLIGIBLE) * OCTAVE // law.slope
        tail = NEGLIGIBLE * OCTAVE // law.slope
        law.base = ONE - DEAREST * OCTAVE - tail * law.slope
        for lane in range(DRAW):
            costs, now = costs_of(self.priced, first + lane), &self.priced.channel[first + lane, 0]
            dearest = 0
            for carrier in range(self.priced.demand[first + lane]):
                dearest = max(dearest, <int>costs[now[carrier] * TILE])
            law.top[lane] = dearest + tail
        costs = costs_of(self.priced, first)
        self.priced.blocks.weigh(<Weight*>&self.weights[0, 0], costs, &law, self.priced.channels)
        if self.rule == TABU:
            self.apply_tabu(first)

    cdef inline void apply_tabu(self, int first) noexcept nogil:
        cdef int lane, i
        for lane in range(DRAW):
            for i in range(self.num_left[first + lane]):
                self.weights[self.left[first + lane, i], lane] = 0
            self.num_left[first + lane] = 0

    cdef inline float* ways_of(self, int placed) noexcept nogil:
        return &self.ways[placed, self.widest, 0]

    cdef inline void draw_channels(self, int first, int count) noexcept nogil:
        """Sum the ways up the channels, and walk back from the highest carrier into `drawn`."""
        cdef const int32_t* demand = &self.priced.demand[first]
        cdef int gap = self.priced.gap[first], placed, lane
        cdef int highest[DRAW]
        cdef float marks[DRAW]
        cdef const float* ways
        cdef uint64_t bits = 0
        for placed in range(0, count, 2):
            self.priced.blocks.sum_ways(
                self.ways_of(placed + 1), self.ways_of(placed + 2), self.ways_of(placed),
                <Weight*>&self.weights[0, 0], gap, self.padded,
            )
        for lane in range(DRAW):
            highest[lane] = self.padded - 1
        for placed in range(count, 0, -1):
            ways = self.ways_of(placed)
            for lane in range(DRAW):  # one draw serves four lanes
                bits = bits >> 16 if lane % 4 else draw(&self.state.stream)
                marks[lane] = (<int>(bits & 0xFFFF) + <float>0.5) * <float>(1.0 / 0x10000)
                marks[lane] *= ways[highest[lane] * DRAW + lane]
            self.priced.blocks.count_below(self.drawn[placed - 1], ways, marks, self.padded)
            for lane in range(DRAW):
                if placed <= demand[lane]:
                    highest[lane] = self.drawn[placed - 1][lane] - gap

    cdef inline void retune_all(self, int first) noexcept nogil:
        """Move the cells to what they drew.

        Each drew without knowing the others' moves. Where those have made its draw dearer, it
        must pass Metropolis's test for the difference, or neighbours would fall into one hole.
        """
        cdef int expected[DRAW]
        cdef int movers[DRAW]
        cdef int lane, turn, count = 0, carrier, differs, surprise
        cdef const int32_t* now
        cdef double heat = self.temperature / self.priced.unit
        for lane in range(DRAW):
            now, differs = &self.priced.channel[first + lane, 0], 0
            for carrier in range(self.priced.demand[first + lane]):
                differs |= now[carrier] ^ self.drawn[carrier][lane]
            movers[count] = lane
            count += differs != 0
        for turn in range(1, count):
            expected[turn] = self.change_in_cost(first, movers[turn])
        for turn in range(count):
            lane = movers[turn]
            surprise = self.change_in_cost(first, lane) - expected[turn] if turn else 0
            if surprise > 0 and surprise > heat * exponential(<uint32_t>draw(&self.state.stream)):
                continue
            if self.is_legal(first + lane, lane):
                self.retune(first + lane, lane)

    cdef inline int change_in_cost(self, int first, int lane) noexcept nogil:
        cdef const uint16_t* costs = costs_of(self.priced, first + lane)
        cdef const int32_t* now = &self.priced.channel[first + lane, 0]
        cdef int carrier, change = 0
        for carrier in range(self.priced.demand[first + lane]):
            change += costs[self.drawn[carrier][lane] * TILE] - costs[now[carrier] * TILE]
        return change

    cdef inline bint is_legal(self, int cell, int lane) noexcept nogil:
        """A draw is so unless a cost has wrapped round, or a weight has vanished in rounding."""
        cdef int carrier, channel, lowest = 0, legal = 1
        for carrier in range(self.priced.demand[cell]):
            channel = self.drawn[carrier][lane]
            legal &= (channel >= lowest) & self.priced.allowed[cell, channel]
            lowest = channel + self.priced.gap[cell]
        return legal

    cdef inline void retune(self, int cell, int lane) noexcept nogil:
        """Move as few carriers as will bring the cell to its drawn channels."""
        cdef int32_t* now = &self.priced.channel[cell, 0]
        cdef int32_t left[MOST_CARRIERS + 1]
        cdef int32_t taken[MOST_CARRIERS + 1]
        cdef int count = self.priced.demand[cell], old = 0, new = 0, leaving = 0, taking = 0
        cdef int before, after, beyond = self.padded
        while old < count or new < count:  # both lists rise, so merging finds what they share
            before = now[old] if old < count else beyond
            after = self.drawn[new][lane] if new < count else beyond
            left[leaving], taken[taking] = before, after
            leaving, taking = leaving + (before < after), taking + (after < before)
            old, new = old + (before <= after), new + (after <= before)
        for old in range(leaving):
            self.state.work += self.priced.move(cell, left[old], taken[old])
            self.left[cell, old] = left[old]
        self.num_left[cell] = leaving
        for new in range(count):
            now[new] = self.drawn[new][lane]
