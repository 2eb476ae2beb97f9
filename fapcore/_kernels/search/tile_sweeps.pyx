"""The tile move: each scan visits a whole block of variables."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from fapcore._kernels.search.reversals cimport Reversals
from fapcore._kernels.search.rules cimport TABU, TENURE
from fapcore._kernels.search.tile_table cimport MOST_VALUES, TileTable, Visit, tile_cell, vector
from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.random cimport draw, exponential
from fapcore._kernels.state.state cimport State

import numpy as np

cdef enum:
    MOST_LANES = 16
    RISES = 512  # in store
    PARTNERS = 8  # that one try at a swap looks at
    LONGEST_WAIT = 30  # sweeps; a variable that takes longer to move needs no rest
    LAST_SWEEP = 1 << 30
    SWEEPS_A_REPORT = 50  # at least, so that handing plans over takes a few percent of the work
    LONGEST_PAUSE = 2000  # sweeps between two reorderings, once none succeeds


@cython.final
cdef class TileSweeps(Kernel):
    """What `LinkSweeps` does at one temperature, with the same `rule`, `swaps` and `rest`.

    An iteration scans a block for its next variable that can move. The plan moves in `table`, in
    whose weights `best_cost` is. The best goes to the state only now and then, since a move there
    costs several times more: call `stop` to bring the state up to date.

    On an even raster the channels are reordered every `reorder` sweeps, and ever less often while
    that fails.
    """

    cdef public int rule, swaps, rest, reorder
    cdef readonly TileTable table
    cdef readonly int64_t best_cost
    cdef readonly object tiling
    cdef const int32_t[::1] seat_of, partner_start
    cdef const int32_t[:, ::1] partners
    cdef uint32_t[::1] lanes  # of each block, those in the scope
    cdef int block, low  # the latter is the first value to scan
    cdef int32_t[::1] best
    cdef int64_t reported_cost, report_at

    cdef double heat
    # Lanes read a random stretch of these, and each block renews one: far fewer draws.
    cdef int32_t rises[RISES + MOST_LANES]
    cdef int renewed
    cdef Visit visit
    cdef int32_t[::1] wake
    cdef float[::1] wait  # the mean sweeps for which a variable is awake before it moves

    cdef Reversals reversals
    cdef bint may_reorder
    cdef int pause, reorder_in

    def __init__(self, State state, tiling, bint simd):
        super().__init__(state)
        self.tiling, self.table = tiling, TileTable(tiling, simd)
        seats = np.full(state.net.size, -1, np.int32)
        seats[tiling.order] = np.arange(self.table.size)
        self.seat_of, self.partners = seats, tiling.partners
        self.partner_start = tiling.partner_start
        self.lanes = np.zeros((self.table.size - 1) // self.table.lanes + 1, np.uint32)
        self.best, self.wake = np.zeros((2, self.table.size + MOST_LANES), np.int32)
        self.wait = np.zeros(self.table.size, np.float32)
        if tiling.tiles.even and self.table.reach:
            self.reversals = Reversals(state, self.table, tiling)

    @property
    def values(self):
        """A copy of the present plan, by seat."""
        return np.array(self.table.value)

    @property
    def sweep(self):
        return self.visit.sweep

    def set_temperature(self, double temperature):
        """Go on at `temperature`, which is in the state's units."""
        cdef int i
        self.heat = self.tiling.temperature(temperature)
        self.visit.little = <int32_t>min(2 * self.heat, self.table.blocked)
        for i in range(RISES + MOST_LANES):
            self.rises[i] = self.rise(<uint32_t>draw(&self.state.stream))

    cdef void begin(self) noexcept nogil:
        cdef int i, var, seat, low = self.table.stride, high = 0
        self.table.load(self.state)
        self.lanes[:] = 0
        for i in range(self.size):
            var = self.scope[i]
            seat = self.seat_of[var]
            if seat >= 0:
                self.lanes[seat // self.table.lanes] |= 1U << (seat % self.table.lanes)
                low, high = min(low, self.state.low[var]), max(high, self.state.high[var])
        self.low = low & -8
        self.visit.values, self.visit.rule = (high - self.low + 7) & -8, self.rule
        self.reported_cost, self.report_at = self.table.cost, 0
        self.record()
        self.finished = not high
        if not self.finished:
            self.may_reorder = self.reversals is not None and self.reorder
            if self.may_reorder:
                self.may_reorder = self.reversals.take_scope(&self.lanes[0], low, high)
            self.next_block()

    cdef void end(self) noexcept nogil:
        if self.size:
            self.report()
            self.hand_over(&self.table.value[0])

    cdef void step(self) noexcept nogil:
        # A tabu variable may also move to make the best plan yet.
        self.visit.gain = 1 + <int32_t>min(self.visit.little // 2, self.table.cost - self.best_cost)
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
                self.block = 0
                self.next_sweep()
            if self.lanes[self.block]:
                break
        self.renewed = self.renewed + 1 if self.renewed + 1 < RISES + MOST_LANES else 0
        self.rises[self.renewed] = self.rise(<uint32_t>random)
        self.visit.rises = &self.rises[(random >> 32) % RISES]
        self.visit.cells = vector(self.table, self.block * self.table.stride + self.low)
        self.visit.wake = &self.wake[self.block * self.table.lanes]
        self.visit.lanes = self.lanes[self.block]

    cdef void next_sweep(self) noexcept nogil:
        self.visit.sweep = (self.visit.sweep + 1) % LAST_SWEEP
        if not self.visit.sweep:
            self.wake[:] = 0
        self.reorder_in -= self.may_reorder
        if self.reorder_in >= 0 or self.finished:
            return
        if self.reversals.reorder(self.heat):
            self.pause = max(self.pause // 2, self.reorder)
        else:
            self.pause = min(self.pause + self.pause // 8 + 1, LONGEST_PAUSE)
        self.reorder_in = self.pause
        if self.table.cost < self.best_cost:
            self.record()

    cdef inline void tire(self, int seat) noexcept nogil:
        if self.rule == TABU:
            self.wake[seat] = self.visit.sweep + 1 + TENURE
            return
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
            if count > PARTNERS:  # squared, to favour those that clash most
                first += ((random >> 48) * (random >> 48) * <uint64_t>(count - PARTNERS + 1)) >> 32
            self.try_partners(seat, first, min(count, PARTNERS), &self.rises[(random >> 8) % RISES])

    cdef inline void try_partners(
        self, int seat, int first, int count, const int32_t* rises
    ) noexcept nogil:
        cdef int here = self.table.value[seat], i, other, there
        cdef int64_t now = tile_cell(self.table, seat, here), mine, theirs, least
        self.state.work += 8 + 4 * count
        for i in range(count):
            other = self.partners[first + i, 0]
            there = self.table.value[other]
            mine, theirs = tile_cell(self.table, seat, there), tile_cell(self.table, other, here)
            # Both cells count the two on one frequency, which a swap avoids.
            least = mine - now + theirs - tile_cell(self.table, other, there)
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
        rise = tile_cell(self.table, other, here) - tile_cell(self.table, other, there)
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
            self.report_at = self.state.work + SWEEPS_A_REPORT * self.state.net.sweep_work

    cdef void hand_over(self, const int32_t* values) noexcept nogil:
        cdef int seat
        for seat in range(self.table.size):
            if self.state.value[self.table.order[seat]] != values[seat]:
                self.state.move(self.table.order[seat], values[seat])
        if self.state.cost < self.state.best_cost:
            self.state.record()
