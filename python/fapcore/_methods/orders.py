"""Link orders, hardest first."""

from __future__ import annotations

import numpy as np

from fapcore._engine.budget import ENDLESS
from fapcore._engine.model import Model
from fapcore._greedy import DynamicGreedy, smallest_last
from fapcore._model.ticks import Array
from fapcore._params import GreedyParams


def link_order(model: Model, params: GreedyParams, rng: np.random.Generator) -> Array:
    """All the variables in `params.link_order`; equally hard ones stay as given."""
    name, distance = params.link_order, model.terms.distance
    unit = 10**model.problem._arrays.decimals / model.tick  # the user's 1, in the model's ticks
    if name == "given":
        return model.everything
    if name == "random":
        return rng.permutation(model.everything)
    if name.endswith("smallest_last"):
        return smallest_last(model.network, name.startswith("weighted"))
    if name == "dynamic":
        greedy = DynamicGreedy(model.new_state(rng), params.choice, unit)
        greedy.start(model.everything).run(ENDLESS, ENDLESS)
        return greedy.order
    if name == "co_site":
        hardness = model.per_variable(distance > round(params.co_site * unit, 6))
    else:
        hardness = model.per_variable(distance if name == "separation" else None)
    return np.argsort(-hardness, kind="stable").astype(np.int32)
