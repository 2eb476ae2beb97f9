"""Annealing one link at a time, on a state whose product rules are `SharedPrices`."""

cimport cython
from libc.math cimport floor
from libc.stdint cimport int32_t, int64_t, uint32_t

from fapcore._kernels.products.shared cimport SharedPrices, price_of
from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.random cimport below, draw, exponential, uniform
from fapcore._kernels.state.state cimport State

import numpy as np

cdef enum:
    PICK_WORK = 30  # of a draw, apart from its passes over the row


@cython.final
cdef class Visits(Kernel):
    """Visits random variables of the scope, which all have values, without end.

    Each takes another of its cheapest values, if it has one. Now and then the choice widens by some
    multiple of `unit`: by one or more with the probability exp(-1 / `temperature`). A variable that
    pays nothing is visited with the probability `roaming`.

    Near the ends of a band more products fall outside it. So unless it gains, a move from an end to
    the middle is made with the probability exp(-`outward`), and a shorter one accordingly.
    """

    cdef SharedPrices shared
    cdef public double temperature, roaming, outward
    cdef public int64_t unit

    def __init__(self, State state, SharedPrices shared):
        super().__init__(state)
        self.shared, self.roaming, self.unit = shared, 1, 1

    def payments(self, const int32_t[::1] variables):
        """What each of `variables` (n,) pays; without a value, the least that it would."""
        cdef int64_t[::1] paid = np.zeros(variables.shape[0], np.int64)
        cdef int i, value
        with nogil:
            for i in range(variables.shape[0]):
                value = self.state.value[variables[i]]
                paid[i] = self.shared.lift_and_price(self.state, variables[i])
                if value >= 0:
                    paid[i] = price_of(self.shared, self.state, value)
                self.shared.put_down(self.state, variables[i], value)
        return np.asarray(paid)

    cdef void step(self) noexcept nogil:
        cdef int var = self.scope[below(&self.state.stream, self.size)]
        self.state.work += PICK_WORK
        if self.shared.may_pay(self.state, var) or uniform(&self.state.stream) <= self.roaming:
            self.shared.put_down(self.state, var, self.choose(var))
            if self.state.cost < self.state.best_cost:
                self.state.record()

    cdef int choose(self, int var) noexcept nogil:
        cdef int64_t least = self.shared.lift_and_price(self.state, var)
        cdef double units = floor(self.temperature * self.random_rise())
        cdef int64_t rise = <int64_t>min(units * self.unit, <double>(self.state.ceiling // 2))
        cdef int old = self.state.value[var]
        cdef int new = self.state.rows.pick(
            self.shared.prices,
            self.shared.low,
            self.shared.high,
            old,
            min(least + rise, self.state.ceiling - 1),
            <uint32_t>draw(&self.state.stream),
        )
        self.state.work += (self.shared.high - self.shared.low) >> (2 - self.state.wide)
        if new < 0:
            return old
        if price_of(self.shared, self.state, new) < price_of(self.shared, self.state, old):
            return new
        cdef double inward = self.off_centre(old) - self.off_centre(new)
        return old if self.outward * inward > self.random_rise() else new

    cdef inline double random_rise(self) noexcept nogil:
        return max(exponential(<uint32_t>draw(&self.state.stream)), 0)

    cdef inline double off_centre(self, int value) noexcept nogil:
        """From 0 in the middle of the priced values to 1 at their ends, as a parabola."""
        cdef double place = 2.0 * (value - self.shared.low) / (self.shared.high - self.shared.low)
        return (place - 1) * (place - 1)
