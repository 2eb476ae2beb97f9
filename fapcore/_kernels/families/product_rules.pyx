"""Product rules, priced on demand: a move would change the row of every link in its set.

What the rules charge for a frequency depends on the set's other links, and not on which link takes
it. So a large set keeps *shared prices*, one for each point of an even lattice. Under a rule of
three transmitters it also keeps histograms of its links' sums and differences: the products of one
link with all pairs of the others are a shifted copy of those. For a small set, or off the lattice,
a row is priced directly, product by product.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uintptr_t

from fapcore._kernels.families.raster cimport Raster, Window, window_round
from fapcore._kernels.state.state cimport Constraints, State, add, read

import numpy as np

from fapcore._kernels.state.state import aligned_copy

cdef extern from "product_prices.h" nogil:
    enum: SPARE "FAP_SPARE"

    ctypedef struct Comb "fap_comb":
        double slope, start, stop
        int64_t weight

    ctypedef struct Windows "fap_windows":
        void (*charge)(void*, int, const Comb*, const double*, int) noexcept nogil
        void (*add)(void*, const void*, int) noexcept nogil
        void (*add_both)(void*, const void*, const void*, int, int) noexcept nogil

    const Windows* choose_windows "fap_choose_windows"(int wide, int vector)

cdef enum:
    TRANSMITTERS, MULTIPLE, MARGIN, WEIGHT  # a rule's columns

cdef enum:
    CALL_WORK = 20  # of any primitive
    WINDOW_WORK = 4  # of a short window on the lattice
    DIRECT_WORK = 8  # of one that is found by itself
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


ctypedef struct Target:  # where products that are priced directly go
    void* row  # NULL to sum them instead
    Window extent
    int64_t total


@cython.final
cdef class Rules(Constraints):
    """The rules of `compiled.plain_sets`. Their links are never merged, so each is a variable."""

    cdef object listed, lattice, dtype, storage
    cdef bint vector
    cdef const Windows* windows
    cdef Raster raster
    cdef const int64_t[:, ::1] rules
    cdef const int32_t[::1] rule_start, member_start, members  # by set
    cdef const int32_t[::1] set_start, sets, lowest, beyond  # by variable
    cdef const int32_t[::1] point_of  # by column: -1 off the lattice
    cdef const int32_t[:, ::1] runs
    cdef double origin, step
    cdef int size, shift

    # A state's own.
    cdef const int64_t[::1] price_start, histogram_start  # by set, into the storage; -1 for none
    cdef char* cells
    cdef double[::1] placed  # each shared set's frequencies from `origin`, in no order
    cdef int32_t[::1] num_placed
    cdef int64_t[::1] others  # of a set that is priced directly

    def __init__(self, table, compiled):
        self.on_demand, self.listed, self.lattice = True, compiled.plain_sets, compiled.lattice
        self.raster, self.dtype = Raster(compiled.spectrum), compiled.base.dtype
        self.vector = compiled.vector
        self.lowest, self.beyond = compiled.variables.extents

    def groups(self):
        return self.listed.member_start.astype(np.int64), self.listed.links

    def sweep_work(self):
        sets, sizes = self.listed, np.diff(self.listed.member_start).astype(np.int64)
        points = self.lattice.size if self.lattice else 0
        windows = 3 * np.diff(sets.rule_start) * sizes
        shared = 2 * (WINDOW_WORK * windows + sets.of_three * (points >> PASS_SHIFT - 1))
        direct = DIRECT_WORK * windows * sizes * (1 + sets.of_three * (sizes // 3))
        visit = np.where(sets.shared(self.lattice), shared, direct) + (self.raster.size >> 1)
        return int(sizes @ visit)

    def for_state(self):
        cdef Rules own = Rules.__new__(Rules)
        sets, lattice = self.listed, self.lattice
        own.on_demand, own.raster, own.rules = True, self.raster, sets.rules
        own.rule_start, own.member_start = sets.rule_start, sets.member_start
        own.members, own.set_start, own.sets = sets.members, sets.set_start, sets.sets
        own.lowest, own.beyond = self.lowest, self.beyond
        own.windows = choose_windows(self.dtype.itemsize == 8, self.vector)
        own.shift = 2 + (self.dtype.itemsize == 8)
        if lattice:
            own.point_of, own.runs = lattice.point_of, lattice.runs
            own.origin, own.step, own.size = lattice.origin, lattice.step, lattice.size
        shared, prices, histogram = sets.shared(lattice), own.size + SPARE, 2 * own.size + SPARE
        lengths = shared * (prices + 2 * histogram * sets.of_three.astype(np.int64))
        starts = lengths.cumsum() - lengths
        own.price_start = np.where(shared, starts, -1)
        own.histogram_start = np.where(shared & sets.of_three, starts + prices, -1)
        own.storage = aligned_copy(np.zeros(lengths.sum(), self.dtype))
        own.cells = <char*><uintptr_t>own.storage.ctypes.data
        own.placed, own.num_placed = np.zeros(len(sets.members)), np.zeros(len(sets), np.int32)
        own.others = np.zeros(np.diff(sets.member_start).max(), np.int64)
        return own

    cdef void charge(self, State state, int var, int sign) noexcept nogil:
        cdef int i
        for i in range(self.set_start[var], self.set_start[var + 1]):
            if self.price_start[self.sets[i]] >= 0:
                _shift(self, state, self.sets[i], state.value[var], sign)

    cdef void add_costs(self, State state, int var, void* row, int low, int high) noexcept nogil:
        cdef Window extent = Window(max(low, self.lowest[var]), min(high, self.beyond[var]))
        cdef Target target = Target(row, extent, 0)
        cdef int i
        for i in range(self.set_start[var], self.set_start[var + 1]):
            if _has_price(self, self.sets[i], self.lowest[var]):
                _add_shared(self, state, self.sets[i], &target)
            else:
                _add_directly(self, state, self.sets[i], var, &target)

    cdef int64_t cost_at(self, State state, int var, int value) noexcept nogil:
        cdef Window extent = Window(value, value + 1)
        cdef Target target = Target(NULL, extent, 0)
        cdef int i
        for i in range(self.set_start[var], self.set_start[var + 1]):
            if _has_price(self, self.sets[i], value):
                target.total += read(state, _prices(self, self.sets[i]).cells, self.point_of[value])
            else:
                _add_directly(self, state, self.sets[i], var, &target)
        return target.total

    cdef bint may_charge(self, State state, int var) noexcept nogil:
        # Its own products are in a shared price, but land on it only where links are very close.
        return self.cost_at(state, var, state.value[var]) != 0


cdef inline bint _has_price(Rules self, int number, int value) noexcept nogil:
    return self.price_start[number] >= 0 and self.point_of[value] >= 0


cdef void _add_directly(
    Rules self, State state, int number, int var, Target* target
) noexcept nogil:
    """Charge `var` for every product that it makes or suffers with the set's other links."""
    cdef int count = 0, rule, i, j, k
    cdef int64_t a, b, c, m
    cdef const int64_t* terms
    for i in range(self.member_start[number], self.member_start[number + 1]):
        if self.members[i] != var and state.value[self.members[i]] >= 0:
            self.others[count] = state.net.ticks[state.value[self.members[i]]]
            count += 1
    for rule in range(self.rule_start[number], self.rule_start[number + 1]):
        terms, m = &self.rules[rule, 0], self.rules[rule, MULTIPLE]
        for i in range(count):
            for j in range(i):
                a, b = self.others[i], self.others[j]
                for k in range(j if terms[TRANSMITTERS] == 3 else 0):
                    c = self.others[k]
                    _add_window(self, state, terms, a + b - c, 1, target)
                    _add_window(self, state, terms, a + c - b, 1, target)
                    _add_window(self, state, terms, b + c - a, 1, target)
                if terms[TRANSMITTERS] == 3:
                    continue
                # It can be the victim of the two, or either transmitter with one as the victim.
                _add_window(self, state, terms, (m + 1) * a - m * b, 1, target)
                _add_window(self, state, terms, (m + 1) * b - m * a, 1, target)
                _add_window(self, state, terms, m * a + b, m + 1, target)
                if m > 1:  # else these are the same inequalities again
                    _add_window(self, state, terms, m * b + a, m + 1, target)
                    _add_window(self, state, terms, (m + 1) * a - b, m, target)
                    _add_window(self, state, terms, (m + 1) * b - a, m, target)


cdef inline void _add_window(
    Rules self, State state, const int64_t* rule, int64_t centre, int64_t factor,
    Target* target,
) noexcept nogil:
    """Charge each x with `factor` · x within the rule's margin of `centre`."""
    cdef Window window = window_round(self.raster, centre, rule[MARGIN], factor)
    cdef int k
    state.work += DIRECT_WORK
    for k in range(max(window.start, target.extent.start), min(window.stop, target.extent.stop)):
        target.total += rule[WEIGHT]
        if target.row:
            add(state, target.row, k, rule[WEIGHT])


cdef inline void* _cell(Rules self, void* cells, int64_t place) noexcept nogil:
    return <char*>cells + (place << self.shift)


cdef inline int64_t _pass_work(Rules self, int cells) noexcept nogil:
    return CALL_WORK + (cells >> (PASS_SHIFT + 2 - self.shift))


cdef inline Span _prices(Rules self, int number) noexcept nogil:
    return Span(_cell(self, self.cells, self.price_start[number]), self.size, 0)


cdef inline double* _placed(Rules self, int number) noexcept nogil:
    return &self.placed[self.member_start[number]]


cdef void _add_shared(
    Rules self, State state, int number, Target* target
) noexcept nogil:
    """Add a set's prices to the row, one run of evenly spaced columns at a time."""
    cdef int i, start, stop
    for i in range(self.runs.shape[0]):
        start = max(self.runs[i, 0], target.extent.start)
        stop = min(self.runs[i, 1], target.extent.stop)
        if start < stop:
            self.windows.add(
                _cell(self, target.row, start),
                _cell(self, _prices(self, number).cells, self.point_of[start]),
                stop - start,
            )
            state.work += _pass_work(self, stop - start)


cdef void _shift(
    Rules self, State state, int number, int value, int sign
) noexcept nogil:
    """Put a link on `value` into a set's arrays (1), or take it out (-1)."""
    cdef double at = state.net.ticks[value] - self.origin
    cdef double* placed = _placed(self, number)
    cdef int others = self.num_placed[number] - (sign < 0), place = 0
    self.num_placed[number] += sign
    if sign < 0:
        while placed[place] != at:
            place += 1
        placed[place] = placed[others]
    placed[others] = at
    _charge_twos(self, state, number, _prices(self, number), at, others, sign)
    if self.histogram_start[number] >= 0:
        _shift_threes(self, state, number, at, self.point_of[value], others, sign)


cdef void _shift_threes(
    Rules self, State state, int number, double at, int point, int others, int sign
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
    Rules self, State state, int number, Span sums, Span differences, double at, int others,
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
    Rules self, State state, int number, Span span, double at, int others, int sign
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
    Rules self, State state, int number, Span span, double at, int others, int sign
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
    Rules self, int number, int rule, int count, int sign
) noexcept nogil:
    return Batch(
        _placed(self, number), count, self.rules[rule, MARGIN], sign * self.rules[rule, WEIGHT]
    )


cdef inline void _charge(
    Rules self, State state, Span span, const Batch* batch, double offset, double slope,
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


CONSTRAINTS = Rules
