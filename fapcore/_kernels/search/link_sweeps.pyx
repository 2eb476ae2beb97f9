"""The link move: each visit weighs all of one variable's values at once."""

cimport cython
from libc.math cimport pow
from libc.stdint cimport int64_t, uint32_t, uint64_t

from fapcore._kernels.search.rules cimport METROPOLIS, TABU, TENURE
from fapcore._kernels.search.weights cimport Weights, active
from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.network cimport Neighbour, degree, neighbours_of
from fapcore._kernels.state.random cimport draw, exponential
from fapcore._kernels.state.state cimport (
    State, cell, is_on_demand, least_other, paid, pick_other, step_to,
)

import numpy as np

cdef enum:
    QUANTILE_BITS = 10

# A variable's ease is the share of its latest visits, some 16 of them, at which it moved.
cdef double EASE_RATE = 0.06
cdef double LEAST_EASE = 0.001  # keeps the running mean clear of slow subnormal floats

# Every decision waits for its exponential draw, and looking one up is far quicker.
cdef double quantiles[1 << QUANTILE_BITS]
for quantile in range(1 << QUANTILE_BITS):
    quantiles[quantile] = max(exponential((2 * quantile + 1) << (31 - QUANTILE_BITS)), 0)


@cython.final
cdef class LinkSweeps(Kernel):
    """Visits the scope in turn, `sweeps` times, cooling from `hot` to `cold`.

    An iteration is one visit, under the `rule` of rules.pxd. One vector scan of the row stands for
    a whole row of proposals. A variable that cannot move tries up to `swaps` exchanges with its
    neighbours. One that moves at will and pays little sits out up to `rest` sweeps, because its
    moves would take most of the time and decide nothing. With active `weights`, a variable that
    pays is weighed after its visit: call `stop` when done.

    Near the ends of a band more intermodulation products fall outside it. So unless it gains, a
    move from an end to the middle is made with the probability exp(-`outward`).
    """

    cdef public double hot, cold, outward
    cdef public int64_t sweeps
    cdef public int rule, swaps, rest
    cdef Weights weights
    cdef double temperature, cooling
    cdef int64_t left
    cdef int place
    cdef float[::1] ease, resting, tabu  # the last two in sweeps

    def __init__(self, State state, Weights weights=None):
        super().__init__(state)
        self.weights = weights
        self.ease, self.resting, self.tabu = np.zeros((3, state.net.size), np.float32)

    def set_temperature(self, double temperature):
        """Go on at `temperature`, without cooling."""
        self.hot = self.cold = self.temperature = temperature
        self.cooling = 1

    cdef void begin(self) noexcept nogil:
        self.temperature, self.left, self.place = self.hot, self.sweeps, 0
        self.cooling = pow(self.cold / self.hot, 1.0 / max(self.sweeps - 1, 1))

    cdef void end(self) noexcept nogil:
        if self.weights is not None:
            self.weights.decay(0)

    cdef void step(self) noexcept nogil:
        cdef int var = self.scope[self.place]
        self.state.work += 4
        if self.rest and self.resting[var] > 0 and paid(self.state, var) <= 2 * self.temperature:
            self.resting[var] -= 1
        else:
            self.visit(var)
            if self.weights is not None and active(self.weights) and paid(self.state, var):
                self.weights.weigh(var, NULL)
                self.weights.fade()
        self.place += 1
        if self.place == self.size:
            self.place = 0
            self.temperature *= self.cooling
            self.left -= 1
            self.finished = not self.left

    cdef void visit(self, int var) noexcept nogil:
        cdef int value = self.choose(var, self.rise(<uint32_t>draw(&self.state.stream)))
        self.ease[var] += EASE_RATE * ((value >= 0) + LEAST_EASE - self.ease[var])
        self.resting[var] = self.rest * self.ease[var] * self.ease[var] - 1
        if value >= 0 and not (self.outward and self.is_held_outward(var, value)):
            step_to(self.state, var, value)
        elif self.swaps and degree(self.state.net, var) and not is_on_demand(self.state, var):
            self.try_swaps(var)

    cdef inline int choose(self, int var, int64_t rise) noexcept nogil:
        """The value to move to, or -1."""
        cdef int64_t now = cell(self.state, var, self.state.value[var])
        if self.rule == METROPOLIS:
            return pick_other(self.state, var, now + rise)
        cdef int64_t least = least_other(self.state, var)
        if self.rule != TABU:
            return pick_other(self.state, var, min(now, least) + rise)
        if self.tabu[var] > 0:
            self.tabu[var] -= 1
            rise = -min(1 + <int64_t>self.temperature, self.state.cost - self.state.best_cost + 1)
        if least - now > rise:
            return -1
        self.tabu[var] = TENURE
        return pick_other(self.state, var, least)

    cdef bint is_held_outward(self, int var, int value) noexcept nogil:
        cdef int old = self.state.value[var], low = self.state.low[var]
        cdef double half = (self.state.high[var] - low) / 2.0
        cdef double before = (old - low) / half - 1, after = (value - low) / half - 1
        if cell(self.state, var, value) < cell(self.state, var, old):
            return False
        cdef double inward = self.outward * (before * before - after * after)
        return inward > quantiles[draw(&self.state.stream) >> (64 - QUANTILE_BITS)]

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
