from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.state.state cimport State
from fapcore._kernels.state.weighting cimport Weighting


cdef class Weights:
    cdef public int64_t period
    cdef Weighting rule
    cdef State state
    cdef int64_t since_decay
    cdef int32_t[::1] slot, owner, arc_of, charged, room
    cdef int count, in_families, reserved, first_room, most
    cdef double[::1] load

    cdef bint weigh(self, int var, int64_t* cached) noexcept nogil
    cdef bint fade(self) noexcept nogil
    cdef void decay(self, double keep) noexcept nogil


cdef inline bint active(Weights weights) noexcept nogil:
    return weights.rule.boost > 0 or weights.rule.flat > 0
