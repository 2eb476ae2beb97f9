"""Listing the pairs of cells that are near or related, without looking at all pairs.

Candidates are held as runs, which are counted before any is listed, and listed in batches.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from fapcore._model.ticks import Array

_BATCH = 2**16  # candidates at a time, so that the working arrays stay in the cache
_MOST_BINS = 2**20  # along an axis, so that three bin numbers fit in one integer
_SLACK = 1 + 1e-6  # so that rounding never puts two near points more than one bin apart


@dataclass(frozen=True)
class Runs:
    """Cell `owner[r]` is paired with each of `partners[start[r] : stop[r]]`.

    The runs of one owner follow each other.
    """

    owner: Array
    start: Array
    stop: Array
    partners: Array

    def count(self, demand: Array) -> float:
        """At least as many as the pairs of carriers that these pairs of cells make."""
        before = np.append(0, np.cumsum(demand[self.partners]))
        return float((demand[self.owner] * (before[self.stop] - before[self.start])).sum())

    def batches(self) -> Iterator[tuple[Array, Array]]:
        """The pairs, some at a time. All those of one owner come together."""
        sizes = self.stop - self.start
        before = np.cumsum(sizes) - sizes
        firsts = np.flatnonzero(np.diff(self.owner, prepend=-1))
        cuts = firsts[np.flatnonzero(np.diff(before[firsts] // _BATCH, prepend=-1))]
        for low, high in pairwise([*cuts.tolist(), len(sizes)]):
            runs = slice(low, high)
            places = np.repeat(self.start[runs] - (before[runs] - before[low]), sizes[runs])
            places += np.arange(len(places))
            yield np.repeat(self.owner[runs], sizes[runs]), self.partners[places]


def sharing(keys: Array, ours: Array, theirs: Array) -> Runs:
    """Each of the masked cells `ours` with each of `theirs` that has the same key."""
    return _by_key(keys, ours, theirs, np.zeros(1, np.int64), 0)


def near(axes: list[Array], radius: float, ours: Array, theirs: Array) -> Runs:
    """Each of `ours` with those of `theirs` in the same or a touching bin of a grid.

    The bins are at least `radius` wide, so every pair that is closer is among these.
    """
    chosen = ours | theirs
    keys = np.zeros(len(chosen), np.int64)
    stride = _MOST_BINS + 3  # with an empty bin at each end
    for axis in axes:
        along = axis[chosen] - axis[chosen].min()
        side = max(radius * _SLACK, along.max() / _MOST_BINS)
        keys[chosen] = keys[chosen] * stride + (along / side).astype(np.int64) + 1
    # Three bins that touch along the last axis have consecutive keys, and so make one run.
    strides = stride ** np.arange(len(axes) - 1, 0, -1, dtype=np.int64)
    shifts = np.array(list(product((-1, 0, 1), repeat=len(strides)))) @ strides
    return _by_key(keys, ours, theirs, shifts, 1)


def _by_key(keys: Array, ours: Array, theirs: Array, shifts: Array, reach: int) -> Runs:
    """Partners have keys within `reach` of the owner's, after one of the `shifts`.

    If `ours` are `theirs`, each pair comes one way round only.
    """
    owners, partners = (np.flatnonzero(mask).astype(np.int32) for mask in (ours, theirs))
    owners, partners = (c[np.argsort(keys[c], kind="stable")] for c in (owners, partners))
    is_mutual = np.array_equal(ours, theirs)
    wanted = (shifts[shifts >= 0] if is_mutual else shifts)[:, None] + keys[owners]
    start = np.searchsorted(keys[partners], wanted - reach)
    stop = np.searchsorted(keys[partners], wanted + reach, "right")
    if is_mutual:
        start[0] = np.arange(len(owners))
    return Runs(np.repeat(owners, len(wanted)), start.T.ravel(), stop.T.ravel(), partners)


@dataclass(frozen=True)
class Neighbours:
    """Each pair of neighbours both ways round, in the order of `a`."""

    a: Array
    b: Array

    @classmethod
    def of(cls, a: Array, b: Array) -> Neighbours:
        return cls(*distinct_pairs(np.append(a, b), np.append(b, a)))

    def first(self) -> Runs:
        """Each cell with its neighbours."""
        start = np.arange(len(self.a))
        return Runs(self.a, start, start + 1, self.b)

    def second(self) -> Runs:
        """Each cell with its neighbours' neighbours, once for each neighbour in common."""
        start, stop = np.searchsorted(self.a, self.b), np.searchsorted(self.a, self.b, "right")
        return Runs(self.a, start, stop, self.b)


def distinct_pairs(a: Array, b: Array) -> tuple[Array, Array]:
    """Each ordered pair once, rising."""
    keys = np.sort(a.astype(np.int64) << 32 | b)
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)
