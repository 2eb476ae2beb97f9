"""The one search state: a plan, its exact cost, and the table that prices every move."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint64_t, uintptr_t

from fapcore._kernels.families.pairs cimport shift_link
from fapcore._kernels.state.network cimport Network, in_groups
from fapcore._kernels.state.random cimport draw

import numpy as np

cdef enum:
    ALIGNMENT = 64


@cython.final
cdef class State:
    """A plan under search, with its own random stream. It starts with nothing assigned.

    A variable is a link, or several merged by exact gaps; its values are the cells of its row,
    and -1 is no value. `cost` covers the constraints among assigned variables. `work` counts
    effort, about a nanosecond to the unit, in a way that does not depend on the machine.
    `effects` stand in for the network's own.
    """

    def __init__(self, Network net, uint64_t seed, effects=None):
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
        self.effects = [effect.for_state() for effect in effects or net.effects]
        self.effect_addresses = np.array([id(effect) for effect in self.effects], np.uintp)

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

    def completed(self):
        """The plan with each unassigned variable on one of its cheapest values, drawn at random.

        They do not see each other, so this is only a last resort, but it is quick.
        """
        cdef int32_t[::1] values = np.array(self.value)
        cdef int var
        with nogil:
            for var in range(self.net.size):
                if values[var] < 0:
                    values[var] = pick_other(self, var, least_other(self, var))
        return np.asarray(values)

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
            shift_link(self, link, old, value)
        if in_groups(self.net, var):
            _charge_effects(self, var, -1)
        self.value[var] = value
        if in_groups(self.net, var):
            _charge_effects(self, var, 1)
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


cdef class Effect:
    """What a family of constraints adds to the cost table. Each has a subclass in `families`.

    A subclass is made from the family's table, in the kernels' link numbers, ticks and weights,
    and from the `CompiledProblem` so far. The defaults are those of a family that does nothing.
    """

    def own_prices(self):
        """Yield links (n,), and what each pays on each value (n, stride) wherever the rest are."""
        yield from ()

    def groups(self):
        """The links that pay for each other's moves: where each group starts, and the members."""
        return np.zeros(1, np.int64), np.zeros(0, np.int32)

    def sweep_work(self):
        """About the work of `charge` when every variable moves once."""
        return 0

    def for_state(self):
        """The effect for one state: a copy if `charge` writes to it, and else itself."""
        return self

    cdef void charge(self, State state, int var, int sign) noexcept nogil:
        """Add (1) or remove (-1) what `var`, where it is now, makes other variables pay."""


cdef inline void _charge_effects(State state, int var, int sign) noexcept nogil:
    cdef int i
    for i in range(state.effect_addresses.shape[0]):
        (<Effect><void*>state.effect_addresses[i]).charge(state, var, sign)
