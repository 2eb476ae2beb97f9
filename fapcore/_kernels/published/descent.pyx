"""Steepest and random descent."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.network cimport degree, neighbours_of
from fapcore._kernels.state.random cimport below
from fapcore._kernels.state.state cimport (
    State, cell, least_other, paid, pick_other, propose, step_to,
)
from fapcore._kernels.state.tournament cimport Tournament, play_all, set_key

import numpy as np


@cython.final
cdef class SteepestDescent(Kernel):
    """Makes the best of all moves until none improves."""

    cdef int64_t[::1] delta
    cdef int32_t[::1] tree
    cdef Tournament ranking

    def __init__(self, State state):
        super().__init__(state)
        self.delta = np.zeros(state.net.size, np.int64)
        self.tree = np.zeros(2 * state.net.size, np.int32)
        self.ranking = Tournament(&self.delta[0], &self.tree[0], state.net.size)

    cdef void begin(self) noexcept nogil:
        cdef int i
        for i in range(self.delta.shape[0]):
            self.delta[i] = INT64_MAX  # out of scope
        for i in range(self.size):
            self.delta[self.scope[i]] = self.best_delta(self.scope[i])
        play_all(&self.ranking)

    cdef void step(self) noexcept nogil:
        cdef int var = self.tree[1], i, other
        self.finished = self.delta[var] >= 0
        if self.finished:
            return
        step_to(self.state, var, pick_other(self.state, var, least_other(self.state, var)))
        set_key(&self.ranking, var, 0)
        for i in range(degree(self.state.net, var)):
            other = neighbours_of(self.state.net, var)[i].var
            if self.delta[other] != INT64_MAX:
                set_key(&self.ranking, other, self.best_delta(other))

    cdef int64_t best_delta(self, int var) noexcept nogil:
        cdef int64_t now = paid(self.state, var)
        return min(least_other(self.state, var) - now, 0) if now else 0


@cython.final
cdef class RandomDescent(Kernel):
    """Tries random moves and keeps the improving ones, until `patience` in a row fail."""

    cdef int64_t patience, last_gain

    def __init__(self, State state, int64_t patience):
        super().__init__(state)
        self.patience = patience

    cdef void begin(self) noexcept nogil:
        self.last_gain = 0

    cdef void step(self) noexcept nogil:
        cdef int var = self.scope[below(&self.state.stream, self.size)]
        cdef int value = propose(self.state, var)
        if value >= 0 and cell(self.state, var, value) < paid(self.state, var):
            step_to(self.state, var, value)
            self.last_gain = self.iteration
        self.finished = self.iteration - self.last_gain >= self.patience
