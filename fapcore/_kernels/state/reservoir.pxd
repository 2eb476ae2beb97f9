"""The best of a stream of moves, with ties broken uniformly by reservoir sampling."""

from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from fapcore._kernels.state.random cimport uniform


ctypedef struct Reservoir:
    int64_t delta
    int64_t ties
    double lasts_until
    int var


cdef inline Reservoir empty_reservoir() noexcept nogil:
    return Reservoir(INT64_MAX, 0, 0, -1)


cdef inline void offer(
    Reservoir* kept, uint64_t* stream, int var, int64_t delta, int ties
) noexcept nogil:
    """Offer the `ties` moves of `var` that change the cost by `delta`.

    The m-th equal move replaces the kept one with probability 1/m, so a move kept at m lasts
    until n with probability m/n: one draw says how long, and the moves between need none.
    """
    if delta > kept.delta:
        return
    if delta < kept.delta:
        kept.delta, kept.ties, kept.lasts_until = delta, 0, 0
    kept.ties += ties
    if kept.ties > kept.lasts_until:
        kept.var = var
        kept.lasts_until = kept.ties / uniform(stream)
