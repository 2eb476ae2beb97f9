"""Sets of frequencies: drawn at random, the width of their channels, and rounded rasters."""

from __future__ import annotations

import random
from typing import TypeVar

import numpy as np

from fapcore._errors import InputError
from fapcore._model.families.family import Family
from fapcore._model.limits import check_size
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array, distinct, to_ticks

F = TypeVar("F", bound=Family)

LEAST_SPACING = 0.5
_FINE_STEP = 1000  # in units of the last digit: steps that differ by one of so many were rounded
_FINE_THIRD = 40  # the same, for a third of a round number, as in 118.0083
_SLACK = 0.1  # of the last digit: how well the mean of the steps tells the true one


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


def on_rounded_raster(pairs: F, frequencies: Array) -> F:
    """The pairs, in ticks, so that equal gaps count alike where rounding has made them differ.

    On the raster of 25/3 kHz, two channels are 16,666 or 16,667 Hz. A separation of that is
    then met by both, and interference at that gap is charged at both.
    """
    gaps = np.diff(distinct(frequencies))
    if len(gaps) < 3:
        return pairs
    grain = int(np.gcd.reduce(gaps))
    steps = gaps[gaps <= gaps.min() + grain] // grain
    step = float(steps.mean())
    is_fine = step >= _FINE_STEP or (step >= _FINE_THIRD and round(3 * step) % 10 == 0)
    if not is_fine or steps.min() == steps.max() or 2 * len(steps) < len(gaps):
        return pairs
    columns = pairs.columns()
    kind, distance = columns["kind"], columns["distance"]
    true = np.rint(distance / grain / step) * step
    is_rounded = (np.abs(distance / grain - true) < 1) & (np.abs(true - np.rint(true)) > _SLACK)
    below = np.floor(true).astype(np.int64) * grain
    is_at = is_rounded & (kind == Kind.AT)
    # A table that was written out and read back has both gaps already.
    has_both = np.isin(below, distance[is_at]) & np.isin(below + grain, distance[is_at])
    is_moved = is_rounded & (kind <= Kind.RELATIVE) | is_at & ~has_both
    twins = pairs.with_columns(distance=below + grain).take(is_at & ~has_both)
    return pairs.join(pairs.with_columns(distance=np.where(is_moved, below, distance)), twins)
