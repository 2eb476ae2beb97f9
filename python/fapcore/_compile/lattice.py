"""The even raster on which a set's links can share one array of prices."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fapcore._compile.product_sets import ProductSets
from fapcore._model.product_types import MAX_MULTIPLE
from fapcore._model.ticks import Array

# A lattice may be this much finer or longer than the spectrum: passes over it are quick.
_POINTS_PER_COLUMN, _FEW_POINTS = 16, 2**15
_MOST_PRICES = 2**23  # over all sets, each of which may keep five times as many cells
# Windows are worked out in doubles, which must place every product to a fraction of a tick.
_MOST_TICKS = 2**38
_MOST_STEPS = 2**31 // (8 * (MAX_MULTIPLE + 1))  # and their ends must fit 32 bits


@dataclass(frozen=True)
class Lattice:
    """The points `origin` + i · `step`, for i below `size`, in the compiled problem's ticks.

    It holds every frequency of the links under product rules that have a choice.
    """

    origin: int
    step: int
    size: int
    point_of: Array  # by column; -1 for one that is off the lattice
    runs: Array  # (runs, 2): the start and stop of columns that are consecutive points


def find_lattice(sets: ProductSets, allowed: Array, spectrum: Array) -> Lattice | None:
    """The coarsest lattice, unless the frequencies are so uneven that it would be huge."""
    domains = allowed[np.unique(sets.members), : len(spectrum)]
    ticks = spectrum[domains[domains.sum(axis=1) > 1].any(axis=0)]
    if not len(ticks):
        return None
    origin, step = int(ticks[0]), int(np.gcd.reduce(np.diff(ticks)))
    size = int(ticks[-1] - origin) // step + 1
    furthest = max(int(spectrum[-1]), int(sets.rules[:, 2].max()))
    if (
        size > max(_POINTS_PER_COLUMN * len(ticks), _FEW_POINTS)
        or size * len(sets) > _MOST_PRICES
        or furthest > min(_MOST_TICKS, _MOST_STEPS * step)
    ):
        return None
    point, rest = np.divmod(spectrum - origin, step)
    point_of = np.where((rest == 0) & (point >= 0) & (point < size), point, -1).astype(np.int32)
    return Lattice(origin, step, size, point_of, _runs(point_of))


def _runs(point_of: Array) -> Array:
    columns = np.flatnonzero(point_of >= 0)
    breaks = np.flatnonzero((np.diff(columns) > 1) | (np.diff(point_of[columns]) > 1))
    starts, ends = columns[np.append(0, breaks + 1)], columns[np.append(breaks, -1)]
    return np.column_stack([starts, ends + 1]).astype(np.int32)
