"""Branch and bound over clean partial plans, exact when it runs to its end."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.served.partial cimport PartialPlan, PartialSearch
from fapcore._kernels.state.state cimport cell, least_other

import numpy as np


@cython.final
cdef class Branching(PartialSearch):
    """Gives each variable of the scope, in its order, each clean value and then none.

    A branch is cut where it could not beat the best plan even if all the later variables that
    still have a clean value were served. An iteration is one assignment.
    """

    cdef int32_t[::1] untried  # by depth, the lowest such value; one past the last stands for none
    cdef int depth

    def __init__(self, PartialPlan plan):
        super().__init__(plan)
        self.untried = np.zeros(plan.state.net.size, np.int32)

    cdef void begin(self) noexcept nogil:
        cdef int i
        for i in range(self.size):
            self.plan.put(self.scope[i], -1)
        self.depth = self.untried[0] = 0

    cdef void step(self) noexcept nogil:
        cdef int var = self.scope[self.depth], value = self.untried[self.depth]
        cdef int values = self.state.net.values[var]
        if value > values:
            self.depth -= 1
            self.finished = self.depth < 0
            return
        while value < values and cell(self.state, var, value):
            value += 1
        self.state.work += 20 + value - self.untried[self.depth]
        self.untried[self.depth] = value + 1
        self.plan.put(var, value if value < values else -1)
        self.plan.keep_if_best()
        if self.depth + 1 < self.size and self.least_loss() < self.state.best_cost:
            self.depth += 1
            self.untried[self.depth] = 0

    cdef int64_t least_loss(self) noexcept nogil:
        cdef int64_t loss = self.plan.loss
        cdef int overrun = max(self.plan.changes - self.plan.most_changes, 0), i, var
        for i in range(self.depth + 1, self.size):
            var = self.scope[i]
            if not least_other(self.state, var):
                loss -= self.plan.worth[var]
            if self.plan.home[var] >= 0 and not cell(self.state, var, self.plan.home[var]):
                loss -= self.plan.change_price + (self.plan.overrun_price if overrun > 0 else 0)
                overrun -= 1
        return loss
