"""Columns of interference: plain costs, shares, or levels in dBm."""

from __future__ import annotations

import re

import numpy as np

from fapcore._model.ticks import Array
from fapcore._tables.grid import Column

_LOUDEST_DBM = 100  # ten megawatts


def in_dbm(cells: Column, header: str) -> bool:
    """Whether the header or any cell says dBm."""
    return "dbm" in header.lower() or any(w.lower().endswith("dbm") for w in cells.distinct[1])


def plain_costs(cells: Column, what: str = "interference") -> Array:
    """Plain numbers, or shares such as 12%."""
    values = cells.reworded(lambda word: word.removesuffix("%").rstrip()).numbers(what)
    is_percent = cells.convert(lambda words: [word.endswith("%") for word in words], bool)
    return np.where(is_percent, values / 100, values)


def milliwatts(cells: Column) -> Array:
    """Levels in dBm as powers, which can be added."""
    bare = cells.reworded(lambda word: re.sub(r"(?i)\s*dbm$", "", word))
    levels = bare.numbers("level", signed=True)
    cells.refuse(levels > _LOUDEST_DBM, "a level of {} dBm cannot be; is its minus sign missing?")
    powers: Array = 10 ** (levels / 10)
    return powers
