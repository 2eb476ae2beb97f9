"""A clean plan that leaves variables unserved, and the moves that keep it clean."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.network cimport degree, neighbours_of
from fapcore._kernels.state.state cimport State, block, cell, paid, pick_other

import numpy as np


@cython.final
cdef class PartialPlan:
    """Takes over an empty `state`, and places the fixed variables for good.

    A value that is not clean beside those alone is blocked. `loss` is the worth of the variables
    that could be served and are not, plus the prices of the `Stakes` for those away from home.
    The state's best plan is the one of least loss, and its `best_cost` is that loss.
    """

    def __init__(self, State state, stakes):
        size = state.net.size
        self.state, self.worth, self.home = state, stakes.worth, np.array(stakes.home)
        self.change_price, self.overrun_price = stakes.change_price, stakes.overrun_price
        self.most_changes = stakes.most_changes
        self.movable = np.zeros(size, np.uint8)
        self.waiting, self.place, self.in_the_way = np.zeros((3, size), np.int32)
        self.ousted, self.ousted_from = np.zeros((2, size), np.int32)
        fixed = np.flatnonzero(stakes.fixed).astype(np.int32)
        state.assign(fixed, state.costs(fixed).argmin(axis=1).astype(np.int32))
        cdef int var
        with nogil:
            for var in range(state.net.size):
                _enlist(self, var)
            self.loss += self.overrun_price * max(self.changes - self.most_changes, 0)
            self.keep_if_best()

    @property
    def candidates(self):
        """The variables that are not fixed, and that can be served."""
        return np.flatnonzero(self.movable).astype(np.int32)

    def commit(self):
        """Take the present plan as the best, whatever it loses."""
        self.state.best_cost = INT64_MAX
        self.keep_if_best()

    def load(self, const int32_t[::1] values):
        """Go to the clean plan `values` (variables,), and keep it if it is the best yet."""
        cdef int var
        with nogil:
            for var in range(self.state.net.size):
                if self.movable[var] and self.state.value[var] != values[var]:
                    self.put(var, values[var])
            self.keep_if_best()

    cdef int64_t rise(self, int var, int value) noexcept nogil:
        """What the loss would gain if `var` took `value`, which may be -1."""
        cdef int old = self.state.value[var], change = _change(self, var, value)
        cdef int overrun = max(self.changes + change - self.most_changes, 0)
        overrun -= max(self.changes - self.most_changes, 0)
        cdef int64_t unserved = self.worth[var] * (<int>(value < 0) - <int>(old < 0))
        return unserved + self.change_price * change + self.overrun_price * overrun

    cdef void put(self, int var, int value) noexcept nogil:
        cdef int old = self.state.value[var]
        if value == old:
            return
        self.loss += self.rise(var, value)
        self.changes += _change(self, var, value)
        if value < 0:
            _add_waiting(self, var)
        elif old < 0:
            self.num_waiting -= 1
            self.waiting[self.place[var]] = self.waiting[self.num_waiting]
            self.place[self.waiting[self.num_waiting]] = self.place[var]
        self.state.move(var, value)

    cdef int free_value(self, int var) noexcept nogil:
        """Another value that is clean for `var`: its home, or else any; -1 if there is none."""
        cdef int home = self.home[var]
        if home >= 0 and home != self.state.value[var] and not cell(self.state, var, home):
            return home
        return pick_other(self.state, var, 0)

    cdef bint force(self, int var, int value, int64_t allowance) noexcept nogil:
        """Put `var` on `value`. Those in its way go to a free value, or else are evicted.

        If that raises the loss by more than `allowance`, all is undone and the result is false.
        """
        cdef int64_t before = self.loss
        cdef int old = self.state.value[var], count, other, refuge
        self.num_ousted = 0
        self.put(var, value)
        count = _find_in_the_way(self, var) if paid(self.state, var) else 0
        while paid(self.state, var):
            other = _cheapest_in_the_way(self, count)
            refuge = self.free_value(other)
            if self.loss + self.rise(other, refuge) - before > allowance:
                break
            self.ousted[self.num_ousted] = other
            self.ousted_from[self.num_ousted] = self.state.value[other]
            self.num_ousted += 1
            self.put(other, refuge)
        if not paid(self.state, var) and self.loss - before <= allowance:
            return True
        while self.num_ousted:
            self.num_ousted -= 1
            self.put(self.ousted[self.num_ousted], self.ousted_from[self.num_ousted])
        self.put(var, old)
        return False

    cdef void keep_if_best(self) noexcept nogil:
        if self.loss < self.state.best_cost:
            self.state.record()
            self.state.best_cost = self.loss


cdef class PartialSearch(Kernel):
    """A kernel that moves a `PartialPlan`. Its scope is made of the plan's `candidates`."""

    def __init__(self, PartialPlan plan):
        super().__init__(plan.state)
        self.plan = plan


cdef void _enlist(PartialPlan plan, int var) noexcept nogil:
    """Block what `var` can never have. A change that no plan avoids only uses up the cap."""
    cdef int k, home = plan.home[var]
    if plan.state.value[var] < 0:
        for k in range(plan.state.net.values[var]):
            if not cell(plan.state, var, k):
                plan.movable[var] = True
            elif cell(plan.state, var, k) < plan.state.ceiling:
                block(plan.state, var, k, 1)
    if plan.movable[var]:
        _add_waiting(plan, var)
        plan.loss += plan.worth[var]
    if home < 0 or home == plan.state.value[var]:
        return
    if plan.movable[var] and not cell(plan.state, var, home):
        plan.changes += 1
        plan.loss += plan.change_price
    else:
        plan.home[var] = -1
        plan.most_changes -= 1


cdef inline void _add_waiting(PartialPlan plan, int var) noexcept nogil:
    plan.place[var], plan.waiting[plan.num_waiting] = plan.num_waiting, var
    plan.num_waiting += 1


cdef inline int _change(PartialPlan plan, int var, int value) noexcept nogil:
    """1 if the move takes `var` from its home, -1 if it brings it back, and else 0."""
    cdef int home = plan.home[var]
    return <int>(plan.state.value[var] == home) - <int>(value == home) if home >= 0 else 0


cdef int _find_in_the_way(PartialPlan plan, int var) noexcept nogil:
    """List the neighbours that pay: the plan was clean, so they pay because of `var`."""
    cdef int count = 0, i, other
    for i in range(degree(plan.state.net, var)):
        other = neighbours_of(plan.state.net, var)[i].var
        if plan.state.value[other] >= 0 and paid(plan.state, other) and plan.movable[other]:
            plan.in_the_way[count] = other
            count += 1
    plan.state.work += 3 * degree(plan.state.net, var)
    return count


cdef int _cheapest_in_the_way(PartialPlan plan, int count) noexcept nogil:
    """The one that clears the most conflicts for its worth: a product goes with any one link."""
    cdef int found = -1, i, other
    cdef double most = 0, cleared
    for i in range(count):
        other = plan.in_the_way[i]
        if plan.state.value[other] >= 0:
            cleared = paid(plan.state, other) / <double>plan.worth[other]
            if cleared > most:
                found, most = other, cleared
    plan.state.work += 10 + 4 * count
    return found
