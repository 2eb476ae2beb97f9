"""The tuned tabu search: over the variables in conflict, with constraint weighting."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.network cimport degree, neighbours_of
from fapcore._kernels.state.random cimport below
from fapcore._kernels.state.reservoir cimport Reservoir, empty_reservoir, offer
from fapcore._kernels.state.state cimport block, least_other, paid, pick_other, step_to
from fapcore._kernels.search.weights cimport Weights, active

import numpy as np

cdef enum:
    LONGEST_TENURE = 255
    OUTSIDE = -2
    CLEAN = -1

cdef int64_t STALE = INT64_MAX


@cython.final
cdef class ConflictTabu(Kernel):
    """Makes the best move of up to `candidates` variables that pay, for `limit` iterations.

    The value that a variable leaves is tabu for 1 to `tenure` iterations, plus `per_conflict`
    for each candidate. With active `weights` the search does not climb: where no move gains,
    it weighs one variable in conflict instead. Set `tenure` and `candidates` to at least 1, and
    call `stop` before anything else uses the state.
    """

    cdef public int64_t limit
    cdef public int tenure, candidates
    cdef public double per_conflict

    cdef Weights weights
    cdef int32_t[::1] conflicts, place  # place: in `conflicts`, or CLEAN, or OUTSIDE the scope
    cdef int num_conflicts
    cdef int64_t[::1] delta  # of each variable's best move, or STALE
    # A tabu value is blocked in the cost table itself, so that the row scans pass over it.
    cdef int32_t[::1] tabu_var, tabu_value
    cdef int64_t[::1] tabu_until
    cdef int num_tabu

    def __init__(self, Weights weights):
        state = weights.state
        super().__init__(state)
        self.weights = weights
        self.conflicts = np.zeros(state.net.size, np.int32)
        self.place = np.full(state.net.size, OUTSIDE, np.int32)
        self.delta = np.zeros(state.net.size, np.int64)
        self.tabu_var, self.tabu_value = np.zeros((2, LONGEST_TENURE + 2), np.int32)
        self.tabu_until = np.zeros(LONGEST_TENURE + 2, np.int64)

    cdef void begin(self) noexcept nogil:
        cdef int i
        self.num_conflicts = 0
        for i in range(self.size):
            self.place[self.scope[i]] = CLEAN
            self.review(self.scope[i])

    cdef void end(self) noexcept nogil:
        cdef int i
        self.release(INT64_MAX)
        self.weights.decay(0)
        for i in range(self.size):
            self.place[self.scope[i]] = OUTSIDE

    cdef void step(self) noexcept nogil:
        self.finished = self.iteration >= self.limit or not self.num_conflicts
        if self.finished:
            return
        self.release(self.iteration)
        cdef Reservoir best = self.scan()
        cdef int i
        if best.delta >= 0 and active(self.weights):
            best.var = self.conflicts[below(&self.state.stream, self.num_conflicts)]
            # Only constraints on two links take a weight: a variable that breaks none moves on.
            if self.weights.weigh(best.var, &self.delta[0]):
                if self.weights.fade():
                    for i in range(self.num_conflicts):
                        self.delta[self.conflicts[i]] = STALE
                return
        self.make(best.var)

    cdef Reservoir scan(self) noexcept nogil:
        cdef Reservoir best = empty_reservoir()
        cdef int scanned = min(self.num_conflicts, self.candidates), var, _
        cdef int at = below(&self.state.stream, self.num_conflicts)
        for _ in range(scanned):
            var = self.conflicts[at]
            at = at + 1 if at + 1 < self.num_conflicts else 0
            if self.delta[var] == STALE:
                self.delta[var] = least_other(self.state, var) - paid(self.state, var)
            offer(&best, &self.state.stream, var, self.delta[var], 1)
        self.state.work += 20 + 3 * scanned
        return best

    cdef void make(self, int var) noexcept nogil:
        cdef int left = self.state.value[var], i
        cdef int value = pick_other(self.state, var, least_other(self.state, var))
        if value < 0:
            return
        cdef int tenure = 1 + below(&self.state.stream, self.tenure)
        tenure += <int>(self.per_conflict * min(self.num_conflicts, self.candidates))
        step_to(self.state, var, value)
        block(self.state, var, left, 1)
        self.tabu_var[self.num_tabu], self.tabu_value[self.num_tabu] = var, left
        self.tabu_until[self.num_tabu] = self.iteration + min(tenure, LONGEST_TENURE)
        self.num_tabu += 1
        self.review(var)
        for i in range(degree(self.state.net, var)):
            self.review(neighbours_of(self.state.net, var)[i].var)

    cdef void release(self, int64_t now) noexcept nogil:
        cdef int i, var, last
        for i in range(self.num_tabu - 1, -1, -1):
            if self.tabu_until[i] < now:
                var = self.tabu_var[i]
                block(self.state, var, self.tabu_value[i], -1)
                self.delta[var] = STALE
                last = self.num_tabu = self.num_tabu - 1
                self.tabu_var[i], self.tabu_value[i] = self.tabu_var[last], self.tabu_value[last]
                self.tabu_until[i] = self.tabu_until[last]

    cdef inline void review(self, int var) noexcept nogil:
        """Bring `conflicts` up to date for a variable whose row has changed."""
        cdef int at = self.place[var]
        self.state.work += 3
        self.delta[var] = STALE
        if at == OUTSIDE or (at >= 0) == (paid(self.state, var) > 0):
            return
        if at == CLEAN:
            self.place[var], self.conflicts[self.num_conflicts] = self.num_conflicts, var
            self.num_conflicts += 1
        else:
            self.num_conflicts -= 1
            self.conflicts[at] = self.conflicts[self.num_conflicts]
            self.place[self.conflicts[at]] = at
            self.place[var] = CLEAN
