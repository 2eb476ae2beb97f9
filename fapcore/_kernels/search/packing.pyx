"""Least span for cells with many carriers: a search over the order in which they are packed."""

cimport cython
from libc.math cimport exp
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.random cimport below, uniform
from fapcore._kernels.state.state cimport State

import numpy as np


@cython.final
cdef class Packing(Kernel):
    """Carriers take, one after another, the lowest channel that their cell can still use.

    A cell's carriers are interchangeable, so a plan is a sequence of cells, and every sequence
    gives a clean plan. An iteration changes the sequence, packs it, and keeps the change if
    the cells overshoot the channel `goal` little more than before. The search ends when it
    reaches `goal`; `channels` is then that plan.

    `cell` (carriers,) is each carrier's cell, rising. Sets of cells are words of bits:
    `shuts` (cells, reach, words) are those that a carrier shuts out at each offset from its
    channel, and `closed` (channels, words) those that may not use a channel at all.
    """

    cdef public int goal
    cdef public double temperature
    cdef const int32_t[::1] cell
    cdef const uint64_t[:, :, ::1] shuts
    cdef const uint64_t[:, ::1] closed
    cdef uint64_t[:, ::1] taken
    cdef int32_t[::1] first, lowest, channel, order, kept_order
    cdef double[::1] key, kept_key
    cdef readonly int64_t overshoot
    cdef readonly int top

    def __init__(self, State state, cell, shuts, closed):
        super().__init__(state)
        self.cell, self.shuts, self.closed, self.taken = cell, shuts, closed, closed.copy()
        self.first = np.searchsorted(cell, np.arange(len(shuts) + 1)).astype(np.int32)
        self.lowest = np.zeros(len(shuts), np.int32)
        self.channel = np.zeros(len(cell), np.int32)
        # At first every cell spreads its carriers evenly along the sequence.
        place = np.arange(len(cell)) - np.asarray(self.first)[cell]
        key = (place + 0.5) / np.diff(self.first)[cell]
        self.key, self.kept_key = key, key.copy()
        order = np.argsort(key, kind="stable").astype(np.int32)
        self.order, self.kept_order = order, order.copy()

    @property
    def channels(self):
        return np.array(self.channel)

    cdef void begin(self) noexcept nogil:
        self.overshoot = INT64_MAX

    cdef void step(self) noexcept nogil:
        cdef int i
        if self.iteration > 1:
            self.mutate()
        cdef int64_t overshoot = self.pack()
        self.finished = not overshoot
        if overshoot <= self.overshoot or uniform(&self.state.stream) < exp(
            (self.overshoot - overshoot) / self.temperature
        ):
            self.overshoot = overshoot
            for i in range(self.key.shape[0]):
                self.kept_key[i], self.kept_order[i] = self.key[i], self.order[i]
        else:
            for i in range(self.key.shape[0]):
                self.key[i], self.order[i] = self.kept_key[i], self.kept_order[i]

    cdef void mutate(self) noexcept nogil:
        """Shift or stretch the keys of one cell, or of a run of its carriers, and sort again."""
        cdef uint64_t* stream = &self.state.stream
        cdef int cell = self.cell[below(stream, <int>self.cell.shape[0])], i, j, carrier
        cdef int low = self.first[cell], high = self.first[cell + 1]
        cdef double size = uniform(stream) * uniform(stream) * uniform(stream)
        cdef double shift = size * (uniform(stream) - 0.5), stretch = size * (uniform(stream) - 0.5)
        cdef int kind = below(stream, 4)
        if kind:
            low += below(stream, high - low)
        if kind > 1:
            high = min(high, low + 1 + below(stream, 3))
        for i in range(low, high):
            self.key[i] += shift + stretch * (self.key[i] - 0.5)
        for i in range(1, self.order.shape[0]):
            carrier, j = self.order[i], i
            while j and self.key[self.order[j - 1]] > self.key[carrier]:
                self.order[j] = self.order[j - 1]
                j -= 1
            self.order[j] = carrier
            self.state.work += 2 + i - j

    cdef int64_t pack(self) noexcept nogil:
        cdef int channels = <int>self.taken.shape[0], words = <int>self.taken.shape[1]
        cdef int reach = <int>self.shuts.shape[1], i, cell, at, k, word
        cdef int64_t overshoot = 0
        for at in range(channels):
            for word in range(words):
                self.taken[at, word] = self.closed[at, word]
        self.lowest[:] = 0
        self.top = 0
        for i in range(self.order.shape[0]):
            cell = self.cell[self.order[i]]
            at = self.lowest[cell]
            while at < channels and self.taken[at, cell >> 6] >> (cell & 63) & 1:
                at += 1
            self.state.work += 15 + at - self.lowest[cell] + 3 * reach * words
            self.lowest[cell] = self.channel[self.order[i]] = at
            self.top = max(self.top, at)
            overshoot += max(at - self.goal, 0)
            for k in range(max(at - reach + 1, 0), min(at + reach, channels)):
                for word in range(words):
                    self.taken[k, word] |= self.shuts[cell, k - at if k > at else at - k, word]
        return overshoot
