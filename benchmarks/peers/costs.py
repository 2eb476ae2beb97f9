"""A problem's weights as whole numbers in one unit, for the peers' models."""

from dataclasses import replace

import numpy as np

import fapcore
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.instance import arrays_of
from fapcore._model.penalties import Kind


def whole_costs(problem: fapcore.Problem) -> tuple[Pairs, PresentFrequencies]:
    """The constraints and the present frequencies that can cost anything."""
    arrays = arrays_of(problem)
    pairs, holds = (t.take(t.hard | (t.weight > 0)) for t in (arrays.pairs, arrays.present))
    if not arrays.has_only(Pairs, PresentFrequencies) or Kind.RELATIVE in pairs.kind:
        raise ValueError("the peers' models have no triples and no relative cost")
    step = 10 ** (arrays.scale.cost_decimals - arrays.weight_decimals)
    weights = pairs.weight * np.where(pairs.kind == Kind.SHORTFALL, 1, step)
    return replace(pairs, weight=weights), replace(holds, weight=holds.weight * step)
