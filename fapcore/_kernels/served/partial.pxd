from libc.stdint cimport int32_t, int64_t, uint8_t

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.state cimport State


cdef class PartialPlan:
    cdef readonly State state
    cdef readonly int64_t loss, change_price
    cdef readonly int changes, num_waiting
    cdef int64_t overrun_price
    cdef int most_changes
    cdef const int64_t[::1] worth
    cdef int32_t[::1] home
    cdef uint8_t[::1] movable

    # The unserved variables that could be served, and each one's place in that list.
    cdef int32_t[::1] waiting, place

    # The variables that the last `force` moved out of the way, and the values that they left.
    cdef int32_t[::1] ousted, ousted_from
    cdef int num_ousted
    cdef int32_t[::1] in_the_way

    cdef int64_t rise(self, int var, int value) noexcept nogil
    cdef void put(self, int var, int value) noexcept nogil
    cdef int free_value(self, int var) noexcept nogil
    cdef bint force(self, int var, int value, int64_t allowance) noexcept nogil
    cdef void keep_if_best(self) noexcept nogil


cdef class PartialSearch(Kernel):
    cdef PartialPlan plan
