"""The cooperating search of one worker: build a plan, polish it, fuse it with the best."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from fapcore._engine.budget import Budget
from fapcore._methods.basic import state_from
from fapcore._model.ticks import Array
from fapcore._search.bench import Bench
from fapcore._search.core import Core
from fapcore._search.ladder import Ladder
from fapcore._search.parts import BUILDERS, POLISHERS, chase
from fapcore._search.shares import ByGain, ByResult

_LARGE = 3000  # variables, above which new plans are built for a part at a time
_FEW = 24  # variables in conflict, from which a clean plan may be in reach
_REAL_GAIN = 0.002  # a smaller fraction of the cost does not renew a polish's patience


@dataclass
class Searcher:
    """What a worker remembers between rounds. It is small, and can travel to another process."""

    parts: frozenset[str]
    rng: np.random.Generator
    ladder: Ladder | None = None
    eagerness: float = 1  # to polish the best plan, which wanes while that gains nothing
    stalled: bool = False  # the first polish, of the whole plan, has stopped gaining
    chased: float = 0  # units of work
    built: float = 0
    core: Core = field(default_factory=Core)
    builders: ByResult = field(init=False)
    polishers: ByGain = field(init=False)

    def __post_init__(self) -> None:
        self.builders = ByResult([name for name in BUILDERS if name in self.parts])
        self.polishers = ByGain([name for name in POLISHERS if name in self.parts])

    def advance(self, plans: list[Array], budget: Budget) -> Array:
        """Search on from the fusion of `plans`, and return the best plan."""
        model, meter = budget.meter.model, budget.meter
        state = state_from(plans[0], model, self.rng, budget)
        bench = Bench(model, state, self.rng, model.everything, self.ladder)
        bench.swaps, bench.tiles = "swaps" in self.parts, "tiles" in self.parts
        bench.freezing = "freezing" in self.parts
        bench.core = self.core if "core" in self.parts else None
        for other in plans[1:]:
            self._merge(bench, other, budget)
        credit = 0.0  # work that polishing the best plan may still spend in vain
        for _ in budget.rounds():
            if (rival := meter.rival()) is not None:
                self._merge(bench, rival, budget)
            best = state.values
            bench.scope = model.unsettled(state)
            if not len(bench.scope):
                break
            if "components" not in self.parts:
                bench.scope = model.everything
            large = len(bench.scope) > _LARGE
            if large and self.stalled:
                bench.focus(round(bench.between(200, 1500)))
            if self.stalled and self._chase_is_due(bench, budget):
                self._chase(bench, budget)
            elif credit >= bench.unit or not self.stalled:
                before = state.cost
                self._polish(bench, max(credit, 2 * bench.unit), budget)
                self.stalled = not budget.spent
                self.eagerness = 1 if state.cost < before else max(self.eagerness * 0.7, 0.2)
                credit = 0
            else:
                credit += self._build(bench, budget) * self.eagerness / 4
                self._merge(bench, best, budget)
        self.ladder = bench.known_ladder
        return state.best_values

    def _chase_is_due(self, bench: Bench, budget: Budget) -> bool:
        """A clean plan ends the search, so the hope of one gets most of the work, and then less.

        With more than a few conflicts it gets one try, since a chase often clears most of them.
        """
        others, run = self.built, budget.meter.run
        if "chase" not in self.parts or self.chased > min(4 * others, 15 * math.sqrt(others)):
            return False
        hopeful = run.objective != "interference" or not run.lower_bound
        most = _FEW if self.chased else max(_FEW, min(len(bench.scope) // 6, 3 * _FEW))
        return hopeful and int(np.count_nonzero(bench.state.payments()[bench.scope])) <= most

    def _chase(self, bench: Bench, budget: Budget) -> None:
        """Go after a clean plan, for as long as each try takes a good part off the cost."""
        state, length, before = bench.state, 6 + self.chased / 3, math.inf
        self.chased += length
        while 0 < state.cost < 0.8 * before and not budget.spent:
            before, plan = state.cost, state.values
            part = budget.part(0.9, work=bench.unit * length)
            chase(bench, part, tabu="tabu reweighting" in self.parts)
            self._merge(bench, plan, budget)
            length *= 1.5

    def _build(self, bench: Bench, budget: Budget) -> float:
        """Make a new plan, and polish it if it shows promise; return the work that it was given."""
        name, length = arm = self.builders.choose()
        state, work, began = bench.state, bench.unit * length, budget.meter.work
        piloted = bench.known_ladder
        # Results on different parts of a large network compare only as changes.
        origin = state.cost if bench.model.size > _LARGE else 0
        BUILDERS[name](bench, budget.part(0.9, work=work))
        if not piloted and bench.known_ladder:
            began = budget.meter.work - round(work)  # the pilot serves all
        if length >= 8:
            self._polish(bench, work / 8, budget)
        budget.charge(300_000)  # the Python round a build
        spent = (budget.meter.work - began) / bench.unit
        self.builders.learn(arm, state.cost - origin, spent)
        self.built += spent
        return work

    def _polish(self, bench: Bench, patience: float, budget: Budget) -> None:
        """Improve the state's plan until `patience` work in a row has gained nothing."""
        state, meter = bench.state, budget.meter
        # In a large network a unit takes seconds: too long a turn to learn from.
        turn = min(math.sqrt(bench.unit * patience), bench.unit / 20 + 1e8)
        patience = min(patience, 8 * turn + 1e9)
        gained_at = meter.work
        for _ in budget.rounds():
            if not (self.polishers and state.cost and meter.work - gained_at < patience):
                break
            name = self.polishers.choose()
            before, plan, began = state.cost, state.values, meter.work
            POLISHERS[name](bench, budget.part(work=turn))
            self._merge(bench, plan, budget)
            budget.charge(100_000)
            gain = max(before - state.cost, 0) / before
            self.polishers.learn(name, gain, (meter.work - began) / bench.unit)
            if gain > _REAL_GAIN:
                gained_at = meter.work

    def _merge(self, bench: Bench, other: Array, budget: Budget) -> None:
        state = bench.state
        if "fusion" in self.parts:
            bench.fuse(other, budget)
        else:  # for measuring what fusion is worth: the better plan, whole
            state.assign(bench.model.everything, other)
            if state.cost < state.best_cost:
                state.commit()
            state.rewind()
