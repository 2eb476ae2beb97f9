"""The tuned annealing: each visit weighs all of a variable's values at once."""

cimport cython
from libc.math cimport pow
from libc.stdint cimport int64_t, uint32_t, uint64_t

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.network cimport Neighbour, degree, neighbours_of
from fapcore._kernels.state.random cimport draw, exponential
from fapcore._kernels.state.state cimport cell, paid, pick_other, step_to
from fapcore._kernels.tuned.surcharges cimport Surcharges, active

import numpy as np

cdef enum:
    QUANTILE_BITS = 10

# A variable's ease is the share of its latest visits, some 16 of them, at which it moved.
cdef double EASE_RATE = 0.06
cdef double LEAST_EASE = 0.001  # keeps the running mean clear of slow subnormal floats

# Every decision waits for its exponential draw, and looking one up is far quicker.
cdef double quantiles[1 << QUANTILE_BITS]
for quantile in range(1 << QUANTILE_BITS):
    quantiles[quantile] = exponential((2 * quantile + 1) << (31 - QUANTILE_BITS))


@cython.final
cdef class Sweeps(Kernel):
    """Visits the scope in turn, `sweeps` times, cooling from `hot` to `cold`.

    An iteration is one visit. It draws how much the cost may rise, then moves to a random
    value within that. This is slice sampling: it has Metropolis's equilibrium, and one vector
    scan stands for a whole row of proposals. A variable that cannot move tries up to `swaps`
    exchanges with its neighbours. One that moves at will and pays little sits out up to `rest`
    sweeps, because its moves would take most of the time and decide nothing. With active
    `surcharges`, a variable that pays is weighed after its visit: call `stop` when done.
    """

    cdef public double hot, cold
    cdef public int64_t sweeps
    cdef public int swaps, rest
    cdef Surcharges surcharges
    cdef double temperature, cooling
    cdef int64_t left
    cdef int place
    cdef float[::1] ease, resting

    def __init__(self, Surcharges surcharges):
        super().__init__(surcharges.state)
        self.surcharges = surcharges
        self.ease, self.resting = np.zeros((2, self.state.net.size), np.float32)

    def set_temperature(self, double temperature):
        """Go on at `temperature`, without cooling."""
        self.hot = self.cold = self.temperature = temperature
        self.cooling = 1

    cdef void begin(self) noexcept nogil:
        self.temperature, self.left, self.place = self.hot, self.sweeps, 0
        self.cooling = pow(self.cold / self.hot, 1.0 / max(self.sweeps - 1, 1))

    cdef void end(self) noexcept nogil:
        self.surcharges.decay(0)

    cdef void step(self) noexcept nogil:
        cdef int var = self.scope[self.place]
        self.state.work += 4
        if self.rest and self.resting[var] > 0 and paid(self.state, var) <= 2 * self.temperature:
            self.resting[var] -= 1
        else:
            self.visit(var)
            if active(self.surcharges) and paid(self.state, var):
                self.surcharges.weigh(var, NULL)
                self.surcharges.fade()
        self.place += 1
        if self.place == self.size:
            self.place = 0
            self.temperature *= self.cooling
            self.left -= 1
            self.finished = not self.left

    cdef void visit(self, int var) noexcept nogil:
        cdef int64_t rise = self.rise(<uint32_t>draw(&self.state.stream))
        cdef int value = pick_other(self.state, var, paid(self.state, var) + rise)
        self.ease[var] += EASE_RATE * ((value >= 0) + LEAST_EASE - self.ease[var])
        self.resting[var] = self.rest * self.ease[var] * self.ease[var] - 1
        if value >= 0:
            step_to(self.state, var, value)
        elif self.swaps and degree(self.state.net, var):
            self.try_swaps(var)

    cdef inline void try_swaps(self, int var) noexcept nogil:
        cdef const Neighbour* neighbours = neighbours_of(self.state.net, var)
        cdef const Neighbour* other
        cdef uint64_t stream = draw(&self.state.stream), count = degree(self.state.net, var), random
        cdef int here = self.state.value[var], there, _
        cdef int64_t now = paid(self.state, var), ceiling = self.state.ceiling
        cdef int64_t mine, theirs, least, rise
        self.state.work += 8 * self.swaps
        for _ in range(self.swaps):
            random = draw(&stream)
            other = neighbours + (((random >> 32) * count) >> 32)
            there, rise = self.state.value[other.var], self.rise(<uint32_t>random)
            mine, theirs = cell(self.state, var, there), cell(self.state, other.var, here)
            # Both cells count the two on one frequency, which a swap avoids. That gives a cheap
            # first test, made as one branch because it is rarely passed.
            mine, theirs = min(mine, ceiling), min(theirs, ceiling)
            least = mine - now + theirs - cell(self.state, other.var, there) - 2 * other.clash
            if (least <= rise) & (there != here) & (max(mine, theirs) < ceiling):
                if self.swap(var, other.var, rise):
                    break

    cdef bint swap(self, int var, int other, int64_t rise) noexcept nogil:
        """Exchange two values if that costs at most `rise`."""
        cdef int here = self.state.value[var], there = self.state.value[other]
        rise -= cell(self.state, var, there) - paid(self.state, var)
        self.state.move(var, there)
        if cell(self.state, other, here) - paid(self.state, other) > rise:
            self.state.move(var, here)
            return False
        step_to(self.state, other, here)
        return True

    cdef inline int64_t rise(self, uint32_t random) noexcept nogil:
        cdef uint32_t quantile = random >> (32 - QUANTILE_BITS)
        cdef double size = quantiles[quantile] if quantile else exponential(random)
        return <int64_t>min(self.temperature * size, 1e18)
