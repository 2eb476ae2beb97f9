"""Divide and conquer's first plan: links to bands, then frequencies within them.

`extent` (layouts, bands, 2) holds the lowest and highest frequency that a link of each layout
takes when its variable is in each band. For a single link that is the band itself.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from fapcore._kernels.published.greedy cimport Greedy
from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.rows cimport Arc, price
from fapcore._kernels.state.state cimport State

import numpy as np

RULES = ("possible", "zero_risk", "least_risk")

cdef enum:
    POSSIBLE, ZERO_RISK, LEAST_RISK


@cython.final
cdef class BandPlacement(Kernel):
    """Puts each variable of the scope, in its order, in a band, and writes it to `band`.

    `usable` (variables, bands) marks the bands that hold a value of each variable. Bands are
    tried from the least filled up, and `rule`, one of `RULES`, says which one is taken.
    """

    cdef int rule
    cdef const int64_t[:, :, ::1] extent
    cdef const uint8_t[:, ::1] usable
    cdef int32_t[::1] band, filled

    def __init__(self, State state, str rule, extent, usable, band):
        super().__init__(state)
        self.rule, self.extent, self.usable, self.band = RULES.index(rule), extent, usable, band
        self.band[:] = -1
        self.filled = np.zeros(usable.shape[1], np.int32)

    cdef void step(self) noexcept nogil:
        cdef int var = self.scope[self.iteration - 1], band, found = -1
        cdef double objection, least = 0
        for band in range(self.filled.shape[0]):
            if self.usable[var, band]:
                objection = self.objection(var, band)
                if (
                    found < 0
                    or objection < least
                    or (objection == least and self.filled[band] < self.filled[found])
                ):
                    found, least = band, objection
        self.band[var] = found
        self.filled[found] += 1
        self.finished = self.iteration == self.size

    cdef double objection(self, int var, int band) noexcept nogil:
        cdef int stride = self.state.net.stride, link, i
        cdef const Arc* arc
        cdef const int64_t* here
        cdef const int64_t* there
        cdef int64_t closest, furthest
        cdef double risk = 0
        cdef bint impossible = False
        for link in range(self.state.net.member_start[var], self.state.net.member_start[var + 1]):
            here = &self.extent[self.state.net.layout[link] // stride, band, 0]
            for i in range(self.state.net.arc_start[link], self.state.net.arc_start[link + 1]):
                arc = &self.state.net.arcs[i]
                self.state.work += 6
                if self.band[arc.var] < 0 or arc.weight < 0:
                    continue
                there = &self.extent[arc.layout // stride, self.band[arc.var], 0]
                closest = max(there[0] - here[1], here[0] - there[1], 0)
                furthest = max(there[1] - here[0], here[1] - there[0])
                if arc.distance > furthest:
                    risk += 1
                    impossible = True
                elif arc.distance > closest:
                    risk += <double>(arc.distance - closest) / (furthest - closest)
        if self.rule == LEAST_RISK:
            return risk
        return impossible if self.rule == POSSIBLE else risk > 0


@cython.final
cdef class CautiousGreedy(Greedy):
    """A greedy pass that counts each unassigned neighbour at the worst frequency of its band."""

    cdef const int64_t[:, :, ::1] extent
    cdef const int32_t[::1] band

    def __init__(self, State state, str choice, extent, band):
        super().__init__(state, choice)
        self.extent, self.band = extent, band

    cdef void foresee(self, int var) noexcept nogil:
        cdef int low = self.state.low[var], high = self.state.high[var], link, i, k
        cdef const Arc* arc
        cdef const int64_t* ticks
        cdef const int64_t* there
        for k in range(low, high):
            self.feared[k] = 0
        for link in range(self.state.net.member_start[var], self.state.net.member_start[var + 1]):
            ticks = &self.state.net.ticks[self.state.net.layout[link]]
            for i in range(self.state.net.arc_start[link], self.state.net.arc_start[link + 1]):
                arc = &self.state.net.arcs[i]
                if self.state.value[arc.var] >= 0:
                    continue
                there = &self.extent[arc.layout // self.state.net.stride, self.band[arc.var], 0]
                for k in range(low, high):
                    self.feared[k] += price(arc, ticks[k], min(max(ticks[k], there[0]), there[1]))
                self.state.work += 2 * (high - low)
