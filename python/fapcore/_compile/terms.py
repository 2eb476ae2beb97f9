"""Every constraint on a pair, reduced to the two shapes that the kernels price.

A *step* charges its weight when the gap is below its distance; a *ramp* charges its weight for
each tick of shortfall.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fapcore._model.carriers import Ranges, pairs_across
from fapcore._model.families.pairs import Pairs
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array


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

    def prices(self, gaps: Array) -> Array:
        """What each term charges for each of its `gaps` (terms, n)."""
        lack = np.maximum(self.distance[:, None] - np.abs(gaps), 0)
        return np.asarray(np.where(self.ramp[:, None], lack, lack > 0) * self.weight[:, None])


class RoleTerms(NamedTuple):
    """Terms between `roles`: runs of links that no constraint tells apart, as a cell's carriers.

    Where the problem has no cells, each role is one link.
    """

    roles: Ranges
    terms: Terms

    def times(self) -> Array:
        """For how many terms between links each stands."""
        return self.roles.count_pairs(self.terms.a, self.terms.b)

    def per_link(self, amounts: Array | float = 1) -> Array:
        """For each link, the sum over its own terms of `amounts`, given for `terms`."""
        return self.roles.per_member(self.terms.a, self.terms.b, amounts)

    def expanded(self) -> Terms:
        """The terms between links."""
        if self.roles.count.max() == 1:
            return self.terms
        row, a, b = pairs_across(self.roles.take(self.terms.a), self.roles.take(self.terms.b))
        return Terms(a, b, *(column[row] for column in self.terms[2:]))

    def touching(self, links: Array) -> Terms:
        """Those of them with an end in the mask `links`. Few others are listed on the way."""
        touched = np.logical_or.reduceat(links, self.roles.first)
        terms = self.terms.take(touched[self.terms.a] | touched[self.terms.b])
        terms = self._replace(terms=terms).expanded()
        return terms.take(links[terms.a] | links[terms.b])


def as_terms(pairs: Pairs, widest_gap: int) -> Terms:
    """The pairs as terms.

    "At g" is a step at g + 1 less one at g. "Not at g" is the reverse, on top of a step that no
    gap gets past.
    """
    is_at = pairs.kind == Kind.AT
    ramps = pairs.ramps().view(np.int8)
    terms = Terms(pairs.a, pairs.b, ramps, pairs.distance + is_at, pairs.weight)
    if len(odd := np.flatnonzero(pairs.kind >= Kind.EXACT)):
        other_side = pairs.distance[odd] + ~is_at[odd]
        undone = terms.take(odd)._replace(distance=other_side, weight=-pairs.weight[odd])
        exact = np.flatnonzero(pairs.kind == Kind.EXACT)
        always = terms.take(exact)._replace(distance=np.full(len(exact), widest_gap + 1))
        terms = _summed(Terms(*map(np.concatenate, zip(terms, undone, always, strict=True))))
    live = (terms.distance > 0) & (terms.weight != 0)
    return terms if live.all() else terms.take(live)


def _summed(terms: Terms) -> Terms:
    """One term for each pair, shape and distance, so that most negative steps cancel."""
    pair = np.minimum(terms.a, terms.b).astype(np.int64) << 32 | np.maximum(terms.a, terms.b)
    shape = terms.distance * 2 + terms.ramp
    order = np.lexsort((shape, pair))
    first = np.flatnonzero(np.diff(pair[order], prepend=-1) | np.diff(shape[order], prepend=-1))
    return terms.take(order[first])._replace(weight=np.add.reduceat(terms.weight[order], first))
