"""Constraint weighting: extra weight on the terms that stay broken."""

cimport cython
from libc.stdint cimport int64_t

from fapcore._kernels.state.rows cimport Arc, price
from fapcore._kernels.state.state cimport Constraints, State, family, far_tick, tick
from fapcore._kernels.state.weighting cimport Weighting, decayed, raise_for

import numpy as np

from fapcore._kernels.state.network import ARC

cdef double KEPT = 0.9  # of a weight at each decay: it outlasts some tens of them
cdef enum:
    CHEAP_DECAY = 2000  # weights. A decay visits them all, so with more it waits longer
    FIRST_ROOM = 8  # weights in a link's first range
    # On a dense network a link would gather hundreds, and each worker as much memory as the arcs.
    MANY_ARCS = 800_000
    MOST_AMONG_MANY = 32  # weights of one link


@cython.final
cdef class Weights:
    """The extra weights in one state's cost table, which its `cost` leaves out.

    Each weighing raises the weights of one variable's broken constraints, and after every `period`
    weighings all lose a tenth. A weight is a step even on a ramp, so that a near miss is as worth
    leaving as a wide one.

    The weights of pairs are arcs of their own, in `state.extra`: the network stays shared, and a
    move pays only for the terms that carry one. A link gets a range there at its first weight, and
    one twice as long when that is full. So memory is touched for the weights alone, not for all
    arcs. Every other family keeps its own.
    """

    def __init__(self, State state):
        self.state = state
        arcs = len(state.net.arcs)
        state.extra = np.empty(2 * arcs, ARC)
        state.num_extra = np.zeros(len(state.net.var_of), np.int32)
        state.extra_start = np.full(len(state.net.var_of), -1, np.int32)
        # slot: an arc's place in `extra`, plus 1; arc_of is its reverse. charged, owner: one arc
        # of each term with a weight, and its link. load: the most that they add to a cell.
        self.slot, self.arc_of = np.zeros(arcs, np.int32), np.empty(2 * arcs, np.int32)
        self.charged, self.owner = np.empty(arcs, np.int32), np.empty(arcs, np.int32)
        self.room = np.zeros(len(state.net.var_of), np.int32)  # the length of each link's range
        self.first_room, self.most = FIRST_ROOM, arcs
        if arcs > MANY_ARCS:
            self.first_room = self.most = MOST_AMONG_MANY
        self.load = np.zeros(state.net.size)
        self.rule = Weighting(0, 0, state.ceiling // 2, &self.load[0], NULL, &state.stream)

    def set_rule(self, double boost, double flat, int64_t period):
        """A raise is `boost` times a broken constraint's cost, plus `flat`. Both may be 0."""
        self.rule.boost, self.rule.flat, self.period = boost, flat, period

    cdef bint weigh(self, int var, int64_t* cached) noexcept nogil:
        """Raise the weights of the constraints that `var` breaks, and say whether it has any.

        `cached`, if given, has an entry a variable: those whose rows change get INT64_MAX.
        """
        cdef bint broken = False
        cdef int i, link
        cdef const Arc* arc
        cdef int64_t here, cost
        self.rule.cached, self.state.is_priced = cached, False
        for link in range(self.state.net.member_start[var], self.state.net.member_start[var + 1]):
            here = tick(self.state, link)
            for i in range(self.state.net.arc_start[link], self.state.net.arc_start[link + 1]):
                arc = &self.state.net.arcs[i]
                cost = price(arc, here, far_tick(self.state, arc))
                self.state.work += 2
                if cost > 0:
                    _add(self, link, i, raise_for(&self.rule, var, arc.var, cost))
                    broken = True
        for i in range(self.state.addresses.shape[0]):
            if (<Constraints>family(self.state, i)).raise_weights(self.state, var, &self.rule):
                broken = True
        self.since_decay += 1
        return broken

    cdef bint fade(self) noexcept nogil:
        """Decay the weights if that is due, and say whether it was."""
        if self.since_decay < self.period * (1 + (self.count + self.in_families) // CHEAP_DECAY):
            return False
        self.decay(KEPT)
        return True

    cdef void decay(self, double keep) noexcept nogil:
        """Cut every weight to the fraction `keep`, dropping those that become negligible."""
        cdef int i, arc
        cdef int64_t weight, kept
        for i in range(self.count - 1, -1, -1):
            arc = self.charged[i]
            weight = self.state.extra[self.slot[arc] - 1].weight
            kept = decayed(&self.rule, weight, keep, self.state.net.arcs[arc].weight)
            _apply(self, self.owner[i], arc, kept - weight)
            if not kept:
                self.count -= 1
                self.charged[i], self.owner[i] = self.charged[self.count], self.owner[self.count]
        self.state.work += 4 * self.count
        self.state.weighted, self.state.is_priced = self.count > 0, False
        self.since_decay = self.in_families = 0
        for i in range(self.state.addresses.shape[0]):
            self.in_families += (<Constraints>family(self.state, i)).decay(
                self.state, &self.rule, keep
            )


cdef void _add(Weights self, int link, int arc, int64_t amount) noexcept nogil:
    """Raise the weight of an arc of `link`, and of its twin, unless either end has too many."""
    cdef int far = self.state.net.member_start[self.state.net.arcs[arc].var]
    cdef bint is_full = max(self.state.num_extra[link], self.state.num_extra[far]) >= self.most
    if amount > 0 and (self.slot[arc] or not is_full):
        _apply(self, link, arc, amount)


cdef void _apply(Weights self, int link, int arc, int64_t amount) noexcept nogil:
    cdef int twin = self.state.net.twin[arc]
    cdef int other = self.state.net.member_start[self.state.net.arcs[arc].var]
    while self.state.net.arc_start[other + 1] <= twin:
        other += 1
    if not self.slot[arc]:
        self.charged[self.count], self.owner[self.count] = arc, link
        self.count += 1
        self.state.weighted = True
    _apply_side(self, link, arc, amount)
    _apply_side(self, other, twin, amount)


cdef void _apply_side(Weights self, int link, int arc, int64_t amount) noexcept nogil:
    cdef Arc change = self.state.net.arcs[arc]
    cdef int value = self.state.value[self.state.net.var_of[link]], at, last
    cdef int column = self.state.net.column[self.state.net.layout[link] + value]
    change.weight, change.ramp = amount, False
    self.state.rows.shift(&self.state.table, &change, 1, -1, column)
    self.state.work += 10 + self.state.net.arc_work
    self.load[change.var] += amount
    if not self.slot[arc]:
        if self.state.num_extra[link] == self.room[link]:
            _widen(self, link)
        at = self.state.extra_start[link] + self.state.num_extra[link]
        self.state.num_extra[link] += 1
        self.state.extra[at], self.slot[arc], self.arc_of[at] = change, at + 1, arc
        return
    at = self.slot[arc] - 1
    self.state.extra[at].weight += amount
    if not self.state.extra[at].weight:
        self.state.num_extra[link] -= 1
        last = self.state.extra_start[link] + self.state.num_extra[link]
        self.state.extra[at], self.arc_of[at] = self.state.extra[last], self.arc_of[last]
        self.slot[self.arc_of[at]] = at + 1
        self.slot[arc] = 0


cdef void _widen(Weights self, int link) noexcept nogil:
    """Move a link's weights to a longer range. All that it ever has fit in twice its arcs."""
    cdef int arcs = self.state.net.arc_start[link + 1] - self.state.net.arc_start[link]
    cdef int room = max(2 * self.room[link], self.first_room), i, old, new
    for i in range(self.state.num_extra[link]):
        old, new = self.state.extra_start[link] + i, self.reserved + i
        self.state.extra[new], self.arc_of[new] = self.state.extra[old], self.arc_of[old]
        self.slot[self.arc_of[new]] = new + 1
    self.room[link] = room if 2 * room <= arcs else arcs
    self.state.extra_start[link] = self.reserved
    self.reserved += self.room[link]
