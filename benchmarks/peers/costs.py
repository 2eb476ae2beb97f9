"""A problem's weights as whole numbers in one unit, for the peers' models."""

from dataclasses import replace

import numpy as np

import fapcore
from fapcore._model.tables import Holds, Kind, Pairs
from fapcore._model.validate import cost_decimals


def whole_costs(problem: fapcore.Problem) -> tuple[Pairs, Holds]:
    """The constraints and the present frequencies that can cost anything."""
    arrays = problem._arrays
    pairs, holds = (t.take(t.hard | (t.weight > 0)) for t in (arrays.pairs, arrays.holds))
    if len(arrays.triples) or Kind.RELATIVE in pairs.kind:
        raise ValueError("the peers' models have no triples and no relative cost")
    step = 10 ** (cost_decimals(arrays) - arrays.weight_decimals)
    weights = pairs.weight * np.where(pairs.kind == Kind.SHORTFALL, 1, step)
    return replace(pairs, weight=weights), replace(holds, weight=holds.weight * step)
