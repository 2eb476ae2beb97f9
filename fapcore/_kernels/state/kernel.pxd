from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.state.state cimport State


cdef class Kernel:
    cdef readonly State state
    cdef readonly bint finished
    cdef readonly int64_t iteration
    cdef int32_t[::1] scope
    cdef int size

    cdef void begin(self) noexcept nogil
    cdef void step(self) noexcept nogil
    cdef void end(self) noexcept nogil
