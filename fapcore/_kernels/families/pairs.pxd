# Constraints on the gap of two links. Most problems have little else, so they are no `Constraints`:
# their steps and ramps are the network's arcs, and a move applies them without a call.

from libc.stdint cimport int64_t

from fapcore._kernels.state.rows cimport Arc, price
from fapcore._kernels.state.state cimport State, far_tick


cdef inline void shift_link(State state, int link, int old, int new) noexcept nogil:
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
    if state.weighted and state.num_extra[link]:
        extra = &state.extra[state.extra_start[link]]
        state.rows.shift(&state.table, extra, state.num_extra[link], left, taken)
        for i in range(state.num_extra[link]):
            state.cost += price(&extra[i], state.net.ticks[left], far_tick(state, &extra[i]))
            state.cost -= price(&extra[i], state.net.ticks[taken], far_tick(state, &extra[i]))
        num_far += 2 * state.num_extra[link]
    state.work += 30 + 3 * num_near + state.net.arc_work * <int64_t>num_far
