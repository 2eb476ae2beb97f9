"""Every kind of constraint, reduced to the two shapes that the kernels price.

A *step* charges its weight when the gap is below its distance; a *ramp* charges its weight for
each tick of shortfall. Ticks and weights are divided by their common factors, so a problem
compiles to the same integers whatever its units.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fapcore._errors import InputError
from fapcore._model.tables import Arrays, Holds, Kind, Pairs, Triples
from fapcore._model.ticks import Array, distinct
from fapcore._model.validate import MAX_COST, cost_decimals, worst_cost

_FINE_WEIGHT = 32  # small weights are scaled by this, so that a surcharge can be a fraction of one
_RELATIVE_RESOLUTION = 10**6  # of a relative penalty's slope, which is no whole number
_ROUNDING_MARGIN = 1.000001  # on a sum that was taken in floats
_HEADROOM = 4  # an exact gap is three terms, and the soft constraints come on top
# Up to `_FEW_HARD` hard constraints each keep room to outweigh all soft ones. Among more, the soft
# ones are so many that no real plan pays a hundredth of their sum, and that share is enough.
_FEW_HARD, _HARD_SHARE = 1000, 100
_LEAST_HARD_SHARE = 1000  # a hard weight below this part of the soft ones' sum is refused


class Terms(NamedTuple):
    """Steps and ramps between links `a` and `b`. A pair's terms never sum to less than 0."""

    a: Array
    b: Array
    ramp: Array
    distance: Array
    weight: Array

    def take(self, rows: Array) -> Terms:
        return Terms(*(column[rows] for column in self))

    def worst(self) -> Array:
        """The most that each term can add or take away, as floats."""
        return np.abs(self.weight) * np.where(self.ramp, self.distance, 1.0)


@dataclass(frozen=True)
class Charges:
    """A problem's constraints with one integer weight each, hard ones included.

    A plan's total is `hard_weight` for each hard violation, plus its cost in multiples of
    `cost_unit`. If not `exact`, the total only guides the search and plans must be scored anew.
    """

    spectrum: Array  # from 0, in multiples of `tick` of the problem's ticks
    tick: int
    pairs: Pairs
    triples: Triples
    holds: Holds  # frequencies as in the problem
    cost_unit: Fraction
    hard_weight: int
    exact: bool

    def terms(self) -> Terms:
        """The pairs as terms: "at g" is a step at g + 1 less one at g; "not at g" its rest."""
        p = self.pairs
        at, odd = p.kind == Kind.AT, np.flatnonzero(p.kind >= Kind.EXACT)
        exact = np.flatnonzero(p.kind == Kind.EXACT)
        terms = Terms(p.a, p.b, (p.kind == Kind.SHORTFALL).view(np.int8), p.distance + at, p.weight)
        if len(odd):
            undo = terms.take(odd)._replace(
                distance=p.distance[odd] + ~at[odd], weight=-p.weight[odd]
            )
            always = terms.take(exact)._replace(distance=np.full(len(exact), self.spectrum[-1] + 1))
            terms = _summed(Terms(*map(np.concatenate, zip(terms, undo, always, strict=True))))
        live = (terms.distance > 0) & (terms.weight != 0)
        return terms if live.all() else terms.take(live)


def find_charges(arrays: Arrays) -> Charges:
    """Put all of a problem's constraints on one integer scale."""
    tables = arrays.pairs, arrays.triples, arrays.holds
    spectrum = arrays.spectrum - arrays.spectrum[0]
    tick = _common_factor(spectrum, arrays.pairs.distance, arrays.triples.distance)
    relative = _relative_distances(arrays) // tick
    room = _room(arrays)

    # One cost tick of the problem becomes `finer / factor` in the kernels.
    finer = _slope_scale(relative, room)
    weights = _whole_weights(arrays, tick, finer)
    factor = _common_factor(*weights)
    heaviest = max(int(weight.max(initial=0)) for weight in weights)
    if heaviest < _FINE_WEIGHT * factor <= room / finer:
        weights, finer = [weight * _FINE_WEIGHT for weight in weights], finer * _FINE_WEIGHT
    weights = [weight // factor for weight in weights]

    above_soft = _above_all_soft(arrays, weights, tick)
    hard_weight = _hard_weight(above_soft, _count_hard(arrays))
    pair_weight, triple_weight, hold_weight = (
        np.where(table.hard, hard_weight, weight)
        for table, weight in zip(tables, weights, strict=True)
    )
    return Charges(
        spectrum // tick,
        tick,
        replace(arrays.pairs, **_rescaled(arrays.pairs, tick), weight=pair_weight),
        replace(arrays.triples, **_rescaled(arrays.triples, tick), weight=triple_weight),
        replace(arrays.holds, weight=hold_weight),
        Fraction(factor, 10 ** cost_decimals(arrays) * finer),
        hard_weight,
        exact=not len(relative) and hard_weight == above_soft,
    )


def fits(arrays: Arrays) -> bool:
    """Whether a problem's costs leave ample room in 64 bits, also for its hard constraints."""
    return _room(arrays) >= 1


def _room(arrays: Arrays) -> float:
    """By how much all weights can be multiplied before hard ones would have to be cut short."""
    hard = _count_hard(arrays)
    at_full_weight = max(min(hard, _FEW_HARD), hard / _HARD_SHARE, 1)
    return MAX_COST / (_HEADROOM * at_full_weight * max(worst_cost(arrays), 1))


def _count_hard(arrays: Arrays) -> int:
    return sum(int(table.hard.sum()) for table in (arrays.pairs, arrays.triples, arrays.holds))


def _relative_distances(arrays: Arrays) -> Array:
    """The distinct separations that are charged by their relative shortfall."""
    tables = arrays.pairs, arrays.triples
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


def _whole_weights(arrays: Arrays, tick: int, finer: int) -> list[Array]:
    """Each table's weights in cost ticks times `finer`: a ramp's for each `tick` of shortfall."""
    once = 10 ** (cost_decimals(arrays) - arrays.weight_decimals) * finer

    def of_gaps(table: Pairs | Triples) -> Array:
        weight: Array = table.weight * np.where(table.kind == Kind.SHORTFALL, tick * finer, once)
        relative = np.flatnonzero(table.kind == Kind.RELATIVE)
        ticks = np.maximum(table.distance[relative] // tick, 1)
        weight[relative] = -(-weight[relative] // ticks)  # upwards, so that none becomes free
        return weight

    return [of_gaps(arrays.pairs), of_gaps(arrays.triples), arrays.holds.weight * once]


def _above_all_soft(arrays: Arrays, weights: list[Array], tick: int) -> int:
    """A little more than all soft constraints can cost together, at these weights."""
    total = float(weights[2].sum(dtype=float))
    for table, weight in zip((arrays.pairs, arrays.triples), weights, strict=False):
        ramp = (table.kind == Kind.SHORTFALL) | (table.kind == Kind.RELATIVE)
        total += float((np.where(ramp, table.distance // tick, 1.0) * weight).sum())
    return max(int(total * _ROUNDING_MARGIN) + 1, _FINE_WEIGHT)


def _hard_weight(above_soft: int, hard: int) -> int:
    """Enough to outweigh all soft constraints, or else as much as 64 bits hold."""
    weight = min(above_soft, MAX_COST // (3 * hard)) if hard else above_soft
    if weight * _LEAST_HARD_SHARE < above_soft:
        raise InputError(
            "the weights would overflow beside so many hard constraints; give them fewer decimals"
        )
    return weight


def _rescaled(table: Pairs | Triples, tick: int) -> dict[str, Array]:
    kind = np.where(table.kind == Kind.RELATIVE, np.int8(Kind.SHORTFALL), table.kind)
    return {"kind": kind, "distance": table.distance // tick}


def _common_factor(*columns: Array) -> int:
    factor = 0
    for column in columns:
        for part in column[:64], column[64:]:
            if factor != 1:
                factor = int(np.gcd.reduce(part, initial=factor))
    return factor or 1


def _summed(terms: Terms) -> Terms:
    """One term for each pair, shape and distance, so that most negative steps cancel."""
    pair = np.minimum(terms.a, terms.b).astype(np.int64) << 32 | np.maximum(terms.a, terms.b)
    shape = terms.distance * 2 + terms.ramp
    order = np.lexsort((shape, pair))
    first = np.flatnonzero(np.diff(pair[order], prepend=-1) | np.diff(shape[order], prepend=-1))
    return terms.take(order[first])._replace(weight=np.add.reduceat(terms.weight[order], first))
