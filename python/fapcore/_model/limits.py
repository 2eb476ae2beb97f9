"""Sizes above which a problem is refused, before anything is allocated for it."""

from __future__ import annotations

from fapcore._errors import InputError

LIMITS = {
    "links": 2_000_000,
    "frequencies": 1_000_000,
    "constraints": 50_000_000,
    "carriers in a cell": 5_000,
    "links under one 2-transmitter rule": 1_000,
    "links under one 3-transmitter rule": 200,
    "links under one directed 3-transmitter rule": 500,  # as in a festival's file, with backups
    "domain entries": 1_000_000_000,  # distinct domains times frequencies
}


def check_size(what: str, count: int) -> None:
    """Refuse `count` things of the sort `what`, a key of `LIMITS`, if that is too many."""
    if count > LIMITS[what]:
        raise InputError(f"{count:,} {what} are more than the limit of {LIMITS[what]:,}")
