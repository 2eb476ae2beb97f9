"""Searching one connected region after another, round the conflicts of the best plan."""

cimport cython
from libc.math cimport pow
from libc.stdint cimport int32_t, uint8_t

from fapcore._kernels.search.crossover cimport Crossover
from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.network cimport Neighbour, degree, neighbours_of
from fapcore._kernels.state.random cimport below, uniform
from fapcore._kernels.state.state cimport paid, pick_other, step_to

import numpy as np


@cython.final
cdef class Regions(Kernel):
    """Runs the search `inner` on regions of `smallest` to `largest` variables, without end.

    A region starts from the plan `donor` (variables,) if one is set, and else at random. What
    comes of it is crossed with the best plan. Start on the best plan, and call `stop` when done.
    """

    cdef public int smallest, largest
    cdef public const int32_t[::1] donor
    cdef Kernel inner
    cdef Crossover crossover
    cdef uint8_t[::1] inside
    cdef bint busy

    def __init__(self, Kernel inner, Crossover crossover):
        super().__init__(inner.state)
        self.inner, self.crossover, self.donor = inner, crossover, None
        self.inside = np.zeros(inner.state.net.size, np.uint8)

    cdef void step(self) noexcept nogil:
        if not self.busy:
            self.open()
        self.inner.iteration += 1
        self.inner.step()
        if self.inner.finished:
            self.end()

    cdef void end(self) noexcept nogil:
        if self.busy:
            self.inner.end()
            self.crossover.cross_with_best()
            self.busy = False

    cdef void open(self) noexcept nogil:
        cdef double spread = <double>self.largest / self.smallest
        cdef int i, var, value
        self.grow(self.seed(), <int>(self.smallest * pow(spread, uniform(&self.state.stream))))
        for i in range(self.inner.size):
            var = self.inner.scope[i]
            if self.donor is None:
                value = pick_other(self.state, var, self.state.ceiling)
            else:
                value = self.donor[var]
            if value >= 0 and value != self.state.value[var]:
                step_to(self.state, var, value)
        self.inner.iteration, self.inner.finished, self.busy = 0, False, True
        self.inner.begin()

    cdef int seed(self) noexcept nogil:
        """A variable of the scope that pays something, if a few draws find one."""
        cdef int var = 0, _
        for _ in range(1000):
            var = self.scope[below(&self.state.stream, self.size)]
            self.state.work += 5
            if paid(self.state, var):
                break
        return var

    cdef void grow(self, int seed, int wanted) noexcept nogil:
        """Add the heavier of two random neighbours of a random member, again and again."""
        cdef int size = 1, failures = 0, var, count, i
        cdef const Neighbour* first
        cdef const Neighbour* second
        self.inner.scope[0], self.inside[seed] = seed, True
        while size < wanted and failures < 20 + 2 * size and degree(self.state.net, seed):
            var = self.inner.scope[below(&self.state.stream, size)]
            count = degree(self.state.net, var)
            first = neighbours_of(self.state.net, var) + below(&self.state.stream, count)
            second = neighbours_of(self.state.net, var) + below(&self.state.stream, count)
            var = first.var if first.clash >= second.clash else second.var
            failures += 1
            self.state.work += 20
            if not self.inside[var]:
                self.inner.scope[size], self.inside[var] = var, True
                size += 1
                failures = 0
        for i in range(size):
            self.inside[self.inner.scope[i]] = False
        self.inner.size = size
