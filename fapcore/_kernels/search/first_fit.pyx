"""First fit: each variable without a value takes the first of its cheapest ones."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.random cimport uniform
from fapcore._kernels.state.state cimport State, cell, count_others, least_other, read, row

import numpy as np

cdef enum:
    LIST_WORK = 30  # of listing a variable's candidates, apart from its pass over the row
    MOST_CHOICES = 64


cdef class FirstFit(Kernel):
    """One pass over the scope, in its order.

    Values count from the lowest, or if `inward` from both ends, and each is passed over with the
    probability `skipping`. With `only_free`, a variable that would pay stays without a value.
    With several `choices`, it takes that of the first so many which shuts out the fewest others.
    """

    cdef public double skipping
    cdef public bint inward, only_free
    cdef public int choices
    cdef int32_t[MOST_CHOICES] candidates

    def __init__(self, State state):
        super().__init__(state)
        self.choices = 1

    def fit_onto(self, const int32_t[::1] variables, const int32_t[::1] values):
        """Give each of `variables` (n,) the first of `values` (m,) that is free and not taken."""
        cdef int32_t[::1] left = np.array(values)
        cdef int i, k
        with nogil:
            for i in range(variables.shape[0]):
                for k in range(left.shape[0] if self.state.value[variables[i]] < 0 else 0):
                    if left[k] >= 0 and not cell(self.state, variables[i], left[k]):
                        self.state.move(variables[i], left[k])
                        left[k] = -1
                        break

    cdef void step(self) noexcept nogil:
        self.place(<int>self.iteration - 1)
        self.finished = self.iteration == self.size

    cdef void place(self, int turn) noexcept nogil:
        cdef int var = self.scope[turn], count
        self.state.work += 2
        if self.state.value[var] >= 0:
            return
        cdef int64_t least = least_other(self.state, var)
        if least < (1 if self.only_free else self.state.ceiling):
            count = self.list_first(var, least)
            self.state.move(var, self.candidates[0])
            if count > 1:
                self.look_ahead(var, count, turn + 1)

    cdef int list_first(self, int var, int64_t cost) noexcept nogil:
        """List the first few values at `cost` in `candidates`, and return their number."""
        cdef int low = self.state.low[var], high = self.state.high[var], count = 0, i = 0, k
        cdef int wanted = min(self.choices, MOST_CHOICES)
        cdef const void* costs = row(self.state, var)
        for i in range(high - low):
            k = low + i if not self.inward else high - 1 - i // 2 if i & 1 else low + i // 2
            if read(self.state, costs, k) == cost:
                self.candidates[count] = k
                count += uniform(&self.state.stream) > self.skipping
                if count == wanted:
                    break
        self.state.work += LIST_WORK + i
        return max(count, 1)

    cdef void look_ahead(self, int var, int count, int place) noexcept nogil:
        """Move `var` to the candidate that leaves the next variable the most free values."""
        cdef int best = self.candidates[0], most = -1, i, free
        while place < self.size and self.state.value[self.scope[place]] >= 0:
            place += 1
        for i in range(count if place < self.size else 0):
            if i:
                self.state.move(var, self.candidates[i])
            free = count_others(self.state, self.scope[place], 0)
            if free > most:
                best, most = self.candidates[i], free
        if best != self.state.value[var]:
            self.state.move(var, best)


@cython.final
cdef class Refits(FirstFit):
    """First fits without end, each from the beginning of the last one that placed the most.

    The beginning is a random share of its variables, up to `most_kept`. `stop` leaves the state on
    that best plan.
    """

    cdef public double most_kept
    cdef int32_t[::1] kept  # by place in the scope
    cdef int most

    def __init__(self, State state):
        super().__init__(state)
        self.kept, self.only_free = np.zeros(state.net.size, np.int32), True

    cdef void begin(self) noexcept nogil:
        self.most = 0
        self.keep_if_no_worse()

    cdef void step(self) noexcept nogil:
        cdef int turn
        self.return_to(<int>(self.most * self.most_kept * uniform(&self.state.stream)))
        for turn in range(self.size):
            self.place(turn)
        self.keep_if_no_worse()

    cdef void end(self) noexcept nogil:
        self.return_to(self.most)

    cdef void return_to(self, int count) noexcept nogil:
        """Leave only the first `count` variables of the best plan in place."""
        cdef int turn, value
        for turn in range(self.size):
            value = self.kept[turn] if count > 0 else -1
            count -= value >= 0
            if value != self.state.value[self.scope[turn]]:
                self.state.move(self.scope[turn], value)

    cdef void keep_if_no_worse(self) noexcept nogil:
        cdef int turn, placed = 0
        for turn in range(self.size):
            placed += self.state.value[self.scope[turn]] >= 0
        if placed >= self.most:
            self.most = placed
            for turn in range(self.size):
                self.kept[turn] = self.state.value[self.scope[turn]]
