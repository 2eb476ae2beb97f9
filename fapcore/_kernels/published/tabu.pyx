"""Tabu search, as published."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.network cimport degree, neighbours_of
from fapcore._kernels.state.reservoir cimport Reservoir, empty_reservoir, offer
from fapcore._kernels.state.state cimport (
    State, count_others, least_other, paid, pick_other, step_to,
)

import numpy as np


@cython.final
cdef class TabuSearch(Kernel):
    """Makes the best move of all that are not tabu; an iteration is one move.

    A variable is tabu for `recency` iterations after it moves, and while it has made more than
    the fraction `share` of all moves. The search ends after `limit` iterations, after `plateau`
    in a row at one cost, or when every move is tabu.
    """

    cdef int64_t recency, limit, plateau, level_since
    cdef double share
    cdef int32_t[::1] place  # of a variable in the scope, or -1
    # By place. Keeping each row's best delta and its ties makes the scan one step a variable.
    cdef int64_t[::1] delta, free_from
    cdef int32_t[::1] ties
    cdef double[::1] moves

    def __init__(
        self, State state, *, int64_t recency, double share, int64_t limit, int64_t plateau
    ):
        super().__init__(state)
        self.recency, self.share, self.limit, self.plateau = recency, share, limit, plateau
        self.place, self.ties = np.zeros((2, state.net.size), np.int32)
        self.delta, self.free_from = np.zeros((2, state.net.size), np.int64)
        self.moves = np.zeros(state.net.size)

    cdef void begin(self) noexcept nogil:
        cdef int i
        self.place[:] = -1
        self.level_since = 0
        for i in range(self.size):
            self.place[self.scope[i]] = i
            self.free_from[i], self.moves[i] = 0, 0
            self.rescan(self.scope[i])

    cdef void step(self) noexcept nogil:
        cdef Reservoir free = empty_reservoir(), tabu = empty_reservoir()
        cdef double most_moves = self.share * self.iteration
        cdef int i
        for i in range(self.size):
            if self.iteration < self.free_from[i] or self.moves[i] > most_moves:
                if self.ties[i]:
                    offer(&tabu, &self.state.stream, i, self.delta[i], self.ties[i])
            elif self.ties[i]:
                offer(&free, &self.state.stream, i, self.delta[i], self.ties[i])
        self.state.work += 3 * self.size
        if tabu.delta < min(free.delta, self.state.best_cost - self.state.cost):
            self.make(tabu.var)
        elif free.var >= 0:
            self.make(free.var)
        else:
            self.finished = True
        if self.iteration >= min(self.limit, self.level_since + self.plateau):
            self.finished = True

    cdef void make(self, int place) noexcept nogil:
        cdef int var = self.scope[place], i
        cdef int64_t level = paid(self.state, var) + self.delta[place]
        if self.delta[place]:
            self.level_since = self.iteration
        step_to(self.state, var, pick_other(self.state, var, level))
        self.free_from[place] = self.iteration + self.recency + 1
        self.moves[place] += 1
        self.rescan(var)
        for i in range(degree(self.state.net, var)):
            self.rescan(neighbours_of(self.state.net, var)[i].var)

    cdef void rescan(self, int var) noexcept nogil:
        cdef int place = self.place[var]
        if place < 0:
            return
        cdef int64_t least = least_other(self.state, var)
        self.delta[place] = least - paid(self.state, var)
        self.ties[place] = count_others(self.state, var, least) if least < self.state.ceiling else 0
