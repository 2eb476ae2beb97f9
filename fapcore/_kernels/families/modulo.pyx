"""Modulo: a move touches, in each neighbour's row, only the values of one residue."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.families.coupling cimport Coupling, Span
from fapcore._kernels.state.state cimport State, add_to_cell

import numpy as np

cdef enum:
    SIDE_WORK = 6  # of finding the values that break a side; each of them is one more


@cython.final
cdef class ModuloConstraints(Coupling):
    """There is a list for each variable, and a side's key is a *sorting*.

    A sorting is a layout's values in the order of their residues for one period. Those that clash
    with a column of the spectrum are `by_residue[key, first[key, column]:end[key, column]]`.
    """

    cdef object own, compiled_ticks, runs
    cdef const int32_t[:, ::1] by_residue, first, end
    cdef const int32_t[::1] layout  # by side: its own link's, as an offset into the layouts' cells
    cdef const int32_t[::1] far_layout  # by sorting, likewise
    cdef const int64_t[::1] period  # by sorting
    cdef int64_t work_of_sweep

    def __init__(self, table, compiled):
        variables, spectrum = compiled.variables, compiled.spectrum
        inside = variables.var_of[table.a] == variables.var_of[table.b]
        own = table.take(inside)
        self.own = own.a, variables.layout[own.a], variables.layout[own.b], own.period, own.weight
        self.compiled_ticks, self.runs = compiled.ticks, compiled.row_runs(len(own))

        table = table.take(~inside & (table.weight > 0))
        links = np.array([table.a, table.b])
        layouts, lists = variables.layout[links], variables.var_of[links]
        # All periods wider than the spectrum mean the same: not on one frequency.
        periods, period = np.unique(table.period.clip(max=spectrum.max() + 1), return_inverse=True)
        pairs = period * len(variables.columns) + layouts[::-1]
        sortings, keys = np.unique(pairs.ravel(), return_inverse=True)
        order = self.list_sides(compiled, links, keys, table.weight, lists, compiled.size)
        self.layout = (layouts.ravel()[order] * compiled.stride).astype(np.int32)
        period, far_layout = np.divmod(sortings, len(variables.columns))
        self.period = periods[period]
        self.far_layout = (far_layout * compiled.stride).astype(np.int32)
        self._sort(spectrum, variables.columns[far_layout], periods[period])

        mean_clashes = (np.asarray(self.end) - self.first).mean(axis=1)
        self.work_of_sweep = int(2 * (SIDE_WORK + mean_clashes[keys]).sum())

    def _sort(self, spectrum, layouts, periods):
        by_residue = np.zeros(layouts.shape, np.int32)
        first, end = np.zeros((2, len(layouts), len(spectrum)), np.int32)
        for key, columns in enumerate(layouts):
            of_column = spectrum % periods[key]
            of_value = of_column[columns[columns >= 0]]
            order = np.argsort(of_value, kind="stable")
            by_residue[key, :len(order)] = order
            first[key] = np.searchsorted(of_value[order], of_column)
            end[key] = np.searchsorted(of_value[order], of_column, "right")
        self.by_residue, self.first, self.end = by_residue, first, end

    def own_costs(self):
        for rows in self.runs:
            links, of_a, of_b, period, weight = [column[rows] for column in self.own]
            gaps = self.compiled_ticks[of_a] - self.compiled_ticks[of_b]
            yield links, (gaps % period[:, None] == 0) * weight[:, None]

    def sweep_work(self):
        return self.work_of_sweep

    cdef void charge(self, State state, int var, int sign) noexcept nogil:
        cdef int side
        for side in range(self.start[var], self.start[var + 1]):
            self.charge_side(state, side, state.value[var], sign * self.sides[side].weight)

    cdef Span at_stake(self, State state, int var, int value) noexcept nogil:
        return Span(self.start[var], self.start[var + 1])

    cdef bint breaks(self, State state, int side, int value, int far_value) noexcept nogil:
        cdef int key = self.sides[side].key
        cdef int64_t here = state.net.ticks[self.layout[side] + value]
        cdef int64_t there = state.net.ticks[self.far_layout[key] + far_value]
        return (here - there) % self.period[key] == 0

    cdef void charge_side(self, State state, int side, int value, int64_t amount) noexcept nogil:
        cdef int key = self.sides[side].key, var = self.sides[side].var, i
        cdef int column = state.net.column[self.layout[side] + value]
        cdef int first = self.first[key, column], end = self.end[key, column]
        cdef const int32_t* values = &self.by_residue[key, 0]
        for i in range(first, end):
            add_to_cell(state, var, values[i], amount)
        state.work += SIDE_WORK + end - first


CONSTRAINTS = ModuloConstraints
