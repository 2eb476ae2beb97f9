"""The span that product rules force on a set of links."""

from __future__ import annotations

import math

import numpy as np

from fapcore._model.families.pairs import Pairs
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.product_types import PRODUCT_TYPES
from fapcore._model.ticks import Array

_SETS_TRIED = 16  # the largest; each takes a pass over all the separations


def least_product_span(table: ProductRules, separations: Pairs) -> int:
    """The most, in ticks, that a set under both 2tx3 and 3tx3 is seen to need for a clean plan."""
    rules = list(table.binding())
    of_two = [rule for rule in rules if rule.kind == PRODUCT_TYPES["2tx3"]]
    by_link = {int(link): rule for rule in of_two for link in rule.links}
    sets = [
        (np.intersect1d(two.links, three.links, True), min(two.distance, three.distance))
        for three in rules
        if three.kind == PRODUCT_TYPES["3tx3"] and (two := by_link.get(int(three.links[0])))
    ]
    largest = sorted(sets, key=lambda one: (-len(one[0]), -one[1]))[:_SETS_TRIED]
    spans = (_least_span(len(s), margin, _least_gap(s, separations)) for s, margin in largest)
    return max(spans, default=0)


def _least_span(links: int, margin: int, gap: int) -> int:
    """From the differences between links at most `depth` places apart in rising order.

    They cover the span at most 1 + 2 + ... + depth times, and are all unlike: by the rules' margin,
    or by the least `gap` where one lies inside the other with an end in common.
    """
    best = 0
    for depth in range(1, min(math.isqrt(links) + 2, links)):
        covers = depth * (depth + 1) // 2
        count, step = depth * links - covers, margin if depth == 1 else min(margin, gap)
        total = count * gap + step * count * (count - 1) // 2
        best = max(best, -(-total // covers))
    return best


def _least_gap(links: Array, separations: Pairs) -> int:
    """A gap that every two of the rising `links` must keep."""
    inside = separations.take(np.isin(separations.a, links) & np.isin(separations.b, links))
    a, b = np.searchsorted(links, inside.a), np.searchsorted(links, inside.b)
    gaps = np.zeros((len(links), len(links)), np.int64)
    np.maximum.at(gaps, (np.minimum(a, b), np.maximum(a, b)), inside.distance)
    return int(gaps[np.triu_indices(len(links), 1)].min()) if len(links) > 1 else 0
