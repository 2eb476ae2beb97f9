from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t, uintptr_t

from fapcore._kernels.state.network cimport Network
from fapcore._kernels.state.random cimport below, draw
from fapcore._kernels.state.rows cimport Arc, Rows, Table
from fapcore._kernels.state.weighting cimport Weighting


cdef class State:
    cdef readonly Network net
    cdef readonly int64_t cost, best_cost, work
    cdef uint64_t stream

    cdef object storage
    cdef Table table
    cdef const Rows* rows
    cdef bint wide
    cdef int64_t ceiling  # cells from here up are blocked
    cdef int32_t[::1] value, low, high

    # The best plan, and the variables that have moved since it was the present one.
    cdef int32_t[::1] best, moved
    cdef uint8_t[::1] has_moved
    cdef int num_moved

    # Constraint weights: extra arcs that steer a search but are no part of `cost`.
    cdef Arc[::1] extra
    cdef int32_t[::1] extra_start, num_extra
    cdef bint weighted

    # The families beyond pairs. A list cannot be read without the GIL, but their addresses can.
    cdef list families
    cdef const uintptr_t[::1] addresses  # first those that keep the table, then those on demand
    cdef int num_keeping

    # The one variable taken out of the families on demand, and whether `scratch` has its row.
    cdef const uint8_t* on_demand  # by variable; NULL if none is
    cdef int lifted
    cdef bint is_priced
    cdef object scratch_storage
    cdef void* scratch

    cdef void move(self, int var, int value) noexcept nogil
    cdef void record(self) noexcept nogil
    cdef void revert(self) noexcept nogil
    cdef void* whole_row(self, int var) noexcept nogil
    cdef bint may_pay(self, int var) noexcept nogil


cdef class Constraints:
    cdef readonly bint on_demand

    cdef void charge(self, State state, int var, int sign) noexcept nogil
    cdef void add_costs(self, State state, int var, void* row, int low, int high) noexcept nogil
    cdef int64_t cost_at(self, State state, int var, int value) noexcept nogil
    cdef bint may_charge(self, State state, int var) noexcept nogil
    cdef bint raise_weights(self, State state, int var, Weighting* rule) noexcept nogil
    cdef int decay(self, State state, Weighting* rule, double keep) noexcept nogil


cdef inline void* family(State state, int number) noexcept nogil:
    """Cast it to `Constraints`."""
    return <void*>state.addresses[number]


cdef inline bint is_on_demand(State state, int var) noexcept nogil:
    return state.on_demand != NULL and state.on_demand[var]


cdef inline void* table_row(State state, int var) noexcept nogil:
    """The row as the table keeps it, without the costs on demand."""
    return <char*>state.table.cells + (<size_t>var * state.table.stride << (2 + state.wide))


cdef inline void* row(State state, int var) noexcept nogil:
    """What `var` would pay on each value. It is good until another row is asked for."""
    return state.whole_row(var) if is_on_demand(state, var) else table_row(state, var)


cdef inline int64_t read(State state, const void* cells, int value) noexcept nogil:
    return (<int64_t*>cells)[value] if state.wide else (<int32_t*>cells)[value]


cdef inline void add(State state, void* cells, int value, int64_t amount) noexcept nogil:
    if state.wide:
        (<int64_t*>cells)[value] += amount
    else:
        (<int32_t*>cells)[value] += <int32_t>amount


cdef inline int64_t cell(State state, int var, int value) noexcept nogil:
    """What `var` would pay on `value`, given all the others."""
    if is_on_demand(state, var) and state.low[var] <= value < state.high[var]:
        return read(state, state.whole_row(var), value)
    return read(state, table_row(state, var), value)


cdef inline void add_to_cell(State state, int var, int value, int64_t amount) noexcept nogil:
    add(state, table_row(state, var), value, amount)


cdef inline void block(State state, int var, int value, int sign) noexcept nogil:
    """Hide a value from all scans of the row (1), or show it again (-1)."""
    add_to_cell(state, var, value, sign * state.net.blocked)
    if var == state.lifted:
        add(state, state.scratch, value, sign * state.net.blocked)


cdef inline int64_t paid(State state, int var) noexcept nogil:
    if is_on_demand(state, var) and state.may_pay(var):
        return read(state, state.whole_row(var), state.value[var])
    return read(state, table_row(state, var), state.value[var])


cdef inline int64_t tick(State state, int link) noexcept nogil:
    """The frequency of a link that has one."""
    return state.net.ticks[state.net.layout[link] + state.value[state.net.var_of[link]]]


cdef inline int64_t far_tick(State state, const Arc* arc) noexcept nogil:
    return state.net.ticks[arc.layout + state.value[arc.var]]


cdef inline int64_t least_other(State state, int var) noexcept nogil:
    """The least that `var` would pay on another value: `ceiling` if it has none."""
    state.work += 6 + ((state.high[var] - state.low[var]) >> (3 - state.wide))
    return min(
        state.rows.least(row(state, var), state.low[var], state.high[var], state.value[var]),
        state.ceiling,
    )


cdef inline int count_others(State state, int var, int64_t level) noexcept nogil:
    state.work += 4 + ((state.high[var] - state.low[var]) >> (3 - state.wide))
    return state.rows.count(
        row(state, var), state.low[var], state.high[var], state.value[var], level
    )


cdef inline int pick_other(State state, int var, int64_t level) noexcept nogil:
    """Another value that costs at most `level`, drawn uniformly; -1 if there is none."""
    state.work += 12 + ((state.high[var] - state.low[var]) >> (3 - state.wide))
    return state.rows.pick(
        row(state, var),
        state.low[var],
        state.high[var],
        state.value[var],
        min(level, state.ceiling - 1),
        <uint32_t>draw(&state.stream),
    )


cdef inline void step_to(State state, int var, int value) noexcept nogil:
    """Move, and remember the plan if it is the best yet."""
    state.move(var, value)
    if state.cost < state.best_cost:
        state.record()


cdef inline int propose(State state, int var) noexcept nogil:
    """Another value that `var` may take, drawn uniformly; -1 if it has none."""
    cdef int others = state.high[var] - state.low[var] - 1
    cdef int value = state.low[var] + below(&state.stream, others)
    state.work += 8
    value += value >= state.value[var]
    if others and cell(state, var, value) < state.ceiling:
        return value
    return pick_other(state, var, state.ceiling)
