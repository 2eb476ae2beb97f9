"""Product rules in the cost table, where every link has a row of its own.

The products that a mover makes with the rest of its set fall on the same columns in every row,
except that no link pays for those that it is part of. So in a large set they are summed once,
that one change is added to every row, and each row's own products are taken out again.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.families.raster cimport Raster, Window, window_round
from fapcore._kernels.state.state cimport Effect, State, row

import numpy as np

cdef enum:
    WINDOW_WORK = 7  # of finding and charging one window, apart from its cells
    SUMMING_WORK = 2  # for each column of the one change
    CELLS_PER_WORK = 2  # of 32 bits, when a long run of them is added to

RULE = np.dtype([(name, np.int64) for name in ("transmitters", "multiple", "margin", "weight")])

ctypedef struct Rule:
    int64_t transmitters
    int64_t multiple
    int64_t margin
    int64_t weight

ctypedef struct Target:
    void* cells  # a row of the table, or NULL for the steps of the one change
    Window extent


@cython.final
cdef class ProductRulesEffect(Effect):
    """The rules of `compiled.product_sets`. Their links are never merged, so each is a variable."""

    cdef object listed
    cdef Raster raster
    cdef const Rule[::1] rules
    cdef const int32_t[::1] rule_start, member_start, members  # by set
    cdef const int32_t[::1] set_start, sets, lowest, beyond  # by variable
    cdef const int64_t[::1] direct_work, summed_work  # by set, of a move in each way

    # A state's own: the value that the mover left, and the other links of a set that have one.
    cdef int left, num_placed
    cdef int32_t[::1] placed
    cdef int64_t[::1] placed_ticks, steps
    cdef int32_t[::1] narrow_steps

    def __init__(self, table, compiled):
        sets = compiled.product_sets
        self.listed, self.raster = sets, Raster(compiled.spectrum)
        self.rules = np.array([tuple(rule) for rule in sets.rules.tolist()], RULE)
        self.rule_start, self.member_start = sets.rule_start, sets.member_start
        self.members, self.set_start, self.sets = sets.members, sets.set_start, sets.sets
        # No search looks beyond the ends of a domain, so those cells are left alone.
        self.lowest, self.beyond = compiled.variables.extents
        self._estimate_work(compiled)

    def _estimate_work(self, compiled):
        """A move's work in each set, were all its links placed."""
        transmitters, multiple, margin, _ = self.listed.rules.T
        sizes = np.diff(self.member_start).astype(np.int64)
        partners = np.repeat(sizes - 2, np.diff(self.rule_start))
        # The windows, as the mover leaves and arrives, that one other link is part of.
        with_one = 2 * np.where(transmitters == 3, 3 * (partners - 1), 3 + 3 * (multiple > 1))
        with_all = with_one * partners // np.where(transmitters == 3, 2, 1)
        columns = np.minimum(2 * margin // compiled.spacing + 1, compiled.stride)
        window = WINDOW_WORK + columns // CELLS_PER_WORK
        extents = np.subtract(self.beyond, self.lowest, dtype=np.int64)[self.listed.members]
        cells = np.add.reduceat(extents, self.listed.member_start[:len(sizes)])

        def by_set(work):
            return np.add.reduceat(work, self.listed.rule_start[:len(sizes)])

        self.direct_work = sizes * by_set(with_all * window)
        self.summed_work = (
            by_set(with_all * WINDOW_WORK)
            + SUMMING_WORK * compiled.stride
            + cells * (compiled.base.itemsize // 4) // CELLS_PER_WORK
            + sizes * by_set(with_one * window)
        )

    def groups(self):
        return np.array(self.member_start, np.int64), self.listed.links

    def sweep_work(self):
        work = np.minimum(self.direct_work, self.summed_work)
        return int(work @ np.diff(self.member_start))

    def for_state(self):
        cdef ProductRulesEffect own = ProductRulesEffect.__new__(ProductRulesEffect)
        own.raster, own.rules, own.rule_start = self.raster, self.rules, self.rule_start
        own.member_start, own.members = self.member_start, self.members
        own.set_start, own.sets = self.set_start, self.sets
        own.lowest, own.beyond = self.lowest, self.beyond
        own.direct_work, own.summed_work = self.direct_work, self.summed_work
        own.placed = np.zeros(len(self.lowest), np.int32)
        own.placed_ticks = np.zeros(len(self.lowest), np.int64)
        own.steps = np.zeros(self.raster.size + 1, np.int64)
        own.narrow_steps = np.zeros(self.raster.size + 1, np.int32)
        return own

    cdef void charge(self, State state, int var, int sign) noexcept nogil:
        cdef int i, number
        if sign < 0:  # leaving and arriving share one pass over the rows
            self.left = state.value[var]
            return
        if self.left == state.value[var]:
            return
        for i in range(self.set_start[var], self.set_start[var + 1]):
            number = self.sets[i]
            self.list_placed(state, number, var)
            if self.direct_work[number] <= self.summed_work[number]:
                self.charge_directly(state, number, var)
            else:
                self.charge_summed(state, number, var)

    cdef void list_placed(self, State state, int number, int mover) noexcept nogil:
        cdef int i, var
        self.num_placed = 0
        for i in range(self.member_start[number], self.member_start[number + 1]):
            var = self.members[i]
            if var != mover and state.value[var] >= 0:
                self.placed[self.num_placed] = var
                self.placed_ticks[self.num_placed] = self.raster.ticks[state.value[var]]
                self.num_placed += 1

    cdef void charge_directly(self, State state, int number, int mover) noexcept nogil:
        cdef int i, var, partner
        cdef Target target
        for i in range(self.member_start[number], self.member_start[number + 1]):
            var = self.members[i]
            if var != mover:
                target = self.row_of(state, var)
                for partner in range(self.num_placed):
                    if self.placed[partner] != var:
                        self.charge_move(state, number, mover, partner, partner, var, 1, &target)

    cdef void charge_summed(self, State state, int number, int mover) noexcept nogil:
        cdef int i, var, partner
        cdef Target target = Target(NULL, Window(0, self.raster.size))
        if not self.num_placed:
            return
        self.steps[:] = 0
        for partner in range(self.num_placed):
            self.charge_move(state, number, mover, partner, partner, -1, 1, &target)
        for i in range(self.raster.size):
            self.steps[i + 1] += self.steps[i]
            self.narrow_steps[i] = <int32_t>self.steps[i]
        state.work += SUMMING_WORK * self.raster.size
        partner = 0
        for i in range(self.member_start[number], self.member_start[number + 1]):
            var = self.members[i]
            if var == mover:
                continue
            target = self.row_of(state, var)
            self.add_change(state, &target)
            if state.value[var] >= 0:
                self.charge_move(state, number, mover, partner, self.num_placed, var, -1, &target)
                partner += 1

    cdef inline Target row_of(self, State state, int var) noexcept nogil:
        return Target(row(state, var), Window(self.lowest[var], self.beyond[var]))

    cdef void add_change(self, State state, const Target* target) noexcept nogil:
        cdef const int64_t* wide = &self.steps[0]
        cdef const int32_t* narrow = &self.narrow_steps[0]
        cdef void* cells = target.cells
        cdef Py_ssize_t start = target.extent.start, stop = target.extent.stop, k
        if state.wide:
            for k in range(start, stop):
                (<int64_t*>cells)[k] += wide[k]
        else:
            for k in range(start, stop):
                (<int32_t*>cells)[k] += narrow[k]
        state.work += ((stop - start) << state.wide) // CELLS_PER_WORK

    cdef void charge_move(
        self,
        State state,
        int number,
        int mover,
        int partner,
        int thirds,
        int but,
        int sign,
        const Target* target,
    ) noexcept nogil:
        """Charge the move's change to the products with the placed link `partner`.

        Those of three transmitters also take each of the first `thirds` placed links, `but` one.
        """
        cdef const Rule* rule
        cdef int i, side, value, third
        cdef int64_t a, b = self.placed_ticks[partner], weight
        for side in range(2):
            value = state.value[mover] if side else self.left
            if value < 0:
                continue
            a = self.raster.ticks[value]
            for i in range(self.rule_start[number], self.rule_start[number + 1]):
                rule = &self.rules[i]
                weight = rule.weight * (sign if side else -sign)
                if rule.transmitters == 2:
                    self.charge_two(state, rule, a, b, weight, target)
                    continue
                for third in range(thirds):
                    if self.placed[third] != but:
                        self.charge_three(
                            state, rule, a, b, self.placed_ticks[third], weight, target
                        )

    cdef inline void charge_two(
        self, State state, const Rule* rule, int64_t a, int64_t b, int64_t weight,
        const Target* target,
    ) noexcept nogil:
        """A link can be the victim of two others, or either transmitter with one as the victim."""
        cdef int64_t m = rule.multiple
        self.charge_window(state, rule, (m + 1) * a - m * b, 1, weight, target)
        self.charge_window(state, rule, (m + 1) * b - m * a, 1, weight, target)
        self.charge_window(state, rule, m * a + b, m + 1, weight, target)
        if m > 1:  # else these are the same inequalities again
            self.charge_window(state, rule, m * b + a, m + 1, weight, target)
            self.charge_window(state, rule, (m + 1) * a - b, m, weight, target)
            self.charge_window(state, rule, (m + 1) * b - a, m, weight, target)

    cdef inline void charge_three(
        self, State state, const Rule* rule, int64_t a, int64_t b, int64_t c, int64_t weight,
        const Target* target,
    ) noexcept nogil:
        self.charge_window(state, rule, a + b - c, 1, weight, target)
        self.charge_window(state, rule, a + c - b, 1, weight, target)
        self.charge_window(state, rule, b + c - a, 1, weight, target)

    cdef inline void charge_window(
        self, State state, const Rule* rule, int64_t centre, int64_t factor, int64_t weight,
        const Target* target,
    ) noexcept nogil:
        cdef Window window = window_round(self.raster, centre, rule.margin, factor)
        cdef Py_ssize_t start = max(window.start, target.extent.start), k
        cdef Py_ssize_t stop = max(min(window.stop, target.extent.stop), start)
        cdef void* cells = target.cells
        if cells == NULL:
            self.steps[start] += weight
            self.steps[stop] -= weight
            stop = start
        elif state.wide:
            for k in range(start, stop):
                (<int64_t*>cells)[k] += weight
        else:
            for k in range(start, stop):
                (<int32_t*>cells)[k] += <int32_t>weight
        state.work += WINDOW_WORK + (stop - start) // CELLS_PER_WORK


EFFECT = ProductRulesEffect
