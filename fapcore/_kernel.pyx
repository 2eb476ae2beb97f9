"""What every search shares: a state, the variables that it may move, and running in slices."""

from libc.stdint cimport int32_t, int64_t

from fapcore._state cimport State

import numpy as np


cdef class Kernel:
    """A search that advances one iteration at a time. Subclasses supply `begin` and `step`."""

    def __init__(self, State state):
        self.state = state
        self.scope = np.zeros(state.net.size, np.int32)
        self.finished = True

    def start(self, const int32_t[::1] scope):
        """Begin anew on the distinct variables `scope` (n,), and return self."""
        self.size = <int>scope.shape[0]
        self.scope[:self.size] = scope
        self.iteration = 0
        self.finished = self.size == 0
        if self.size:
            with nogil:
                self.begin()
        return self

    def run(self, int64_t iterations, int64_t work, int64_t target=-1):
        """Advance until a budget is spent or the best cost is `target`; return the iterations."""
        cdef int64_t first = self.iteration, last_work = self.state.work + work
        with nogil:
            while (
                not self.finished
                and self.iteration - first < iterations
                and self.state.work < last_work
                and self.state.best_cost > target
            ):
                self.iteration += 1
                self.step()
        return self.iteration - first

    def stop(self):
        """Take out of the cost table whatever the search put there for itself."""
        with nogil:
            self.end()
        self.finished = True

    cdef void begin(self) noexcept nogil:
        pass

    cdef void step(self) noexcept nogil:
        self.finished = True

    cdef void end(self) noexcept nogil:
        pass
