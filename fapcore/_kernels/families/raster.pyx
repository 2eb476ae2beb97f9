"""Finding the columns that a product lands on by index, however uneven the spectrum is."""

cimport cython

import numpy as np

cdef enum:
    BUCKETS_PER_COLUMN = 8  # so that few buckets hold two columns, and the index stays in cache


@cython.final
cdef class Raster:
    """An index into `spectrum`, which rises from 0."""

    def __init__(self, spectrum):
        self.ticks, self.size, self.top = spectrum, len(spectrum), spectrum[len(spectrum) - 1]
        self.shift = int(self.top // (BUCKETS_PER_COLUMN * self.size)).bit_length()
        borders = np.arange((self.top >> self.shift) + 2, dtype=np.int64) << self.shift
        self.first = np.searchsorted(spectrum, borders).astype(np.int32)
