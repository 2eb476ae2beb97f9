"""Intermodulation triples: a move prices each of its triples again over the others' rows."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.state.state cimport Effect, State, add_to_cell, tick

import numpy as np

TRIPLE = np.dtype(
    [(name, np.int64) for name in ("a", "b", "c", "lam", "mu", "ramp", "distance", "weight")]
)

cdef enum:
    CELL_WORK = 4  # of pricing one triple on one value

ctypedef struct Triple:
    int64_t a
    int64_t b
    int64_t c
    int64_t lam
    int64_t mu
    int64_t ramp
    int64_t distance
    int64_t weight


@cython.final
cdef class TriplesEffect(Effect):
    """Triples whose links all lie in one variable are that variable's own prices."""

    cdef object own, own_ticks
    cdef int stride
    cdef const Triple[::1] triples
    cdef const int32_t[::1] start, numbers  # by variable, the triples that it is in

    def __init__(self, table, compiled):
        records = np.zeros(len(table), TRIPLE)
        for name in TRIPLE.names:
            records[name] = table.ramps() if name == "ramp" else getattr(table, name)
        members = compiled.variables.var_of[[table.a, table.b, table.c]].astype(np.int64)
        inside = (members == members[0]).all(axis=0)
        self.own, self.triples = records[inside], records[~inside]
        self.own_ticks = [compiled.ticks_of(self.own[end]) for end in "abc"]
        self.stride = compiled.stride
        count = max(len(self.triples), 1)
        keys = np.sort(members[:, ~inside] * count + np.arange(len(self.triples)), axis=None)
        var, number = np.divmod(keys[np.diff(keys, prepend=-1) != 0], count)
        self.start = np.searchsorted(var, np.arange(compiled.size + 1)).astype(np.int32)
        self.numbers = number.astype(np.int32)

    def own_prices(self):
        own = self.own[:, None]
        a, b, c = self.own_ticks
        product = own["lam"] * (a - c) + own["mu"] * (b - c)
        lack = np.maximum(own["distance"] - np.abs(product), 0)
        yield self.own["a"], np.where(own["ramp"], lack, lack > 0) * own["weight"]

    def groups(self):
        triples = np.asarray(self.triples)
        members = np.column_stack([triples[end] for end in "abc"]).astype(np.int32)
        return 3 * np.arange(len(triples) + 1), members.ravel()

    def sweep_work(self):
        # Each of a triple's links takes it out of two rows, and puts it back.
        return 4 * CELL_WORK * len(self.numbers) * self.stride

    cdef void charge(self, State state, int var, int sign) noexcept nogil:
        cdef const Triple* triple
        cdef int i, a, b, c
        for i in range(self.start[var], self.start[var + 1]):
            triple = &self.triples[self.numbers[i]]
            a, b = state.net.var_of[triple.a], state.net.var_of[triple.b]
            c = state.net.var_of[triple.c]
            if a != var:
                _charge_row(state, triple, a, sign)
            if b != var and b != a:
                _charge_row(state, triple, b, sign)
            if c != var and c != a and c != b:
                _charge_row(state, triple, c, sign)


cdef void _charge_row(State state, const Triple* triple, int var, int sign) noexcept nogil:
    cdef int held = state.value[var], k
    cdef int64_t product, lack
    state.value[var] = 0
    if min(
        state.value[state.net.var_of[triple.a]],
        state.value[state.net.var_of[triple.b]],
        state.value[state.net.var_of[triple.c]],
    ) >= 0:
        for k in range(state.net.values[var]):
            state.value[var] = k
            product = triple.lam * (tick(state, triple.a) - tick(state, triple.c))
            product += triple.mu * (tick(state, triple.b) - tick(state, triple.c))
            lack = triple.distance - (product if product > 0 else -product)
            if lack > 0:
                add_to_cell(state, var, k, sign * triple.weight * (lack if triple.ramp else 1))
        state.work += CELL_WORK * state.net.values[var]
    state.value[var] = held


EFFECT = TriplesEffect
