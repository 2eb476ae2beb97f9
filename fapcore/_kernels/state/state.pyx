"""The one search state: a plan, its exact cost, and the table that prices every move."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint64_t, uintptr_t
from libc.string cimport memcpy

from fapcore._kernels.families.pairs cimport shift_link
from fapcore._kernels.state.network cimport Network, in_groups
from fapcore._kernels.state.random cimport draw
from fapcore._kernels.state.weighting cimport Weighting

import numpy as np

cdef enum:
    ALIGNMENT = 64
    BLOCK = 8  # scans cover whole blocks of cells


@cython.final
cdef class State:
    """A plan under search, with its own random stream. It starts with nothing assigned.

    A variable is a link, or several that are merged; its values are the cells of its row, and -1
    is no value. `cost` covers the constraints among assigned variables. `work` counts effort,
    about a nanosecond to the unit, in a way that does not depend on the machine.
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
        keeping = [one.for_state() for one in net.families if not one.on_demand]
        self.families = keeping + [one.for_state() for one in net.families if one.on_demand]
        self.addresses = np.array([id(one) for one in self.families], np.uintp)
        self.num_keeping, self.lifted = len(keeping), -1
        self.on_demand = &net.on_demand[0] if len(keeping) < len(self.families) else NULL
        self.scratch_storage = aligned_copy(net.base[0])
        self.scratch = <void*><uintptr_t>self.scratch_storage.ctypes.data

    @property
    def values(self):
        """A copy of the present plan."""
        return np.array(self.value)

    @property
    def best_values(self):
        """A copy of the best plan since `commit`."""
        return np.array(self.best)

    def costs(self, const int32_t[::1] variables):
        """What each of `variables` (n,) would pay on each value (n, stride), given the others."""
        rows, cell_size = self.storage[variables], 4 << self.wide
        cdef uint8_t[:, ::1] raw = rows.view(np.uint8)
        cdef int i, low
        for i in range(variables.shape[0] if self.on_demand else 0):
            low = self.low[variables[i]] * cell_size
            memcpy(
                &raw[i, low],
                <char*>row(self, variables[i]) + low,
                self.high[variables[i]] * cell_size - low,
            )
        return rows

    def payments(self):
        """What each variable pays now; without a value, the least that it would."""
        cdef int64_t[::1] amounts = np.empty(self.net.size, np.int64)
        cdef int var
        with nogil:
            for var in range(self.net.size):
                amounts[var] = paid(self, var) if self.value[var] >= 0 else least_other(self, var)
        return np.asarray(amounts)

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
                if value >= 0 and read(self, table_row(self, var), value) >= self.ceiling:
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
                    shut -= read(self, table_row(self, var), k) >= self.ceiling
                    add_to_cell(self, var, k, shut * self.net.blocked)
                self.low[var], self.high[var] = low[var], high[var]
            self.is_priced = False
            self.work += 2 * <int64_t>self.net.size * self.net.stride

    cdef void move(self, int var, int value) noexcept nogil:
        cdef int old = self.value[var], link
        self.cost += read(self, table_row(self, var), value) if value >= 0 else 0
        self.cost -= read(self, table_row(self, var), old) if old >= 0 else 0
        for link in range(self.net.member_start[var], self.net.member_start[var + 1]):
            shift_link(self, link, old, value)
        if in_groups(self.net, var):
            _move_in_families(self, var, value)
        self.value[var], self.is_priced = value, False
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

    cdef void* whole_row(self, int var) noexcept nogil:
        """Fill `scratch` with the row of a variable that has costs on demand."""
        if self.lifted == var and self.is_priced:
            return self.scratch
        cdef int low = self.low[var] & -BLOCK, high = (self.high[var] + BLOCK - 1) & -BLOCK, i
        cdef int shift = 2 + self.wide
        _lift(self, var)
        memcpy(
            <char*>self.scratch + (low << shift),
            <char*>table_row(self, var) + (low << shift),
            max(high - low, 0) << shift,
        )
        for i in range(self.num_keeping, self.addresses.shape[0]):
            (<Constraints>family(self, i)).add_costs(
                self, var, self.scratch, self.low[var], self.high[var]
            )
        self.work += 20 + ((high - low) >> (3 - self.wide))
        self.is_priced = True
        return self.scratch

    cdef bint may_pay(self, int var) noexcept nogil:
        """False only if the families on demand charge `var` nothing where it is."""
        cdef int i
        if self.lifted == var:
            return True
        _lift(self, -1)
        for i in range(self.num_keeping, self.addresses.shape[0]):
            if (<Constraints>family(self, i)).may_charge(self, var):
                return True
        return False


cdef void _lift(State state, int var) noexcept nogil:
    """Take `var` out of the families on demand, and put back the one that was out."""
    cdef int back = state.lifted, end = <int>state.addresses.shape[0]
    if back != var:
        _charge(state, back, 1, state.num_keeping, end)
        _charge(state, var, -1, state.num_keeping, end)
        state.lifted, state.is_priced = var, False


cdef void _move_in_families(State state, int var, int value) noexcept nogil:
    cdef int old = state.value[var], end = state.num_keeping, i
    if is_on_demand(state, var):
        _lift(state, var)
        state.lifted, end = -1, <int>state.addresses.shape[0]
    for i in range(state.num_keeping, end):
        if value >= 0:
            state.cost += (<Constraints>family(state, i)).cost_at(state, var, value)
        state.cost -= (<Constraints>family(state, i)).cost_at(state, var, old) if old >= 0 else 0
    _charge(state, var, -1, 0, state.num_keeping)
    state.value[var] = value
    _charge(state, var, 1, 0, end)


cdef inline void _charge(State state, int var, int sign, int first, int end) noexcept nogil:
    cdef int i
    if var >= 0 and state.value[var] >= 0:
        for i in range(first, end):
            (<Constraints>family(state, i)).charge(state, var, sign)


def aligned_copy(base):
    """A copy of an array that starts on a cache line, with a spare line on each side."""
    buffer = np.zeros(base.nbytes + 3 * ALIGNMENT, np.uint8)
    start = ALIGNMENT + -buffer.ctypes.data % ALIGNMENT
    cells = buffer[start:start + base.nbytes].view(base.dtype).reshape(base.shape)
    cells[:] = base
    return cells


cdef class Constraints:
    """A family's constraints, as every search sees them. Each has a subclass in `families`.

    A subclass is made from the family's table, in the kernels' link numbers, ticks and weights,
    and from the `CompiledProblem` so far. The defaults are those of a family that does nothing.

    Most keep the cost table exact in `charge`. Where a move would change too many rows, a family
    is `on_demand` instead: `charge` keeps sums of its own, and a row is priced when it is needed.
    """

    def own_costs(self):
        """Yield links (n,), and what each pays on each value (n, stride) wherever the rest are."""
        yield from ()

    def groups(self):
        """The links that pay for each other's moves: where each group starts, and the members."""
        return np.zeros(1, np.int64), np.zeros(0, np.int32)

    def sweep_work(self):
        """About the family's work when every variable moves once."""
        return 0

    def for_state(self):
        """The family for one state: a copy if it writes to itself, and else itself."""
        return self

    cdef void charge(self, State state, int var, int sign) noexcept nogil:
        """A variable has arrived where it is now (1), or is about to leave (-1)."""

    cdef void add_costs(self, State state, int var, void* row, int low, int high) noexcept nogil:
        """On demand: add what `var`, which has left, would pay on its values in [low, high)."""

    cdef int64_t cost_at(self, State state, int var, int value) noexcept nogil:
        """On demand: the same for one value, and without any weights."""
        return 0

    cdef bint may_charge(self, State state, int var) noexcept nogil:
        """On demand: False only if `var`, which is in place, pays nothing. A quick test."""
        return True

    cdef bint raise_weights(self, State state, int var, Weighting* rule) noexcept nogil:
        """Raise the weights of the constraints that `var` breaks, and say whether it did."""
        return False

    cdef int decay(self, State state, Weighting* rule, double keep) noexcept nogil:
        """Cut all weights to the fraction `keep`, and return how many there were."""
        return 0
