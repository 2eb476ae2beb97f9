"""Decimal numbers as exact integers: a value is `ticks / 10**decimals`."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fapcore._errors import InputError

Array: TypeAlias = NDArray[Any]

MAX_TICKS = 2**56
MAX_DECIMALS = 18
_TYPED_DIGITS = 13  # a float with more digits than this was computed, not typed
_COMPUTED_DIGITS = 9
_RUN = 2**15  # values at a time, so that the working arrays stay small


class Scale(NamedTuple):
    """The decimal places of a problem's frequencies and gaps, its weights, and its costs."""

    decimals: int
    weight_decimals: int
    cost_decimals: int

    @property
    def step(self) -> int:
        """The cost ticks in one weight tick."""
        return int(10 ** (self.cost_decimals - self.weight_decimals))


def check_range(values: Array, least: int, most: int, what: str) -> None:
    """Refuse `values` unless all are whole numbers from `least` to `most`."""
    if len(values) and (values.dtype.kind != "i" or values.min() < least or values.max() > most):
        raise InputError(f"{what} is not a whole number from {least} to {most}")


def as_floats(values: Any, what: str) -> Array:
    """`values` as finite float64 numbers, whatever their container, dtype or strides."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmMV":
            raise TypeError(f"found {array.dtype}")
        if array.dtype.kind == "f" and array.itemsize < 8:
            array = array.astype(str)  # float32(0.1) means 0.1, not 0.10000000149
        floats = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"every {what} must be a number ({error})") from None
    if np.ma.is_masked(values):
        raise InputError(f"a {what} is masked; fill or drop the masked entries")
    if not np.isfinite(floats).all():
        raise InputError(f"a {what} is {floats[~np.isfinite(floats)][0]}; it must be finite")
    return floats


def to_ticks(values: Array, what: str) -> tuple[Array, int]:
    """The integers and the fewest decimals that spell finite floats.

    Rounding noise is dropped (0.1 + 0.2 is 0.3). Numbers with no short decimal form, such as
    1/3, keep as many decimals as nine digits of the largest of them take.
    """
    if not len(values):
        return np.zeros(0, np.int64), 0
    largest = float(np.abs(values).max())
    if largest >= MAX_TICKS:
        raise InputError(f"a {what} of {largest:g} would overflow; use larger units")
    if (np.rint(values) == values).all():
        return values.astype(np.int64), 0
    runs = (_shortest_forms(values[at : at + _RUN]) for at in range(0, len(values), _RUN))
    digits, places = map(np.concatenate, zip(*runs, strict=True))
    computed = places < 0
    decimals = max(int(places.max()), 0)
    if computed.any():
        magnitude = math.floor(math.log10(np.abs(values[computed]).max())) + 1
        decimals = max(decimals, _COMPUTED_DIGITS - magnitude)
    if decimals > MAX_DECIMALS or largest * 10.0**decimals >= MAX_TICKS:
        raise InputError(
            f"a {what} of {largest:g} beside others with {decimals} decimals would overflow; "
            "round the small values or change units"
        )
    digits[computed] = np.rint(values[computed] * 10.0**decimals)
    places[computed] = decimals
    return digits * 10 ** (decimals - places.astype(np.int64)), decimals


def _shortest_forms(values: Array) -> tuple[Array, Array]:
    """Each value's digits and decimal places; -1 places where it has no short form."""
    digits = np.zeros(len(values), np.int64)
    places = np.full(len(values), -1, np.int8)
    left = np.arange(len(values))
    for place in range(MAX_DECIMALS + 1):
        scaled = values[left] * 10.0**place
        whole = np.rint(scaled)
        size = np.abs(scaled)
        fits = np.abs(scaled - whole) <= np.minimum(size * 1e-11, size * 4e-16 + 1e-5)
        digits[left[fits]], places[left[fits]] = whole[fits], place
        left = left[~fits & (size < 10.0 ** (_TYPED_DIGITS - 1))]
        if not len(left):
            break
    return digits, places


def distinct(values: Array) -> Array:
    """The distinct values, rising. `np.unique` hashes them, which for millions takes a minute."""
    rising = np.sort(values, axis=None)
    return rising[np.append(True, rising[1:] != rising[:-1])] if len(rising) else rising


def from_ticks(ticks: int, decimals: int) -> float:
    """The user's number: an int where the scale has no decimals, else the nearest float."""
    return int(ticks) / 10**decimals if decimals else int(ticks)
