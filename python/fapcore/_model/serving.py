"""Plans that leave links without a frequency, and what the others are worth."""

from __future__ import annotations

import math

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.cells.broken import broken_pairs, pairs_touching
from fapcore._model.families.family import Family
from fapcore._model.families.noise import Noise, SharedNoise
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.ticks import MAX_TICKS, Array

UNSERVED = -4 * MAX_TICKS  # in a plan in ticks: a link that has no frequency


def worth_of(arrays: Arrays, served: Array) -> float:
    """The sum of the priorities of the links in a mask."""
    if arrays.priority is None:
        return int(np.count_nonzero(served))
    return without_noise(math.fsum(arrays.priority[served].tolist()))


def without_noise(total: float) -> float:
    """A sum to the digits that a float is sure of, so that 0.1 and 0.2 make 0.3."""
    total = float(f"{total:.15g}")
    return int(total) if total.is_integer() else total


def fixed_links(arrays: Arrays) -> Array:
    """A mask of the links that must stay where they are."""
    present = arrays.present
    return np.bincount(present.link[present.hard], minlength=arrays.num_links) > 0


def tables_in_force(arrays: Arrays, plan: Array, moving: Array | None = None) -> list[Family]:
    """The constraints among the links that a plan serves.

    Of cells' pairs, it lists only those that the plan breaks or, given a mask of links that are
    `moving`, only those on such a link. Of shared noise, it lists both.
    """
    served, tables = plan != UNSERVED, [table for table in arrays.stated if len(table)]
    if cells := arrays.cell_pairs:
        tables[0] = (
            broken_pairs(cells, plan, served) if moving is None else pairs_touching(cells, moving)
        )
    if tables and isinstance(noise := tables[-1], SharedNoise):
        tried = np.zeros_like(served) if moving is None else moving
        tables[-1] = Noise.join(
            noise.among(~tried).broken_rows(plan), noise.among(tried).expanded()
        )
    return tables if served.all() else [table.among(served) for table in tables]


def fixed_left_out(arrays: Arrays, plan: Array) -> PresentFrequencies:
    """The rows that fix a link which the plan does not serve."""
    present = arrays.present
    return present.take(present.hard & (plan[present.link] == UNSERVED))
