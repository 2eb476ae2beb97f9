"""A problem's integers as the exact text that files hold."""

from __future__ import annotations

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.families.family import Family
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array

KINDS = {
    "shortfall": Kind.SHORTFALL,
    "count": Kind.BELOW,
    "relative": Kind.RELATIVE,
    "exact": Kind.EXACT,
    "interference": Kind.AT,
}


def spell_ticks(ticks: Array, decimals: int) -> Array:
    """Ticks as decimal numbers with no needless zeros, in an array of str."""
    distinct, place = np.unique(ticks, return_inverse=True)
    texts: Array = np.array([_decimal(t, decimals) for t in distinct.tolist()], object)[place]
    return texts


def spell(table: Family, labels: Array, arrays: Arrays, quote: str = "") -> dict[str, Array]:
    """A table as text, by the columns of a file. Links take their `labels`, kinds their names."""
    names = {kind: quote + name + quote for name, kind in KINDS.items()}
    places = dict.fromkeys(table.tick_columns(), arrays.decimals)
    places["weight"] = arrays.weight_decimals
    cells = {}
    for field, name in table.saved.items():
        column = getattr(table, field)
        if field in table.link_columns:
            cells[name] = labels[column]
        elif field == "kind":
            cells[name] = np.array([names[kind] for kind in Kind], object)[column]
        else:
            cells[name] = spell_ticks(column, places.get(field, 0))
    return cells


def _decimal(ticks: int, decimals: int) -> str:
    whole, part = divmod(abs(ticks), 10**decimals)
    return "-" * (ticks < 0) + (f"{whole}.{part:0{decimals}}".rstrip("0") if part else str(whole))
