"""Choosing how many of the channels 1, 2, ... to search, where a problem leaves them open."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.instance import Instance, arrays_of, with_arrays
from fapcore._model.limits import LIMITS, check_size
from fapcore._model.ticks import Array

_FEWEST = 8
_MOST_CELLS = 2**26  # links times channels, beyond which no more are opened
_PRODUCT_REACH = 6  # no product up to the ninth order lands at this many times the top channel


def channels_to_open(arrays: Arrays, plan: Array | None) -> int:
    """Enough for any one constraint, beside every frequency that they or a `plan` name."""
    named = [getattr(table, name) for table in arrays.tables for name in table.frequency_columns]
    named += [] if plan is None else [plan]
    highest = max(int(column.max(initial=0)) for column in named)
    return int((highest + 2 * _widest_gap(arrays)) // 10**arrays.decimals) + _FEWEST


def more_could_help(arrays: Arrays, plan: Array) -> bool:
    """Whether a link that first fit left out of `plan` might fit on twice the channels."""
    count = 2 * len(arrays.spectrum)
    affordable = count <= LIMITS["frequencies"] and count * arrays.num_links <= _MOST_CELLS
    reach = _PRODUCT_REACH * int(plan.max(initial=0)) + _widest_gap(arrays)
    return bool(affordable and reach >= arrays.spectrum[-1])


def on_channels(problem: Instance, count: int, step: int = 1) -> Instance:
    """The problem on `count` channels, from 1 upwards in steps of `step`."""
    check_size("frequencies", count)
    arrays = arrays_of(problem)
    spectrum = (1 + step * np.arange(count)) * 10**arrays.decimals
    domains = np.ones((len(arrays.domains), count), np.bool_)
    return with_arrays(problem, replace(arrays, spectrum=spectrum, domains=domains))


def _widest_gap(arrays: Arrays) -> int:
    gaps = (getattr(table, name) for table in arrays.tables for name in table.gap_columns)
    return max(int(column.max(initial=0)) for column in gaps)
