"""The sizes of a problem's weights, from which the searches take their settings."""

from __future__ import annotations

from typing import NamedTuple

from fapcore._model.ticks import Array

_NEARLY = 0.75  # of a hard weight: soft steps may have been summed into a hard one
_OUT_OF_REACH = 1000  # times the next weight, from which the heaviest is as good as hard


class Scales(NamedTuple):
    lightest: float
    rigid: int  # from this weight a constraint is hard, or nothing lighter comes near it
    typical: float  # the mean cost of breaking any other one outright
    has_two_tiers: bool  # there are both rigid constraints and others


def find_scales(weights: Array, worst: Array, hard_weight: int, prices: int) -> Scales:
    """From each constraint's weight and worst cost; `prices` of them are for changing a link."""
    lightest = float(weights[weights > 0].min(initial=hard_weight))
    rigid, soft = hard_weight, worst[(weights > 0) & (weights < hard_weight * _NEARLY)]
    rest = soft[soft < soft.max(initial=0)]
    if len(rest) > prices and soft.max() > max(_OUT_OF_REACH * rest.max(), rest.sum() / 2):
        rigid, soft = int(soft.max()), rest
    typical = float(soft.mean() if len(soft) else hard_weight)
    return Scales(lightest, rigid, typical, bool(len(soft) and (weights >= rigid * _NEARLY).any()))
