"""The tuned annealing on a tiled table: each scan visits a whole block of variables."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.random cimport draw, exponential
from fapcore._kernels.state.state cimport State
from fapcore._kernels.tuned.tiled_table cimport TiledTable, tiled_cell, vector
from fapcore._kernels.tuned.tiles cimport MOST_VALUES, Visit

import numpy as np

cdef enum:
    RISES = 512
    MOST_LANES = 16
    LONGEST_WAIT = 30
    LAST_SWEEP = 1 << 30


@cython.final
cdef class TiledSweeps(Kernel):
    """The rule of `Sweeps` at one `temperature`, with the same `swaps` and `rest`.

    An iteration scans a block for its next variable that can move. The plan moves in `table`,
    and its best goes to the state only now and then, since a move there costs several times
    more. Call `stop` to bring the state up to date. Variables that the tiling leaves out stay
    where they are and count for nothing, and the search ends if the others pay nothing.
    """

    cdef public int swaps, rest
    cdef readonly TiledTable table
    cdef object tiling
    cdef const int32_t[::1] seat_of, partner_start
    cdef const int32_t[:, ::1] partners

    cdef double heat
    # Lanes read a random stretch of these, and each block renews one: far fewer draws.
    cdef int32_t rises[RISES + MOST_LANES]
    cdef int renewed
    cdef Visit visit
    cdef uint32_t[::1] lanes  # of each block, those in the scope
    cdef int block, low
    cdef int32_t[::1] wake, best
    cdef float[::1] wait  # the mean sweeps for which a variable is awake before it moves
    cdef int64_t best_cost, reported_cost, report_at

    def __init__(self, State state, tiling, bint simd):
        super().__init__(state)
        self.tiling, self.table = tiling, TiledTable(tiling, simd)
        seats = np.full(state.net.size, -1, np.int32)
        seats[tiling.order] = np.arange(self.table.size)
        self.seat_of = seats
        self.partner_start, self.partners = tiling.partner_start, tiling.partners
        self.lanes = np.zeros((self.table.size - 1) // self.table.lanes + 1, np.uint32)
        self.wake, self.best = np.zeros((2, self.table.size + MOST_LANES), np.int32)
        self.wait = np.zeros(self.table.size, np.float32)

    @property
    def sweep(self):
        """The number of the present pass over the blocks."""
        return self.visit.sweep

    @property
    def values(self):
        """A copy of the present plan, by seat."""
        return np.array(self.table.value)

    def set_temperature(self, double temperature):
        """Go on at `temperature`, which is in the state's units."""
        cdef int i
        self.heat = self.tiling.temperature(temperature)
        self.visit.little = <int32_t>min(2 * self.heat, self.table.blocked)
        for i in range(RISES + MOST_LANES):
            self.rises[i] = self.rise(<uint32_t>draw(&self.state.stream))

    cdef void begin(self) noexcept nogil:
        cdef int i, var, seat, high = 0
        self.table.load(self.state)
        self.lanes[:] = 0
        self.low = self.table.stride
        for i in range(self.size):
            var = self.scope[i]
            seat = self.seat_of[var]
            if seat < 0:
                continue
            self.lanes[seat // self.table.lanes] |= 1U << (seat % self.table.lanes)
            self.low = min(self.low, self.state.low[var] & -8)
            high = max(high, self.state.high[var])
        self.visit.values = (high - self.low + 7) & -8
        self.reported_cost, self.report_at = self.table.cost, 0
        self.record()
        self.finished = not high
        if high:
            self.next_block()

    cdef void end(self) noexcept nogil:
        if self.size:
            self.report()
            self.hand_over(&self.table.value[0])

    cdef void step(self) noexcept nogil:
        cdef int found = self.table.primitives.pick(&self.visit, <uint32_t>draw(&self.state.stream))
        cdef int lane = found // MOST_VALUES, seat = self.block * self.table.lanes + lane
        self.state.work += 16 + 5 * self.visit.values // 8
        if found >= 0:
            self.visit.lanes &= ~1U << lane
            self.state.work += self.table.move(seat, self.low + found % MOST_VALUES)
            self.tire(seat)
            if self.table.cost < self.best_cost:
                self.record()
        self.finished = not self.best_cost
        if self.finished or found < 0 or not self.visit.lanes:
            if self.swaps:
                self.try_swaps()
            self.next_block()
            if self.state.work >= self.report_at or self.finished:
                self.report()

    cdef inline void next_block(self) noexcept nogil:
        cdef uint64_t random = draw(&self.state.stream)
        while True:
            self.block += 1
            if self.block == self.lanes.shape[0]:
                self.block, self.visit.sweep = 0, (self.visit.sweep + 1) % LAST_SWEEP
                if not self.visit.sweep:
                    self.wake[:] = 0
            if self.lanes[self.block]:
                break
        self.renewed = self.renewed + 1 if self.renewed + 1 < RISES + MOST_LANES else 0
        self.rises[self.renewed] = self.rise(<uint32_t>random)
        self.visit.rises = &self.rises[(random >> 32) % RISES]
        self.visit.cells = vector(self.table, self.block * self.table.stride + self.low)
        self.visit.wake = &self.wake[self.block * self.table.lanes]
        self.visit.lanes = self.lanes[self.block]

    cdef inline void tire(self, int seat) noexcept nogil:
        cdef int waited = min(max(self.visit.sweep - self.wake[seat], 0), LONGEST_WAIT)
        # The small constant keeps the running mean clear of slow subnormal floats.
        self.wait[seat] += 0.1 * (waited + 0.001 - self.wait[seat])
        cdef float sweeps = 1 + self.wait[seat]
        self.wake[seat] = self.visit.sweep + 1 + <int>(self.rest / (sweeps * sweeps))

    cdef void try_swaps(self) noexcept nogil:
        """Give some of the block's variables their share of tries, with a run of partners."""
        cdef uint64_t stream = draw(&self.state.stream), random
        cdef int _, lane, seat, first, count
        for _ in range(self.swaps * self.table.lanes // 8):
            random = draw(&stream)
            lane = random & (self.table.lanes - 1)
            if not (self.lanes[self.block] >> lane) & 1:
                continue
            seat = self.block * self.table.lanes + lane
            first = self.partner_start[seat]
            count = self.partner_start[seat + 1] - first
            if count > 8:  # squared, to favour those that clash most
                first += ((random >> 48) * (random >> 48) * <uint64_t>(count - 7)) >> 32
            self.try_partners(seat, first, min(count, 8), &self.rises[(random >> 8) % RISES])

    cdef inline void try_partners(
        self, int seat, int first, int count, const int32_t* rises
    ) noexcept nogil:
        cdef int here = self.table.value[seat], i, other, there
        cdef int64_t now = tiled_cell(self.table, seat, here), mine, theirs, least
        self.state.work += 8 + 4 * count
        for i in range(count):
            other = self.partners[first + i, 0]
            there = self.table.value[other]
            mine, theirs = tiled_cell(self.table, seat, there), tiled_cell(self.table, other, here)
            # Both cells count the two on one frequency, which a swap avoids.
            least = mine - now + theirs - tiled_cell(self.table, other, there)
            least -= 2 * <int64_t>self.partners[first + i, 1]
            # Swapping two carriers of one cell costs exactly nothing, and changes nothing.
            if (least <= rises[i]) & (least != 0) & (there != here):
                if max(mine, theirs) < self.table.blocked and self.swap(seat, other, rises[i]):
                    break

    cdef bint swap(self, int seat, int other, int64_t rise) noexcept nogil:
        """Exchange two values if that costs at most `rise`."""
        cdef int here = self.table.value[seat], there = self.table.value[other]
        cdef int64_t most = self.table.cost + rise
        self.state.work += self.table.move(seat, there)
        rise = tiled_cell(self.table, other, here) - tiled_cell(self.table, other, there)
        if self.table.cost + rise > most:
            self.state.work += self.table.move(seat, here)
            return False
        self.state.work += self.table.move(other, here)
        if self.table.cost < self.best_cost:
            self.record()
        return True

    cdef inline int32_t rise(self, uint32_t random) noexcept nogil:
        return <int32_t>min(self.heat * exponential(random), self.table.blocked - 1)

    cdef void record(self) noexcept nogil:
        self.best_cost = self.table.cost
        memcpy(&self.best[0], &self.table.value[0], self.table.size * sizeof(int32_t))
        self.state.work += self.table.size // 32

    cdef void report(self) noexcept nogil:
        if self.best_cost < self.reported_cost:
            self.reported_cost = self.best_cost
            self.hand_over(&self.best[0])
            self.report_at = self.state.work + 50 * self.state.net.sweep_work

    cdef void hand_over(self, const int32_t* values) noexcept nogil:
        cdef int seat
        for seat in range(self.table.size):
            if self.state.value[self.table.order[seat]] != values[seat]:
                self.state.move(self.table.order[seat], values[seat])
        if self.state.cost < self.state.best_cost:
            self.state.record()
