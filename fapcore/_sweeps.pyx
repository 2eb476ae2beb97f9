"""The tuned annealing: each visit weighs all of a variable's values at once."""

cimport cython
from libc.math cimport pow
from libc.stdint cimport int64_t, uint32_t, uint64_t

from fapcore._kernel cimport Kernel
from fapcore._network cimport Neighbour, degree, neighbours_of
from fapcore._random cimport draw, exponential
from fapcore._state cimport cell, paid, pick_other, step_to
from fapcore._surcharges cimport Surcharges, active

import numpy as np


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
        cdef int value = pick_other(self.state, var, paid(self.state, var) + rise), _
        # The small constant keeps the running mean clear of slow subnormal floats.
        self.ease[var] += 0.06 * ((value >= 0) + 0.001 - self.ease[var])
        self.resting[var] = self.rest * self.ease[var] * self.ease[var] - 1
        if value >= 0:
            step_to(self.state, var, value)
        elif degree(self.state.net, var):
            for _ in range(self.swaps):
                if self.swap(var, draw(&self.state.stream)):
                    break

    cdef bint swap(self, int var, uint64_t random) noexcept nogil:
        cdef const Neighbour* other = neighbours_of(self.state.net, var)
        other += ((random >> 32) * degree(self.state.net, var)) >> 32
        cdef int here = self.state.value[var], there = self.state.value[other.var]
        cdef int64_t mine = cell(self.state, var, there), theirs = cell(self.state, other.var, here)
        self.state.work += 8
        if there == here or max(mine, theirs) >= self.state.ceiling:
            return False
        # Both cells count the two on one frequency, which a swap avoids: a cheap first test.
        cdef int64_t rise = self.rise(<uint32_t>random), clash = other.clash
        mine -= paid(self.state, var)
        if (mine - clash) + (theirs - paid(self.state, other.var) - clash) > rise:
            return False
        self.state.move(var, there)
        if mine + cell(self.state, other.var, here) - paid(self.state, other.var) > rise:
            self.state.move(var, here)
            return False
        step_to(self.state, other.var, here)
        return True

    cdef inline int64_t rise(self, uint32_t random) noexcept nogil:
        return <int64_t>min(self.temperature * exponential(random), 1e18)
