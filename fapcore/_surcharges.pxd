from libc.stdint cimport int32_t, int64_t

from fapcore._state cimport State


cdef class Surcharges:
    cdef State state
    cdef int32_t[::1] slot, owner, arc_of, charged
    cdef double[::1] load
    cdef int count

    cdef void add(self, int link, int arc, double amount) noexcept nogil
    cdef void decay(self, double keep) noexcept nogil
    cdef void apply(self, int link, int arc, int64_t amount) noexcept nogil
