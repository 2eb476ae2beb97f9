"""First fit for whole cells, which never lists the pairs of their carriers."""

from __future__ import annotations

from itertools import chain, islice

import numpy as np

from fapcore._compile.terms import Terms, as_terms
from fapcore._model.arrays import Arrays
from fapcore._model.families.family import Family
from fapcore._model.families.noise import Noise
from fapcore._model.limits import LIMITS
from fapcore._model.serving import UNSERVED
from fapcore._model.ticks import MAX_TICKS, Array
from fapcore._search.moves.cell_finding import mixed

# Weights only choose among frequencies that are not free. Their sums stay exact as floats.
_HEAVIEST_SOFT, _HARD = 2**10, 2**30


class CellFit:
    """Gives each role's carriers its lowest free frequencies, and failing those the cheapest.

    It sees domains, noise and the constraints on pairs, and takes a shortfall for a full break.
    With `only_free`, a carrier that finds no free frequency is left unserved.
    """

    def __init__(self, arrays: Arrays, *, only_free: bool) -> None:
        self._arrays, self._only_free, noise = arrays, only_free, arrays.table(Noise)
        heard = np.zeros(arrays.num_links, np.uint64)  # carriers that hear other noise are unlike
        np.add.at(
            heard,
            noise.link,
            mixed(mixed(mixed(noise.low) + mixed(noise.high)) + mixed(noise.weight)),
        )
        self.roles, pairs = arrays.by_role(np.flatnonzero(np.diff(heard)) + 1)
        heaviest = max(int(pairs.weight.max(initial=1)), int(noise.weight.max(initial=1)))

        def weights(table: Family) -> Array:
            soft = np.ceil(table.weight / heaviest * _HEAVIEST_SOFT)
            return np.where(table.hard, _HARD, soft).astype(np.int64)

        self._noise = noise.with_columns(weight=weights(noise))
        terms = as_terms(pairs.with_columns(weight=weights(pairs)), 2 * MAX_TICKS)
        back = terms._replace(a=terms.b, b=terms.a).take(terms.a != terms.b)
        arcs = Terms(*map(np.concatenate, zip(terms, back, strict=True)))
        self._arcs = arcs.take(np.argsort(arcs.a, kind="stable"))
        self._start = np.searchsorted(self._arcs.a, np.arange(len(self.roles.first) + 1))
        self._widest = int(pairs.distance.max(initial=0)) + 1

    def inner_gaps(self) -> Array:
        """How far the constraints inside each role reach."""
        inside, gaps = self._arcs.take(self._arcs.a == self._arcs.b), np.zeros_like(self._start[1:])
        np.maximum.at(gaps, inside.a, inside.distance)
        return gaps

    def complete(self, given: Array, order: Array) -> tuple[Array, Array]:
        """The plan `given`, in ticks, with its unserved links placed role by role in `order`.

        Also returns a mask of the roles that found too few free frequencies.
        """
        plan, is_short = given.copy(), np.zeros(len(order), np.bool_)
        for role in order.tolist():
            links = self.roles.take(slice(role, role + 1)).members()
            if len(links := links[plan[links] == UNSERVED]):
                arcs = self._arcs.take(np.arange(self._start[role], self._start[role + 1]))
                own = arcs.take(arcs.b == role)
                offered = self._offered(links, own, plan)
                noise = self._noise.take(self._noise.link == links[0])
                costs = self._costs(arcs, offered, plan)
                costs += _covered(offered, noise.low, noise.high, noise.weight)
                found, free = _place(len(links), own, offered, costs)
                plan[links], is_short[role] = found, free < len(links)
                if self._only_free:
                    plan[links[free:]] = UNSERVED
        return plan, is_short

    def _offered(self, links: Array, own: Terms, plan: Array) -> Array:
        """The links' domain; of open channels, enough to get clear of all that are in use."""
        arrays = self._arrays
        if len(arrays.spectrum):
            return np.asarray(arrays.spectrum[arrays.domains[arrays.domain_of[links[0]]]])
        channel: int = 10**arrays.decimals
        highest = max(int(plan.max()), int(arrays.table(Noise).high.max(initial=0)))
        apart = -(-min(int(own.distance.max(initial=1)), self._widest) // channel)
        count = (highest + self._widest) // channel + 1 + len(links) * apart
        return channel * np.arange(1, min(count, LIMITS["frequencies"]) + 1)

    def _costs(self, arcs: Terms, offered: Array, plan: Array) -> Array:
        """What a link would pay on each frequency to the links that are placed."""
        neighbours = self.roles.take(arcs.b)
        arc, there = np.repeat(np.arange(len(arcs.b)), neighbours.count), plan[neighbours.members()]
        arc, there = arc[there != UNSERVED], there[there != UNSERVED]
        reach = arcs.distance[arc] - 1
        return _covered(offered, there - reach, there + reach, arcs.weight[arc])


def _covered(frequencies: Array, low: Array, high: Array, weights: Array) -> Array:
    """For each of the rising frequencies, the sum of the weights of the ranges that hold it."""
    size = len(frequencies) + 1
    begin = np.bincount(np.searchsorted(frequencies, low), weights, size)
    end = np.bincount(np.searchsorted(frequencies, high, "right"), weights, size)
    return np.cumsum(begin - end, dtype=float)[:-1]


def _spaced(count: int, own: Terms, free: Array) -> Array:
    """The lowest `count` of the `free` frequencies that are out of each other's reach, or fewer."""
    if count == 1:
        return free[:1]
    following = np.searchsorted(free, free + own.distance.max(initial=0)).tolist()
    taken: list[int] = []
    at = 0
    while at < len(free) and len(taken) < count:
        taken.append(at)
        at = following[at]
    return free[taken]


def _place(count: int, own: Terms, offered: Array, costs: Array) -> tuple[Array, int]:
    """Frequencies for `count` carriers, and how many of them, from the first, were free."""
    if (own.weight > 0).all() and len(found := _spaced(count, own, offered[costs == 0])) == count:
        return found, count
    free = (k for k in np.flatnonzero(costs == 0) if not costs[k])
    cheapest = iter(costs.argmin, None)
    steps = list(zip(own.distance.tolist(), own.weight.tolist(), strict=True))
    taken, were_free = [], 0
    for k in islice(chain(free, cheapest), count):
        taken.append(here := offered[k])
        were_free += were_free == len(taken) - 1 and not costs[k]
        for distance, weight in steps:
            low, high = offered.searchsorted((here - distance + 1, here + distance))
            costs[low:high] += weight
    return np.array(taken), were_free
