from libc.stdint cimport int32_t, uint8_t

from fapcore._kernels.state.state cimport State


cdef class Crossover:
    cdef State state
    cdef int32_t[::1] other, group, differing
    cdef uint8_t[::1] pending

    cdef void cross(self, int count) noexcept nogil
    cdef void cross_with_best(self) noexcept nogil
    cdef int gather(self, int seed) noexcept nogil
    cdef void exchange(self, int size) noexcept nogil
