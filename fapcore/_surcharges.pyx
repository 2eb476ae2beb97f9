"""Constraint weighting: extra weight on the terms that stay broken."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from fapcore._rows cimport Arc, price
from fapcore._state cimport State

import numpy as np

from fapcore._network import ARC


@cython.final
cdef class Surcharges:
    """The extra weights in one state's cost table, which its `cost` leaves out.

    They are arcs of their own, packed at the front of each link's range in `state.extra`, so the
    network stays shared and a move pays only for the terms that carry one.
    """

    def __init__(self, State state):
        self.state = state
        arcs = len(state.net.arcs)
        state.extra = np.zeros(arcs, ARC)
        state.num_extra = np.zeros(len(state.net.var_of), np.int32)
        # slot: an arc's place in `extra`, plus 1; arc_of is its reverse. charged, owner: one arc
        # of each term with a surcharge, and its link.
        self.slot, self.arc_of, self.charged, self.owner = np.zeros((4, arcs), np.int32)
        self.load = np.zeros(state.net.size)

    cdef void add(self, int link, int arc, double amount) noexcept nogil:
        """Raise the weight of an arc of `link`, and its twin's, unless a cell could overflow."""
        cdef const Arc* base = &self.state.net.arcs[arc]
        cdef double load = max(self.load[base.var], self.load[self.state.net.var_of[link]])
        load += amount * (base.distance if base.ramp else 1)
        if amount < 1 or load > self.state.ceiling / 2:
            return
        if not self.slot[arc]:
            self.charged[self.count], self.owner[self.count] = arc, link
            self.count += 1
        self.state.surcharged = True
        self.apply(link, arc, <int64_t>amount)

    cdef void decay(self, double keep) noexcept nogil:
        """Cut every surcharge to the fraction `keep`, dropping those that become negligible."""
        cdef int i, arc
        cdef int64_t weight, kept
        for i in range(self.count - 1, -1, -1):
            arc = self.charged[i]
            weight = self.state.extra[self.slot[arc] - 1].weight
            kept = <int64_t>(weight * keep)
            if kept < self.state.net.arcs[arc].weight // 32:
                kept = 0
            self.apply(self.owner[i], arc, kept - weight)
            if not kept:
                self.count -= 1
                self.charged[i], self.owner[i] = self.charged[self.count], self.owner[self.count]
        self.state.surcharged = self.count > 0

    cdef void apply(self, int link, int arc, int64_t amount) noexcept nogil:
        cdef int twin = self.state.net.twin[arc]
        cdef int other = self.state.net.member_start[self.state.net.arcs[arc].var]
        while self.state.net.arc_start[other + 1] <= twin:
            other += 1
        _apply_side(self, link, arc, amount)
        _apply_side(self, other, twin, amount)


cdef void _apply_side(Surcharges self, int link, int arc, int64_t amount) noexcept nogil:
    cdef Arc change = self.state.net.arcs[arc]
    cdef int value = self.state.value[self.state.net.var_of[link]], at, last
    change.weight = amount
    self.state.rows.shift(
        &self.state.table, &change, 1, -1, self.state.net.column[self.state.net.layout[link] + value]
    )
    self.state.work += 10 + self.state.net.arc_work
    self.load[change.var] += price(&change, 0, 0)
    if not self.slot[arc]:
        at = self.state.net.arc_start[link] + self.state.num_extra[link]
        self.state.num_extra[link] += 1
        self.state.extra[at], self.slot[arc], self.arc_of[at] = change, at + 1, arc
        return
    at = self.slot[arc] - 1
    self.state.extra[at].weight += amount
    if not self.state.extra[at].weight:
        self.state.num_extra[link] -= 1
        last = self.state.net.arc_start[link] + self.state.num_extra[link]
        self.state.extra[at], self.arc_of[at] = self.state.extra[last], self.arc_of[last]
        self.slot[self.arc_of[at]] = at + 1
        self.slot[arc] = 0
