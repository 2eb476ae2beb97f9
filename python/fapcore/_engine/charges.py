"""Every kind of constraint, reduced to the two shapes that the kernels price.

A *step* charges its weight when the gap is below its distance; a *ramp* charges its weight for
each tick of shortfall. Ticks and weights are divided by their common factors, so a problem
compiles to the same integers whatever its units.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fapcore._errors import InputError
from fapcore._model.tables import Arrays, Holds, Kind, Pairs, Triples
from fapcore._model.ticks import Array
from fapcore._model.validate import MAX_COST, cost_decimals, worst_cost

_FINE_WEIGHT = 32  # small weights are scaled by this, so that a surcharge can be a fraction of one
_RELATIVE_RESOLUTION = 10**6  # of a relative penalty's slope, which is no whole number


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
    tables: list[Pairs | Triples] = [arrays.pairs, arrays.triples]
    spectrum = arrays.spectrum - arrays.spectrum[0]
    tick = _common_factor(spectrum, *(table.distance for table in tables))
    decimals = cost_decimals(arrays)
    relative = max(int(t.distance[t.kind == Kind.RELATIVE].max(initial=0)) for t in tables) // tick
    room = MAX_COST / 4 / max(worst_cost(arrays), 1)
    finer = max(int(min(relative * _RELATIVE_RESOLUTION, room)), 1)
    step = 10 ** (decimals - arrays.weight_decimals) * finer

    def scaled(table: Pairs | Triples) -> Array:
        weight = table.weight * np.where(table.kind == Kind.SHORTFALL, tick * finer, step)
        rows = np.flatnonzero((table.kind == Kind.RELATIVE) & (table.distance > 0))
        weight[rows] = -(-weight[rows] // (table.distance[rows] // tick))
        return np.asarray(weight * (table.distance > 0) if relative else weight)

    weights = [*map(scaled, tables), arrays.holds.weight * step]
    factor = _common_factor(*weights)
    if max(int(weight.max(initial=0)) for weight in weights) < _FINE_WEIGHT * factor <= room:
        weights, finer = [weight * _FINE_WEIGHT for weight in weights], finer * _FINE_WEIGHT
    soft = int((worst_cost(arrays) * finer / factor + relative * len(arrays.pairs)) * 1.000001) + 1
    hard = sum(int(table.hard.sum()) for table in (*tables, arrays.holds))
    soft = max(soft, _FINE_WEIGHT)
    hard_weight = min(soft, MAX_COST // (3 * hard)) if hard else soft
    pair_weight, triple_weight, hold_weight = (
        np.where(table.hard, hard_weight, weight // factor)
        for table, weight in zip((*tables, arrays.holds), weights, strict=True)
    )
    if hard_weight * 1000 < soft:
        raise InputError(
            "the weights would overflow beside so many hard constraints; give them fewer decimals"
        )
    return Charges(
        spectrum // tick,
        tick,
        replace(arrays.pairs, **_rescaled(arrays.pairs, tick), weight=pair_weight),
        replace(arrays.triples, **_rescaled(arrays.triples, tick), weight=triple_weight),
        replace(arrays.holds, weight=hold_weight),
        Fraction(factor, 10**decimals * finer),
        hard_weight,
        exact=not relative and hard_weight == soft,
    )


def fits(arrays: Arrays) -> bool:
    """Whether a problem's costs leave ample room in 64 bits, also for its hard constraints."""
    hard = sum(int(table.hard.sum()) for table in (arrays.pairs, arrays.triples, arrays.holds))
    return worst_cost(arrays) * max(hard / 30, 2) < MAX_COST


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
