from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.state.state cimport Effect, State


cdef extern from "windows.h" nogil:
    enum:
        SPARE "FAP_SPARE"

    ctypedef struct Comb "fap_comb":
        double slope
        double start
        double stop
        int64_t weight

    ctypedef struct Windows "fap_windows":
        void (*charge)(void*, int, const Comb*, const double*, int) noexcept nogil
        void (*add)(void*, const void*, int) noexcept nogil
        void (*add_both)(void*, const void*, const void*, int, int) noexcept nogil

    const Windows* choose_windows "fap_choose_windows"(int wide, int vector)


cdef class SharedPrices(Effect):
    cdef const Windows* windows
    cdef const int64_t[:, ::1] rules
    cdef const int32_t[::1] rule_start, member_start  # by set
    cdef const int32_t[::1] set_start, sets, lowest, beyond  # by variable
    cdef const int32_t[::1] point_of  # by column: -1 off the lattice
    cdef const int32_t[:, ::1] runs
    cdef double origin, step
    cdef int size, shift

    cdef object storage, scratch
    cdef const int64_t[::1] price_start, histogram_start  # by set, into the storage; -1 for none
    cdef char* cells
    cdef double[::1] placed  # each set's frequencies from `origin`, in no order
    cdef int32_t[::1] num_placed
    cdef int lifted

    # The last variable priced: a whole row, of which only the values in [low, high) are filled in.
    cdef void* prices
    cdef int low, high

    cdef bint may_pay(self, State state, int var) noexcept nogil
    cdef int64_t lift_and_price(self, State state, int var) noexcept nogil
    cdef void put_down(self, State state, int var, int value) noexcept nogil


cdef inline int64_t price_of(SharedPrices shared, State state, int value) noexcept nogil:
    """What the variable that was priced last would pay on `value`."""
    return (<int64_t*>shared.prices)[value] if state.wide else (<int32_t*>shared.prices)[value]
