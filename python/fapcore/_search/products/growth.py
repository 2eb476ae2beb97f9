"""Growing clean partial plans: fit what is free, then add a link and anneal until it is clean."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget, plan_of
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.serving import UNSERVED
from fapcore._model.ticks import Array
from fapcore._search.allocator import Allocator
from fapcore._search.local_search import log_uniform
from fapcore._search.loop import Worker
from fapcore._search.products.coarse import coarsened
from fapcore._search.products.packer import SKIPPING, Band, Packer
from fapcore._search.products.ruler_start import lay_rulers

_LEAST_WORK_SHARE = 0.25  # of the link move's work that goes to the rules, for growth to suit them
_FEWEST_VARIABLES = 8  # the link move alone soon settles fewer
# Work: some dozens of visits for each link, and in the smallest problems more than its Python.
_LEAST_UNIT, _UNIT_PER_CELL, _UNIT_PER_LINK = 500_000, 10, 40_000
_SHORTEST, _LONGEST = 0.5, 16  # units, for one more link in a new plan; then restarts do better
_FITTING, _LONGEST_FITTING = 8, 12  # times that, and units, for the first fits before it
_SLOWER = 4  # under two transmitters alone, good plans lie in deep basins, which take long to find
_COARSE, _TERNARY = "coarse ", "ternary "
_KEPT = 0.2, 0.9  # of a set's links, when the rest are fitted again
_REFITS = 0.5  # about, of the work on the best plan; the rest anneals on from it
_ON_COARSE = 0.85  # of the turns of a best plan that lies on the coarse raster
# The best plan's basin may not hold another link, so some turns melt it and cool it again.
_MELTED, _MELTING_UNITS, _MELTING_HEAT = 0.25, 50, 1.8
_LONGER = 1.25  # each of those is than the last, while none gains
_ORDER_NOISE = 0.5  # on the logarithm of worth, so that a refit may prefer several lesser links


def products_dominate(compiled: CompiledProblem) -> bool:
    has_lattice = compiled.lattice is not None and compiled.size >= _FEWEST_VARIABLES
    return has_lattice and compiled.work_share(ProductRules) > _LEAST_WORK_SHARE


@dataclass
class _Experience:
    starts: Allocator = field(default_factory=lambda: Allocator(lengthens=True))
    order: list[str] = field(default_factory=list)  # in which the starts get their first turns
    ways: Allocator = field(default_factory=Allocator)  # new plans, against work on the best one
    patience: float = 1  # units, for annealing on from the best plan


class Growth:
    """Makes clean plans of the most `worth`, in which the variables of the mask `fixed` stay."""

    def __init__(self, worth: Array, fixed: Array, worker: Worker, budget: Budget) -> None:
        self.compiled = compiled = budget.compiled
        self.worth, self.rng, self._rule = worth, worker.rng, worker.strategy.rule
        self._experience = worker.remember(_Experience, _Experience)
        self._fixed, self._free = compiled.everything[fixed], ~fixed
        self._nothing = np.full(compiled.size, -1, np.int32)
        self._search = Packer(compiled, self._rule, self.rng)
        self._searches = {"": self._search}
        self._band: Band | None = None
        per_link = _UNIT_PER_LINK + _UNIT_PER_CELL * compiled.stride
        self.unit = max(_LEAST_UNIT, compiled.size * per_link)
        self._restart(budget)
        self._free &= self._search.state.payments() == 0

    def loss(self, values: Array) -> int:
        """The worth of the variables that a plan leaves out, and that some clean plan serves."""
        return int(self.worth[self._free & (values < 0)].sum())

    def attempt(self, best: Array, budget: Budget, band: Band | None = None) -> Array:
        """A clean plan within `band`: a new one, or one grown from `best`, which is clean."""
        began, self._band, ways = budget.meter.work, band, self._experience.ways
        budget.run.note_moves({"shared prices": int(self._free.sum())})
        turn = ways.choose(["new", "best"] if (best >= 0).any() else ["new"])
        quiet = budget.aside()
        values = self._grow_new(quiet) if turn.name == "new" else self._grow_on(best, quiet)
        gained = self.loss(values) < self.loss(best)
        ways.learn(turn, self.loss(values if gained else self._nothing), budget.meter.work - began)
        return values

    def completed(self, values: Array, budget: Budget) -> Array:
        """The plan with all the variables that it leaves out where they pay least."""
        self._band = None
        self._use("")
        self._search.load(values, budget)
        order, skipping = self.rng.permutation(self.compiled.everything), self.rng.random()
        self._search.fit(order, budget, only_free=False, inward=True, skipping=skipping)
        return self._search.state.values

    def reconsider(self) -> None:
        """Forget the results, which another band would not give, but keep the starts' order."""
        experience = self._experience
        experience.order = experience.starts.ranking(experience.order)
        experience.starts, experience.ways = Allocator(lengthens=True), Allocator()

    def _grow_new(self, budget: Budget) -> Array:
        experience = self._experience
        experience.order = experience.order or self._start_names()
        turn = experience.starts.choose(experience.order)
        name, length = turn.name, turn.length * _SHORTEST
        began, order = budget.meter.work, self._order()
        raster = _COARSE if name.startswith(_COARSE) else ""
        self._use(raster, ternary=_TERNARY in name)
        self._restart(budget)
        if name == "ruler":
            lay_rulers(self._search, order, budget.part(work=length * self.unit))
            length = min(length, 1)  # a ruler's marks are all but rigid
        inward = name.endswith("inward")
        self._fill(order, budget, inward=inward)
        if name != "ruler":
            fitting = budget.part(work=min(_FITTING * length, _LONGEST_FITTING) * self.unit)
            self._search.refit(order, fitting, inward=inward)
        patience = min(length, _LONGEST) * (1 if self._search.has_three_transmitters else _SLOWER)
        values = self._grow(order, patience, budget)
        if _TERNARY in name:  # the best plans have a few links on the third points
            self._use(raster)
            self._search.load(_converted(values, self.compiled, self._search.compiled), budget)
            values = self._grow(order, patience, budget)
        experience.starts.learn(turn, self.loss(values), budget.meter.work - began)
        return values

    def _grow_on(self, best: Array, budget: Budget) -> Array:
        experience = self._experience
        self._use(_COARSE if self._suits_coarse(best) and self.rng.random() < _ON_COARSE else "")
        search = self._search
        search.load(_converted(best, self.compiled, search.compiled), budget)
        if not search.has_three_transmitters and self.rng.random() < _MELTED:
            return self._grow(self._order(), _MELTING_UNITS, budget, heat=_MELTING_HEAT)
        # A long turn is drawn the more seldom, so that refits keep their share of the work.
        slower = 1 if search.has_three_transmitters else _SLOWER
        if self.rng.random() * experience.patience < 1 - _REFITS:
            values = self._grow(self._order(), slower * experience.patience, budget)
            gained = self.loss(values) < self.loss(best)
            experience.patience = 1 if gained else experience.patience * _LONGER
            return values
        inward = bool(search.has_three_transmitters or self.rng.integers(2))
        self._clear_part_of_a_set(budget, inward=inward)
        order = self._order(_ORDER_NOISE * self.rng.integers(2))
        self._fill(order, budget, inward=inward)
        return self._grow(order, 1 / 2, budget)

    def _grow(self, order: Array, patience: float, budget: Budget, heat: float = 1) -> Array:
        """Add the first waiting link, for as long as `patience` units then make the plan clean."""
        search, state = self._search, self._search.state
        clean, floor = state.values, state.cost
        while len(waiting := order[clean[order] < 0]) and not budget.spent:
            # Where the first link's band is full, another's may not be.
            place = 0 if self.rng.integers(2) else self.rng.integers(len(waiting))
            newcomer = waiting[place : place + 1]
            search.fit(newcomer, budget, only_free=False, skipping=1 / 2)
            if state.values[newcomer] < 0:
                break
            state.commit()
            scope = search.sharing_a_set(newcomer[0])
            part = budget.part(work=patience * self.unit)
            search.clean(scope[self._free[scope]], floor, heat, part)
            if state.cost > floor:
                break
            self._fill(waiting, budget, inward=True)
            clean = state.values
        return _converted(clean, search.compiled, self.compiled)

    def _clear_part_of_a_set(self, budget: Budget, *, inward: bool) -> None:
        """Take out the links that a first fit would have placed last."""
        search = self._search
        values, members = search.state.values, self._some_set()
        if len(members):
            ticks = search.compiled.spectrum[values[members]]
            depth = np.minimum(ticks - ticks.min(), ticks.max() - ticks) if inward else ticks
            kept = int(len(members) * self.rng.uniform(*_KEPT))
            values[members[np.argsort(depth, kind="stable")[kept:]]] = -1
            search.load(values, budget)

    def _some_set(self) -> Array:
        """Those variables of a random set that have a value and need not keep it."""
        sets = self.compiled.product_sets
        members = sets.members_of(int(self.rng.integers(len(sets))))
        return np.asarray(members[(self._search.state.values[members] >= 0) & self._free[members]])

    def _start_names(self) -> list[str]:
        raster = "" if self.compiled.derive(coarsened) is None else _COARSE
        if self._search.has_three_transmitters:
            names = ["ruler", raster + "inward", "inward", raster + "lowest"]
        else:
            names = [raster + _TERNARY + "lowest", raster + _TERNARY + "inward", "lowest"]
            names += [raster + "inward"]
        return list(dict.fromkeys(names))

    def _suits_coarse(self, values: Array) -> bool:
        if _COARSE not in self._searches:
            return False
        converted = _converted(values, self.compiled, self._searches[_COARSE].compiled)
        return bool(((converted < 0) == (values < 0)).all())

    def _use(self, raster: str, *, ternary: bool = False) -> None:
        if raster not in self._searches:
            coarse = self.compiled.derive(coarsened)
            assert coarse is not None
            self._searches[raster] = Packer(coarse, self._rule, self.rng)
        self._search = self._searches[raster]
        self._search.confine(self._band, ternary=ternary)

    def _restart(self, budget: Budget) -> None:
        self._search.load(self._nothing, budget)
        self._search.fit(self._fixed, budget, only_free=False)

    def _fill(self, order: Array, budget: Budget, *, inward: bool) -> None:
        skipping = log_uniform(self.rng, *SKIPPING)
        self._search.fit(order, budget, only_free=True, inward=inward, skipping=skipping)

    def _order(self, noise: float = 0) -> Array:
        """The variables that may be served, the worthiest first, and equals at random."""
        order = self.rng.permutation(self.compiled.everything[self._free])
        worth = self.worth[order] * self.rng.lognormal(0, noise, len(order))
        return order[np.argsort(-worth, kind="stable")]


def _converted(values: Array, source: CompiledProblem, target: CompiledProblem) -> Array:
    if source is target:
        return values
    plan = plan_of(source, values)
    return target.values(plan, plan != UNSERVED)
