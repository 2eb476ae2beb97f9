"""Simulated annealing, as published."""

cimport cython
from libc.math cimport exp
from libc.stdint cimport int64_t

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.random cimport below, uniform
from fapcore._kernels.state.state cimport State, cell, paid, propose, step_to

cdef enum:
    NEVER = 37  # exp(-37) is less than the least number that `uniform` draws


@cython.final
cdef class Annealing(Kernel):
    """Random proposals under Metropolis's rule; an iteration is one proposal.

    The temperature falls from `hot` by the factor `cooling` after every `level` proposals.
    The search ends at `cold`, or once over `repeats` accepted moves have landed on the best cost.
    """

    cdef double hot, cold, cooling
    cdef int64_t level, repeats, left, landed
    cdef readonly double temperature
    cdef readonly int64_t proposed, accepted  # a variable with one value makes no proposal

    def __init__(
        self, State state, *, double hot, double cold, double cooling, int64_t level,
        int64_t repeats,
    ):
        super().__init__(state)
        self.hot, self.cold, self.cooling = hot, cold, cooling
        self.level, self.repeats = level, repeats

    cdef void begin(self) noexcept nogil:
        self.temperature, self.left = self.hot, self.level
        self.landed = self.proposed = self.accepted = 0
        self.finished = self.temperature <= self.cold

    cdef void step(self) noexcept nogil:
        cdef int var = self.scope[below(&self.state.stream, self.size)]
        cdef int value = propose(self.state, var)
        cdef int64_t best = self.state.best_cost
        self.proposed += value >= 0
        if value >= 0 and self.accepts(cell(self.state, var, value) - paid(self.state, var)):
            step_to(self.state, var, value)
            self.accepted += 1
            self.landed = 0 if self.state.cost < best else self.landed + (self.state.cost == best)
        self.left -= 1
        if not self.left:
            self.temperature *= self.cooling
            self.left = self.level
        self.finished = self.temperature <= self.cold or self.landed > self.repeats

    cdef bint accepts(self, int64_t delta) noexcept nogil:
        if delta <= 0:
            return True
        if delta > NEVER * self.temperature:
            return False
        return uniform(&self.state.stream) <= exp(-delta / self.temperature)
