"""The products that land on each victim of a directed rule. They are counted without listing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fapcore._model.product_rule import Hit, Roles, Rule
from fapcore._model.product_types import ProductType
from fapcore._model.ticks import Array

Windows = tuple[Array, Array]  # from, and to below


class _Landing(NamedTuple):
    """The products near one victim, by places among the `sources` that it hears, which rise.

    Row r of `firsts` has all of a product's transmitters but the last. That one is any from
    `start[r]` to below `stop[r]`, except those of the row itself.
    """

    victim: int
    sources: Array
    firsts: Array
    start: Array
    stop: Array

    def counts(self) -> Array:
        own = (self.start[:, None] <= self.firsts) & (self.firsts < self.stop[:, None])
        return np.asarray(self.stop - self.start - own.sum(axis=1))


def hits_received(f: Array, kind: ProductType, roles: Roles) -> Array:
    """For each of a set's links, on the frequencies `f`, the products that land on it."""
    hits = np.zeros(len(f), np.int64)
    for landing in _landings(f, kind, roles):
        hits[landing.victim] = landing.counts().sum()
    return hits


def takes_part(f: Array, kind: ProductType, roles: Roles) -> Array:
    """Which of a set's links are hit, or make a product that hits."""
    involved = np.zeros(len(f), np.bool_)
    for landing in _landings(f, kind, roles):
        victim, sources, firsts, start, stop = landing
        if (hit := landing.counts() > 0).any():
            opened, closed = (
                np.bincount(end[hit], None, len(sources) + 1) for end in (start, stop)
            )
            involved[sources[(opened - closed).cumsum()[:-1] > 0]] = True
            involved[sources[firsts[hit]]] = involved[victim] = True
    return involved


def listed_hits(f: Array, rule: Rule) -> Iterator[Hit]:
    roles, multiple = rule.with_roles(), rule.kind.multiple
    for landing in _landings(f, rule.kind, roles):
        victim, sources, firsts, start, stop = landing
        hears = f[victim] + roles.offset[victim]
        for row in np.flatnonzero(landing.counts()).tolist():
            first = sources[firsts[row]].tolist()
            for last in sources[start[row] : stop[row]].tolist():
                if last not in first:
                    product = multiple * (f[first[0]] - f[last]) + f[first[-1]]
                    yield (*first, last, victim), abs(int(product - hears))


def _heard(f: Array, roles: Roles, victim: int) -> Array:
    """The places of the sources that a victim hears, by rising frequency."""
    offset = roles.offset[victim]
    is_heard = roles.makes & (np.abs(f - f[victim] - offset) <= roles.filter[victim])
    is_heard[victim] &= offset != 0
    sources = np.flatnonzero(is_heard)
    return sources[np.argsort(f[sources], kind="stable")]


def _firsts(count: int, kind: ProductType) -> Array:
    """Each choice of the transmitters that a product adds: one, or two."""
    if kind.transmitters == 2:
        return np.arange(count)[:, None]
    return np.column_stack(np.triu_indices(count, 1))


def _landings(f: Array, kind: ProductType, roles: Roles) -> Iterator[_Landing]:
    for victim in np.flatnonzero(roles.margin).tolist():
        sources, margin = _heard(f, roles, victim), roles.margin[victim]
        at, firsts = f[sources] - f[victim] - roles.offset[victim], _firsts(len(sources), kind)
        added, taken = kind.multiple * at[firsts[:, 0]] + at[firsts[:, -1]], kind.multiple * at
        start = np.searchsorted(taken, added - margin, "right")
        yield _Landing(victim, sources, firsts, start, np.searchsorted(taken, added + margin))


def hits_by_frequency(candidates: Array, place: int, f: Array, rule: Rule) -> Array:
    """For each of the rising `candidates` for the link at `place`, the hits that it would be in."""
    roles, others = rule.with_roles(), np.delete(np.arange(len(f)), place)
    own, f, roles = roles.take(np.array(place)), f[others], roles.take(others)
    steps = np.zeros(len(candidates) + 1, np.int64)

    def add(windows: Windows, low: Array, high: Array) -> None:
        start, stop = np.maximum(windows[0], low), np.minimum(windows[1], high + 1)
        for sign, ends in (1, start[start < stop]), (-1, stop[start < stop]):
            steps[:] += sign * np.bincount(np.searchsorted(candidates, ends), None, len(steps))

    for victim in np.flatnonzero(roles.margin * own.makes).tolist():
        hears, reach = f[victim] + roles.offset[victim], roles.filter[victim]
        heard = f[_heard(f, roles, victim)]
        for factor, centre in _as_source(heard, hears, rule.kind):
            add(_solutions(factor, centre, roles.margin[victim]), hears - reach, hears + reach)
    sources = np.sort(f[roles.makes])
    for factor, centre, lowest, highest in _as_victim(sources, own, rule.kind):
        in_earshot = highest - own.filter - own.offset, lowest + own.filter - own.offset
        add(_solutions(factor, centre - own.offset, own.margin), *in_earshot)
    return steps.cumsum()[:-1]


def _solutions(factor: int, centre: Array, margin: Array) -> Windows:
    """The x with `factor` · x less than `margin` from `centre`."""
    if not factor:
        is_hit = np.abs(centre) < margin
        return np.where(is_hit, np.iinfo(np.int64).min, 0), np.iinfo(np.int64).max * is_hit
    centre = centre * np.sign(factor)
    return (centre - margin) // abs(factor) + 1, -(-(centre + margin) // abs(factor))


def _as_source(heard: Array, hears: Array, kind: ProductType) -> Iterator[tuple[int, Array]]:
    """A further source on x hits a victim where a factor times x is near one of its centres."""
    m = kind.multiple
    if kind.transmitters == 2:
        yield from ((m + 1, m * heard + hears), (m, (m + 1) * heard - hears))
    else:
        a, b = heard[_firsts(len(heard), kind).T]
        yield from ((1, hears + a - b), (1, hears + b - a), (1, a + b - hears))


def _as_victim(
    sources: Array, own: Roles, kind: ProductType
) -> Iterator[tuple[int, Array, Array, Array]]:
    """The same for a victim, before its offset, with each product's lowest and highest source."""
    m, hears_itself = kind.multiple, own.makes and 0 < abs(own.offset) <= own.filter
    a, b = sources[np.array(np.triu_indices(len(sources), 1))]
    if not own.margin:
        return
    if kind.transmitters == 2:
        yield from ((1, a - m * (b - a), a, b), (1, b + m * (b - a), a, b))
        for factor in (m + 1, -m) if hears_itself else ():
            yield factor, factor * sources, sources, sources
        return
    for top, c in enumerate(sources):
        x, y = sources[np.array(np.triu_indices(top, 1))]
        yield 1, np.concatenate([x + y - c, x + c - y, y + c - x]), np.tile(x, 3), c
    if hears_itself:
        yield from ((2, a + b, a, b), (0, a - b, a, b), (0, b - a, a, b))
