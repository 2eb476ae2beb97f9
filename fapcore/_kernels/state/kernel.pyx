"""What every search shares: a state, the variables that it may move, and running in slices."""

from cpython.pythread cimport (
    NOWAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
    PyThread_type_lock,
)
from libc.stdint cimport int32_t, int64_t

from fapcore._kernels.state.state cimport State

import numpy as np

cdef enum:
    OVERTIME = 3_000_000  # the most work in a slice: about a hundredth of a second
    SPINS = 30_000  # tries by a kernel with nothing left to do: about a millisecond


cdef class GilToken:
    """One thread's claim to run Python, which it holds from the end of a slice to the next.

    Threads whose tokens derive from one `first` hold them one at a time. A token protects nothing:
    it only tells a kernel that the GIL is taken, and that searching on beats sleeping.
    """

    cdef PyThread_type_lock lock
    cdef GilToken first
    cdef bint held, owns_lock
    cdef readonly int64_t overtime

    def __cinit__(self, GilToken first=None):
        self.first = first
        self.lock = PyThread_allocate_lock() if first is None else first.lock
        if self.lock == NULL:
            raise MemoryError
        self.owns_lock = first is None

    def __dealloc__(self):
        if self.owns_lock:
            PyThread_free_lock(self.lock)

    def take(self):
        """Hold the token if no other thread does, and say whether it is held."""
        return _take(self)

    def give_up(self):
        _give_up(self)


cdef inline bint _take(GilToken token) noexcept nogil:
    token.held = token.held or PyThread_acquire_lock(token.lock, NOWAIT_LOCK)
    return token.held


cdef inline void _give_up(GilToken token) noexcept nogil:
    if token.held:
        token.held = False
        PyThread_release_lock(token.lock)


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

    def run(self, int64_t iterations, int64_t work, int64_t target=-1, GilToken token=None):
        """Advance until a budget is spent or the best cost is `target`; return the iterations.

        With a `token`, go on for a while if another thread holds its own. That work is booked to
        the token and not to the state, so that it takes nothing from a schedule's later steps.
        """
        cdef int64_t first = self.iteration, last_work = self.state.work + work
        with nogil:
            if token is not None:
                _give_up(token)
            while self.state.work < last_work and _may_step(self, first + iterations, target):
                self.iteration += 1
                self.step()
            if token is not None:
                _await_token(self, token, first + iterations, target)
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


cdef inline bint _may_step(Kernel kernel, int64_t last_iteration, int64_t target) noexcept nogil:
    return (
        not kernel.finished
        and kernel.iteration < last_iteration
        and kernel.state.best_cost > target
    )


cdef void _await_token(
    Kernel kernel, GilToken token, int64_t last_iteration, int64_t target
) noexcept nogil:
    cdef int64_t booked = kernel.state.work
    cdef int spins = 0
    while not _take(token) and kernel.state.work < booked + OVERTIME and spins < SPINS:
        if _may_step(kernel, last_iteration, target):
            kernel.iteration += 1
            kernel.step()
        else:
            spins += 1
    token.overtime += kernel.state.work - booked
    kernel.state.work = booked
