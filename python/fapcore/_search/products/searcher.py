"""One worker's search for the least interference, where product rules dominate."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from fapcore._control.budget import Budget
from fapcore._model.ticks import Array
from fapcore._search.products.growth import Experience, Growth
from fapcore._search.products.shared_search import SharedSearch
from fapcore._search.shares import ByWins

_LONGER = 1.15  # each anneal of the best plan is than the last
_NEARLY_ALL = 0.8  # of the links: a clean plan for fewer is not worth much work to complete
_THROUGH_HARD = 0.1  # the share of anneals of a sound plan that may break hard constraints
_HEAT = 1, 3  # at the start of an anneal, over the temperature at which plans come clean
_KICKED = 0.6  # of the turns of the best plan; they are the short ones, so most work goes elsewhere
_ONE_SET = 0.7  # the share of anneals that keep to the sets of one link that pays


@dataclass
class ProductSearcher:
    """Grows clean plans and completes them, or anneals the best plan, by which of the two gains."""

    rng: np.random.Generator
    experience: Experience = field(default_factory=Experience)
    growing: ByWins = field(default_factory=ByWins)
    length: float = 1  # units, of the next anneal of the best plan

    def advance(self, plans: list[Array], budget: Budget) -> Array:
        """Search on from the best of `plans`, and return the best plan."""
        meter, compiled = budget.meter, budget.meter.compiled
        if budget.spent:
            return plans[0]
        search, movable = SharedSearch(compiled, self.rng), compiled.variables.allowed.sum(1) > 1
        growth = Growth(np.ones(compiled.size, np.int64), ~movable, self.rng, budget)
        cost, best = min(((_cost(search, plan, budget), plan) for plan in plans), key=_first)
        partial = np.full(compiled.size, -1, np.int32)
        for _ in budget.rounds():
            rival = meter.rival()
            if rival is not None and (rival_cost := _cost(search, rival, budget)) < cost:
                cost, best = rival_cost, rival
            began, grows = meter.work, self.growing.due
            if grows:
                start = growth.attempt(partial, self.experience, budget)
                partial = min(start, partial, key=growth.loss)
                is_promising = start is partial and (start >= 0).mean() >= _NEARLY_ALL
                work = meter.work - began if is_promising else growth.unit / 2
            else:
                start, work = best, self.length * growth.unit
                if self.rng.random() < _KICKED:
                    start, work = self._kicked(search, best), growth.unit / 2
                else:
                    self.length *= _LONGER
            self._improve(search, start, movable, budget.part(0.9, work=work))
            self.growing.learn(grows, search.state.cost < cost, meter.work - began)
            if search.state.cost <= cost:
                cost, best = search.state.cost, search.state.values
            if cost <= meter.run.target(compiled):
                break
        return best

    def _kicked(self, search: SharedSearch, values: Array) -> Array:
        """The plan with some variables on random values: a way over barriers of many violations."""
        allowed, kicked = search.compiled.variables.allowed, values.copy()
        count = round(search.between(min(2, len(values)), len(values)))
        for var in self.rng.choice(len(values), count, replace=False):
            kicked[var] = self.rng.choice(np.flatnonzero(allowed[var]))
        return kicked

    def _improve(self, search: SharedSearch, start: Array, movable: Array, budget: Budget) -> None:
        """Complete a plan, and anneal it at the scale of what its links pay."""
        compiled, state = search.compiled, search.state
        search.load(start, budget)
        order, skipping = self.rng.permutation(compiled.everything), self.rng.random()
        search.fit(order, budget, only_free=False, inward=True, skipping=skipping)
        state.commit()
        budget.meter.notice(state)
        scope = compiled.everything[movable]
        paid = search.payments(scope, budget)
        if not paid.any():
            return
        chosen = self.rng.choice(np.flatnonzero(paid))
        if self.rng.random() < _ONE_SET:
            inside = np.isin(scope, search.sharing_a_set(scope[chosen]))
        else:
            inside = np.ones(len(scope), np.bool_)
        unit = self._unit(search, int(paid[chosen]))
        # Where links pay for many violations each, their prices spread as the root of that.
        heat = max(math.sqrt(paid[inside].mean() / unit), 1) * search.between(*_HEAT)
        search.cool(scope[inside], unit, heat, budget)

    def _unit(self, search: SharedSearch, paid: int) -> float:
        """The weight of one of the violations for which a link may be paying this much."""
        compiled = search.compiled
        if paid >= compiled.rigid or self.rng.random() < _THROUGH_HARD:
            return compiled.rigid
        weights = [*compiled.product_sets.rules[:, 3].tolist(), compiled.typical]
        lighter = [weight for weight in weights if weight <= paid] or [paid]
        return float(self.rng.choice(lighter))


def _cost(search: SharedSearch, values: Array, budget: Budget) -> int:
    search.load(values, budget)
    return search.state.cost


def _first(pair: tuple[int, Array]) -> int:
    return pair[0]
