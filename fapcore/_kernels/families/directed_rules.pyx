"""Directed product rules, priced on demand: each victim has its own margin, filter and offset.

What a link would pay has two parts. As a source, it pays for its products on the others, whichever
link it is. As a victim, it pays for their products on itself, as does any link with the same
*receiver*. So a set keeps one array of prices for its sources, and one for each receiver.

A filter cuts a product's window wherever one of its transmitters is no longer heard, so windows
have any length. The arrays therefore hold *steps*, the rise in price from one column to the next.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from fapcore._kernels.families.raster cimport Raster, first_reaching
from fapcore._kernels.state.state cimport Constraints, State, add

import numpy as np

cdef enum:
    TRANSMITTERS, MULTIPLE, MARGIN, FILTER, OFFSET, WEIGHT  # a term's columns

cdef enum:
    CALL_WORK = 12  # of setting up one term's windows
    WINDOW_WORK = 3
    SUM_SHIFT = 2  # summing this power of 2 of steps is one unit of work


ctypedef struct Rising:  # frequencies
    int64_t* at
    int count


ctypedef struct Canvas:  # the part of an array that windows may charge: from `low` to below `high`
    int64_t* steps
    int64_t low, high, margin, weight


@cython.final
cdef class Directed(Constraints):
    """The rules of a `DirectedSets`. Their links are never merged, so each is a variable."""

    cdef object listed
    cdef Raster raster
    cdef const int64_t[:, ::1] terms
    cdef const int32_t[::1] term_start  # by receiver
    cdef const uint8_t[::1] transmits  # by receiver: whether its links are sources too
    cdef const int32_t[::1] receiver_start  # by set
    cdef const int32_t[::1] role_start  # by variable
    cdef const int32_t[:, ::1] roles  # its set, and its receiver there
    # By array: the sets' come first, and then the receivers'.
    cdef const int32_t[:, ::1] extents  # the columns that its links can be on
    cdef const int64_t[::1] step_start, list_start
    cdef int num_sets

    # A state's own.
    cdef int64_t[::1] steps
    cdef int64_t[::1] placed  # for each array, the frequencies of its links
    cdef int32_t[::1] num_placed
    cdef int64_t[::1] heard  # the sources that pass one victim's filter

    def __init__(self, table, compiled):
        self.on_demand, self.listed = True, compiled.directed_sets
        self.raster = Raster(compiled.spectrum)

    def groups(self):
        return self.listed.member_start, self.listed.links

    def sweep_work(self):
        return 2 * WINDOW_WORK * self.listed.windows + len(self.listed.links) * self.raster.size

    def for_state(self):
        cdef Directed own = Directed.__new__(Directed)
        sets = self.listed
        own.on_demand, own.raster, own.num_sets = True, self.raster, len(sets.receiver_start) - 1
        own.terms, own.term_start, own.transmits = sets.terms, sets.term_start, sets.transmits
        own.receiver_start, own.extents = sets.receiver_start, sets.extents
        own.role_start, own.roles = sets.role_start, sets.roles
        lengths = sets.extents[:, 1].astype(np.int64) - sets.extents[:, 0] + 1
        own.step_start = lengths.cumsum() - lengths - sets.extents[:, 0]
        own.list_start = sets.sizes.cumsum() - sets.sizes
        own.steps, own.placed = (np.zeros(n.sum(), np.int64) for n in (lengths, sets.sizes))
        own.num_placed = np.zeros(len(sets.sizes), np.int32)
        own.heard = np.zeros(sets.sizes.max(), np.int64)
        return own

    cdef void charge(self, State state, int var, int sign) noexcept nogil:
        cdef int64_t at = state.net.ticks[state.value[var]]
        cdef int i, number, receiver
        for i in range(self.role_start[var], self.role_start[var + 1]):
            number, receiver = self.roles[i, 0], self.roles[i, 1]
            if sign < 0:
                _shift_victim(self, state, number, receiver, at, sign)
            if self.transmits[receiver]:
                _shift_source(self, state, number, at, sign)
            if sign > 0:
                _shift_victim(self, state, number, receiver, at, sign)

    cdef void add_costs(self, State state, int var, void* row, int low, int high) noexcept nogil:
        cdef int i, own, first, k
        cdef int64_t price
        cdef const int64_t* suffered
        cdef const int64_t* caused
        for i in range(self.role_start[var], self.role_start[var + 1]):
            own = self.num_sets + self.roles[i, 1]
            first = max(low, self.extents[own, 0])
            suffered, caused = _steps(self, own), _steps(self, self.roles[i, 0])
            price = _price(self, state, i, min(first, self.extents[own, 1]) - 1)
            if self.transmits[self.roles[i, 1]]:
                for k in range(first, min(high, self.extents[own, 1])):
                    price += suffered[k] + caused[k]
                    add(state, row, k, price)
            else:
                for k in range(first, min(high, self.extents[own, 1])):
                    price += suffered[k]
                    add(state, row, k, price)
            state.work += CALL_WORK + max(min(high, self.extents[own, 1]) - first, 0)

    cdef int64_t cost_at(self, State state, int var, int value) noexcept nogil:
        cdef int64_t total = 0
        cdef int i
        for i in range(self.role_start[var], self.role_start[var + 1]):
            total += _price(self, state, i, value)
        return total

    cdef bint may_charge(self, State state, int var) noexcept nogil:
        # Its own products are in the prices, but land on it only where links are very close.
        return self.cost_at(state, var, state.value[var]) != 0


cdef inline int64_t* _steps(Directed self, int array) noexcept nogil:
    """By column, within the array's extent."""
    return &self.steps[0] + self.step_start[array]


cdef inline Rising _placed(Directed self, int array) noexcept nogil:
    return Rising(&self.placed[self.list_start[array]], self.num_placed[array])


cdef int64_t _price(Directed self, State state, int role, int column) noexcept nogil:
    cdef int64_t price = _sum(self, state, self.num_sets + self.roles[role, 1], column)
    if self.transmits[self.roles[role, 1]]:
        price += _sum(self, state, self.roles[role, 0], column)
    return price


cdef inline int64_t _sum(Directed self, State state, int array, int column) noexcept nogil:
    cdef const int64_t* steps = _steps(self, array)
    cdef int64_t total = 0
    cdef Py_ssize_t k
    for k in range(self.extents[array, 0], column + 1):
        total += steps[k]
    state.work += CALL_WORK + ((column + 1 - self.extents[array, 0]) >> SUM_SHIFT)
    return total


cdef void _shift_source(
    Directed self, State state, int number, int64_t at, int sign
) noexcept nogil:
    """Put a source on `at` into a set's arrays (1), or take it out (-1)."""
    cdef int receiver, term, i
    cdef Rising victims
    if sign < 0:
        _enlist(self, number, at, sign)
    for receiver in range(self.receiver_start[number], self.receiver_start[number + 1]):
        victims = _placed(self, self.num_sets + receiver)
        for term in range(self.term_start[receiver], self.term_start[receiver + 1]):
            _charge_receiver(self, state, number, receiver, &self.terms[term, 0], at, sign)
            for i in range(victims.count):
                _charge_sources(
                    self, state, number, receiver, &self.terms[term, 0], victims.at[i], &at, sign
                )
    if sign > 0:
        _enlist(self, number, at, sign)


cdef void _shift_victim(
    Directed self, State state, int number, int receiver, int64_t at, int sign
) noexcept nogil:
    """The same for a victim, which is among the sources if it is one."""
    cdef int term
    _enlist(self, self.num_sets + receiver, at, sign)
    for term in range(self.term_start[receiver], self.term_start[receiver + 1]):
        _charge_sources(self, state, number, receiver, &self.terms[term, 0], at, NULL, sign)


cdef void _enlist(Directed self, int array, int64_t at, int sign) noexcept nogil:
    cdef Rising placed = _placed(self, array)
    cdef int place = _count_below(placed, at), i
    self.num_placed[array] += sign
    if sign < 0:
        for i in range(place, placed.count - 1):
            placed.at[i] = placed.at[i + 1]
    else:
        for i in range(placed.count, place, -1):
            placed.at[i] = placed.at[i - 1]
        placed.at[place] = at


cdef inline int _count_below(Rising listed, int64_t level) noexcept nogil:
    cdef int low = 0, high = listed.count, middle
    while low < high:
        middle = (low + high) >> 1
        if listed.at[middle] < level:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline Rising _between(Rising listed, int64_t low, int64_t high) noexcept nogil:
    """Those from `low` to below `high`."""
    cdef int first = _count_below(listed, low)
    return Rising(listed.at + first, _count_below(listed, high) - first)


cdef inline Canvas _canvas(Directed self, int array, const int64_t* term, int sign) noexcept nogil:
    return Canvas(
        _steps(self, array),
        self.raster.ticks[self.extents[array, 0]],
        self.raster.ticks[self.extents[array, 1] - 1] + 1,
        term[MARGIN],
        sign * term[WEIGHT],
    )


cdef inline Canvas _near(Canvas canvas, int64_t centre, int64_t reach) noexcept nogil:
    canvas.low, canvas.high = max(canvas.low, centre - reach), min(canvas.high, centre + reach + 1)
    return canvas


cdef void _charge_receiver(
    Directed self, State state, int number, int receiver, const int64_t* term, int64_t at, int sign
) noexcept nogil:
    """Charge a receiver for the products that a source on `at` makes with the other sources."""
    cdef int64_t m = term[MULTIPLE], offset = term[OFFSET], reach = term[FILTER], a, b
    cdef Canvas whole = _canvas(self, self.num_sets + receiver, term, sign), both, every
    cdef int i, j
    whole = _near(whole, at - offset, reach)
    state.work += CALL_WORK
    if whole.low >= whole.high:
        return
    cdef Rising others = _between(
        _placed(self, number), whole.low + offset - reach, whole.high + offset + reach
    )
    for i in range(others.count):
        a = others.at[i]
        both = _near(whole, a - offset, reach)
        if term[TRANSMITTERS] == 2:
            _mark(self.raster, &both, (m + 1) * at - m * a - offset, 1)
            _mark(self.raster, &both, (m + 1) * a - m * at - offset, 1)
            continue
        every = both
        for j in range(i):
            b = others.at[j]  # the lower of the two
            every.high = min(both.high, b - offset + reach + 1)
            _mark(self.raster, &every, at + a - b - offset, 1)
            _mark(self.raster, &every, at + b - a - offset, 1)
            _mark(self.raster, &every, a + b - at - offset, 1)
    state.work += WINDOW_WORK * others.count * (2 if term[TRANSMITTERS] == 2 else others.count)
    if self.transmits[receiver] and 0 < max(offset, -offset) <= reach:
        _charge_repeater(self.raster, whole, term, at, others)


cdef void _charge_repeater(
    Raster raster, Canvas whole, const int64_t* term, int64_t at, Rising others
) noexcept nogil:
    """Charge the products that a link's own transmitter makes with `at`, on its own input."""
    cdef int64_t m = term[MULTIPLE], offset = term[OFFSET], gap
    cdef Canvas both
    cdef int i, hits
    if term[TRANSMITTERS] == 2:
        _mark(raster, &whole, m * at + offset, m)
        _mark(raster, &whole, (m + 1) * at - offset, m + 1)
        return
    for i in range(others.count):
        both, gap = _near(whole, others.at[i] - offset, term[FILTER]), at - others.at[i]
        _mark(raster, &both, at + others.at[i] - offset, 2)
        # Two sources that are the offset apart hit it wherever it is.
        hits = (-both.margin < gap - offset < both.margin)
        hits += (-both.margin < gap + offset < both.margin)
        _raise(raster, both.steps, both.low, both.high, hits * both.weight)


cdef inline void _charge_sources(
    Directed self, State state, int number, int receiver, const int64_t* term, int64_t victim,
    const int64_t* source, int sign,
) noexcept nogil:
    """Charge a further source for its products on `victim`: those with `source`, or else all."""
    cdef int64_t hears = victim + term[OFFSET], reach = term[FILTER]
    state.work += 1
    if source != NULL and not hears - reach <= source[0] <= hears + reach:
        return
    cdef Canvas canvas = _near(_canvas(self, number, term, sign), hears, reach)
    cdef Rising heard = Rising(NULL, 0)
    cdef int i, pairs = term[TRANSMITTERS] == 3
    if source == NULL or pairs:
        heard = _between(_placed(self, number), hears - reach, hears + reach + 1)
        if self.transmits[receiver] and not term[OFFSET]:
            heard = _without(heard, victim, &self.heard[0])
        state.work += CALL_WORK + 2 * WINDOW_WORK * heard.count
    if source != NULL:
        _mark_sources(self.raster, &canvas, term, hears, source[0], heard)
        state.work += 3 * WINDOW_WORK
        return
    for i in range(heard.count):
        _mark_sources(self.raster, &canvas, term, hears, heard.at[i], Rising(heard.at, i))
    state.work += WINDOW_WORK * pairs * heard.count * heard.count


cdef inline Rising _without(Rising listed, int64_t own, int64_t* copy) noexcept nogil:
    cdef int place = _count_below(listed, own), i
    for i in range(listed.count - 1):
        copy[i] = listed.at[i + (i >= place)]
    return Rising(copy, listed.count - 1)


cdef inline void _mark_sources(
    Raster raster, const Canvas* canvas, const int64_t* term, int64_t hears, int64_t a,
    Rising others,
) noexcept nogil:
    """Where a further source makes a product near `hears`: with `a`, or with it and one other."""
    cdef int64_t m = term[MULTIPLE]
    cdef int i
    if term[TRANSMITTERS] == 2:
        _mark(raster, canvas, m * a + hears, m + 1)
        _mark(raster, canvas, (m + 1) * a - hears, m)
        return
    for i in range(others.count):
        _mark(raster, canvas, hears - a + others.at[i], 1)
        _mark(raster, canvas, hears + a - others.at[i], 1)
        _mark(raster, canvas, a + others.at[i] - hears, 1)


cdef inline void _mark(
    Raster raster, const Canvas* canvas, int64_t centre, int64_t factor
) noexcept nogil:
    """Charge each x with `factor` · x within the margin of `centre`."""
    cdef int64_t low = centre - canvas.margin + 1, high = centre + canvas.margin
    if factor == 2:
        low, high = (low + 1) >> 1, (high + 1) >> 1
    elif factor > 2:  # rounded up, unless they are below 0 and so off the canvas anyway
        low, high = (low + factor - 1) // factor, (high + factor - 1) // factor
    _raise(raster, canvas.steps, max(low, canvas.low), min(high, canvas.high), canvas.weight)


cdef inline void _raise(
    Raster raster, int64_t* steps, int64_t low, int64_t high, int64_t weight
) noexcept nogil:
    if low >= high:
        return
    if raster.shift:
        steps[first_reaching(raster, low, 1)] += weight
        steps[first_reaching(raster, high, 1)] -= weight
    else:
        steps[raster.first[low]] += weight
        steps[raster.first[high]] -= weight


CONSTRAINTS = Directed
