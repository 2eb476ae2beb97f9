"""The cooperating search of one worker: build a plan, polish it, fuse it with the best."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from fapcore._engine.budget import Budget
from fapcore._methods.basic import state_from
from fapcore._model.ticks import Array
from fapcore._search.bench import Bench
from fapcore._search.ladder import Ladder
from fapcore._search.shares import ByGain, ByResult

Part = Callable[[Bench, Budget], None]

_DONORS = 6


def _weight(bench: Bench, budget: Budget) -> None:
    bench.scramble()
    bench.weight(bench.between(0.4, 2), bench.between(0.003, 0.03), (200, 4), budget)


def _weight_evenly(bench: Bench, budget: Budget) -> None:
    bench.scramble()
    bench.weight(0, bench.between(0.05, 0.2), (500, 60), budget)


def _tabu(bench: Bench, budget: Budget) -> None:
    bench.scramble()
    bench.tabu(budget)


def _reweight(bench: Bench, budget: Budget) -> None:
    period = bench.between(8, 300)
    bench.weight(bench.between(0.2, 2), bench.between(0.003, 0.1), (period, period / 4), budget)


def _reheat(bench: Bench, budget: Budget) -> None:
    ladder = bench.ladder(budget)
    bench.anneal(bench.between(ladder.cold, ladder.warm), budget)


BUILDERS: dict[str, Part] = {
    "weighting": _weight,
    "anneal": lambda bench, budget: bench.anneal(bench.ladder(budget).melted, budget),
    "warm anneal": lambda bench, budget: bench.anneal(bench.ladder(budget).warm, budget),
    "even weighting": _weight_evenly,
    "tabu": _tabu,
}
POLISHERS: dict[str, Part] = {
    "reweight": _reweight,
    "repair regions": Bench.repair_regions,
    "repair grafts": lambda bench, budget: bench.repair_regions(budget, graft=True),
    "reheat": _reheat,
    "anneal regions": Bench.anneal_regions,
    "anneal grafts": lambda bench, budget: bench.anneal_regions(budget, graft=True),
}
ANNEALING_PARTS = frozenset(
    ["anneal", "warm anneal", "reheat", "anneal regions", "anneal grafts", "swaps", "fusion"]
)
TABU_PARTS = frozenset([*BUILDERS, *POLISHERS, "fusion"]) - (ANNEALING_PARTS - {"fusion"})
ALL_PARTS = ANNEALING_PARTS | TABU_PARTS


@dataclass
class Searcher:
    """What a worker remembers between rounds. It is small, and can travel to another process."""

    parts: frozenset[str]
    rng: np.random.Generator
    ladder: Ladder | None = None
    donors: list[tuple[int, Array]] = field(default_factory=list)
    builders: ByResult = field(init=False)
    polishers: ByGain = field(init=False)

    def __post_init__(self) -> None:
        self.builders = ByResult([name for name in BUILDERS if name in self.parts])
        self.polishers = ByGain([name for name in POLISHERS if name in self.parts])

    def advance(self, plans: list[Array], budget: Budget) -> Array:
        """Search on from the fusion of `plans`, and return the best plan."""
        model = budget.meter.model
        state = state_from(plans[0], model, self.rng, budget)
        bench = Bench(model, state, self.rng, model.everything, self.ladder)
        bench.swaps = "swaps" in self.parts
        for other in plans[1:]:
            self._merge(bench, other, budget)
        unit = max(30 * model.network.sweep_work, 1_500_000)
        patience: float = unit
        while not budget.spent and len(scope := model.unsettled(state)):
            bench.scope = scope
            if (rival := budget.meter.rival()) is not None:
                self._merge(bench, rival, budget)
            self._polish(bench, unit, patience, budget)
            best = state.values
            bench.scope = model.unsettled(state)
            if budget.spent or not len(bench.scope):
                break
            patience = self._build(bench, unit, budget) / 4
            self._merge(bench, best, budget)
        self.ladder = bench.known_ladder
        return state.best_values

    def _build(self, bench: Bench, unit: float, budget: Budget) -> float:
        """Make and polish a new plan; return the work that it was given."""
        name, scale = self.builders.choose()
        work, began = unit * scale, budget.meter.work
        BUILDERS[name](bench, budget.part(0.9, work=work))
        self._polish(bench, unit, work / 8, budget)
        self.builders.learn((name, scale), bench.state.cost, (budget.meter.work - began) / unit)
        self.donors.append((bench.state.cost, bench.state.values))
        self.donors = sorted(self.donors[:-1], key=lambda d: d[0])[: _DONORS - 1] + self.donors[-1:]
        return work

    def _polish(self, bench: Bench, unit: float, patience: float, budget: Budget) -> None:
        """Improve the state's plan until `patience` work in a row has gained nothing."""
        state, meter = bench.state, budget.meter
        bench.donors = [values for _, values in self.donors] + bench.model.present_plans
        gained_at = meter.work
        while self.polishers and meter.work - gained_at < patience and not budget.spent:
            name = self.polishers.choose()
            before, plan, began = state.cost, state.values, meter.work
            POLISHERS[name](bench, budget.part(work=math.sqrt(unit * max(patience, unit))))
            self._merge(bench, plan, budget)
            gain = (before - state.cost) / max(before, 1)
            self.polishers.learn(name, gain, max(meter.work - began, 1) / unit)
            meter.work += 1000
            if gain > 0.002:
                gained_at = meter.work

    def _merge(self, bench: Bench, other: Array, budget: Budget) -> None:
        if "fusion" in self.parts:
            bench.fuse(other, budget)
        else:
            bench.keep_better(other, budget)
