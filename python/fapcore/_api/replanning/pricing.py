"""The problem that a replan searches: each change has a price."""

from __future__ import annotations

import numpy as np

from fapcore._compile.charges import fits
from fapcore._errors import InputError
from fapcore._model.arrays import Arrays
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.instance import Instance, arrays_of, with_arrays
from fapcore._model.penalties import Kind
from fapcore._model.ticks import MAX_TICKS, Array, as_floats, to_ticks

_RELATIVE_DIGITS = 5  # of a relative penalty, which has no last digit, that outrank the changes


def priced(problem: Instance, old: Array, held: Array, price: float | None) -> Instance:
    """The problem with `price` on each change, plus so little that all together cost no tick.

    Where the weights leave no room for that many more digits, it takes as many as fit.
    """
    arrays, links = arrays_of(problem), np.flatnonzero(held)
    (ticks,), places = to_ticks(as_floats([price or 0], "price"), "price")
    relative = any(Kind.RELATIVE in table.kind for table in arrays.gap_tables)
    digits = len(str(len(links))) + _RELATIVE_DIGITS * relative
    fewest = max(arrays.weight_decimals, places)
    most = max(arrays.scale.cost_decimals, places) + digits
    heaviest = max(int(table.weight.max(initial=1)) for table in arrays.tables)
    for decimals in range(most, fewest - 1, -1):
        factor = 10 ** (decimals - arrays.weight_decimals)
        weight = int(ticks) * 10 ** (decimals - places) + 1
        if max(weight, heaviest * factor) < MAX_TICKS:
            scaled = _with_finer_weights(arrays, decimals)
            changes = PresentFrequencies(links, old[links], weight)
            scaled = scaled.with_tables(PresentFrequencies.join(scaled.present, changes))
            if fits(scaled):
                return with_arrays(problem, scaled)
    raise InputError("the price would overflow beside the problem's weights; round it")


def _with_finer_weights(arrays: Arrays, decimals: int) -> Arrays:
    factor = 10 ** (decimals - arrays.weight_decimals)
    return arrays.mapped(
        lambda table: table.with_columns(weight=table.weight * factor), weight_decimals=decimals
    )
