"""Whether one method's runs beat another's by more than chance: the Mann-Whitney rank test."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

LEVEL = 0.05  # the chance, on one instance, of calling any two like methods different
_MOST_EXACT = 100  # runs of two methods; counting takes time as their fourth power

Runs = Sequence[Any]  # of values that can be ordered, the lowest being the best


class Difference(NamedTuple):
    """Two methods on one instance.

    `wins` is the chance that a run of `better` beats one of `worse`, a tie counting half.
    `p_value` is the rank test's, two-sided, with Holm's correction for the instance's other pairs.
    `verdict` is ``"significant"`` (at 5%), ``"within noise"``, or ``"too few seeds"`` where even
    winning every time would not have been significant.
    """

    instance: str
    better: str
    worse: str
    wins: float
    p_value: float
    verdict: str


def differences(instance: str, runs: Mapping[str, Runs]) -> list[Difference]:
    """Every pair of the methods that have these runs."""
    pairs = [(a, b) if wins(runs[a], runs[b]) >= 0.5 else (b, a) for a, b in combinations(runs, 2)]
    corrected = holm([rank_test(runs[a], runs[b]) for a, b in pairs])
    found = []
    for (a, b), p_value in zip(pairs, corrected, strict=True):
        orders = math.comb(len(runs[a]) + len(runs[b]), len(runs[a]))
        could_tell = 2 * len(pairs) / orders <= LEVEL  # two of the orders are a clean sweep
        no_sign = "within noise" if could_tell else "too few seeds"
        verdict = "significant" if p_value <= LEVEL else no_sign
        found.append(Difference(instance, a, b, wins(runs[a], runs[b]), p_value, verdict))
    return found


def wins(ours: Runs, theirs: Runs) -> float:
    """The share of all pairs of runs in which ours is the better, a tie counting half."""
    return sum(_doubled_ranks(theirs, among=ours)) / (2 * len(ours) * len(theirs))


def rank_test(ours: Runs, theirs: Runs) -> float:
    """The chance that dealing out the same runs at random gives as uneven a sum of ranks."""
    pooled, count = [*ours, *theirs], len(ours)
    ranks = np.array(_doubled_ranks(pooled, among=pooled))
    expected = count * len(pooled)
    distance = abs(int(ranks[:count].sum()) - expected)
    if not distance:
        return 1.0
    if len(pooled) > _MOST_EXACT:
        variance = ranks.var() * count * len(theirs) / (len(pooled) - 1)
        return math.erfc(distance / math.sqrt(2 * variance))
    ways = np.zeros((count + 1, ranks.sum() + 1))  # to choose so many runs, with this sum
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    as_uneven = abs(np.arange(ways.shape[1]) - expected) >= distance
    return float(ways[count, as_uneven].sum() / ways[count].sum())


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values, each raised to allow for the other tests."""
    corrected, floor = list(p_values), 0.0
    for place, test in enumerate(np.argsort(p_values)):
        floor = corrected[test] = min(max(floor, (len(p_values) - place) * p_values[test]), 1.0)
    return corrected


def _doubled_ranks(values: Runs, among: Runs) -> list[int]:
    """For each value, twice the number of those that are lower, plus those that are equal."""
    ordered = sorted(among)
    return [bisect_left(ordered, value) + bisect_right(ordered, value) for value in values]
