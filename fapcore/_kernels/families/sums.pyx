"""Constraints that keep a weighted sum of a few frequencies away from 0: triples and products.

With all of its links but one in place, such a constraint charges a window of that link's row.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.families.raster cimport Raster, Window, window_round
from fapcore._kernels.state.state cimport Constraints, State, add_to_cell, tick

import numpy as np

cdef enum:
    MOST_LINKS = 4
    WINDOW_WORK = 25  # of finding one window
    CELL_WORK = 2  # of charging a cell in it
    PASS_WORK = 6  # of pricing one value of a variable that holds several of a sum's links

SUM = np.dtype(
    [("links", np.int32, MOST_LINKS), ("factors", np.int32, MOST_LINKS)]
    + [(name, np.int64) for name in ("size", "ramp", "distance", "weight")]
)

ctypedef struct Sum:
    int32_t links[MOST_LINKS]
    int32_t factors[MOST_LINKS]
    int64_t size
    int64_t ramp
    int64_t distance
    int64_t weight


@cython.final
cdef class SumsConstraints(Constraints):
    """Prices |Σ factor · frequency| by the rows of `table`, with `links` and `factors` by column.

    The factors of a row add up to 0. Sums whose links all lie in one variable are that variable's
    own prices.
    """

    cdef object own, own_ticks, storage
    cdef int64_t work
    cdef Raster raster
    cdef const Sum* sums
    cdef const int32_t[::1] start, numbers  # by variable, the sums that it is in
    # By layout: its values in the order of their columns, and how many lie below each column.
    cdef const int32_t[:, ::1] rising, below

    def __init__(self, table, links, factors, compiled):
        records, size = np.zeros(len(table), SUM), len(links)
        records["links"][:, :size] = np.column_stack(links)
        records["factors"][:, :size] = np.column_stack(np.broadcast_arrays(*factors))
        records["size"], records["ramp"] = size, table.ramps()
        records["distance"], records["weight"] = table.distance, table.weight
        members = compiled.variables.var_of[list(links)].astype(np.int64)
        inside = (members == members[0]).all(axis=0)
        self.own, self.storage = records[inside], records[~inside]
        self.own_ticks = [compiled.ticks_of(end[inside]) for end in links]
        self.sums = <const Sum*><size_t>self.storage.ctypes.data
        self.raster = Raster(compiled.spectrum)
        self._list_by_variable(members[:, ~inside], compiled.size)
        self._order_layouts(compiled.variables.columns, len(compiled.spectrum))
        cells = np.minimum(2 * self.storage["distance"] // compiled.spacing + 1, compiled.stride)
        # Each of a sum's links takes it out of the others' rows, and puts it back.
        self.work = 2 * size * (size - 1) * int((WINDOW_WORK + CELL_WORK * cells).sum())

    def _list_by_variable(self, members, variables):
        count = max(members.shape[1], 1)
        keys = np.unique(members * count + np.arange(members.shape[1]))
        var, number = np.divmod(keys, count)
        self.start = np.searchsorted(var, np.arange(variables + 1)).astype(np.int32)
        self.numbers = number.astype(np.int32)

    def _order_layouts(self, columns, frequencies):
        padded_last = np.where(columns < 0, frequencies, columns)
        self.rising = np.argsort(padded_last, axis=1, kind="stable").astype(np.int32)
        borders = np.arange(frequencies + 1)
        below = [np.searchsorted(np.sort(layout), borders) for layout in padded_last]
        self.below = np.array(below, np.int32)

    def own_costs(self):
        own = self.own[:, None]
        total = sum([own["factors"][..., i] * ticks for i, ticks in enumerate(self.own_ticks)])
        lack = np.maximum(own["distance"] - np.abs(total), 0)
        yield self.own["links"][:, 0], np.where(own["ramp"], lack, lack > 0) * own["weight"]

    def groups(self):
        size = len(self.own_ticks)
        return size * np.arange(len(self.storage) + 1), self.storage["links"][:, :size].ravel()

    def sweep_work(self):
        return self.work

    cdef void charge(self, State state, int var, int sign) noexcept nogil:
        cdef const Sum* total
        cdef int i, place, other
        for i in range(self.start[var], self.start[var + 1]):
            total = &self.sums[self.numbers[i]]
            for place in range(total.size):
                other = state.net.var_of[total.links[place]]
                if other != var and _is_first_of(state, total, place):
                    self.charge_row(state, total, total.links[place], sign * total.weight)

    cdef void charge_row(
        self, State state, const Sum* total, int link, int64_t weight
    ) noexcept nogil:
        """Charge the row of `link`'s variable, if all the sum's other variables are in place."""
        cdef int var = state.net.var_of[link], place, other
        cdef int64_t rest = 0, factor = 0
        cdef bint alone = True
        state.work += WINDOW_WORK
        for place in range(total.size):
            other = total.links[place]
            if state.net.var_of[other] == var:
                factor += total.factors[place]
                alone &= other == link
            elif state.value[state.net.var_of[other]] < 0:
                return
            else:
                rest += total.factors[place] * tick(state, other)
        if not alone:
            _charge_every_value(state, total, var, rest, weight)
        elif factor > 0:
            self.charge_window(state, total, link, -rest, factor, weight)
        else:
            self.charge_window(state, total, link, rest, -factor, weight)

    cdef inline void charge_window(
        self,
        State state,
        const Sum* total,
        int link,
        int64_t centre,
        int64_t factor,
        int64_t weight,
    ) noexcept nogil:
        cdef Window window = window_round(self.raster, centre, total.distance, factor)
        cdef int first = state.net.layout[link], layout = first // state.net.stride, rank, k
        for rank in range(self.below[layout, window.start], self.below[layout, window.stop]):
            k = self.rising[layout, rank]
            add_to_cell(
                state,
                state.net.var_of[link],
                k,
                weight * _times(total, factor * state.net.ticks[first + k] - centre),
            )
            state.work += CELL_WORK


cdef inline bint _is_first_of(State state, const Sum* total, int place) noexcept nogil:
    """Whether no earlier link of the sum has the same variable."""
    cdef int earlier
    for earlier in range(place):
        if state.net.var_of[total.links[earlier]] == state.net.var_of[total.links[place]]:
            return False
    return True


cdef inline int64_t _times(const Sum* total, int64_t value) noexcept nogil:
    """How many times the sum's weight is charged when it comes to `value`."""
    cdef int64_t lack = total.distance - (value if value > 0 else -value)
    return 0 if lack <= 0 else lack if total.ramp else 1


cdef void _charge_every_value(
    State state, const Sum* total, int var, int64_t rest, int64_t weight
) noexcept nogil:
    """Links that move together can cancel, so their sum has no one window."""
    cdef int k, place, link
    cdef int64_t value
    for k in range(state.net.values[var]):
        value = rest
        for place in range(total.size):
            link = total.links[place]
            if state.net.var_of[link] == var:
                value += total.factors[place] * state.net.ticks[state.net.layout[link] + k]
        add_to_cell(state, var, k, weight * _times(total, value))
    state.work += PASS_WORK * state.net.values[var]
