"""Annealing that redraws all of a cell's carriers at once, and lets hard constraints be bought."""

cimport cython
from libc.math cimport exp
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.random cimport uniform
from fapcore._kernels.state.state cimport State

import numpy as np


cdef extern from "cells.h" nogil:
    ctypedef struct Spread "fap_spread":
        pass

    void spread_over "fap_spread_over"(int32_t*, const int32_t*, const Spread*, int, int)
    void find_steps "fap_steps"(
        int32_t*, const int32_t*, const int32_t*, const float*, int, float, float, float, float,
        float,
    )

cdef enum:
    MOST_CARRIERS = 12
    # Boltzmann weights are looked up, by energy over that of the cell's dearest carrier.
    STEPS = 16  # for each multiple of the temperature
    BELOW = 680 * STEPS  # shared among the carriers, so that their product fits in a double
    ABOVE = 14 * STEPS  # a channel this much dearer is as good as never drawn, and gets 0

cdef float EASE_WEIGHT = 0.1  # of the last visit, in the mean of how many carriers moved

cdef double boltzmann[BELOW + ABOVE + 1]
for index in range(BELOW + ABOVE):
    boltzmann[index] = exp(<double>(BELOW - index) / STEPS)


@cython.final
cdef class Table:
    """What a carrier would pay on each channel, a row for each cell or each role."""

    cdef object storage
    cdef int32_t* cells  # the first row's channel 0; rows have spare cells between them
    cdef int stride
    cdef const int32_t[::1] start, places
    cdef int32_t[:, ::1] spreads

    def __init__(self, neighbours, int channels):
        margin = 4 - neighbours.offset.min(initial=0)
        self.stride = channels + margin
        self.start = neighbours.start
        self.places = np.append(neighbours.other * self.stride + neighbours.offset, np.int32(0))
        self.spreads = np.vstack([neighbours.costs, np.zeros(4, np.int32)])
        self.storage = np.zeros(len(neighbours.start) * self.stride + margin, np.int32)
        cdef int32_t[::1] cells = self.storage[margin:]
        self.cells = &cells[0]

    cdef inline int32_t* row(self, int number) noexcept nogil:
        return self.cells + <Py_ssize_t>number * self.stride

    cdef inline int add(self, int number, int channel, int sign) noexcept nogil:
        """Add or remove a carrier of the row `number`, and return how many rows that changed."""
        cdef int first = self.start[number], count = self.start[number + 1] - first
        cdef const Spread* spreads = <const Spread*>&self.spreads[first, 0]
        spread_over(self.cells + channel, &self.places[first], spreads, count, sign)
        return count


@cython.final
cdef class CellSweeps(Kernel):
    """Visits the cells of a `CellLayout` in turn, without end; an iteration is one visit.

    A visit draws all of the cell's channels from the Boltzmann law at `temperature`, by dynamic
    programming over the channels, so the gap inside a cell holds by construction. Every other hard
    constraint costs only its price: `price` times what `set_prices` gave it, by default 1. `broken`
    sums those multiples. A cell that moves at will sits out up to `rest` sweeps.

    The plan is the kernel's own: the state lends only its random stream and its count of work.
    `best` is the cheapest plan since `load` that breaks nothing hard.
    """

    cdef public double temperature, price, rest
    cdef readonly int64_t cost, broken, best_cost
    cdef int64_t changes
    cdef int cells, channels, widest, at

    cdef const int32_t[::1] first, gap
    cdef const uint8_t[::1] has_lead
    cdef const float[:, ::1] barred
    cdef Table soft, hard

    cdef int32_t[::1] channel, best_channel  # by carrier
    cdef float[::1] ease, resting  # by cell

    cdef int32_t[::1] steps
    cdef double[:, ::1] weight  # (2, channels): of the lead, and of any other carrier
    # By carriers placed, and channel: the summed weight of all ways to place them up to there.
    cdef double[:, ::1] without_lead, with_lead

    def __init__(self, State state, layout):
        super().__init__(state)
        self.cells, self.channels = layout.allowed.shape
        self.first, self.gap = layout.start, layout.gap
        self.has_lead = layout.has_lead.view(np.uint8)
        self.barred = np.where(layout.allowed, np.float32(0), np.float32(np.inf))
        self.soft, self.hard = Table(layout.soft, self.channels), Table(layout.hard, self.channels)
        self.channel, self.best_channel = np.zeros((2, len(layout.links)), np.int32)
        self.ease, self.resting = np.zeros((2, self.cells), np.float32)
        self.steps, self.weight = np.zeros(self.channels, np.int32), np.zeros((2, self.channels))
        self.widest = layout.gap.max()
        ways = 2, MOST_CARRIERS + 2, self.widest + self.channels
        self.without_lead, self.with_lead = np.zeros(ways)
        self.without_lead[0, :] = 1

    @property
    def plan(self):
        """A copy of each carrier's channel."""
        return np.array(self.channel)

    @property
    def best(self):
        return np.array(self.best_channel)

    def load(self, const int32_t[::1] channels):
        """Take the plan `channels` (carriers,), and forget the best one."""
        cdef int cell, carrier
        self.soft.storage[:] = self.hard.storage[:] = 0
        self.cost = self.broken = 0
        self.best_cost = INT64_MAX
        with nogil:
            for cell in range(self.cells):
                for carrier in range(self.first[cell], self.first[cell + 1]):
                    self.channel[carrier] = channels[carrier]
                    self.charge(cell, carrier, 1)

    def set_prices(self, const int32_t[:, ::1] costs):
        """Replace the `costs` of the layout's hard neighbours, which `price` multiplies."""
        cdef int cell, carrier, role
        self.hard.spreads[:costs.shape[0]] = costs
        self.hard.storage[:] = 0
        self.broken = 0
        with nogil:
            for cell in range(self.cells):
                for carrier in range(self.first[cell], self.first[cell + 1]):
                    role = self.role_of(cell, carrier)
                    self.broken += self.hard.row(role)[self.channel[carrier]]
                    self.state.work += 10 + self.hard.add(role, self.channel[carrier], 1)

    cdef inline int role_of(self, int cell, int carrier) noexcept nogil:
        return 2 * cell + (carrier > self.first[cell] or not self.has_lead[cell])

    cdef void step(self) noexcept nogil:
        cdef int cell = self.at
        self.at = cell + 1 if cell + 1 < self.cells else 0
        self.state.work += 3
        if self.resting[cell] > 0:
            self.resting[cell] -= 1
            return
        self.visit(cell, self.first[cell + 1] - self.first[cell])
        if not self.broken and self.cost < self.best_cost:
            self.best_cost = self.cost
            memcpy(&self.best_channel[0], &self.channel[0], self.channel.shape[0] * sizeof(int32_t))
            self.state.work += self.channel.shape[0] // 16

    cdef inline void visit(self, int cell, int count) noexcept nogil:
        cdef int32_t drawn[MOST_CARRIERS]
        cdef int gap = self.gap[cell], lead = self.has_lead[cell]
        cdef int64_t before = self.changes
        self.state.work += 40 + (2 + count) * self.channels * (1 + lead)
        if count > lead:
            self.weigh(cell, 1, lead, count)
        self.sum_ways(count - lead, gap)
        if lead:
            self.weigh(cell, 0, 0, 1)
            self.sum_ways_with_lead(count, gap)
        if self.draw(count, gap, lead, drawn):
            self.retune(cell, count, lead, drawn)
        # The small constant keeps the running mean clear of slow subnormal floats.
        cdef float moved = <float>(self.changes - before) / count
        self.ease[cell] += EASE_WEIGHT * (moved + 0.001 - self.ease[cell])
        self.resting[cell] = self.rest * self.ease[cell] * self.ease[cell] - 1

    cdef inline void weigh(self, int cell, int role, int low, int high) noexcept nogil:
        """Give each channel its Boltzmann weight for a role, whose carriers are `low` to `high`."""
        cdef float heat = STEPS / self.temperature, price = self.price * heat, dearest = 0
        cdef const int32_t* soft = self.soft.row(cell)
        cdef const int32_t* clashes = self.hard.row(2 * cell + role)
        cdef const int32_t* now = &self.channel[self.first[cell]]
        cdef int32_t* steps = &self.steps[0]
        cdef double* weight = &self.weight[role, 0]
        cdef int k, lowest = BELOW - BELOW // (self.first[cell + 1] - self.first[cell])
        for k in range(low, high):
            dearest = max(dearest, heat * soft[now[k]] + price * clashes[now[k]])
        find_steps(
            steps, soft, clashes, &self.barred[cell, 0], self.channels, heat, price,
            BELOW + 0.5 - dearest, lowest, BELOW + ABOVE,
        )
        for k in range(self.channels):
            weight[k] = boltzmann[steps[k]]

    cdef inline void sum_ways(self, int count, int gap) noexcept nogil:
        """Fill `without_lead`, two rows at a time so that their additions overlap."""
        cdef const double* weight = &self.weight[1, 0]
        cdef const double* fewer
        cdef double* one
        cdef double* two
        cdef double sum_one, sum_two
        cdef int placed, k
        for placed in range(1, count + 1, 2):
            fewer = &self.without_lead[placed - 1, self.widest]
            one = &self.without_lead[placed, self.widest]
            two = &self.without_lead[placed + 1, self.widest]
            sum_one = sum_two = 0
            for k in range(self.channels):
                sum_one += weight[k] * fewer[k - gap]
                sum_two += weight[k] * one[k - gap]
                one[k], two[k] = sum_one, sum_two

    cdef inline void sum_ways_with_lead(self, int count, int gap) noexcept nogil:
        cdef const double* lead = &self.weight[0, 0]
        cdef const double* other = &self.weight[1, 0]
        cdef const double* fewer_without
        cdef const double* fewer_with
        cdef double* ways
        cdef double total
        cdef int placed, k
        for placed in range(1, count + 1):
            fewer_without = &self.without_lead[placed - 1, self.widest - gap]
            fewer_with = &self.with_lead[placed - 1, self.widest - gap]
            ways, total = &self.with_lead[placed, self.widest], 0
            for k in range(self.channels):
                total += other[k] * fewer_with[k] + lead[k] * fewer_without[k]
                ways[k] = total

    cdef inline bint draw(self, int count, int gap, bint needs_lead, int32_t* drawn) noexcept nogil:
        """Walk the tables back from the highest carrier; False if the carriers do not fit."""
        cdef int placed, k = self.channels - 1, others = needs_lead, below
        cdef const double* ways
        cdef double as_lead, as_other
        for placed in range(count, 0, -1):
            ways = &self.without_lead[placed, self.widest]
            if needs_lead:
                ways = &self.with_lead[placed, self.widest]
            if not ways[k] > 0:
                return False
            k = _first_at_least(ways, k + 1, ways[k] * uniform(&self.state.stream))
            if needs_lead:
                below = self.widest + k - gap
                as_lead = self.weight[0, k] * self.without_lead[placed - 1, below]
                as_other = self.weight[1, k] * self.with_lead[placed - 1, below]
                if (as_lead + as_other) * uniform(&self.state.stream) <= as_lead:
                    drawn[0], needs_lead = k, False
                    k -= gap
                    continue
            drawn[others] = k
            others += 1
            k -= gap
        return True

    cdef inline void retune(self, int cell, int count, int lead, int32_t* drawn) noexcept nogil:
        """Move as few carriers as will bring the cell to the channels `drawn`."""
        cdef const int32_t* now = &self.channel[self.first[cell]]
        cdef int i, j, same, kept = 0, taken = 0
        if lead and now[0] != drawn[0]:
            self.move(cell, self.first[cell], drawn[0])
        for i in range(lead, count):
            for j in range(lead, count):
                same = (now[i] == drawn[j]) & ~taken >> j
                kept, taken = kept | same << i, taken | same << j
        j = lead
        for i in range(lead, count):
            if not kept >> i & 1:
                while taken >> j & 1:
                    j += 1
                self.move(cell, self.first[cell] + i, drawn[j])
                j += 1

    cdef void move(self, int cell, int carrier, int channel) noexcept nogil:
        self.charge(cell, carrier, -1)
        self.channel[carrier] = channel
        self.charge(cell, carrier, 1)
        self.changes += 1

    cdef inline void charge(self, int cell, int carrier, int sign) noexcept nogil:
        cdef int role = self.role_of(cell, carrier), channel = self.channel[carrier]
        self.cost += sign * <int64_t>self.soft.row(cell)[channel]
        self.broken += sign * self.hard.row(role)[channel]
        self.state.work += 15 + self.soft.add(cell, channel, sign)
        self.state.work += self.hard.add(role, channel, sign)


cdef inline int _first_at_least(const double* rising, int count, double mark) noexcept nogil:
    """A binary search with no branch to mispredict."""
    cdef int low = 0, half
    while count > 1:
        half = count // 2
        low += half * (rising[low + half - 1] < mark)
        count -= half
    return low
