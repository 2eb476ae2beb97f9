"""Annealing over clean partial plans."""

cimport cython
from libc.stdint cimport int64_t, uint32_t

from fapcore._kernels.served.partial cimport PartialPlan, PartialSearch
from fapcore._kernels.state.random cimport below, draw, exponential
from fapcore._kernels.state.state cimport cell, least_other, pick_other

cdef double LARGEST_ALLOWANCE = 2.0**61


@cython.final
cdef class ExchangeAnnealing(PartialSearch):
    """Forces variables into the plan, and accepts by the Metropolis rule on the true loss.

    Half of the tries are for unserved variables. The others let any variable drift to a free
    value or try for its home, which keeps the room in the plan moving.

    A try that is undone costs as much as two moves, so only values with few conflicts are
    tried: each adds `conflict` to a cell, and is expected to lose at least `toll`, if not 0.
    """

    cdef public double temperature
    cdef int64_t conflict
    cdef double toll

    def __init__(self, PartialPlan plan, int64_t conflict, double toll):
        super().__init__(plan)
        self.conflict, self.toll = conflict, toll

    cdef void step(self) noexcept nogil:
        cdef double luck = max(exponential(<uint32_t>draw(&self.state.stream)), 0)
        cdef int64_t allowance = <int64_t>min(self.temperature * luck, LARGEST_ALLOWANCE)
        cdef int waiting = self.plan.num_waiting, var
        if waiting and below(&self.state.stream, 2):
            var = self.plan.waiting[below(&self.state.stream, waiting)]
        else:
            var = self.scope[below(&self.state.stream, self.size)]
        cdef int value = self.propose(var, allowance)
        self.state.work += 25
        if value >= 0 and self.plan.force(var, value, allowance):
            self.plan.keep_if_best()

    cdef int propose(self, int var, int64_t allowance) noexcept nogil:
        cdef int home = self.plan.home[var], value = self.state.value[var]
        if home >= 0 and home != value and below(&self.state.stream, 2):
            return home if cell(self.state, var, home) < self.state.ceiling else -1
        if value >= 0:
            return self.plan.free_value(var)
        cdef int64_t level = least_other(self.state, var)
        cdef int64_t means = self.plan.worth[var] + allowance
        if not self.affords(level, means):
            return -1
        while level and self.affords(level + self.conflict, means) and below(&self.state.stream, 2):
            level += self.conflict
        return pick_other(self.state, var, level)

    cdef inline bint affords(self, int64_t level, int64_t means) noexcept nogil:
        return level * self.toll <= means * <double>self.conflict
