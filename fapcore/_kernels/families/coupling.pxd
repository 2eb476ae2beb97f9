from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.state.state cimport Constraints, State


ctypedef struct Side:  # a constraint as one of its two variables sees it
    int64_t weight
    int32_t var  # the other one
    int32_t key  # whatever tells the family which of that one's values break it


ctypedef struct Span:
    int first
    int end


cdef class Coupling(Constraints):
    cdef const Side[::1] sides
    cdef const int32_t[::1] start, twin
    cdef object joined

    cdef Span at_stake(self, State state, int var, int value) noexcept nogil
    cdef bint breaks(self, State state, int side, int value, int far_value) noexcept nogil
    cdef void charge_side(self, State state, int side, int value, int64_t amount) noexcept nogil
