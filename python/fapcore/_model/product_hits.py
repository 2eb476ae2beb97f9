"""A product rule's broken inequalities, link by link. They are counted, and never listed."""

from __future__ import annotations

import numpy as np

from fapcore._model import directed_hits
from fapcore._model.product_rule import Rule
from fapcore._model.ticks import Array


def hits_received(frequencies: Array, rule: Rule) -> Array:
    """For each of a set's links, the broken inequalities in which a product lands on it.

    One inequality can have several victims: if 2a - b is near c, then 2a - c is near b.
    """
    f, margin, multiple = frequencies, rule.distance, rule.kind.multiple
    if rule.roles:
        return directed_hits.hits_received(f, rule.kind, rule.roles)
    others = ~np.eye(len(f), dtype=np.bool_)
    gaps = np.abs(f[:, None] - f)
    if rule.kind.transmitters == 3:
        sums = f[:, None] + f
        near = _near(np.sort(sums[np.triu(others)]), sums, margin)
        # The pair (v, p) is also near itself, near (v, q) where p is near q, and near (p, q).
        close = (gaps < margin) & others
        neighbours = close.sum(axis=1)
        overlapping = 1 + neighbours[:, None] + neighbours - 2 * close
        return np.asarray(((near - overlapping) * others).sum(axis=1))
    products = (multiple + 1) * f[:, None] - multiple * f
    own = [((factor * gaps < margin) & others).sum(axis=1) for factor in (multiple, multiple + 1)]
    return np.asarray(_near(np.sort(products[others]), f, margin) - sum(own))


def takes_part(frequencies: Array, rule: Rule) -> Array:
    """Which of a set's links are in a broken inequality, as a transmitter or as the victim."""
    f, margin, multiple = frequencies, rule.distance, rule.kind.multiple
    if rule.roles:
        return directed_hits.takes_part(f, rule.kind, rule.roles)
    is_victim = hits_received(f, rule) > 0
    if rule.kind.transmitters == 3:  # each of the four is the victim of the other three
        return is_victim
    products = (multiple + 1) * f[:, None] - multiple * f
    hits = _near(np.sort(f), products, margin)
    for transmitter in f[:, None], f:
        hits -= np.abs(products - transmitter) < margin
    np.fill_diagonal(hits, 0)
    return np.asarray(is_victim | hits.any(axis=0) | hits.any(axis=1))


def hits_with(candidates: Array, others: Array, rule: Rule) -> Array:
    """For each candidate frequency of one link, the undirected inequalities that it would break."""
    f, x, margin, m = np.sort(others), candidates[:, None], rule.distance, rule.kind.multiple

    def pairs_near(targets: Array, values: Array) -> Array:
        """The ordered pairs of two different links, p and q, with values[q] near targets[p]."""
        near = _near(values, targets, margin) - (np.abs(targets - values) < margin)
        return np.asarray(near.sum(axis=1))

    if rule.kind.transmitters == 3:
        a, b = np.triu_indices(len(f), 1)
        near = _near(np.sort(f[a] + f[b]), x + f, margin).sum(axis=1)
        # x + p is also near p + q, for each q near x and each other p.
        return np.asarray(near - (len(f) - 1) * _near(f, candidates, margin))
    as_first = pairs_near((m + 1) * x - m * f, f)
    as_second = pairs_near((m + 1) * f - m * x, f)
    if m == 1:  # the second transmitter and the victim can change places
        return np.asarray(as_first // 2 + as_second)
    as_victim = pairs_near((m + 1) * f - x, m * f)
    return np.asarray(as_first + as_second + as_victim)


def _near(rising: Array, targets: Array, margin: int) -> Array:
    """How many of the sorted values are less than `margin` from each target."""
    first = np.searchsorted(rising, targets - margin, "right")
    return np.asarray(np.searchsorted(rising, targets + margin) - first)
