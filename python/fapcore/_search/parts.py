"""The parts of the cooperating search, by name.

A builder makes a plan of its own; a polisher improves the one that it finds. Settings are drawn
anew each time from ranges that hold the best values of very different networks.
"""

from __future__ import annotations

from collections.abc import Callable

from fapcore._engine.budget import Budget
from fapcore._engine.model import Model
from fapcore._search.anneal import anneal
from fapcore._search.bench import Bench
from fapcore._search.kernels import Weighting

Part = Callable[[Bench, Budget], None]

_REGIONAL = 1000  # variables; with fewer, searching all of them does as well as regions


def _persist(bench: Bench, budget: Budget) -> None:
    bench.scramble()
    bench.weight(Weighting(bench.between(0.05, 1), bench.between(0.06, 0.3), 1200), budget, 6)


def _tabu(bench: Bench, budget: Budget) -> None:
    bench.scramble()
    bench.tabu(budget)


def _sample(bench: Bench, budget: Budget) -> None:
    bench.scramble()
    bench.sample(budget)


def _reweight(bench: Bench, budget: Budget) -> None:
    weighting = Weighting(bench.between(0.2, 2), bench.between(0.01, 0.2), bench.between(10, 1500))
    bench.weight(weighting, budget, 4)


def _anneal(bench: Bench, budget: Budget) -> None:
    hot = bench.ladder(budget).melted * bench.between(1, 3)
    bench.scramble()
    anneal(bench, hot, budget)


def _anneal_warm(bench: Bench, budget: Budget) -> None:
    anneal(bench, bench.ladder(budget).warm * bench.between(0.7, 1.8), budget)


def _reheat(bench: Bench, budget: Budget) -> None:
    ladder = bench.ladder(budget)
    anneal(bench, bench.between(ladder.cold, ladder.warm), budget)


def _anneal_weighted(bench: Bench, budget: Budget) -> None:
    boost, flat = bench.between(0.1, 0.5), bench.between(0.02, 0.1)
    bench.anneal_weighted(Weighting(boost, flat, bench.between(1500, 8000)), budget)


def _anneal_weighted_anew(bench: Bench, budget: Budget) -> None:
    bench.scramble()
    _anneal_weighted(bench, budget)


def chase(bench: Bench, budget: Budget, *, tabu: bool) -> None:
    """Go after the last few conflicts, with heavy surcharges that fade slowly."""
    if bench.model.ties:
        bench.place_chains(budget.part(0.7))
    if tabu:
        weighting = Weighting(
            bench.between(0.3, 1), bench.between(0.1, 0.3), bench.between(300, 1500)
        )
        bench.weight(weighting, budget)
    else:
        _anneal_weighted(bench, budget)


BUILDERS: dict[str, Part] = {
    "weighted anneal": _anneal_weighted_anew,
    "anneal": _anneal,
    "warm anneal": _anneal_warm,
    "persistent tabu": _persist,
    "tabu": _tabu,
    "sampled tabu": _sample,
}
POLISHERS: dict[str, Part] = {
    "chains": Bench.place_chains,
    "tabu reweighting": _reweight,
    "anneal reweighting": _anneal_weighted,
    "tabu regions": Bench.repair_regions,
    "reanneal": _reheat,
    "anneal regions": Bench.anneal_regions,
}
_AIDS = "chase", "swaps", "tiles", "core", "freezing", "fusion", "components"
ALL_PARTS = frozenset([*BUILDERS, *POLISHERS, *_AIDS])
ANNEALING_PARTS = frozenset(name for name in ALL_PARTS if "tabu" not in name)
TABU_PARTS = frozenset(name for name in ALL_PARTS if "anneal" not in name)
# Beside annealing, tabu search without weighting adds nothing that can be measured.
AUTO_PARTS = ALL_PARTS - {"tabu", "sampled tabu"}


def suited(parts: frozenset[str], model: Model) -> frozenset[str]:
    """Those of `parts` that can help with this problem."""
    # Annealing and tabu search together leave regions nothing to gain, except in replanning.
    both = parts >= {"reanneal", "tabu reweighting"}
    if (both or model.size < _REGIONAL) and model.present_plan is None:
        parts -= {"tabu regions", "anneal regions"}
    return parts if model.ties else parts - {"chains"}
