from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from fapcore._kernels.state.state cimport State
from fapcore._kernels.search.tile_table cimport TileTable


cdef class Reversals:
    cdef State state
    cdef TileTable table
    cdef int low, high  # the channels that may change places
    cdef bint has_own_costs
    cdef const int32_t[:, ::1] adjacent, partners
    cdef const int32_t[::1] partner_start
    cdef uint8_t[::1] moving  # by seat
    cdef int64_t[:, :, ::1] prices  # (offsets, channels, channels): between two channels' links
    cdef int64_t[:, ::1] own  # (channels, places): what a channel's links pay by themselves there
    cdef int32_t[::1] channel_at, place_of

    cdef bint take_scope(self, const uint32_t* lanes, int low, int high) noexcept nogil
    cdef bint reorder(self, double heat) noexcept nogil
    cdef void price_channels(self) noexcept nogil
    cdef int64_t change(self, int first, int last) noexcept nogil
    cdef int64_t seam(self, int end, int other_end, int outward) noexcept nogil
    cdef void retune(self) noexcept nogil
