"""The one search state: a plan, its exact cost, and the table that prices every move."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint64_t, uintptr_t

from fapcore._network cimport Network, Triple, in_triples
from fapcore._random cimport draw
from fapcore._rows cimport Arc, price

import numpy as np

cdef enum:
    ALIGNMENT = 64


@cython.final
cdef class State:
    """A plan under search, with its own random stream. It starts with nothing assigned.

    A variable is a link, or several merged by exact gaps; its values are the cells of its row,
    and -1 is no value. `cost` covers the constraints among assigned variables. `work` counts
    effort, about a nanosecond to the unit, in a way that does not depend on the machine.
    """

    def __init__(self, Network net, uint64_t seed):
        self.net, self.rows, self.wide, self.stream = net, net.rows, net.wide, seed
        self.ceiling, self.best_cost = net.blocked // 2, INT64_MAX
        self.storage = aligned_copy(net.base)
        self.table.cells = <void*><uintptr_t>self.storage.ctypes.data
        self.table.ticks = <void*><uintptr_t>net.cell_ticks.ctypes.data
        self.table.absent, self.table.spacing = net.absent, net.spacing
        self.table.stride = net.stride
        self.value, self.best = np.full((2, net.size), -1, np.int32)
        self.low, self.moved = np.zeros((2, net.size), np.int32)
        self.high = np.array(net.values)
        self.has_moved = np.zeros(net.size, np.uint8)

    @property
    def values(self):
        """A copy of the present plan."""
        return np.array(self.value)

    @property
    def best_values(self):
        """A copy of the best plan since `commit`."""
        return np.array(self.best)

    @property
    def cells(self):
        """The cost table (variables, stride), to read only."""
        return self.storage

    def payments(self):
        """What each variable pays now, in a whole plan."""
        return self.storage[np.arange(self.net.size), self.value].astype(np.int64)

    def draw(self):
        """A number from this state's random stream."""
        return draw(&self.stream)

    def assign(self, const int32_t[::1] variables, const int32_t[::1] values):
        """Give `variables` (n,) their `values` (n,); a blocked value leaves one unassigned."""
        cdef int i, var, value
        with nogil:
            for i in range(variables.shape[0]):
                var, value = variables[i], values[i]
                if value >= 0 and cell(self, var, value) >= self.ceiling:
                    value = -1
                if value != self.value[var]:
                    self.move(var, value)

    def commit(self):
        """Take the present plan as the best, whatever it costs."""
        self.record()

    def rewind(self):
        """Go back to the best plan."""
        with nogil:
            self.revert()

    def confine(
        self, const int32_t[::1] low, const int32_t[::1] high, const uint8_t[:, ::1] banned=None
    ):
        """Keep each variable to its values in [`low`, `high`), both (variables,).

        `banned` (layouts, stride) marks further values that no variable may take, by the layout
        of its first link. A variable on a value that it loses is left unassigned.
        """
        cdef const int32_t[:, ::1] narrow = None if self.wide else self.net.base
        cdef const int64_t[:, ::1] wide = self.net.base if self.wide else None
        cdef bint bans = banned is not None, shut
        cdef int var, k, layout
        with nogil:
            for var in range(self.net.size):
                layout = self.net.layout[self.net.member_start[var]] // self.net.stride
                for k in range(min(low[var], self.low[var]), max(high[var], self.high[var])):
                    shut = (
                        not low[var] <= k < high[var]
                        or (wide[var, k] if self.wide else narrow[var, k]) >= self.ceiling
                        or (bans and banned[layout, k])
                    )
                    if shut and k == self.value[var]:
                        self.move(var, -1)
                    shut -= cell(self, var, k) >= self.ceiling
                    add_to_cell(self, var, k, shut * self.net.blocked)
                self.low[var], self.high[var] = low[var], high[var]
            self.work += 2 * <int64_t>self.net.size * self.net.stride

    cdef void move(self, int var, int value) noexcept nogil:
        cdef int old = self.value[var], link
        self.cost += cell(self, var, value) if value >= 0 else 0
        self.cost -= cell(self, var, old) if old >= 0 else 0
        for link in range(self.net.member_start[var], self.net.member_start[var + 1]):
            _shift_link(self, link, old, value)
        if in_triples(self.net, var):
            _charge_triples(self, var, -1)
        self.value[var] = value
        if in_triples(self.net, var):
            _charge_triples(self, var, 1)
        if not self.has_moved[var]:
            self.has_moved[var] = True
            self.moved[self.num_moved] = var
            self.num_moved += 1

    cdef void record(self) noexcept nogil:
        # Copying only what has moved keeps a new best plan from costing a pass over all links.
        cdef int i
        for i in range(self.num_moved):
            self.best[self.moved[i]] = self.value[self.moved[i]]
            self.has_moved[self.moved[i]] = False
        self.num_moved = 0
        self.best_cost = self.cost

    cdef void revert(self) noexcept nogil:
        cdef int i, var
        for i in range(self.num_moved):
            var = self.moved[i]
            if self.value[var] != self.best[var]:
                self.move(var, self.best[var])
        self.record()


def aligned_copy(base):
    """A copy of an array that starts on a cache line, with a spare line on each side."""
    buffer = np.zeros(base.nbytes + 3 * ALIGNMENT, np.uint8)
    start = ALIGNMENT + -buffer.ctypes.data % ALIGNMENT
    cells = buffer[start:start + base.nbytes].view(base.dtype).reshape(base.shape)
    cells[:] = base
    return cells


cdef inline void _shift_link(State state, int link, int old, int new) noexcept nogil:
    """Update the rows of a link's neighbours for its variable's change of value."""
    cdef int layout = state.net.layout[link]
    cdef int left = state.net.column[layout + old] if old >= 0 else -1
    cdef int taken = state.net.column[layout + new] if new >= 0 else -1
    cdef int near = state.net.near_start[link], num_near = state.net.near_start[link + 1] - near
    cdef int far = state.net.far_start[link], num_far = state.net.arc_start[link + 1] - far
    cdef const Arc* extra
    cdef int i
    if num_near:
        state.rows.shift_near(
            &state.table, &state.net.near_vars[near], &state.net.near[near], num_near, left, taken
        )
    if num_far:
        state.rows.shift(&state.table, &state.net.arcs[far], num_far, left, taken)
    if state.surcharged and state.num_extra[link]:
        extra = &state.extra[state.extra_start[link]]
        state.rows.shift(&state.table, extra, state.num_extra[link], left, taken)
        for i in range(state.num_extra[link]):
            state.cost += price(&extra[i], state.net.ticks[left], far_tick(state, &extra[i]))
            state.cost -= price(&extra[i], state.net.ticks[taken], far_tick(state, &extra[i]))
        num_far += 2 * state.num_extra[link]
    state.work += 30 + 3 * num_near + state.net.arc_work * <int64_t>num_far


cdef void _charge_triples(State state, int var, int sign) noexcept nogil:
    """Add or remove what `var`, where it is now, makes the others in its triples pay."""
    cdef const Triple* triple
    cdef int i, a, b, c
    for i in range(state.net.triple_start[var], state.net.triple_start[var + 1]):
        triple = &state.net.triples[state.net.triple_ids[i]]
        a, b, c = state.net.var_of[triple.a], state.net.var_of[triple.b], state.net.var_of[triple.c]
        if a != var:
            _charge_row(state, triple, a, sign)
        if b != var and b != a:
            _charge_row(state, triple, b, sign)
        if c != var and c != a and c != b:
            _charge_row(state, triple, c, sign)


cdef void _charge_row(State state, const Triple* triple, int var, int sign) noexcept nogil:
    cdef int held = state.value[var], k
    cdef int64_t product, lack
    state.value[var] = 0
    if min(
        state.value[state.net.var_of[triple.a]],
        state.value[state.net.var_of[triple.b]],
        state.value[state.net.var_of[triple.c]],
    ) >= 0:
        for k in range(state.net.values[var]):
            state.value[var] = k
            product = triple.lam * (tick(state, triple.a) - tick(state, triple.c))
            product += triple.mu * (tick(state, triple.b) - tick(state, triple.c))
            lack = triple.distance - (product if product > 0 else -product)
            if lack > 0:
                add_to_cell(state, var, k, sign * triple.weight * (lack if triple.ramp else 1))
        state.work += 4 * state.net.values[var]
    state.value[var] = held
