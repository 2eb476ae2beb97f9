"""The rule for a pair that is listed twice."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fapcore._model.families.pairs import Pairs
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array


def count_once(pairs: Pairs, weighted: Array, of_hard: bool = True) -> Pairs:
    """Keep a pair's widest hard separation, and its widest of each kind without a weight.

    The `weighted` soft rows, and all rows that are not separations, stay. So does the order.
    The hard ones stay too, unless `of_hard`.
    """
    is_separation = pairs.kind <= Kind.RELATIVE
    plain = is_separation & ~pairs.hard & ~weighted
    groups = [is_separation & pairs.hard & of_hard]
    groups += [plain & (pairs.kind == kind) for kind in Kind if kind <= Kind.RELATIVE]
    numbered = replace(pairs, weight=np.arange(len(pairs), dtype=np.int32))
    keep = np.ones(len(pairs), bool)
    for group in groups:
        keep[group] = False
        keep[numbered.take(group).widest_once().weight] = True
    return pairs if keep.all() else pairs.take(keep)
