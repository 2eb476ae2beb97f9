from libc.stdint cimport int32_t, int64_t, uint8_t

from fapcore._kernels.state.rows cimport Arc, Near, Rows


ctypedef struct Neighbour:
    int64_t clash  # what the two pay when their links share one frequency
    int32_t var


cdef class Network:
    cdef readonly int size, stride
    cdef readonly int64_t blocked, sweep_work
    cdef readonly object base, families
    cdef bint wide
    cdef const Rows* rows
    cdef object cell_ticks
    cdef int64_t absent, spacing, arc_work

    # By link.
    cdef const int32_t[::1] var_of, layout
    cdef int32_t[::1] arc_start, far_start, near_start
    # By variable.
    cdef const int32_t[::1] member_start, values, group_start
    cdef const uint8_t[::1] on_demand
    cdef int32_t[::1] neighbour_start
    # By cell of a layout.
    cdef const int32_t[::1] column
    cdef const int64_t[::1] ticks

    cdef Arc[::1] arcs
    cdef int32_t[::1] twin, near_vars
    cdef Near[::1] near
    cdef Neighbour[::1] neighbours


cdef inline int first_arc(Network net, int var) noexcept nogil:
    """Links are numbered by variable, so a variable's arcs end where the next one's begin."""
    return net.arc_start[net.member_start[var]]


cdef inline int degree(Network net, int var) noexcept nogil:
    return net.neighbour_start[var + 1] - net.neighbour_start[var]


cdef inline const Neighbour* neighbours_of(Network net, int var) noexcept nogil:
    return &net.neighbours[net.neighbour_start[var]]


cdef inline bint in_groups(Network net, int var) noexcept nogil:
    """Whether a move of `var` concerns any family beyond the pairs."""
    return net.group_start[var] < net.group_start[var + 1]
