"""Searches that visit one link at a time, on a state whose product rules are `SharedPrices`."""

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


@cython.final
cdef class FirstFit(Kernel):
    """One pass over the scope, in which each variable without a value takes its first cheapest.

    Values count from the lowest, or if `inward` from both ends, and each is passed over with the
    probability `skipping`. With `only_free`, a variable that would pay stays without a value.
    """

    cdef SharedPrices shared
    cdef public double skipping
    cdef public bint inward, only_free

    def __init__(self, State state, SharedPrices shared):
        super().__init__(state)
        self.shared = shared

    def fit_onto(self, const int32_t[::1] variables, const int32_t[::1] values):
        """Give each of `variables` (n,) the first of `values` (m,) that is free and not taken."""
        cdef int32_t[::1] left = np.array(values)
        cdef int i, k, found
        with nogil:
            for i in range(variables.shape[0]):
                if self.state.value[variables[i]] >= 0:
                    continue
                self.shared.lift_and_price(self.state, variables[i])
                found = -1
                for k in range(left.shape[0]):
                    if self.shared.low <= left[k] < self.shared.high and not price_of(
                        self.shared, self.state, left[k]
                    ):
                        found, left[k] = left[k], -1
                        break
                self.shared.put_down(self.state, variables[i], found)

    cdef void step(self) noexcept nogil:
        cdef int var = self.scope[self.iteration - 1], found = -1
        cdef int64_t least
        self.finished = self.iteration == self.size
        if self.state.value[var] < 0:
            least = self.shared.lift_and_price(self.state, var)
            if least < (1 if self.only_free else self.state.ceiling):
                found = self.first_at(least)
            self.shared.put_down(self.state, var, found)

    cdef int first_at(self, int64_t price) noexcept nogil:
        cdef int low = self.shared.low, high = self.shared.high, found = -1, i = 0, k
        for i in range(high - low):
            k = low + i if not self.inward else high - 1 - i // 2 if i & 1 else low + i // 2
            if price_of(self.shared, self.state, k) == price:
                found = k
                if uniform(&self.state.stream) > self.skipping:
                    break
        self.state.work += PICK_WORK + i
        return found
