"""Annealing under a cap on the number of retuned links."""

cimport cython
from libc.math cimport pow
from libc.stdint cimport int32_t, int64_t, uint32_t

from fapcore._kernels.state.kernel cimport Kernel
from fapcore._kernels.state.random cimport below, draw, exponential
from fapcore._kernels.state.state cimport State, cell, paid, pick_other


@cython.final
cdef class CappedSweeps(Kernel):
    """Cools from `hot` to `cold` in `sweeps` sweeps, recording only plans within the cap.

    `changes` (variables, stride) counts the links that each value retunes, and `home`
    (variables,) is a value that retunes fewest. A price on changes rises while there are more
    than `cap` and falls while there are fewer, which holds the search near the cap. A
    `strict` run, which must start within the cap, never crosses it.
    """

    cdef public double hot, cold
    cdef public int64_t sweeps
    cdef public bint strict
    cdef const int32_t[:, ::1] changes
    cdef const int32_t[::1] home
    cdef int64_t cap, count
    cdef double temperature, cooling, price

    def __init__(self, State state, changes, home, int64_t cap):
        super().__init__(state)
        self.changes, self.home, self.cap = changes, home, cap

    cdef void begin(self) noexcept nogil:
        cdef int var
        self.temperature = self.price = self.hot
        self.cooling = pow(self.cold / self.hot, 1.0 / self.sweeps)
        self.count = 0
        for var in range(self.state.net.size):
            self.count += self.changes[var, self.state.value[var]]

    cdef void step(self) noexcept nogil:
        self.visit(self.scope[below(&self.state.stream, self.size)])
        if self.iteration % self.size == 0:
            self.temperature *= self.cooling
            if self.count > self.cap:
                self.price = min(1.1 * self.price, 1e18)
            elif self.count < self.cap:
                self.price = max(self.price / 1.1, self.cold)
            self.finished = self.iteration >= self.sweeps * self.size

    cdef void visit(self, int var) noexcept nogil:
        cdef int old = self.state.value[var], value = self.home[var], more
        cdef int64_t now = paid(self.state, var)
        cdef double rise = self.temperature * exponential(<uint32_t>draw(&self.state.stream))
        if old == value or below(&self.state.stream, 2):
            # Half of the draws look at the best moves, which a high price alone lets through.
            value = pick_other(self.state, var, now + <int64_t>min(
                rise - self.price * (old == value) * below(&self.state.stream, 2), 1e18
            ))
        self.state.work += 15
        if value < 0:
            return
        more = self.changes[var, value] - self.changes[var, old]
        if self.strict and self.count + more > self.cap:
            return
        if cell(self.state, var, value) - now + self.price * more <= rise:
            self.state.move(var, value)
            self.count += more
            if self.count <= self.cap and self.state.cost < self.state.best_cost:
                self.state.record()
