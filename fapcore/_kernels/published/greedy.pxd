from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.state.kernel cimport Kernel


cdef class Greedy(Kernel):
    cdef int choice
    cdef int32_t[::1] uses
    cdef int64_t[::1] feared

    cdef void place(self, int var) noexcept nogil
    cdef void count_use(self, int var, int change) noexcept nogil
    cdef void foresee(self, int var) noexcept nogil
