"""A problem's integers as the exact text that files hold."""

from __future__ import annotations

import numpy as np

from fapcore._model.tables import Arrays, Kind, Table
from fapcore._model.ticks import Array

KINDS = {
    "shortfall": Kind.SHORTFALL,
    "count": Kind.BELOW,
    "relative": Kind.RELATIVE,
    "exact": Kind.EXACT,
    "interference": Kind.AT,
}
FIELDS = {  # the model's field for each column of a file
    "link": "link",
    "link_a": "a",
    "link_b": "b",
    "link_c": "c",
    "lambda": "lam",
    "mu": "mu",
    "type": "kind",
    "separation": "distance",
    "frequency": "frequency",
    "weight": "weight",
}


def spell_ticks(ticks: Array, decimals: int) -> Array:
    """Ticks as decimal numbers with no needless zeros, in an array of str."""
    distinct, place = np.unique(ticks, return_inverse=True)
    texts: Array = np.array([_decimal(t, decimals) for t in distinct.tolist()], object)[place]
    return texts


def spell(table: Table, labels: Array, arrays: Arrays, quote: str = "") -> dict[str, Array]:
    """A table's columns as text, by field. Links take their `labels`, and kinds their names."""
    names = {kind: quote + name + quote for name, kind in KINDS.items()}
    places = dict.fromkeys(("distance", "frequency"), arrays.decimals)
    places |= {"weight": arrays.weight_decimals, "lam": 0, "mu": 0}
    cells = {}
    for field, column in table.columns().items():
        if field in places:
            cells[field] = spell_ticks(column, places[field])
        elif field == "kind":
            cells[field] = np.array([names[kind] for kind in Kind], object)[column]
        elif field != "hard":
            cells[field] = labels[column]
    return cells


def _decimal(ticks: int, decimals: int) -> str:
    whole, part = divmod(abs(ticks), 10**decimals)
    return "-" * (ticks < 0) + (f"{whole}.{part:0{decimals}}".rstrip("0") if part else str(whole))
