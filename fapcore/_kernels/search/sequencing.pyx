"""Least span for a few links that crowd each other: annealing the order of their frequencies."""

cimport cython
from libc.stdint cimport INT16_MIN, int16_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.random cimport below, draw, exponential
from fapcore._kernels.state.state cimport State

import numpy as np

cdef enum:
    LANES = 64  # the most links
    BLOCK = 32  # lanes; a fixed number lets the compiler vectorise

ctypedef struct Row:
    int16_t[LANES] lane

ctypedef struct Sequence:
    uint8_t[LANES] link


@cython.final
cdef class Sequencing(Kernel):
    """Each link in a sequence takes the lowest channel far enough above those before it.

    So every sequence is a clean plan, and one move slides whole chains of tight neighbours. An
    iteration changes the sequence, and keeps the change if the `span` grows little. The search
    ends when that is at most `goal`.

    `gaps` (links, links) are the separations in channels, 0 for none; their sum along any
    sequence must fit in 15 bits. `order` (links,) is the first sequence.
    """

    cdef readonly int span
    cdef int links, goal
    cdef double temperature
    cdef Sequence order
    cdef Row[LANES] gaps
    # By place in the sequence: the lowest channel that those before it leave to each link.
    cdef Row[LANES + 1] lowest, trial_lowest

    def __init__(self, State state, gaps, order, int goal, double temperature):
        super().__init__(state)
        cdef int a, b
        cdef const int16_t[:, ::1] apart = np.where(gaps, gaps, INT16_MIN).astype(np.int16)
        self.links, self.goal, self.temperature = len(order), goal, temperature
        for a in range(self.links):
            self.order.link[a] = order[a]
            for b in range(self.links):
                self.gaps[a].lane[b] = apart[a, b]
        self.attempt(&self.order, 0, -INT16_MIN)

    @property
    def channels(self):
        """Each link's channel, from 0."""
        channels = np.zeros(self.links, np.int64)
        for place in range(self.links):
            channels[self.order.link[place]] = self.lowest[place].lane[self.order.link[place]]
        return channels

    cdef void step(self) noexcept nogil:
        cdef uint64_t* stream = &self.state.stream
        cdef Sequence trial = self.order
        cdef int first = rearrange(&trial, self.links, stream)
        cdef int rise = <int>(self.temperature * exponential(<uint32_t>draw(stream)))
        self.attempt(&trial, first, self.span + max(rise, 0))

    cdef void attempt(self, const Sequence* trial, int first, int widest) noexcept nogil:
        """Take a sequence that differs from place `first` on, unless it spans over `widest`."""
        cdef int span = 0, blocks = 1 + (self.links > BLOCK), place, link, block
        cdef int16_t channel
        self.state.work += 30 + 2 * blocks * (self.links - first)
        self.trial_lowest[first] = self.lowest[first]
        for place in range(first, self.links):
            link = trial.link[place]
            channel = self.trial_lowest[place].lane[link]
            if channel > widest:
                return
            span = max(span, channel)
            for block in range(blocks):
                push_up(&self.trial_lowest[place], &self.gaps[link], channel, block * BLOCK)
        for place in range(first):
            span = max(span, self.lowest[place].lane[trial.link[place]])
        if span > widest:
            return
        for place in range(first, self.links):
            self.lowest[place + 1] = self.trial_lowest[place + 1]
        self.order, self.span, self.finished = trial[0], span, span <= self.goal


cdef inline void push_up(Row* lowest, const Row* gaps, int16_t channel, int first) noexcept nogil:
    """Write one block of the row after `lowest`, for a link on `channel` with those `gaps`."""
    cdef int16_t[BLOCK] pushed  # apart from the rows, so that no overlap need be feared
    cdef int i
    for i in range(BLOCK):
        pushed[i] = max(lowest.lane[first + i], <int16_t>(channel + gaps.lane[first + i]))
    memcpy(&lowest[1].lane[first], pushed, sizeof(pushed))


cdef inline int rearrange(Sequence* order, int links, uint64_t* stream) noexcept nogil:
    """Make a random move, of the kinds that shorten a tour; return the first place changed."""
    cdef int one = below(stream, links), other = below(stream, links), kind = below(stream, 8)
    cdef int first = min(one, other), end = max(one, other) + 1
    if kind < 4:  # one link goes up or down
        exchange_runs(order, first, first + 1 if kind & 1 else end - 1, end)
    elif kind == 4:
        exchange_runs(order, first, first + below(stream, end - first), end)
    elif kind == 5:
        order.link[one], order.link[other] = order.link[other], order.link[one]
    elif kind == 6:
        reverse(order, first, end)
    else:  # an end of the band is mirrored, which disturbs only one seam
        if one < other:
            first = 0
        else:
            end = links
        reverse(order, first, end)
    return first


cdef inline void exchange_runs(Sequence* order, int first, int middle, int end) noexcept nogil:
    cdef Sequence old = order[0]
    cdef int place
    for place in range(first, middle):
        order.link[place + end - middle] = old.link[place]
    for place in range(middle, end):
        order.link[place - middle + first] = old.link[place]


cdef inline void reverse(Sequence* order, int first, int end) noexcept nogil:
    cdef int i
    for i in range((end - first) // 2):
        order.link[first + i], order.link[end - 1 - i] = (
            order.link[end - 1 - i], order.link[first + i]
        )
