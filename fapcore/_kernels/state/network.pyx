"""A compiled problem's adjacency lists: read-only, and shared by all its search states."""

cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t

from fapcore._kernels.state.rows cimport Arc, Rows, has_avx2, price

import numpy as np


cdef extern from "row_sets.h" nogil:
    const Rows* choose_rows "fap_choose_rows"(int wide, int vector)


ARC = np.dtype(
    [(name, np.int32) for name in ("var", "layout", "reach", "ramp")]
    + [("distance", np.int64), ("weight", np.int64)]
)
NEAR = np.dtype([("adjacent", np.int64), ("same", np.int64)])
NEIGHBOUR = np.dtype([("clash", np.int64), ("var", np.int32)], align=True)


def vector_path_available():
    """Whether this processor runs the AVX2 row primitives."""
    return bool(has_avx2())


def pair_work(compiled, near_arcs, reach, times):
    """The work of one far arc, and of moving every variable once.

    `reach` (n,) is that of the far terms, of which there are so many `times` (n,).
    """
    size, stride = compiled.base.shape
    far_terms, wide = int(times.sum()), compiled.base.itemsize == 8
    cells = int(np.minimum(4 * reach + 16, stride).astype(np.int64) @ times)
    arc_work = 4 + (cells // max(far_terms, 1) >> (3 - 2 * wide))
    return arc_work, (
        30 * len(compiled.variables.var_of)
        + 3 * near_arcs
        + arc_work * 2 * far_terms
        + size // 8 * stride
        + sum([family.sweep_work() for family in compiled.families])
    )


@cython.final
cdef class Network:
    """The arcs of a `CompiledProblem`, laid out for the kernels.

    A link's arcs run from `arc_start`; those before `far_start` reach at most the adjacent
    channel, and moves apply them through the digest `near`, which has one entry a neighbour.
    `sweep_work` is about the work of moving every variable once. The lists of neighbours get
    room for the worst case, and only what they use of it is ever touched.
    """

    def __init__(self, compiled, terms):
        variables = compiled.variables
        self.base = compiled.base
        self.size, self.stride = compiled.base.shape
        self.wide = compiled.base.itemsize == 8
        self.blocked = compiled.blocked
        self.rows = choose_rows(self.wide, compiled.vector)
        self.absent = compiled.absent
        self.spacing = compiled.spacing
        self.var_of = variables.var_of
        self.layout = variables.layout * np.int32(self.stride)
        self.member_start = variables.member_start
        self.values = variables.values
        self.column = variables.columns.ravel()
        self.ticks = compiled.ticks.ravel()
        self.cell_ticks = compiled.ticks.astype(compiled.base.dtype)
        self.families, self.group_start = compiled.families, compiled.groups.start
        self.on_demand = compiled.groups.on_demand.view(np.uint8)
        reach = compiled.reaches(terms)
        _lay_arcs(self, terms, reach)
        _digest_near_arcs(self)
        _list_neighbours(self, compiled.groups)
        near_arcs, far = self.near_start[len(self.var_of)], reach[reach >= 0]
        self.arc_work, self.sweep_work = pair_work(compiled, near_arcs, far, np.ones_like(far))

    def components(self):
        """The number of each variable's connected component."""
        cdef int32_t[::1] label = np.full(self.size, -1, np.int32)
        cdef int32_t[::1] found = np.zeros(self.size, np.int32)
        cdef int var, count = 0
        with nogil:
            for var in range(self.size):
                if label[var] < 0:
                    _spread(self, var, count, &label[0], &found[0], self.size)
                    count += 1
        return np.asarray(label)

    def degrees(self, bint weighted=False, double above=0):
        """How many arcs each variable has with a distance `above` this, or their distances' sum."""
        cdef double[::1] sums = np.zeros(self.size)
        cdef int var, i
        with nogil:
            for var in range(self.size):
                for i in range(first_arc(self, var), first_arc(self, var + 1)):
                    if self.arcs[i].distance > above:
                        sums[var] += self.arcs[i].distance if weighted else 1
        return np.asarray(sums)

    def leave_group(self, const int32_t[::1] group):
        """Whether each variable has an arc to one in another `group` (variables,)."""
        cdef uint8_t[::1] leaves = np.zeros(self.size, np.uint8)
        cdef int var, i
        with nogil:
            for var in range(self.size):
                for i in range(first_arc(self, var), first_arc(self, var + 1)):
                    leaves[var] |= group[self.arcs[i].var] != group[var]
        return np.asarray(leaves).view(np.bool_)

    def nearby(self, int var, int most):
        """Up to `most` variables connected to `var`, the nearest first."""
        cdef int32_t[::1] label = np.full(self.size, -1, np.int32)
        cdef int32_t[::1] found = np.zeros(self.size, np.int32)
        with nogil:
            most = _spread(self, var, 0, &label[0], &found[0], most)
        return np.array(found[:most])


cdef int _spread(
    Network net, int first, int mark, int32_t* label, int32_t* found, int most
) noexcept nogil:
    """Label up to `most` unlabelled variables breadth first, list them, and return their count."""
    cdef int count = 1, done = 0, k, other
    label[first], found[0] = mark, first
    while done < count < most:
        for k in range(degree(net, found[done])):
            other = neighbours_of(net, found[done])[k].var
            if label[other] < 0 and count < most:
                label[other], found[count] = mark, other
                count += 1
        done += 1
    return count


cdef _lay_arcs(Network net, terms, const int32_t[::1] reach):
    """Both arcs of each term, by link and then by reach (-1 if near) to help branch prediction."""
    cdef const int32_t[::1] a = terms.a, b = terms.b
    cdef const int8_t[::1] ramp = terms.ramp
    cdef const int64_t[::1] distance = terms.distance, weight = terms.weight
    cdef const Py_ssize_t[::1] order = np.argsort(
        np.minimum(np.asarray(reach) >> 2, 8000).astype(np.int16) * 2 + terms.ramp, kind="stable"
    )
    links = len(net.var_of)
    arcs = np.bincount(terms.a, minlength=links) + np.bincount(terms.b, minlength=links)
    starts = np.concatenate([[0], arcs.cumsum()]).astype(np.int32)
    net.arc_start, net.far_start = starts, starts.copy()
    net.arcs = np.zeros(2 * len(a) + 1, ARC)
    net.twin = np.zeros(2 * len(a), np.int32)
    cdef int32_t[::1] free = starts.copy()
    cdef int i, term, side, link, other
    with nogil:
        for i in range(order.shape[0]):
            term = <int>order[i]
            for side in range(2):
                link = b[term] if side else a[term]
                other = a[term] if side else b[term]
                net.arcs[free[link]] = Arc(
                    net.var_of[other],
                    net.layout[other],
                    net.stride if net.layout[other] else reach[term] if reach[term] >= 0 else 1,
                    ramp[term],
                    distance[term],
                    weight[term],
                )
                net.twin[free[link]] = free[other]
                net.far_start[link] += reach[term] < 0
            free[a[term]] += 1
            free[b[term]] += 1


cdef _digest_near_arcs(Network net):
    most = int((np.asarray(net.far_start) - net.arc_start).sum()) + 1
    net.near, net.near_vars = np.empty(most, NEAR), np.empty(most, np.int32)
    net.near_start = np.zeros(len(net.arc_start), np.int32)
    cdef int32_t[::1] slot = np.full(net.size, -1, np.int32)
    cdef int link, i, count = 0
    cdef Arc* arc
    with nogil:
        for link in range(net.var_of.shape[0]):
            for i in range(net.arc_start[link], net.far_start[link]):
                arc = &net.arcs[i]
                if slot[arc.var] < net.near_start[link]:
                    slot[arc.var] = count
                    net.near_vars[count], net.near[count] = arc.var, Near(0, 0)
                    count += 1
                net.near[slot[arc.var]].same += price(arc, 0, 0)
                net.near[slot[arc.var]].adjacent += price(arc, 0, net.spacing)
            net.near_start[link + 1] = count


cdef _list_neighbours(Network net, groups):
    """Each variable's neighbours: those at the ends of its arcs, then those in its groups."""
    cdef const int32_t[::1] numbers = groups.numbers, members = groups.members
    cdef const int64_t[::1] member_start = groups.member_start
    in_its_groups = int(np.diff(groups.member_start)[groups.numbers].sum())
    most = min(len(net.arcs) + in_its_groups, <int64_t>net.size * net.size + 1)
    net.neighbours = np.empty(most, NEIGHBOUR)
    net.neighbour_start = np.zeros(net.size + 1, np.int32)
    cdef int32_t[::1] slot = np.full(net.size, -1, np.int32)
    cdef int var, i
    cdef int64_t k
    with nogil:
        for var in range(net.size):
            net.neighbour_start[var + 1] = net.neighbour_start[var]
            for i in range(first_arc(net, var), first_arc(net, var + 1)):
                _meet(net, &slot[0], var, net.arcs[i].var, price(&net.arcs[i], 0, 0))
            for i in range(net.group_start[var], net.group_start[var + 1]):
                for k in range(member_start[numbers[i]], member_start[numbers[i] + 1]):
                    _meet(net, &slot[0], var, members[k], 0)


cdef void _meet(Network net, int32_t* slot, int var, int other, int64_t clash) noexcept nogil:
    if other == var:
        return
    if slot[other] < net.neighbour_start[var]:
        slot[other] = net.neighbour_start[var + 1]
        net.neighbours[slot[other]] = Neighbour(0, other)
        net.neighbour_start[var + 1] += 1
    net.neighbours[slot[other]].clash += clash
