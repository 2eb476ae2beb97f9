"""One worker's search for the most links to serve, where product rules dominate."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from fapcore._control.budget import Budget
from fapcore._model.ticks import Array
from fapcore._search.products.growth import Experience, Growth
from fapcore._search.products.shared_search import SharedSearch


@dataclass
class ProductServer:
    """Grows clean plans of the most `worth`, in which the variables of the mask `fixed` stay."""

    worth: Array
    fixed: Array
    rng: np.random.Generator
    experience: Experience = field(default_factory=Experience)

    def advance(self, plans: list[Array], budget: Budget) -> Array:
        """Search on from the best of `plans`, which are clean, and return the best plan."""
        if budget.spent:
            return plans[0]
        growth = Growth(self.worth, self.fixed, self.rng, budget)
        best = min(plans, key=growth.loss)
        for _ in budget.rounds():
            if (rival := budget.meter.rival()) is not None:
                best = min(best, rival, key=growth.loss)
            if not growth.loss(best):
                break
            values = growth.attempt(best, self.experience, budget)
            if growth.loss(values) < growth.loss(best):
                budget.meter.offer_clean(values)
            best = min(values, best, key=growth.loss)  # an equal plan is a step sideways
            budget.meter.run.report()
        return best


def offer_first_fit(worth: Array, fixed: Array, budget: Budget) -> None:
    """Offer a clean plan in milliseconds, where one made on the cost table can take seconds."""
    compiled, rng = budget.meter.compiled, np.random.default_rng(0)
    search, order = SharedSearch(compiled, rng), np.argsort(-worth, kind="stable").astype(np.int32)
    search.fit(compiled.everything[fixed], budget.uncounted(), only_free=False)
    search.fit(order, budget.uncounted(), only_free=True)
    budget.meter.offer_clean(search.state.values)
