"""Serving variables one by one, wherever they fit."""

cimport cython
from libc.stdint cimport int32_t

from fapcore._kernels.served.partial cimport PartialPlan, PartialSearch
from fapcore._kernels.state.state cimport cell


@cython.final
cdef class FirstFit(PartialSearch):
    """One pass over the scope, in its order: each unserved variable takes its lowest clean value.

    With `wanted` (variables,) it takes that value or none; -1 wants none.
    """

    cdef const int32_t[::1] wanted
    cdef bint is_choosy

    def __init__(self, PartialPlan plan, const int32_t[::1] wanted=None):
        super().__init__(plan)
        self.wanted, self.is_choosy = wanted, wanted is not None

    cdef void step(self) noexcept nogil:
        cdef int var = self.scope[self.iteration - 1], value
        self.finished = self.iteration == self.size
        self.state.work += 10
        if self.state.value[var] >= 0:
            return
        value = self.wanted[var] if self.is_choosy else self.lowest_free(var)
        if value >= 0 and not cell(self.state, var, value):
            self.plan.put(var, value)
            self.plan.keep_if_best()

    cdef int lowest_free(self, int var) noexcept nogil:
        cdef int k
        self.state.work += self.state.net.values[var]
        for k in range(self.state.net.values[var]):
            if not cell(self.state, var, k):
                return k
        return -1
