"""Going after the last conflicts, by constraint weighting that lasts longer with each try."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget
from fapcore._model.instance import with_arrays
from fapcore._search.local_search import LocalSearch
from fapcore._search.strategy import Part
from fapcore._search.weighting import FOR_CLEAN_PLAN, ConflictSearch

_FEW = 24  # variables in conflict, from which a clean plan may be in reach
# With more, up to this many and this share of the scope, one try often clears most of them.
_SOME, _SOME_SHARE = 72, 1 / 6
_EARLY, _LATE = 4, 15  # times the restarts' units, and times their root: hope fades, but slowly
_FIRST_LENGTH, _GROWTH = 6, 1 / 3  # units; each later try adds this share of all before it
_GAIN = 0.8  # a try that cuts the cost to this share is followed by the next at once
_CHAINS_SHARE = 0.7  # of a try: weighting cannot mend a chain of exact gaps, only what is round it


@dataclass
class Chase:
    """A valid plan is worth more than any price, and a clean one ends the search."""

    spent: float = 0  # units
    is_gaining: bool = False

    def is_due(self, local: LocalSearch, restarted: float, budget: Budget) -> bool:
        """After so much work on restarts."""
        units = restarted / local.unit
        has_credit = self.is_gaining or self.spent <= min(_EARLY * units, _LATE * math.sqrt(units))
        if not (has_credit and local.strategy.has(Part.CHASE)):
            return False
        most = _FEW if self.spent else max(_FEW, min(_SOME, _SOME_SHARE * len(local.scope)))
        paying = np.count_nonzero(local.state.payments()[local.scope])
        must_pay = budget.run.objective == "interference" and budget.run.lower_bound > 0
        return _is_invalid(local) or bool(paying <= most and (budget.quiet or not must_pay))

    def take_turn(self, conflicts: ConflictSearch, budget: Budget) -> None:
        local, compiled = conflicts.local, conflicts.compiled
        length, before = _FIRST_LENGTH + _GROWTH * self.spent, local.cost
        budget = budget.part(0.9, work=length * local.unit)  # in time to be crossed
        if _is_invalid(local):  # prices would draw the search away from the hard constraints
            hard = compiled.derive(_only_hard)
            found = local.search_aside(hard.values(compiled.plan(local.values)), budget.aside(hard))
            local.go_to(compiled.values(hard.plan(found)), budget)
        else:
            if compiled.ties:
                conflicts.place_chains(budget.part(_CHAINS_SHARE))
            if local.strategy.has_tabu:
                conflicts.weighted_tabu(FOR_CLEAN_PLAN, budget)
            else:
                conflicts.weighted_anneal(budget)
        self.spent, self.is_gaining = self.spent + length, local.cost < _GAIN * before


def _is_invalid(local: LocalSearch) -> bool:
    return local.compiled.has_two_tiers and local.cost >= local.compiled.hard_weight


def _only_hard(compiled: CompiledProblem) -> CompiledProblem:
    arrays = compiled.arrays.restated(lambda table: table.take(table.hard))
    return CompiledProblem(with_arrays(compiled.problem, arrays), form=compiled.form)
