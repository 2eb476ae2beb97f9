"""The parts of the cooperating search, by name.

A builder makes a plan of its own; a polisher improves the one that it finds. Settings are drawn
anew each time from ranges that hold the best values of very different networks.
"""

from __future__ import annotations

from collections.abc import Callable

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget
from fapcore._search.anneal import anneal
from fapcore._search.kernels import Weighting
from fapcore._search.local_search import LocalSearch

Part = Callable[[LocalSearch, Budget], None]

_REGIONAL = 1000  # variables; with fewer, searching all of them does as well as regions


def _persist(local: LocalSearch, budget: Budget) -> None:
    local.scramble()
    local.weight(Weighting(local.between(0.05, 1), local.between(0.06, 0.3), 1200), budget, 6)


def _tabu(local: LocalSearch, budget: Budget) -> None:
    local.scramble()
    local.tabu(budget)


def _sample(local: LocalSearch, budget: Budget) -> None:
    local.scramble()
    local.sample(budget)


def _reweight(local: LocalSearch, budget: Budget) -> None:
    weighting = Weighting(local.between(0.2, 2), local.between(0.01, 0.2), local.between(10, 1500))
    local.weight(weighting, budget, 4)


def _anneal(local: LocalSearch, budget: Budget) -> None:
    hot = local.ladder(budget).melted * local.between(1, 3)
    local.scramble()
    anneal(local, hot, budget)


def _anneal_warm(local: LocalSearch, budget: Budget) -> None:
    anneal(local, local.ladder(budget).warm * local.between(0.7, 1.8), budget)


def _reheat(local: LocalSearch, budget: Budget) -> None:
    ladder = local.ladder(budget)
    anneal(local, local.between(ladder.cold, ladder.warm), budget)


def _anneal_weighted(local: LocalSearch, budget: Budget) -> None:
    boost, flat = local.between(0.1, 0.5), local.between(0.02, 0.1)
    local.anneal_weighted(Weighting(boost, flat, local.between(1500, 8000)), budget)


def _anneal_weighted_anew(local: LocalSearch, budget: Budget) -> None:
    local.scramble()
    _anneal_weighted(local, budget)


def chase(local: LocalSearch, budget: Budget, *, tabu: bool) -> None:
    """Go after the last few conflicts, with heavy surcharges that fade slowly."""
    if local.compiled.ties:
        local.place_chains(budget.part(0.7))
    if tabu:
        weighting = Weighting(
            local.between(0.3, 1), local.between(0.1, 0.3), local.between(300, 1500)
        )
        local.weight(weighting, budget)
    else:
        _anneal_weighted(local, budget)


BUILDERS: dict[str, Part] = {
    "weighted anneal": _anneal_weighted_anew,
    "anneal": _anneal,
    "warm anneal": _anneal_warm,
    "persistent tabu": _persist,
    "tabu": _tabu,
    "sampled tabu": _sample,
}
POLISHERS: dict[str, Part] = {
    "chains": LocalSearch.place_chains,
    "tabu reweighting": _reweight,
    "anneal reweighting": _anneal_weighted,
    "tabu regions": LocalSearch.repair_regions,
    "reanneal": _reheat,
    "anneal regions": LocalSearch.anneal_regions,
}
_AIDS = "chase", "swaps", "tiles", "core", "freezing", "fusion", "components"
ALL_PARTS = frozenset([*BUILDERS, *POLISHERS, *_AIDS])
ANNEALING_PARTS = frozenset(name for name in ALL_PARTS if "tabu" not in name)
TABU_PARTS = frozenset(name for name in ALL_PARTS if "anneal" not in name)
# Beside annealing, tabu search without weighting adds nothing that can be measured.
AUTO_PARTS = ALL_PARTS - {"tabu", "sampled tabu"}


def suited(parts: frozenset[str], compiled: CompiledProblem) -> frozenset[str]:
    """Those of `parts` that can help with this problem."""
    # Annealing and tabu search together leave regions nothing to gain, except in replanning.
    both = parts >= {"reanneal", "tabu reweighting"}
    if (both or compiled.size < _REGIONAL) and compiled.present_plan is None:
        parts -= {"tabu regions", "anneal regions"}
    return parts if compiled.ties else parts - {"chains"}
