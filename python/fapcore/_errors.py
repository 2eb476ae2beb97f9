"""The one error that bad input raises, and the checks that settings share."""

from __future__ import annotations

import math
from collections.abc import Collection
from contextlib import suppress
from numbers import Integral, Real


class InputError(ValueError):
    """A problem, plan, file or setting cannot be used; the message says why."""


def check_number(
    name: str, value: object, *, above: float | None = None, least: float | None = None
) -> None:
    """Refuse a setting that is not a finite number above `above` and at least `least`."""
    number = math.nan
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            number = float(value)
    if not abs(number) < 1e300:
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if above is not None and number <= above:
        raise InputError(f"{name} must be above {above:g}, not {value}")
    if least is not None and number < least:
        raise InputError(f"{name} must be at least {least:g}, not {value}")


def check_whole(name: str, value: object, *, least: int = 0, most: int = 2**62) -> None:
    """Refuse a setting that is not a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if int(value) < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most}, not {value}")


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a setting that is not one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
