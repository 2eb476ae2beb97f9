"""Depth-first search, exact when it runs to its end."""

cimport cython
from libc.stdint cimport int64_t

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.state cimport State, cell


@cython.final
cdef class Backtracking(Kernel):
    """Assigns the scope in its order, cheapest value first; an iteration is one assignment.

    Partial plans that cost more than `threshold` are cut off, and each whole plan lowers the
    threshold below its own cost. The state's best plan stands until a cheaper one is found.
    """

    cdef int64_t threshold
    cdef int depth

    def __init__(self, State state, int64_t threshold):
        super().__init__(state)
        self.threshold = threshold

    cdef void begin(self) noexcept nogil:
        self.depth = -self.size  # below 0, the search is still taking the plan apart

    cdef void step(self) noexcept nogil:
        if self.depth < 0:
            self.depth += 1
            self.state.move(self.scope[-self.depth], -1)
            return
        cdef int var = self.scope[self.depth], value = self.next_value(var)
        self.state.move(var, value)
        if value < 0:
            self.depth -= 1
            self.finished = self.depth < 0
        elif self.depth + 1 < self.size:
            self.depth += 1
        else:
            self.threshold = self.state.cost - 1
            if self.state.cost < self.state.best_cost:
                self.state.record()

    cdef int next_value(self, int var) noexcept nogil:
        """The value after the present one, by cost and then position, if under the threshold."""
        cdef int last = self.state.value[var], found = -1, k
        cdef int64_t floor = cell(self.state, var, last) if last >= 0 else 0, cost
        cdef int64_t bound = min(self.threshold - self.state.cost + floor + 1, self.state.ceiling)
        for k in range(self.state.low[var], self.state.high[var]):
            cost = cell(self.state, var, k)
            if cost < bound and (cost > floor or (cost == floor and k > last)):
                bound, found = cost, k
        self.state.work += 2 * (self.state.high[var] - self.state.low[var])
        return found
