"""How far a problem is rewritten before it is compiled."""

from __future__ import annotations

from enum import Enum, auto

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.cells.pairs import CellPairs
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.pairs import Pairs
from fapcore._model.penalties import Kind


class Form(Enum):
    NORMAL = auto()  # for the tuned search: normalised, with exact gaps and full sites merged
    STATED = auto()  # for the published methods, whose link orders count the rows as they stand
    UNMERGED = auto()  # normalised, for a plan that must be free to break what would be merged


def normalised(arrays: Arrays) -> Arrays:
    """The same costs, with every way of saying "not on one frequency" as a separation.

    Those are a gap of 0 that is charged, and a modulo that no two frequencies have in common.
    """
    pairs, modulo = arrays.stated_pairs, arrays.table(Modulo)
    channel = int(np.diff(arrays.spectrum).min(initial=np.ptp(arrays.spectrum) + 1))
    is_co_channel = (pairs.kind == Kind.AT) & (pairs.distance == 0)
    periods = np.unique(modulo.period).tolist()
    wide = [p for p in periods if len(np.unique(arrays.spectrum % p)) == len(arrays.spectrum)]
    if not (wide or is_co_channel.any()):
        return arrays
    pairs = pairs.with_columns(
        kind=np.where(is_co_channel, Kind.BELOW, pairs.kind),
        distance=np.where(is_co_channel, channel, pairs.distance),
    )
    apart = modulo.take(is_wide := np.isin(modulo.period, wide))
    more = Pairs(apart.a, apart.b, Kind.BELOW, channel, apart.weight, apart.hard)
    joined = (
        CellPairs.join(pairs, CellPairs.of(more))
        if isinstance(pairs, CellPairs)
        else Pairs.join(pairs, more)
    )
    return arrays.with_tables(joined, modulo.take(~is_wide))
