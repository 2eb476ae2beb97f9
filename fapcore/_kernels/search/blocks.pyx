"""Seating variables in the blocks of a tiling."""

from libc.stdint cimport INT32_MIN, int32_t

import numpy as np


def gather_blocks(
    const int32_t[::1] start, const int32_t[::1] other, const int32_t[::1] tie, int lanes
):
    """Order the variables greedily, so that each run of `lanes` shares most of its neighbours.

    Variable v has the neighbours `other[start[v]:start[v + 1]]`, each with the size of its `tie`.
    A block opens with the most tied variable left, and then takes the one with the most ties to
    the neighbours that it has already, less its ties to new ones.
    """
    cdef int size = <int>start.shape[0] - 1, seat, var, best, most, near, i, k
    order = np.zeros(size, np.int32)
    cdef int32_t[::1] seated = order, total, merit, block_of, waiting
    total, merit, block_of = np.zeros((3, size), np.int32)
    waiting = np.ones(size, np.int32)
    with nogil:
        for var in range(size):
            for i in range(start[var], start[var + 1]):
                total[var] += tie[i]
        for seat in range(size):
            if seat % lanes == 0:
                for var in range(size):
                    merit[var] = total[var]
            best, most = 0, INT32_MIN
            for var in range(size):
                if merit[var] > most and waiting[var]:
                    best, most = var, merit[var]
            seated[seat], waiting[best] = best, False
            if seat % lanes == 0:
                for var in range(size):
                    merit[var] = -total[var]
            for i in range(start[best], start[best + 1]):
                near = other[i]
                if block_of[near] <= seat // lanes:  # not yet a neighbour of this block
                    block_of[near] = seat // lanes + 1
                    for k in range(start[near], start[near + 1]):
                        merit[other[k]] += 2 * tie[k]
    return order
