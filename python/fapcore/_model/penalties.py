"""What a constraint on a gap charges."""

from __future__ import annotations

from enum import IntEnum

from fapcore._errors import check_choice


class Kind(IntEnum):
    """What a constraint charges for a gap, as a multiple of its weight."""

    SHORTFALL = 0  # max(0, distance - gap)
    BELOW = 1  # 1 if gap < distance
    RELATIVE = 2  # max(0, distance - gap) / distance
    EXACT = 3  # 1 if gap != distance
    AT = 4  # 1 if gap == distance


PENALTIES = {
    "shortfall": Kind.SHORTFALL,
    "count": Kind.BELOW,
    "weighted": Kind.BELOW,
    "relative": Kind.RELATIVE,
}


def penalty_kind(penalty: str) -> Kind:
    """The kind of separation that a penalty's name stands for."""
    check_choice("penalty", penalty, PENALTIES)
    return PENALTIES[penalty]
