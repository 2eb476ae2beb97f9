"""Greedy passes, and the link orders that need a priority queue."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.network cimport Network, first_arc
from fapcore._kernels.state.random cimport below
from fapcore._kernels.state.rows cimport Arc
from fapcore._kernels.state.state cimport State, cell
from fapcore._kernels.state.tournament cimport Tournament, play_all, set_key

import numpy as np

CHOICES = ("smallest", "largest", "least_used", "random")

cdef enum:
    SMALLEST, LARGEST, LEAST_USED, RANDOM


cdef class Greedy(Kernel):
    """One pass over the scope, in its order: each variable takes its cheapest value.

    `choice`, one of `CHOICES`, decides among equally cheap values.
    """

    def __init__(self, State state, str choice):
        super().__init__(state)
        self.choice = CHOICES.index(choice)
        self.uses = np.zeros(state.net.stride, np.int32)
        self.feared = np.zeros(state.net.stride, np.int64)

    cdef void begin(self) noexcept nogil:
        cdef int var
        self.uses[:] = 0
        for var in range(self.state.net.size):
            self.count_use(var, 1)

    cdef void step(self) noexcept nogil:
        self.place(self.scope[self.iteration - 1])
        self.finished = self.iteration == self.size

    cdef void place(self, int var) noexcept nogil:
        cdef int layout = self.state.net.layout[self.state.net.member_start[var]]
        cdef int64_t least = INT64_MAX, cost
        cdef int found = -1, ties = 0, k, uses, fewest = 0
        self.count_use(var, -1)
        self.foresee(var)
        for k in range(self.state.low[var], self.state.high[var]):
            cost = cell(self.state, var, k)
            if cost >= self.state.ceiling or cost + self.feared[k] > least:
                continue
            ties = ties + 1 if cost + self.feared[k] == least else 1
            least, uses = cost + self.feared[k], self.uses[self.state.net.column[layout + k]]
            if (
                ties == 1
                or self.choice == LARGEST
                or (self.choice == LEAST_USED and uses < fewest)
                or (self.choice == RANDOM and below(&self.state.stream, ties) == 0)
            ):
                found, fewest = k, uses
        self.state.work += 4 * (self.state.high[var] - self.state.low[var])
        self.state.move(var, found)
        self.count_use(var, 1)

    cdef void count_use(self, int var, int change) noexcept nogil:
        cdef int link, value = self.state.value[var]
        if value >= 0:
            for link in range(
                self.state.net.member_start[var], self.state.net.member_start[var + 1]
            ):
                self.uses[self.state.net.column[self.state.net.layout[link] + value]] += change

    cdef void foresee(self, int var) noexcept nogil:
        """Fill `feared` with what unassigned neighbours may add to each value: here nothing."""


@cython.final
cdef class DynamicGreedy(Greedy):
    """A greedy pass over all variables that picks the hardest one anew at each step.

    Hardness is the distinct frequencies among assigned neighbours, each worth `unit` ticks,
    plus the separations towards unassigned ones. `order` then holds the sequence taken.
    """

    cdef int64_t unit, scale
    cdef int64_t[::1] ease
    cdef int32_t[::1] tree
    cdef uint8_t[:, ::1] seen
    cdef Tournament ranking

    def __init__(self, State state, str choice, double unit):
        super().__init__(state, choice)
        self.scale = 1 if unit >= 1000 or unit == round(unit) else 1000
        self.unit = round(unit * self.scale)
        self.ease = -self.scale * _degrees(state.net, True)
        self.tree = np.zeros(2 * state.net.size, np.int32)
        self.seen = np.zeros((state.net.size, state.net.stride), np.uint8)
        self.ranking = Tournament(&self.ease[0], &self.tree[0], state.net.size)
        play_all(&self.ranking)

    @property
    def order(self):
        return np.array(self.scope)

    cdef void step(self) noexcept nogil:
        cdef int var = self.tree[1], link, i, column
        cdef const Arc* arc
        cdef int64_t change
        self.scope[self.iteration - 1] = var
        self.finished = self.iteration == self.size
        self.place(var)
        set_key(&self.ranking, var, INT64_MAX)
        for link in range(self.state.net.member_start[var], self.state.net.member_start[var + 1]):
            column = self.state.net.column[self.state.net.layout[link] + self.state.value[var]]
            for i in range(self.state.net.arc_start[link], self.state.net.arc_start[link + 1]):
                arc = &self.state.net.arcs[i]
                if self.ease[arc.var] != INT64_MAX:
                    change = arc.distance * self.scale
                    change -= 0 if self.seen[arc.var, column] else self.unit
                    self.seen[arc.var, column] = True
                    set_key(&self.ranking, arc.var, self.ease[arc.var] + change)
                    self.state.work += 40


def smallest_last(Network net, bint weighted):
    """The variables, hardest first: the one of least degree among the rest goes last.

    A `weighted` degree is the sum of separations.
    """
    cdef int64_t[::1] degree = _degrees(net, weighted)
    cdef int32_t[::1] tree = np.zeros(2 * net.size, np.int32), order = np.zeros(net.size, np.int32)
    cdef Tournament ranking = Tournament(&degree[0], &tree[0], net.size)
    cdef int place, var, i, other
    with nogil:
        play_all(&ranking)
        for place in range(net.size - 1, -1, -1):
            var = order[place] = tree[1]
            set_key(&ranking, var, INT64_MAX)
            for i in range(first_arc(net, var), first_arc(net, var + 1)):
                other = net.arcs[i].var
                if degree[other] != INT64_MAX:
                    set_key(
                        &ranking, other, degree[other] - (net.arcs[i].distance if weighted else 1)
                    )
    return np.asarray(order)


cdef _degrees(Network net, bint weighted):
    cdef int64_t[::1] degree = np.zeros(net.size, np.int64)
    cdef int i
    for i in range(net.twin.shape[0]):
        degree[net.arcs[i].var] += net.arcs[i].distance if weighted else 1
    return np.asarray(degree)
