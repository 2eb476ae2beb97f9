"""Sieving modular Golomb rulers for the most marks that keep a set's wider margins."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.random cimport below
from fapcore._kernels.state.state cimport State

import numpy as np

cdef enum:
    HITS_PER_MARK = 16  # beyond which too few marks would be left to be worth finding
    PAIR_WORK = 16  # of looking where one product lands


@cython.final
cdef class Sieve(Kernel):
    """Cuts rulers from the modular ruler `marks` (n,), and keeps the best in `best`.

    Multiplying the marks by a number coprime to the `modulus` gives another modular ruler, and any
    stretch of one has no two equal differences. An iteration lays one stretch on the points
    `usable` (length,), and drops marks, the most involved first, until no two are closer than
    `separation` and no product of `rules` (m, 2: multiple, margin) lands near one. One mark is laid
    on the point `anchor`, and is never dropped if it `is_pinned`. The state only lends its random
    stream and counts the work.
    """

    cdef public int anchor
    cdef public bint is_pinned
    cdef const int64_t[::1] marks
    cdef const int64_t[:, ::1] rules
    cdef const uint8_t[::1] usable
    cdef int64_t modulus, separation
    cdef int32_t[::1] turned, laid, involved, kept
    cdef int32_t[:, ::1] hits
    cdef int num_laid, num_hits
    cdef readonly int num_kept

    def __init__(self, State state, marks, modulus, usable, separation, rules):
        super().__init__(state)
        self.marks, self.modulus, self.usable = marks, modulus, usable
        self.separation, self.rules = separation, rules
        self.turned, self.laid, self.involved, self.kept = np.zeros((4, len(marks)), np.int32)
        self.hits = np.zeros((HITS_PER_MARK * len(marks), 3), np.int32)

    @property
    def best(self):
        """The points of the ruler with the most marks, rising."""
        return np.array(self.kept[:self.num_kept])

    cdef void step(self) noexcept nogil:
        cdef int first = (self.iteration - 1) % self.marks.shape[0]
        if first == 0:
            self.multiply()
        self.lay(first)
        if self.num_laid > self.num_kept and self.find_hits():
            self.thin_out()

    cdef void multiply(self) noexcept nogil:
        cdef int64_t factor = 0
        cdef int i, place, mark
        while _common_factor(factor, self.modulus) != 1:
            factor = below(&self.state.stream, <int>self.modulus)
        for i in range(self.marks.shape[0]):
            mark, place = <int>(self.marks[i] * factor % self.modulus), i
            while place and self.turned[place - 1] > mark:
                self.turned[place] = self.turned[place - 1]
                place -= 1
            self.turned[place] = mark
        self.state.work += self.marks.shape[0] * self.marks.shape[0]

    cdef void lay(self, int first) noexcept nogil:
        cdef int count = <int>self.marks.shape[0], i
        cdef int64_t origin = (self.turned[first] - self.anchor + self.modulus) % self.modulus
        cdef int64_t point
        self.num_laid = first = 0
        while first < count and self.turned[first] < origin:
            first += 1
        for i in range(first, first + count):
            point = self.turned[i] if i < count else self.turned[i - count] + self.modulus
            point -= origin
            if point < self.usable.shape[0] and self.usable[point]:
                self.laid[self.num_laid], self.involved[self.num_laid] = <int>point, 0
                self.num_laid += 1
        self.state.work += 3 * count

    cdef bint find_hits(self) noexcept nogil:
        """List the marks that cannot stay together, and say whether the list had room."""
        cdef int a, b, rule
        self.num_hits = 0
        for a in range(self.num_laid):
            b = a + 1
            while b < self.num_laid and self.laid[b] - self.laid[a] < self.separation:
                self.note(a, b, b)
                b += 1
            for rule in range(self.rules.shape[0]):
                self.find_victims(a, self.rules[rule, 0], self.rules[rule, 1])
        return self.num_hits < self.hits.shape[0]

    cdef inline void find_victims(self, int a, int64_t multiple, int64_t margin) noexcept nogil:
        """As b falls its product with `a` rises, so one walk along the marks finds all victims."""
        cdef const int32_t* laid = &self.laid[0]
        cdef int count = self.num_laid, first = 0 if multiple > 1 else a + 1, b, victim
        cdef int64_t product
        for b in range(count - 1 if multiple > 1 else a - 1, -1, -1):
            product = (multiple + 1) * laid[a] - multiple * laid[b]
            while first < count and laid[first] <= product - margin:
                first += 1
            self.state.work += PAIR_WORK
            if first == count:
                return
            victim = first
            while victim < count and laid[victim] < product + margin:
                if a != b and victim != a and victim != b:
                    self.note(a, b, victim)
                victim += 1

    cdef inline void note(self, int a, int b, int c) noexcept nogil:
        if self.num_hits < self.hits.shape[0]:
            self.hits[self.num_hits, 0], self.hits[self.num_hits, 1] = a, b
            self.hits[self.num_hits, 2] = c
            self.count_hit(self.num_hits, 1)
            self.num_hits += 1

    cdef inline void count_hit(self, int hit, int change) noexcept nogil:
        self.involved[self.hits[hit, 0]] += change
        self.involved[self.hits[hit, 1]] += change
        if self.hits[hit, 2] != self.hits[hit, 1]:
            self.involved[self.hits[hit, 2]] += change

    cdef void thin_out(self) noexcept nogil:
        cdef int left = self.num_laid, i, worst
        while self.num_hits and left > self.num_kept:
            worst = -1
            for i in range(self.num_laid):
                if not (self.is_pinned and self.laid[i] == self.anchor):
                    worst = i if worst < 0 or self.involved[i] > self.involved[worst] else worst
            self.state.work += self.num_laid + 2 * self.num_hits
            self.drop(worst)
            left -= 1
        if left > self.num_kept:
            self.num_kept = 0
            for i in range(self.num_laid):
                if self.involved[i] == 0:
                    self.kept[self.num_kept] = self.laid[i]
                    self.num_kept += 1

    cdef void drop(self, int mark) noexcept nogil:
        cdef int hit, end
        for hit in range(self.num_hits - 1, -1, -1):
            if mark in (self.hits[hit, 0], self.hits[hit, 1], self.hits[hit, 2]):
                self.count_hit(hit, -1)
                self.num_hits -= 1
                for end in range(3):
                    self.hits[hit, end] = self.hits[self.num_hits, end]
        self.involved[mark] = -1


cdef inline int64_t _common_factor(int64_t a, int64_t b) noexcept nogil:
    while a:
        a, b = b % a, a
    return b
