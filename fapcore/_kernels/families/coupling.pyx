"""Families whose constraints each join two variables, and cost their weight once when broken."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.state.state cimport Constraints, State
from fapcore._kernels.state.weighting cimport Weighting, decayed, raise_for

import numpy as np

SIDE = np.dtype([("weight", np.int64), ("var", np.int32), ("key", np.int32)])


cdef class Coupling(Constraints):
    """Each constraint is listed from both of its variables, as two *sides* that are twins.

    A subclass supplies `charge` and the three methods on sides. With those, constraint
    weighting works on it, whatever breaks its constraints.
    """

    def list_sides(self, compiled, links, keys, weights, lists, num_lists):
        """Sort the sides into `num_lists` lists, and return the order that this puts them in.

        `links`, `keys` and `lists` are (2, constraints): each side's own link, its key, and the
        number of its list. `weights` is (constraints,).
        """
        count, lists = len(weights), lists.ravel()
        order = np.argsort(lists, kind="stable")
        sides = np.empty(2 * count, SIDE)
        sides["weight"] = np.tile(weights, 2)[order]
        sides["var"] = compiled.variables.var_of[links[::-1].ravel()[order]]
        sides["key"] = keys.ravel()[order]
        place = np.empty(2 * count, np.int32)
        place[order] = np.arange(2 * count)
        self.sides, self.twin = sides, np.roll(place, count)[order]
        self.start = np.append(0, np.bincount(lists, minlength=num_lists).cumsum()).astype(np.int32)
        pairs = np.sort(links.min(axis=0).astype(np.int64) << 32 | links.max(axis=0))
        pairs = pairs[np.diff(pairs, prepend=-1) != 0]
        self.joined = np.column_stack(np.divmod(pairs, 2**32)).astype(np.int32)
        return order

    def groups(self):
        return 2 * np.arange(len(self.joined) + 1), self.joined.ravel()

    def for_state(self):
        return Weighted(self)

    cdef Span at_stake(self, State state, int var, int value) noexcept nogil:
        """The sides of `var` that can be broken while it is on `value`."""
        return Span(0, 0)

    cdef bint breaks(self, State state, int side, int value, int far_value) noexcept nogil:
        """Whether a side at stake on `value` is broken with its other variable on `far_value`."""
        return False

    cdef void charge_side(self, State state, int side, int value, int64_t amount) noexcept nogil:
        """Add `amount` to the other variable's cells that break a side at stake on `value`."""


@cython.final
cdef class Weighted(Constraints):
    """A coupling in one state, with the weights that constraint weighting has put on it."""

    cdef Coupling coupling
    cdef int64_t[::1] extra  # by side; the same on a side and its twin
    cdef int32_t[::1] raised  # one side of each constraint with a weight
    cdef int count

    def __init__(self, Coupling coupling):
        self.coupling = coupling
        self.extra = np.zeros(coupling.sides.shape[0], np.int64)
        self.raised = np.zeros(coupling.sides.shape[0], np.int32)

    cdef void charge(self, State state, int var, int sign) noexcept nogil:
        cdef int value = state.value[var], side, far_value
        self.coupling.charge(state, var, sign)
        if not self.count:
            return
        cdef Span span = self.coupling.at_stake(state, var, value)
        state.work += (span.end - span.first) >> 1
        for side in range(span.first, span.end):
            if self.extra[side]:
                self.coupling.charge_side(state, side, value, sign * self.extra[side])
                far_value = state.value[self.coupling.sides[side].var]
                # The move was priced from cells that hold weights, which are no part of a cost.
                if self.coupling.breaks(state, side, value, far_value):
                    state.cost -= sign * self.extra[side]

    cdef bint raise_weights(self, State state, int var, Weighting* rule) noexcept nogil:
        cdef int value = state.value[var], i
        cdef Span span = self.coupling.at_stake(state, var, value)
        cdef const Side* side
        cdef int64_t amount
        cdef bint broken = False
        state.work += 2 * (span.end - span.first)
        for i in range(span.first, span.end):
            side = &self.coupling.sides[i]
            if self.coupling.breaks(state, i, value, state.value[side.var]):
                amount, broken = raise_for(rule, var, side.var, side.weight), True
                if amount > 0:
                    if not self.extra[i]:
                        self.raised[self.count] = i
                        self.count += 1
                    self.change(state, rule, i, amount)
        return broken

    cdef int decay(self, State state, Weighting* rule, double keep) noexcept nogil:
        cdef int count = self.count, i, side
        cdef int64_t kept
        for i in range(count - 1, -1, -1):
            side = self.raised[i]
            kept = decayed(rule, self.extra[side], keep, self.coupling.sides[side].weight)
            self.change(state, rule, side, kept - self.extra[side])
            if not kept:
                self.count -= 1
                self.raised[i] = self.raised[self.count]
        return count

    cdef void change(self, State state, Weighting* rule, int side, int64_t amount) noexcept nogil:
        """Add to the weight of a side and its twin, in a whole plan."""
        cdef int var, _
        cdef Span span
        for _ in range(2):
            var, side = self.coupling.sides[side].var, self.coupling.twin[side]
            span = self.coupling.at_stake(state, var, state.value[var])
            self.extra[side] += amount
            rule.load[var] += amount
            state.work += 10
            if span.first <= side < span.end:
                self.coupling.charge_side(state, side, state.value[var], amount)
