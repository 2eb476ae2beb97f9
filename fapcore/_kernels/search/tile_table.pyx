"""A working copy of a state's plan, priced in a `Tiling`'s narrow cells."""

cimport cython
from libc.stdint cimport int32_t, uint16_t, uint32_t, uintptr_t

from fapcore._kernels.state.state cimport State, cell

import numpy as np

from fapcore._kernels.state.state import aligned_copy


@cython.final
cdef class TileTable:
    """For each block of variables and each value, one vector of what they would pay there.

    `cost` is in the tiling's own weights, so it only guides a search. Set `own` (seats, values) to
    what each variable pays by itself.
    """

    def __init__(self, tiling, bint simd):
        self.size, self.lanes, self.stride = len(tiling.order), tiling.lanes, tiling.stride
        self.wide = tiling.tiles.vectors.itemsize == 4
        self.blocked = 1 << (30 if self.wide else 14)
        self.primitives = choose_tiles(self.wide, simd)
        self.tiling, self.order = tiling, tiling.order
        tiles = tiling.tiles
        self.tiles = <const char*><uintptr_t>tiles.vectors.ctypes.data
        self.touch_start, self.reach = tiles.touch_start, tiles.reach
        self.even = tiles.even
        if self.even:
            self.places = tiles.places
        else:
            self.tile_start, self.touches, self.gaps = tiles.tile_start, tiles.touches, tiles.gaps
        block, lane = np.divmod(np.arange(self.size, dtype=np.int32), self.lanes)
        self.home = block * (self.stride * self.lanes) + lane
        self.value = np.zeros(self.size, np.int32)
        # A move reaches past either end of a block: into padding, or else only to add zero.
        vectors = (int(block[self.size - 1]) + 1) * self.stride + 2 * self.reach + 1
        self.nowhere = vectors
        vectors *= 1 + self.even
        self.storage = aligned_copy(np.zeros((vectors, self.lanes), tiles.vectors.dtype))
        self.cells = <char*><uintptr_t>self.storage.ctypes.data + 32 * self.reach

    def prices(self):
        """A copy of the costs (seats, values in whole octets), with -1 on a blocked value."""
        seats, values = range(self.size), range((self.own.shape[1] + 7) & -8)
        costs = np.array([[tile_cell(self, seat, k) for k in values] for seat in seats])
        return np.where(costs < self.blocked, costs, -1)

    cdef void load(self, State state) noexcept nogil:
        """Take the state's whole plan, and the values that it blocks."""
        cdef int seat, k, at
        cdef uint32_t cost
        for seat in range(self.size):
            for k in range(self.stride):
                at, cost = self.home[seat] + k * self.lanes, <uint32_t>self.blocked
                if k < self.own.shape[1] and cell(state, self.order[seat], k) < state.ceiling:
                    cost = self.own[seat, k]
                if self.wide:
                    (<uint32_t*>self.cells)[at] = cost
                else:
                    (<uint16_t*>self.cells)[at] = <uint16_t>cost
                _flip(self, seat, k)
        self.cost = 0
        state.work += 2 * self.size * self.stride
        for seat in range(self.size):
            k = self.value[seat] = state.value[self.order[seat]]
            self.cost += tile_cell(self, seat, k)
            _flip(self, seat, k)
            state.work += _shift(self, seat, self.nowhere if self.even else self.own.shape[1], k)

    cdef int move(self, int seat, int value) noexcept nogil:
        """Returns the work done."""
        cdef int old = self.value[seat]
        self.cost += tile_cell(self, seat, value) - tile_cell(self, seat, old)
        self.value[seat] = value
        _flip(self, seat, old)
        _flip(self, seat, value)
        return _shift(self, seat, old, value)


cdef inline void _flip(TileTable self, int seat, int value) noexcept nogil:
    """The sign bit is clear on a variable's own value alone."""
    cdef int at = self.home[seat] + value * self.lanes
    if self.wide:
        (<uint32_t*>self.cells)[at] ^= 0x80000000U
    else:
        (<uint16_t*>self.cells)[at] ^= 0x8000


cdef inline int _shift(TileTable self, int seat, int old, int new) noexcept nogil:
    cdef const int32_t* starts = &self.touch_start[2 * seat]
    if self.even:
        self.primitives.stamp(
            vector(self, old),
            vector(self, new),
            self.tiles + 32 * <Py_ssize_t>starts[0],
            &self.places[starts[0], 0],
            starts[1] - starts[0],
            starts[2] - starts[1],
        )
        return 16 + 3 * (2 * starts[2] - starts[1] - starts[0]) // 4
    self.primitives.shift(
        vector(self, old),
        vector(self, new),
        &self.gaps[old, self.reach],
        &self.gaps[new, self.reach],
        self.tiles + 64 * <Py_ssize_t>self.tile_start[seat],
        &self.touches[starts[0]],
        starts[1] - starts[0],
        starts[2] - starts[1],
    )
    return 16 + 3 * (starts[2] - starts[0]) // 2
