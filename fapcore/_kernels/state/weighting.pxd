"""The rule of constraint weighting, which every family applies to its own constraints."""

from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from fapcore._kernels.state.random cimport uniform


ctypedef struct Weighting:
    double boost, flat  # a raise is `boost` times a constraint's cost, plus `flat`
    double room  # the most that weights may add to one cell of the cost table
    double* load  # by variable: the most that they add to one of its cells now
    int64_t* cached  # by variable, or NULL: set to INT64_MAX where a row changes
    uint64_t* stream


cdef inline int64_t raise_for(Weighting* rule, int var, int other, int64_t cost) noexcept nogil:
    """What to add to a broken constraint of two variables, rounded at random."""
    if rule.cached:
        rule.cached[var] = rule.cached[other] = INT64_MAX
    return <int64_t>min(
        rule.boost * cost + rule.flat + uniform(rule.stream),
        rule.room - max(rule.load[var], rule.load[other]),
    )


cdef inline int64_t decayed(
    const Weighting* rule, int64_t weight, double keep, int64_t cost
) noexcept nogil:
    """What is left of a weight. Under a sixteenth of one raise is not worth carrying."""
    cdef int64_t kept = <int64_t>(weight * keep)
    return 0 if 16.0 * kept < rule.flat + rule.boost * cost else kept
