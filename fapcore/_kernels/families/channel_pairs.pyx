"""Channel pairs: each cell of the cost table lists the few other cells that it clashes with."""

cimport cython
from libc.stdint cimport int64_t

from fapcore._kernels.families.coupling cimport Coupling, Side, Span
from fapcore._kernels.state.state cimport State, add_to_cell

import numpy as np

cdef enum:
    LIST_WORK = 10  # of finding a cell's list
    SIDE_WORK = 2  # of following one entry of it


@cython.final
cdef class ChannelPairsConstraints(Coupling):
    """A side's key is the one value that breaks it, and there is a list for each cell.

    A merged link is on a frequency at several values of its variable, so one row may become
    several constraints. One on a frequency that its link cannot take becomes none.
    """

    cdef object own
    cdef int stride
    cdef int64_t work_of_sweep

    def __init__(self, table, compiled):
        table = table.take(table.weight > 0)
        rows, of_a = _values_on(table.a, table.frequency_a, compiled)
        kept, of_b = _values_on(table.b[rows], table.frequency_b[rows], compiled)
        rows = rows[kept]
        links, values = np.array([table.a[rows], table.b[rows]]), np.array([of_a[kept], of_b])
        variables, weights = compiled.variables.var_of[links], table.weight[rows]
        self.stride = compiled.stride

        apart = variables[0] != variables[1]
        own = ~apart & (values[0] == values[1])
        self.own = links[0, own], values[0, own], weights[own]
        links, values, variables = links[:, apart], values[:, apart], variables[:, apart]
        cells = variables.astype(np.int64) * self.stride + values
        self.list_sides(compiled, links, values[::-1], weights[apart], cells, compiled.base.size)

        sides = np.bincount(variables.ravel(), minlength=compiled.size)
        mean_lists = sides / compiled.variables.allowed.sum(axis=1).clip(min=1)
        self.work_of_sweep = int(2 * (LIST_WORK * (sides > 0) + SIDE_WORK * mean_lists).sum())

    def own_costs(self):
        links, values, weights = self.own
        links, row = np.unique(links, return_inverse=True)
        prices = np.zeros((len(links), self.stride), np.int64)
        np.add.at(prices, (row, values), weights)
        yield links, prices

    def sweep_work(self):
        return self.work_of_sweep

    cdef void charge(self, State state, int var, int sign) noexcept nogil:
        cdef Span span = self.at_stake(state, var, state.value[var])
        cdef const Side* side
        cdef int i
        for i in range(span.first, span.end):
            side = &self.sides[i]
            add_to_cell(state, side.var, side.key, sign * side.weight)
        state.work += LIST_WORK + SIDE_WORK * (span.end - span.first)

    cdef Span at_stake(self, State state, int var, int value) noexcept nogil:
        cdef size_t cell = <size_t>var * self.stride + value
        return Span(self.start[cell], self.start[cell + 1])

    cdef bint breaks(self, State state, int side, int value, int far_value) noexcept nogil:
        return self.sides[side].key == far_value

    cdef void charge_side(self, State state, int side, int value, int64_t amount) noexcept nogil:
        add_to_cell(state, self.sides[side].var, self.sides[side].key, amount)


def _values_on(links, frequencies, compiled):
    """Every allowed value that puts one of `links` on its frequency: which link, and the value."""
    spectrum, variables = compiled.arrays.spectrum, compiled.variables
    columns = np.searchsorted(spectrum, frequencies).clip(max=len(spectrum) - 1)
    # A place is a layout and a column of the spectrum; each has its run of `by_place`.
    layout, value = np.nonzero(variables.columns >= 0)
    places = layout * len(spectrum) + variables.columns[layout, value]
    by_place = value[np.argsort(places, kind="stable")]
    sizes = np.bincount(places, minlength=len(variables.columns) * len(spectrum))
    wanted = variables.layout[links].astype(np.int64) * len(spectrum) + columns
    counts = sizes[wanted] * (spectrum[columns] == frequencies)
    which = np.repeat(np.arange(len(links)), counts)
    offsets = (sizes.cumsum() - sizes)[wanted] - (counts.cumsum() - counts)
    values = by_place[offsets[which] + np.arange(len(which))]
    allowed = variables.allowed[variables.var_of[links[which]], values]
    return which[allowed], values[allowed]


CONSTRAINTS = ChannelPairsConstraints
