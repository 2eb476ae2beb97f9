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

from fapcore._state cimport State

import numpy as np

cdef enum:
    OVERTIME = 3_000_000  # the most work in a slice: about a hundredth of a second
    SPINS = 30_000  # tries by a kernel with nothing left to do: about a millisecond


cdef class Turn:
    """One thread's claim to run Python, which it holds from the end of a slice to the next.

    Threads whose turns derive from one `first` hold them one at a time. A turn protects nothing:
    it only tells a kernel that the GIL is taken, and that searching on beats sleeping.
    """

    cdef PyThread_type_lock lock
    cdef Turn first
    cdef bint held, owns_lock
    cdef readonly int64_t overtime

    def __cinit__(self, Turn first=None):
        self.first = first
        self.lock = PyThread_allocate_lock() if first is None else first.lock
        if self.lock == NULL:
            raise MemoryError
        self.owns_lock = first is None

    def __dealloc__(self):
        if self.owns_lock:
            PyThread_free_lock(self.lock)

    def take(self):
        """Hold the turn if no other thread does, and say whether it is held."""
        return _take(self)

    def give_up(self):
        _give_up(self)


cdef inline bint _take(Turn turn) noexcept nogil:
    turn.held = turn.held or PyThread_acquire_lock(turn.lock, NOWAIT_LOCK)
    return turn.held


cdef inline void _give_up(Turn turn) noexcept nogil:
    if turn.held:
        turn.held = False
        PyThread_release_lock(turn.lock)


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

    def run(self, int64_t iterations, int64_t work, int64_t target=-1, Turn turn=None):
        """Advance until a budget is spent or the best cost is `target`; return the iterations.

        With a `turn`, go on for a while if another thread holds its own. That work is booked to
        the turn and not to the state, so that it takes nothing from a schedule's later steps.
        """
        cdef int64_t first = self.iteration, last_work = self.state.work + work
        with nogil:
            if turn is not None:
                _give_up(turn)
            while self.state.work < last_work and _may_step(self, first + iterations, target):
                self.iteration += 1
                self.step()
            if turn is not None:
                _await_turn(self, turn, first + iterations, target)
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


cdef void _await_turn(
    Kernel kernel, Turn turn, int64_t last_iteration, int64_t target
) noexcept nogil:
    cdef int64_t booked = kernel.state.work
    cdef int spins = 0
    while not _take(turn) and kernel.state.work < booked + OVERTIME and spins < SPINS:
        if _may_step(kernel, last_iteration, target):
            kernel.iteration += 1
            kernel.step()
        else:
            spins += 1
    turn.overtime += kernel.state.work - booked
    kernel.state.work = booked
