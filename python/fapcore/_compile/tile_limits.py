"""The sizes up to which a problem is laid out in tiles, and the memory that this takes."""

from __future__ import annotations

# Beyond these the layout takes too long to make, or to scan.
MOST_VARIABLES, MOST_TERMS, MOST_VALUES = 3000, 400_000, 256
_BYTES_A_TERM = 500


def small_enough(variables: int, values: int, terms: int) -> bool:
    return variables <= MOST_VARIABLES and values <= MOST_VALUES and terms <= MOST_TERMS


def laying_memory(variables: int, values: int, terms: int) -> int:
    """About the most bytes that laying the tiles takes."""
    return _BYTES_A_TERM * terms * small_enough(variables, values, terms)
