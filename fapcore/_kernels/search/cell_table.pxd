from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t


cdef extern from "cells.h" nogil:
    enum:
        TILE "FAP_TILE"
        DRAW "FAP_DRAW"

    ctypedef struct Law "fap_law":
        int32_t top[DRAW]
        int32_t depth, slope, base

    ctypedef struct Weight "fap_weight":
        pass

    ctypedef struct Blocks "fap_blocks":
        void (*shift)(uint16_t*, uint16_t*, const uint16_t*, const int32_t*, int) noexcept nogil
        void (*weigh)(Weight*, const uint16_t*, const Law*, int) noexcept nogil
        void (*sum_ways)(float*, float*, const float*, const Weight*, int, int) noexcept nogil
        void (*count_below)(int32_t*, const float*, const float*, int) noexcept nogil

    const Blocks* choose_blocks "fap_choose_blocks"(int vector)


cdef class CellTable:
    cdef public double ceiling
    cdef readonly double unit
    cdef readonly int size, channels
    cdef const Blocks* blocks
    cdef const int32_t[::1] demand, gap
    cdef const uint8_t[:, ::1] allowed
    cdef int32_t[:, ::1] channel  # (cells, most carriers), rising along each row

    cdef uint16_t[::1] storage, tiles
    cdef const float[:, ::1] own
    cdef uint16_t[::1] own_units  # laid out like the storage
    cdef uint16_t* costs  # the first block's channel 0; blocks have spare channels between them
    cdef int stride
    cdef const int32_t[:, ::1] first_tile
    cdef const int32_t[::1] place

    cdef const int32_t[:, ::1] terms
    cdef const float[::1] weight
    cdef float[::1] price

    cdef int64_t move(self, int cell, int left, int taken) noexcept nogil
    cdef int64_t steer(self, double floor, double rise, double hard, double soft) noexcept nogil
    cdef int64_t rebuild(self, Py_ssize_t changed) noexcept nogil
    cdef int64_t round_own_costs(self) noexcept nogil
    cdef int64_t fill(self) noexcept nogil
    cdef bint is_broken(self, Py_ssize_t term) noexcept nogil


cdef inline uint16_t* costs_of(CellTable plan, int cell) noexcept nogil:
    """What a carrier of the cell would pay on channel 0; each next channel is TILE further."""
    return plan.costs + <Py_ssize_t>(cell // TILE) * plan.stride * TILE + cell % TILE
