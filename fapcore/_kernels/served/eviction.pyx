"""Tabu search over clean partial plans, after Blöchliger and Zufferey's PartialCol."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from fapcore._kernels.served.partial cimport PartialPlan, PartialSearch
from fapcore._kernels.state.random cimport below
from fapcore._kernels.state.reservoir cimport Reservoir, empty_reservoir, offer
from fapcore._kernels.state.state cimport block, least_other, pick_other

import numpy as np

cdef enum:
    MOST_TABU = 512  # values at a time; the list is read through at each iteration
    CANDIDATES = 64  # unserved variables that are compared for one move


@cython.final
cdef class EvictionTabu(PartialSearch):
    """Serves the variable that has the fewest conflicts somewhere, and ousts those in its way.

    They may not return for 1 to `tenure` iterations, plus `per_waiting` for each candidate.
    A conflict counts as one variable lost, so this suits variables of much the same worth.
    Call `stop` before anything else uses the plan.
    """

    cdef int tenure
    cdef double per_waiting
    # A tabu value is blocked in the cost table itself, so that the row scans pass over it.
    cdef int32_t[::1] tabu_var, tabu_value
    cdef int64_t[::1] tabu_until
    cdef int num_tabu

    def __init__(self, PartialPlan plan, int tenure, double per_waiting):
        super().__init__(plan)
        self.tenure, self.per_waiting = tenure, per_waiting
        self.tabu_var, self.tabu_value = np.zeros((2, MOST_TABU), np.int32)
        self.tabu_until = np.zeros(MOST_TABU, np.int64)

    cdef void end(self) noexcept nogil:
        self.release(INT64_MAX)

    cdef void step(self) noexcept nogil:
        self.finished = not self.plan.num_waiting
        if self.finished:
            return
        self.release(self.iteration)
        cdef Reservoir best = self.scan()
        cdef int value = pick_other(self.state, best.var, best.delta), i
        if value < 0:
            return
        self.plan.force(best.var, value, INT64_MAX)
        self.plan.keep_if_best()
        for i in range(min(self.plan.num_ousted, MOST_TABU - self.num_tabu)):
            self.forbid(self.plan.ousted[i], self.plan.ousted_from[i])

    cdef Reservoir scan(self) noexcept nogil:
        cdef Reservoir best = empty_reservoir()
        cdef int waiting = self.plan.num_waiting, at = below(&self.state.stream, waiting), var, _
        for _ in range(min(waiting, <int>CANDIDATES)):
            var = self.plan.waiting[at]
            at = at + 1 if at + 1 < waiting else 0
            offer(&best, &self.state.stream, var, least_other(self.state, var), 1)
        return best

    cdef void forbid(self, int var, int value) noexcept nogil:
        cdef int tenure = 1 + below(&self.state.stream, self.tenure)
        tenure += <int>(self.per_waiting * min(self.plan.num_waiting, <int>CANDIDATES))
        block(self.state, var, value, 1)
        self.tabu_var[self.num_tabu], self.tabu_value[self.num_tabu] = var, value
        self.tabu_until[self.num_tabu] = self.iteration + tenure
        self.num_tabu += 1

    cdef void release(self, int64_t now) noexcept nogil:
        cdef int i, last
        self.state.work += 20 + self.num_tabu
        for i in range(self.num_tabu - 1, -1, -1):
            if self.tabu_until[i] < now:
                block(self.state, self.tabu_var[i], self.tabu_value[i], -1)
                last = self.num_tabu = self.num_tabu - 1
                self.tabu_var[i], self.tabu_value[i] = self.tabu_var[last], self.tabu_value[last]
                self.tabu_until[i] = self.tabu_until[last]
