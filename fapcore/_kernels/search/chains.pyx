"""Placing whole chains of exact gaps, which moves of one variable cannot mend."""

cimport cython
from libc.math cimport pow
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t

from fapcore._kernels.search.crossover cimport Crossover
from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.random cimport below, uniform
from fapcore._kernels.state.rows cimport Arc, price
from fapcore._kernels.state.state cimport cell, paid

import numpy as np

from fapcore._kernels.state.network import ARC

cdef enum:
    OPENING, LIFTING, LOOKING_AHEAD, PLACING

cdef enum:
    SEED_DRAWS = 200  # in search of a variable that pays


@cython.final
cdef class Chains(Kernel):
    """Re-places one tree of exact gaps after another, without end; call `stop` when done.

    A tree's variables are lifted out of the plan. From the leaves up, dynamic programming gives
    each value the least that the variables below it would pay. From the root down, each then
    takes its best value. That is exact for constraints along the tree; others among its
    variables count only once one end is placed. The outcome is crossed with the best plan.
    """

    cdef Crossover crossover
    # The ties of each variable: its own link, the far link, their gap, and the cost of missing it.
    cdef const int32_t[::1] tie_start, own, far
    cdef const int64_t[::1] gap, miss
    cdef const int32_t[:, ::1] rising  # each layout's values, by frequency
    cdef const int32_t[::1] counts  # of those values

    # The tree, parents first: each member's variable, its parent, and the parent's tie to it.
    cdef int32_t[::1] tree, parent, tie
    cdef uint8_t[::1] inside
    cdef int64_t[:, ::1] ahead  # by member and value: the least that its subtree adds
    cdef Arc[::1] joining
    cdef int32_t[::1] joining_layout
    cdef int members, at, phase

    def __init__(self, Crossover crossover, ties):
        super().__init__(crossover.state)
        net = self.state.net
        self.crossover = crossover
        self.tie_start, self.own, self.far = ties.start, ties.own, ties.far
        self.gap, self.miss = ties.gap, ties.miss
        self.rising, self.counts = ties.rising, ties.counts
        self.tree, self.parent, self.tie = np.zeros((3, ties.largest), np.int32)
        self.inside = np.zeros(net.size, np.uint8)
        self.ahead = np.zeros((ties.largest, net.stride), np.int64)
        self.joining = np.zeros(ties.most_arcs, ARC)
        self.joining_layout = np.zeros(ties.most_arcs, np.int32)

    cdef void end(self) noexcept nogil:
        if self.phase != OPENING:
            self.state.revert()
        self.phase = OPENING

    cdef void step(self) noexcept nogil:
        if self.phase == OPENING:
            self.grow(self.seed())
            self.phase, self.at = LIFTING, 0
        elif self.phase == LIFTING:
            self.state.move(self.tree[self.at], -1)
            self.ahead[self.at, :] = 0
            self.at += 1
            self.phase += self.at == self.members
        elif self.phase == LOOKING_AHEAD:
            self.at -= 1
            if self.at:
                self.tell_parent(self.at)
            self.phase += self.at == 0
        else:
            self.place(self.at)
            self.at += 1
            if self.at == self.members:
                self.crossover.cross_with_best()
                self.phase = OPENING

    cdef int seed(self) noexcept nogil:
        """A variable of the scope that pays something, if a few draws find one."""
        cdef int var = 0, _
        for _ in range(SEED_DRAWS):
            var = self.scope[below(&self.state.stream, self.size)]
            self.state.work += 5
            if paid(self.state, var):
                break
        return var

    cdef void grow(self, int root) noexcept nogil:
        """Follow ties breadth first: half of the time as far as they go, else a random way."""
        cdef int wanted = <int>self.tree.shape[0], done = 0, i, other
        if below(&self.state.stream, 2):
            wanted = min(1 + <int>pow(wanted, uniform(&self.state.stream)), wanted)
        self.tree[0], self.inside[root], self.members = root, True, 1
        while done < self.members:
            for i in range(self.tie_start[self.tree[done]], self.tie_start[self.tree[done] + 1]):
                other = self.state.net.var_of[self.far[i]]
                if not self.inside[other] and self.members < wanted:
                    self.tree[self.members], self.inside[other] = other, True
                    self.parent[self.members], self.tie[self.members] = done, i
                    self.members += 1
            done += 1
        for i in range(self.members):
            self.inside[self.tree[i]] = False
        self.state.work += 20 * self.members

    cdef void tell_parent(self, int member) noexcept nogil:
        """Add to each value of the parent the least that `member` and its subtree then pay."""
        cdef int up = self.parent[member], tie = self.tie[member], var = self.tree[member]
        cdef int arcs = self.join(self.tree[up], var), k
        cdef int layout = self.state.net.layout[self.own[tie]]
        cdef int row = layout // self.state.net.stride, under = 0, over = 0, i
        cdef int64_t least = INT64_MAX, here, best
        for k in range(self.state.low[var], self.state.high[var]):
            least = min(least, self.outlook(member, k))
        for i in range(self.counts[row]):
            k = self.rising[row, i]
            here = self.state.net.ticks[layout + k]
            best = min(
                least + self.miss[tie],
                self.best_at(member, here - self.gap[tie], &under, k, arcs),
                self.best_at(member, here + self.gap[tie], &over, k, arcs),
            )
            self.ahead[up, k] += best - least
        self.state.work += (20 + 12 * <int64_t>arcs) * self.state.net.stride

    cdef int join(self, int var, int other) noexcept nogil:
        """List the arcs from `var` to `other`, and return their number."""
        cdef int count = 0, link, i
        for link in range(self.state.net.member_start[var], self.state.net.member_start[var + 1]):
            for i in range(self.state.net.arc_start[link], self.state.net.arc_start[link + 1]):
                if self.state.net.arcs[i].var == other:
                    self.joining[count] = self.state.net.arcs[i]
                    self.joining_layout[count] = self.state.net.layout[link]
                    count += 1
        return count

    cdef inline int64_t best_at(
        self, int member, int64_t wanted, int* cursor, int above, int arcs
    ) noexcept nogil:
        """The least that `member` pays with its tied link on `wanted`, its parent on `above`.

        `wanted` never falls between calls, so `cursor` walks the member's values only once.
        """
        cdef int layout = self.state.net.layout[self.far[self.tie[member]]]
        cdef int row = layout // self.state.net.stride, low = cursor[0], i
        cdef const int32_t* rising = &self.rising[row, 0]
        cdef const int64_t* ticks = &self.state.net.ticks[0]
        cdef int64_t best = INT64_MAX, cost
        while low < self.counts[row] and ticks[layout + rising[low]] < wanted:
            low += 1
        cursor[0] = low
        while low < self.counts[row] and ticks[layout + rising[low]] == wanted:
            cost = self.outlook(member, rising[low])
            if cost != INT64_MAX:
                for i in range(arcs):
                    cost += price(
                        &self.joining[i],
                        ticks[self.joining_layout[i] + above],
                        ticks[self.joining[i].layout + rising[low]],
                    )
                best = min(best, cost)
            low += 1
        return best

    cdef inline int64_t outlook(self, int member, int value) noexcept nogil:
        """What `member` and its subtree pay with it on `value`; INT64_MAX if it may not be."""
        cdef int64_t now = cell(self.state, self.tree[member], value)
        return now + self.ahead[member, value] if now < self.state.ceiling else INT64_MAX

    cdef void place(self, int member) noexcept nogil:
        cdef int var = self.tree[member], found = -1, ties = 0, k
        cdef int64_t least = INT64_MAX - 1, cost
        for k in range(self.state.low[var], self.state.high[var]):
            cost = self.outlook(member, k)
            if cost <= least:
                ties, least = ties + 1 if cost == least else 1, cost
                found = k if below(&self.state.stream, ties) == 0 else found
        self.state.work += 3 * self.state.net.stride
        self.state.move(var, found)
