"""A problem's integers as the exact text that files hold."""

from __future__ import annotations

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.families.family import Family
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array, distinct, from_ticks, to_ticks

KINDS = {
    "shortfall": Kind.SHORTFALL,
    "count": Kind.BELOW,
    "relative": Kind.RELATIVE,
    "exact": Kind.EXACT,
    "interference": Kind.AT,
}
_SHORTEST_RANGE = 4  # frequencies; fewer are easier to read as a list


def spell_ticks(ticks: Array, decimals: int) -> Array:
    """Ticks as decimal numbers with no needless zeros, in an array of str."""
    values, place = np.unique(ticks, return_inverse=True)
    texts: Array = np.array([_decimal(t, decimals) for t in values.tolist()], object)[place]
    return texts


def spell_ranges(frequencies: Array) -> list[str | float]:
    """The distinct frequencies, rising, with evenly spaced runs as ``low:high:step``."""
    ticks, decimals = to_ticks(frequencies, "frequency")
    return spell_tick_ranges(distinct(ticks), decimals)


def spell_tick_ranges(ticks: Array, decimals: int) -> list[str | float]:
    """As `spell_ranges`, for rising ticks."""
    steps = np.diff(ticks)
    run_ends = np.append(np.flatnonzero(np.diff(steps)) + 1, len(steps))
    entries: list[str | float] = []
    first = 0
    while first < len(ticks):
        last = int(run_ends[np.searchsorted(run_ends, min(first + 1, len(steps)))])
        if last - first + 1 < _SHORTEST_RANGE:
            entries.append(from_ticks(ticks[last := first], decimals))
        else:
            parts = ticks[first], ticks[last], steps[first]
            entries.append(":".join(_decimal(int(part), decimals) for part in parts))
        first = last + 1
    return entries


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
