"""Sets of frequencies: drawn at random, and the width of their channels."""

from __future__ import annotations

import random

import numpy as np

from fapcore._errors import InputError
from fapcore._model.limits import check_size
from fapcore._model.ticks import Array, distinct, to_ticks

LEAST_SPACING = 0.5


def draw_frequencies(low: float, high: float, count: int, seed: int) -> Array:
    """`count` rising frequencies from `low` to `high`, neighbours at least 0.5 apart.

    They lie on a raster of 0.1, or finer if the ends need it. The draw uses only
    `random.Random.random`, whose stream Python keeps the same in every version.
    """
    check_size("frequencies", count)
    ticks, decimals = to_ticks(np.array([low, high, LEAST_SPACING]), "frequency")
    first, last, spacing = ticks.tolist()
    slack = last - first - (count - 1) * spacing
    if count < 1 or slack < 0:
        raise InputError(
            f"{count} frequencies at least {LEAST_SPACING} apart do not fit between {low:g} and "
            f"{high:g}; widen the range or change the count"
        )
    stream = random.Random(seed)
    shifts = np.sort([int(stream.random() * (slack + 1)) for _ in range(count)])
    drawn: Array = (first + shifts + spacing * np.arange(count)) / 10**decimals
    return drawn


def channel_width(domains: list[Array] | None) -> float:
    """The gap between adjacent channels: the least between two frequencies on offer, or 1."""
    ticks, decimals = to_ticks(np.concatenate(domains or [np.zeros(0)]), "frequency")
    gaps = np.diff(distinct(ticks))
    return float(gaps.min() / 10**decimals) if len(gaps) else 1.0
