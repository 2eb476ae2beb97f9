"""All of a problem's constraints on one integer scale, hard ones included.

Ticks and weights are divided by their common factors, so a problem compiles to the same integers
whatever its units.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fapcore._errors import InputError
from fapcore._model.arrays import Arrays
from fapcore._model.families.family import Family
from fapcore._model.families.gaps import GapFamily
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array, distinct
from fapcore._model.validate import MAX_COST

_FINE_WEIGHT = 32  # small weights are scaled by this, so that a surcharge can be a fraction of one
_RELATIVE_RESOLUTION = 10**6  # of a relative penalty's slope, which is no whole number
_ROUNDING_MARGIN = 1.000001  # on a sum that was taken in floats
_GLANCE = 64  # values that nearly always settle a common factor of 1
_HEADROOM = 4  # an exact gap is three terms, and the soft constraints come on top
# Up to `_FEW_HARD` hard constraints each keep room to outweigh all soft ones. Among more, the soft
# ones are so many that no real plan pays a hundredth of their sum, and that share is enough.
_FEW_HARD, _HARD_SHARE = 1000, 100
_LEAST_HARD_SHARE = 1000  # a hard weight below this part of the soft ones' sum is refused


@dataclass(frozen=True)
class Charges:
    """The tables with one integer weight a row, and their gaps in multiples of `tick`.

    A plan's total is `hard_weight` for each hard violation, plus its cost in multiples of
    `cost_unit`. If not `exact`, the total only guides the search and plans must be scored anew.
    """

    spectrum: Array  # from 0, in multiples of `tick` of the problem's ticks
    tick: int
    tables: list[Family]  # as stated; frequencies themselves stay as in the problem
    cost_unit: Fraction
    hard_weight: int
    exact: bool


def find_charges(arrays: Arrays) -> Charges:
    """Put all of a problem's constraints on one integer scale."""
    spectrum = arrays.spectrum - arrays.spectrum[0]
    gaps = (getattr(table, name) for table in arrays.stated for name in table.gap_columns)
    tick = _common_factor(spectrum, *gaps)
    relative = _relative_distances(arrays) // tick
    room = _room(arrays)

    # One cost tick of the problem becomes `finer / factor` in the kernels.
    finer = _slope_scale(relative, room)
    tables = [_in_whole_numbers(table, tick, arrays.scale.step, finer) for table in arrays.by_cells]
    factor = _common_factor(*(table.weight for table in tables))
    heaviest = max(int(table.weight.max(initial=0)) for table in tables)
    boost = _FINE_WEIGHT if heaviest < _FINE_WEIGHT * factor <= room / finer else 1
    tables = [table.with_columns(weight=table.weight // factor * boost) for table in tables]
    cost_unit = Fraction(factor, 10**arrays.scale.cost_decimals * finer * boost)

    above_soft = _above_all_soft(tables)
    hard_weight = _hard_weight(above_soft, _count_hard(arrays))
    tables = [t.with_columns(weight=np.where(t.hard, hard_weight, t.weight)) for t in tables]
    exact = not len(relative) and hard_weight == above_soft
    return Charges(spectrum // tick, tick, tables, cost_unit, hard_weight, exact)


def fits(arrays: Arrays) -> bool:
    """Whether a problem's costs leave ample room in 64 bits, also for its hard constraints."""
    return _room(arrays) >= 1


def _room(arrays: Arrays) -> float:
    """By how much all weights can be multiplied before hard ones would have to be cut short."""
    hard = _count_hard(arrays)
    at_full_weight = max(min(hard, _FEW_HARD), hard / _HARD_SHARE, 1)
    return MAX_COST / (_HEADROOM * at_full_weight * max(arrays.worst_cost, 1))


def _count_hard(arrays: Arrays) -> int:
    return sum(int(table.most_breaks()[table.hard].sum()) for table in arrays.stated)


def _relative_distances(arrays: Arrays) -> Array:
    """The distinct separations that are charged by their relative shortfall."""
    tables = [table for table in arrays.stated if isinstance(table, GapFamily)]
    distances = distinct(np.concatenate([t.distance[t.kind == Kind.RELATIVE] for t in tables]))
    return np.asarray(distances[distances > 0])


def _slope_scale(relative: Array, room: float) -> int:
    """A factor on all weights that makes weight / separation a whole number, or nearly."""
    fine_enough = max(int(min(int(relative.max(initial=0)) * _RELATIVE_RESOLUTION, room)), 1)
    multiple = 1
    for distance in relative.tolist():
        multiple = math.lcm(multiple, distance)
        if multiple > fine_enough:
            return fine_enough
    return multiple


def _in_whole_numbers(table: Family, tick: int, step: int, finer: int) -> Family:
    """Gaps in `tick`s, and weights in cost ticks times `finer`. A relative row becomes a ramp."""
    table = table.mapped(table.gap_columns, lambda gaps: gaps // tick)
    if not isinstance(table, GapFamily):
        return table.with_columns(weight=table.weight * (step * finer))
    weight = table.weight * np.where(table.ramps(), tick * finer, step * finer)
    relative = table.kind == Kind.RELATIVE
    # Upwards, so that no shortfall becomes free.
    weight[relative] = -(-weight[relative] // np.maximum(table.distance[relative], 1))
    kind = np.where(relative, np.int8(Kind.SHORTFALL), table.kind)
    return table.with_columns(kind=kind, weight=weight)


def _above_all_soft(tables: list[Family]) -> int:
    """A little more than all soft constraints can cost together."""
    total = sum(float(table.worst(1).sum()) for table in tables)
    return max(int(total * _ROUNDING_MARGIN) + 1, _FINE_WEIGHT)


def _hard_weight(above_soft: int, hard: int) -> int:
    """Enough to outweigh all soft constraints, or else as much as 64 bits hold."""
    weight = min(above_soft, MAX_COST // (3 * hard)) if hard else above_soft
    if weight * _LEAST_HARD_SHARE < above_soft:
        raise InputError(
            "the weights would overflow beside so many hard constraints; give them fewer decimals"
        )
    return weight


def _common_factor(*columns: Array) -> int:
    factor = 0
    for column in columns:
        for part in column[:_GLANCE], column[_GLANCE:]:
            if factor != 1:
                factor = int(np.gcd.reduce(part, initial=factor))
    return factor or 1
