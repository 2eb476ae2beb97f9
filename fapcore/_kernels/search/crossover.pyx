"""Partition crossover: keep the better side of each group of differences between two plans."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.state.network cimport degree, in_groups, neighbours_of
from fapcore._kernels.state.rows cimport Arc, price
from fapcore._kernels.state.state cimport State, far_tick, tick

import numpy as np


@cython.final
cdef class Crossover:
    """Crosses a state's plan with another, whole plan.

    The variables on which they differ fall into groups that do not interact, so each group can
    take either side by itself, and the result is no worse than either plan.
    """

    def __init__(self, State state):
        self.state = state
        self.other, self.group, self.differing = np.zeros((3, state.net.size), np.int32)
        self.pending = np.zeros(state.net.size, np.uint8)

    def take(self, const int32_t[::1] other):
        """Cross with the plan `other` (variables,), whose values the state must allow."""
        cdef int var, count = 0
        with nogil:
            for var in range(self.state.net.size):
                if other[var] != self.state.value[var]:
                    self.other[var], self.differing[count] = other[var], var
                    count += 1
            self.cross(count)

    cdef void cross_with_best(self) noexcept nogil:
        """Cross the present plan with the state's best, and make the result the best."""
        cdef int i, var, count = 0
        for i in range(self.state.num_moved):
            var = self.state.moved[i]
            if self.state.best[var] != self.state.value[var]:
                self.other[var], self.differing[count] = self.state.best[var], var
                count += 1
        self.cross(count)
        self.state.record()

    cdef void cross(self, int count) noexcept nogil:
        cdef int i, size
        cdef int64_t before
        for i in range(count):
            self.pending[self.differing[i]] = True
        for i in range(count):
            if self.pending[self.differing[i]]:
                before, size = self.state.cost, self.gather(self.differing[i])
                self.exchange(size)
                if self.state.cost >= before:
                    self.exchange(size)

    cdef int gather(self, int seed) noexcept nogil:
        """Put in `group` the pending variables that `seed` interacts with, at any remove."""
        cdef int size = 1, done = 0, var, link, i
        cdef int64_t here, instead, there, else_there, interplay
        cdef const Arc* arc
        self.group[0], self.pending[seed] = seed, False
        while done < size:
            var = self.group[done]
            done += 1
            for link in range(
                self.state.net.member_start[var], self.state.net.member_start[var + 1]
            ):
                here = tick(self.state, link)
                instead = self.state.net.ticks[self.state.net.layout[link] + self.other[var]]
                for i in range(self.state.net.arc_start[link], self.state.net.arc_start[link + 1]):
                    arc = &self.state.net.arcs[i]
                    self.state.work += 3
                    if not self.pending[arc.var]:
                        continue
                    there = far_tick(self.state, arc)
                    else_there = self.state.net.ticks[arc.layout + self.other[arc.var]]
                    interplay = price(arc, here, else_there) + price(arc, instead, there)
                    interplay -= price(arc, here, there) + price(arc, instead, else_there)
                    if interplay:
                        self.group[size], self.pending[arc.var] = arc.var, False
                        size += 1
            if not in_groups(self.state.net, var):
                continue
            for i in range(degree(self.state.net, var)):
                if self.pending[neighbours_of(self.state.net, var)[i].var]:
                    self.group[size] = neighbours_of(self.state.net, var)[i].var
                    self.pending[self.group[size]] = False
                    size += 1
        return size

    cdef void exchange(self, int size) noexcept nogil:
        cdef int i, var, held
        for i in range(size):
            var = self.group[i]
            held = self.state.value[var]
            self.state.move(var, self.other[var])
            self.other[var] = held
