"""Product rules outside the cost table: one array of prices for each set.

What the rules charge for a frequency depends on the set's other links, and not on which link takes
it. So a set keeps one price for each point of an even lattice, and a link is lifted out of that to
see its own. Under a rule of three transmitters it also keeps histograms of its links' sums and
differences: the products of one link with all pairs of the others are a shifted copy of those.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uintptr_t
from libc.string cimport memcpy

from fapcore._kernels.state.state cimport Effect, State, cell, row

import numpy as np

from fapcore._kernels.state.state import aligned_copy

cdef enum:
    TRANSMITTERS, MULTIPLE, MARGIN, WEIGHT  # a rule's columns

cdef enum:
    BLOCK = 8  # scans cover whole blocks of cells
    CALL_WORK = 20  # of any primitive
    WINDOW_WORK = 4  # of a short window
    PASS_SHIFT = 2  # a pass over this power of 2 of 32-bit cells is one unit of work

ctypedef struct Span:  # cells for the frequencies first, first + step, ...
    void* cells
    int size
    double first

ctypedef struct Batch:  # one rule's windows, for each of some frequencies
    const double* frequencies
    int count
    double margin
    int64_t weight


@cython.final
cdef class SharedPrices(Effect):
    """Stands in for the product rules' effect in one state.

    The state's cost stays exact under any move, but its table lacks the rules' prices. So it is
    only for the searches that ask here.
    """

    def __init__(self, compiled, lattice):
        sets, dtype = compiled.product_sets, compiled.base.dtype
        self.windows = choose_windows(dtype.itemsize == 8, compiled.vector)
        self.rules, self.rule_start = sets.rules, sets.rule_start
        self.member_start, self.set_start, self.sets = sets.member_start, sets.set_start, sets.sets
        self.lowest, self.beyond = compiled.variables.extents
        self.point_of, self.runs = lattice.point_of, lattice.runs
        self.origin, self.step, self.size = lattice.origin, lattice.step, lattice.size
        self.shift, self.lifted = 2 + (dtype.itemsize == 8), -1

        of_three = np.maximum.reduceat(sets.rules[:, TRANSMITTERS], sets.rule_start[:len(sets)]) > 2
        prices, histogram = self.size + SPARE, 2 * self.size + SPARE
        # The storage begins with one cell for a frequency off the lattice.
        starts = np.cumsum([1 + SPARE, *(prices + 2 * histogram * of_three)], dtype=np.int64)
        self.price_start = starts
        self.histogram_start = np.where(of_three, starts[:len(sets)] + prices, -1)
        self.storage = aligned_copy(np.zeros(starts[len(sets)], dtype))
        self.scratch = aligned_copy(np.zeros(compiled.stride, dtype))
        self.cells = <char*><uintptr_t>self.storage.ctypes.data
        self.prices = <void*><uintptr_t>self.scratch.ctypes.data
        self.placed = np.zeros(len(sets.members))
        self.num_placed = np.zeros(len(sets), np.int32)

    cdef void charge(self, State state, int var, int sign) noexcept nogil:
        if state.value[var] < 0:
            return
        if sign < 0 and self.lifted != var:
            _shift(self, state, var, -1)
        state.cost += sign * _own_price(self, state, var, state.value[var])
        if sign > 0:
            _shift(self, state, var, 1)

    cdef bint may_pay(self, State state, int var) noexcept nogil:
        """False only if `var`, which has a value, pays nothing. It need not be lifted for that.

        Its own products land on it only where links are closer together than the rule's margin.
        """
        cdef int value = state.value[var]
        if cell(state, var, value) or self.point_of[value] < 0:
            return True
        return _own_price(self, state, var, value) != 0

    cdef int64_t lift_and_price(self, State state, int var) noexcept nogil:
        """Fill `prices` for `var`, and return the least. `put_down` must come next."""
        cdef int i
        if state.value[var] >= 0:
            _shift(self, state, var, -1)
        self.lifted = var
        self.low = max(state.low[var], self.lowest[var]) & -BLOCK
        self.high = (min(state.high[var], self.beyond[var]) + BLOCK - 1) & -BLOCK
        self.high = max(self.high, self.low)
        memcpy(
            _cell(self, self.prices, self.low),
            _cell(self, row(state, var), self.low),
            <size_t>(self.high - self.low) << self.shift,
        )
        if self.set_start[var] < self.set_start[var + 1] and self.point_of[self.lowest[var]] < 0:
            _price_stray(self, state, var)
        else:
            for i in range(self.set_start[var], self.set_start[var + 1]):
                _add_prices(self, state, self.sets[i])
        state.work += 2 * _pass_work(self, self.high - self.low)
        return min(state.rows.least(self.prices, self.low, self.high, -1), state.ceiling)

    cdef void put_down(self, State state, int var, int value) noexcept nogil:
        """Put the lifted variable on `value`, which may be its own, or -1."""
        if value != state.value[var]:
            state.move(var, value)
        elif value >= 0:
            _shift(self, state, var, 1)
        self.lifted = -1


cdef inline void* _cell(SharedPrices self, void* cells, int64_t place) noexcept nogil:
    return <char*>cells + (place << self.shift)


cdef inline int64_t _read(State state, const void* cells) noexcept nogil:
    return (<int64_t*>cells)[0] if state.wide else (<int32_t*>cells)[0]


cdef inline int64_t _pass_work(SharedPrices self, int cells) noexcept nogil:
    return CALL_WORK + (cells >> (PASS_SHIFT + 2 - self.shift))


cdef inline Span _prices(SharedPrices self, int number) noexcept nogil:
    return Span(_cell(self, self.cells, self.price_start[number]), self.size, 0)


cdef inline double* _placed(SharedPrices self, int number) noexcept nogil:
    return &self.placed[self.member_start[number]]


cdef void _add_prices(SharedPrices self, State state, int number) noexcept nogil:
    """Add a set's prices to the row, one run of evenly spaced columns at a time."""
    cdef int i, start, stop
    for i in range(self.runs.shape[0]):
        start, stop = max(self.runs[i, 0], self.low), min(self.runs[i, 1], self.high)
        if start < stop:
            self.windows.add(
                _cell(self, self.prices, start),
                _cell(self, _prices(self, number).cells, self.point_of[start]),
                stop - start,
            )
            state.work += _pass_work(self, stop - start)


cdef void _price_stray(SharedPrices self, State state, int var) noexcept nogil:
    """A link off the lattice has only one value."""
    cdef int value = self.lowest[var]
    if not self.low <= value < self.high:
        return
    if state.wide:
        (<int64_t*>self.prices)[value] += _own_price(self, state, var, value)
    else:
        (<int32_t*>self.prices)[value] += <int32_t>_own_price(self, state, var, value)


cdef int64_t _own_price(SharedPrices self, State state, int var, int value) noexcept nogil:
    """What the rules charge `var`, which is in none of the arrays, on `value`."""
    cdef int64_t total = 0
    cdef int i
    cdef void* cells
    for i in range(self.set_start[var], self.set_start[var + 1]):
        if self.point_of[value] < 0:
            total += _price_at(self, state, self.sets[i], state.net.ticks[value] - self.origin)
        else:
            cells = _cell(self, _prices(self, self.sets[i]).cells, self.point_of[value])
            total += _read(state, cells)
    return total


cdef int64_t _price_at(SharedPrices self, State state, int number, double at) noexcept nogil:
    """A set's price off the lattice, from all of its products."""
    cdef Span point = Span(self.cells, 1, at)
    cdef int i
    (<int64_t*>point.cells)[0] = 0
    for i in range(self.num_placed[number]):
        _charge_twos(self, state, number, point, _placed(self, number)[i], i, 1)
        _charge_threes(self, state, number, point, _placed(self, number)[i], i, 1)
    return _read(state, point.cells)


cdef void _shift(SharedPrices self, State state, int var, int sign) noexcept nogil:
    """Put `var`, where it is now, into its sets' arrays (1) or take it out (-1)."""
    cdef int value = state.value[var], i, number, others, place
    cdef double at
    cdef double* placed
    for i in range(self.set_start[var], self.set_start[var + 1]):
        number, at = self.sets[i], state.net.ticks[value] - self.origin
        placed, others = _placed(self, number), self.num_placed[number] - (sign < 0)
        self.num_placed[number] += sign
        if sign < 0:
            place = 0
            while placed[place] != at:
                place += 1
            placed[place] = placed[others]
        placed[others] = at
        _charge_twos(self, state, number, _prices(self, number), at, others, sign)
        if self.histogram_start[number] >= 0:
            _shift_threes(self, state, number, at, self.point_of[value], others, sign)


cdef void _shift_threes(
    SharedPrices self, State state, int number, double at, int point, int others, int sign
) noexcept nogil:
    """A link on x is hit when x + `at` is near a sum of two others, or x - `at` a difference."""
    cdef Span sums = Span(_cell(self, self.cells, self.histogram_start[number]), 2 * self.size, 0)
    cdef Span differences = Span(
        _cell(self, sums.cells, sums.size + SPARE), sums.size, -self.size * self.step
    )
    if sign < 0:
        _count_pairs(self, state, number, sums, differences, at, others, sign)
    if point < 0:
        _charge_threes(self, state, number, _prices(self, number), at, others, sign)
    else:
        self.windows.add_both(
            _prices(self, number).cells,
            _cell(self, sums.cells, point),
            _cell(self, differences.cells, self.size - point),
            self.size,
            sign,
        )
        state.work += 2 * _pass_work(self, self.size)
    if sign > 0:
        _count_pairs(self, state, number, sums, differences, at, others, sign)


cdef void _count_pairs(
    SharedPrices self, State state, int number, Span sums, Span differences, double at, int others,
    int sign,
) noexcept nogil:
    cdef Batch batch
    cdef int rule
    for rule in range(self.rule_start[number], self.rule_start[number + 1]):
        if self.rules[rule, TRANSMITTERS] == 3:
            batch = _batch(self, number, rule, others, sign)
            _charge(self, state, sums, &batch, at, 1, 1)
            _charge(self, state, differences, &batch, at, -1, 1)
            _charge(self, state, differences, &batch, -at, 1, 1)


cdef void _charge_twos(
    SharedPrices self, State state, int number, Span span, double at, int others, int sign
) noexcept nogil:
    """Charge the products of two transmitters that `at` makes with the first `others`."""
    cdef Batch batch
    cdef int rule
    cdef double m
    for rule in range(self.rule_start[number], self.rule_start[number + 1]):
        if self.rules[rule, TRANSMITTERS] == 2:
            batch, m = _batch(self, number, rule, others, sign), self.rules[rule, MULTIPLE]
            _charge(self, state, span, &batch, (m + 1) * at, -m, 1)
            _charge(self, state, span, &batch, -m * at, m + 1, 1)
            _charge(self, state, span, &batch, m * at, 1, m + 1)
            if m > 1:  # else these are the same inequalities again
                _charge(self, state, span, &batch, at, m, m + 1)
                _charge(self, state, span, &batch, (m + 1) * at, -1, m)
                _charge(self, state, span, &batch, -at, m + 1, m)


cdef void _charge_threes(
    SharedPrices self, State state, int number, Span span, double at, int others, int sign
) noexcept nogil:
    """The same for three transmitters, pair by pair, where the histograms cannot serve."""
    cdef Batch batch
    cdef int rule, i
    cdef double second
    for rule in range(self.rule_start[number], self.rule_start[number + 1]):
        if self.rules[rule, TRANSMITTERS] == 3:
            for i in range(others):
                batch, second = _batch(self, number, rule, i, sign), _placed(self, number)[i]
                _charge(self, state, span, &batch, at + second, -1, 1)
                _charge(self, state, span, &batch, at - second, 1, 1)
                _charge(self, state, span, &batch, second - at, 1, 1)


cdef inline Batch _batch(
    SharedPrices self, int number, int rule, int count, int sign
) noexcept nogil:
    return Batch(
        _placed(self, number), count, self.rules[rule, MARGIN], sign * self.rules[rule, WEIGHT]
    )


cdef inline void _charge(
    SharedPrices self, State state, Span span, const Batch* batch, double offset, double slope,
    double factor,
) noexcept nogil:
    """Charge each x with `factor` · x within the margin of `offset` + `slope` · frequency.

    All of these are whole numbers, so half a tick keeps rounding errors from moving an end.
    """
    cdef double scale = 1 / (factor * self.step), centre = offset - factor * span.first
    cdef Comb comb = Comb(
        slope * scale,
        (centre - batch.margin + 0.5) * scale + 1,
        (centre + batch.margin - 0.5) * scale + 1,
        batch.weight,
    )
    cdef int width = <int>min(comb.stop - comb.start, <double>span.size)
    self.windows.charge(span.cells, span.size, &comb, batch.frequencies, batch.count)
    state.work += CALL_WORK + batch.count * (WINDOW_WORK + _pass_work(self, width) - CALL_WORK)
