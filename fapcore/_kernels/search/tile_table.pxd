from libc.stdint cimport int16_t, int32_t, int64_t, uint32_t

from fapcore._kernels.state.state cimport State


cdef extern from "tiles.h" nogil:
    enum: MOST_VALUES "FAP_MOST_VALUES"

    ctypedef struct Touch "fap_touch":
        int32_t place
        int16_t offset, tile

    ctypedef struct Visit "fap_visit":
        const void* cells
        const int32_t* rises
        const int32_t* wake
        int32_t values, sweep, little, rule, gain
        uint32_t lanes

    ctypedef struct Tiles "fap_tiles":
        void (*shift)(
            void*, void*, const int32_t*, const int32_t*, const void*, const Touch*, int, int
        ) noexcept nogil
        void (*stamp)(void*, void*, const void*, const int32_t*, int, int) noexcept nogil
        int (*pick)(const Visit*, uint32_t) noexcept nogil

    const Tiles* choose_tiles "fap_choose_tiles"(int wide, int vector)


cdef class TileTable:
    cdef readonly int64_t cost
    cdef readonly int size, lanes, stride
    cdef bint wide
    cdef int64_t blocked
    cdef const Tiles* primitives
    cdef object tiling, storage
    cdef char* cells
    cdef const char* tiles
    cdef int reach

    # By seat, which is a variable's place in the tiling's order.
    cdef const int32_t[::1] order, home, tile_start, touch_start
    cdef public const int32_t[:, ::1] own
    cdef int32_t[::1] value

    cdef bint even
    cdef int nowhere  # the place of the scratch vectors, which a variable with no value leaves
    cdef const int32_t[:, ::1] places
    cdef const Touch[::1] touches
    cdef const int32_t[:, ::1] gaps

    cdef void load(self, State state) noexcept nogil
    cdef int move(self, int seat, int value) noexcept nogil


cdef inline void* vector(TileTable table, int place) noexcept nogil:
    return table.cells + 32 * <Py_ssize_t>place


cdef inline int64_t tile_cell(TileTable table, int seat, int value) noexcept nogil:
    """What `seat` would pay on `value`, given all the others."""
    cdef int at = table.home[seat] + value * table.lanes
    if table.wide:
        return (<int32_t*>table.cells)[at] & 0x7FFFFFFF
    return (<int16_t*>table.cells)[at] & 0x7FFF
