"""Finding the links that are a cell's interchangeable carriers, whatever their labels.

A *cell* is a set of links with one domain and the same terms, which must keep one hard gap among
themselves. What they pay by themselves may differ. A first carrier with gaps of its own, as a GSM
cell's BCCH may have, is a cell by itself.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._compile.terms import RoleTerms
from fapcore._model.carriers import Ranges, spread
from fapcore._model.ticks import Array

_MOST_CARRIERS = 12  # in a cell, so that a product of their Boltzmann weights fits in a float
_WIDEST_GAP = 16  # channels: each takes a term of its own
_NEARLY = 0.75  # of a rigid weight: soft terms may have been summed into a hard one


class Offsets(NamedTuple):
    """What each two carriers of `a` <= `b` pay when they are `offset` channels apart.

    There is one row for each pair and offset, in that order. A hard row's weight is infinite.
    """

    a: Array
    b: Array
    offset: Array
    weight: Array

    def take(self, rows: Array) -> Offsets:
        return Offsets(*(column[rows] for column in self))

    def pair_starts(self) -> Array:
        return np.flatnonzero(np.diff(self.a, prepend=-1) | np.diff(self.b, prepend=-1))


class CellNetwork(NamedTuple):
    variables: Array  # cell by cell
    demand: Array
    gap: Array  # by cell, in channels
    terms: Offsets  # between cells


def find_cells(compiled: CompiledProblem, step: int) -> CellNetwork:
    """The cells among the repelled variables, on a raster of `step` ticks."""
    domain = row_marks(compiled.variables.allowed)[compiled.variable_of]
    inside = compiled.repelled[compiled.variable_of]
    borders = np.flatnonzero((domain[1:] != domain[:-1]) | (inside[1:] != inside[:-1])) + 1
    roles, terms = by_role = compiled.role_terms(borders)
    usable = inside[roles.first]
    too_wide = (terms.distance > _WIDEST_GAP * step) & usable[terms.a] & usable[terms.b]
    usable[terms.a[too_wide]] = usable[terms.b[too_wide]] = False

    rows = _by_offset(by_role, step, compiled.rigid)
    a, b, marks, gaps = _pairs(rows)
    gap = np.zeros(len(usable), np.int32)
    gap[a[a == b]] = gaps[a == b]
    usable &= (roles.count == 1) | ((gap > 0) & (roles.count <= _MOST_CARRIERS))
    may_join = usable[a] & usable[b] & (gaps > 0) & (a != b)
    may_join &= np.all([(roles.count[end] == 1) | (gap[end] == gaps) for end in (a, b)], axis=0)
    lead = first_twins(roles, a, b, marks, may_join, domain[roles.first])
    is_small = np.bincount(lead, roles.count)[lead] <= _MOST_CARRIERS
    lead = np.where(is_small, lead, np.arange(len(lead)))
    joined = may_join & (lead[a] == lead[b])
    gap[lead[a[joined]]] = gaps[joined]

    leads = usable & (lead == np.arange(len(lead)))
    cell = (leads.cumsum() - 1)[lead]
    members = np.flatnonzero(usable)[np.argsort(cell[usable], kind="stable")]
    rows = rows.take(leads[rows.a] & leads[rows.b] & (rows.a != rows.b))
    return CellNetwork(
        compiled.variable_of[roles.take(members).members()],
        np.bincount(cell[usable], roles.count[usable]).astype(np.int32),
        gap[leads].clip(min=1),
        rows._replace(a=cell[rows.a], b=cell[rows.b]),
    )


def first_twins(
    roles: Ranges, a: Array, b: Array, marks: Array, may_join: Array, own: Array
) -> Array:
    """For each role, the first one that it is interchangeable with.

    The pairs `a`, `b` have `marks` for what they ask, and each role its `own` mark. Twins have the
    same sum of random numbers over their neighbours, once each counts itself at what the two ask of
    each other. A chance match would only mislead the search, since its plans are scored again.
    """
    numbers = np.random.default_rng(0).integers(2**63, size=roles.count.sum(), dtype=np.uint64)
    numbers, sums = np.add.reduceat(numbers, roles.first), own.copy()
    for one, other in (a, b), (b, a):
        np.add.at(sums, one, numbers[other] * marks * (a != b))
    twins = may_join & (sums[a] + numbers[a] * marks == sums[b] + numbers[b] * marks)
    first = np.arange(len(own))
    np.minimum.at(first, np.maximum(a, b)[twins], np.minimum(a, b)[twins])
    return first


def row_marks(masks: Array) -> Array:
    """A number for each row of a mask, which equal rows share."""
    packed = np.packbits(masks, axis=1)
    numbers = np.random.default_rng(1).integers(2**63, size=packed.shape[1], dtype=np.uint64)
    return np.asarray(packed @ numbers)


def mixed(values: Array) -> Array:
    """Whole numbers, each spread over 64 bits."""
    bits = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    return np.asarray(bits ^ bits >> np.uint64(29))


def _by_offset(by_role: RoleTerms, step: int, rigid: int) -> Offsets:
    """The terms as far as `_WIDEST_GAP`, and one offset further to tell the wider ones."""
    terms, size, offsets = by_role.terms, len(by_role.roles.first), _WIDEST_GAP + 1
    row, offset = spread(np.minimum(-(-terms.distance // step), offsets))
    terms = terms.take(row)
    pair = np.minimum(terms.a, terms.b).astype(np.int64) * size + np.maximum(terms.a, terms.b)
    order = np.argsort(keys := pair * offsets + offset)
    first = np.flatnonzero(np.diff(keys[order], prepend=-1))
    sums = np.add.reduceat(terms.prices(offset[:, None] * step)[order, 0], first)
    pair, offset = np.divmod(keys[order[first]], offsets)
    weight = np.where(sums >= _NEARLY * rigid, np.inf, sums)
    return Offsets(*np.divmod(pair, size), offset, weight).take(sums > 0)


def _pairs(rows: Offsets) -> tuple[Array, Array, Array, Array]:
    """Each pair's two roles, a mark for what it asks, and its gap if it asks only a hard one."""
    first = rows.pair_starts()
    counts = np.diff(first, append=len(rows.a))
    marks = np.add.reduceat(mixed(mixed(rows.offset) + rows.weight.view(np.uint64)), first)
    is_gap = np.logical_and.reduceat(np.isinf(rows.weight), first)
    is_gap &= rows.offset[first + counts - 1] == counts - 1
    return rows.a[first], rows.b[first], marks, counts * is_gap
