"""The exact search for a plan in less spectrum, which takes turns with the local searches."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from fapcore._control.budget import Budget
from fapcore._kernels.learning.search import Learning
from fapcore._model.ticks import Array
from fapcore._search.allocator import Allocator
from fapcore._search.spectrum.fitting import Fitter
from fapcore._search.spectrum.hot_spot import HotSpot
from fapcore._search.spectrum.questions import (
    TRUE,
    AnyWindow,
    FewFrequencies,
    LowestWindow,
    Question,
    Separations,
    find_bundles,
)
from fapcore._search.strategy import Part

_MEMORY = 3000  # learned clauses; more would shorten proofs, but slow the search for plans
_WRITING = 120  # work for each literal and precedence of a question
_TURN = 15_000_000  # work: about a thousand conflicts
_HOT_SPOT_TURN = 30_000_000  # work: some hundred thousand sequences
_PATIENCE = 40  # turns; most questions that are answered at all are answered by then
_LOOSENING = 1.1  # a new descent starts this far above the best plan, where any order will do
# A clause that spans many decisions seldom applies again. Their mean is about 10 where learning
# pays, and from 20 up on random graphs.
_USEFUL_GLUE = 16


@dataclass
class _Memory:
    turns: Allocator = field(default_factory=lambda: Allocator(memory=1))
    descents: int = 1


class Learner:
    """Descends by clause learning: asks for a plan just better than the last, and near it.

    The time that an answer takes has a heavy tail, set by the plan that the search stays near. So
    a descent that stalls gives way to a new one from a random plan. The second, fourth, eighth
    and so on have that many times the patience, so that a long proof gets its time too.
    """

    def __init__(self, fitter: Fitter, *, wanted: bool = True) -> None:
        self._fitter, strategy = fitter, fitter.local.strategy
        self._memory = fitter.local.worker.remember(_Memory, _Memory)
        wanted = wanted and strategy.has(Part.CLAUSE_LEARNING)
        self._network = network = Separations.of(fitter.compiled) if wanted else None
        self._attempt: Attempt | None = None
        self._best = fitter.values  # as last seen
        suits = network and strategy.has(Part.HOT_SPOTS) and HotSpot.suits(fitter, network)
        self._hot_spot = HotSpot(fitter, network, self._best_plan()) if network and suits else None

    def take_turn_with(self, local_turn: Callable[[Budget], bool], budget: Budget) -> bool:
        """A turn of this search or of the other. This ranks first while its clauses help."""
        if self._network is None:
            return local_turn(budget)
        turn, began = self._memory.turns.choose(["local", "exact"]), budget.meter.work
        if turn.name == "local":
            goes_on, score = local_turn(budget), _USEFUL_GLUE
        else:
            goes_on, score = True, self._turn(self._network, budget)
        self._memory.turns.learn(turn, score, budget.meter.work - began)
        return goes_on

    def _turn(self, network: Separations, budget: Budget) -> int:
        """Returns the mean number of decisions that its clauses span."""
        self._fitter.local.note("clause learning", self._fitter.compiled.everything)
        self._attempt = attempt = self._next_attempt(network)
        if self._hot_spot and attempt.turns:
            self._hot_spot.blame(attempt.new_blames())
            part = budget.part(work=_HOT_SPOT_TURN)
            attempt.follow(*self._hot_spot.refit(attempt.plan, attempt.limit, part))
        attempt.advance(budget.part(work=_TURN))
        search = attempt.search
        if search.solved:
            self._offer(attempt.solution)
        elif search.finished:
            self._conclude(is_proof=not search.out_of_memory and self._fitter.has_all_frequencies)
        return search.total_glue // max(search.conflicts, 1)

    def _next_attempt(self, network: Separations) -> Attempt:
        fitter, attempt, descents = self._fitter, self._attempt, self._memory.descents
        if attempt is None or self._best is not fitter.values:
            self._best, plan = fitter.values, self._best_plan()
            limit = self._measure(plan) - 1
        elif attempt.search.solved:
            plan = attempt.solution
            limit = self._measure(plan) - 1
        elif attempt.turns >= _PATIENCE * (descents & -descents):
            self._memory.descents += 1
            plan = fitter.rng.permutation(self._best_plan())
            limit, attempt = int(_LOOSENING * self._measure(plan)), None
        else:
            return attempt
        if self._hot_spot:
            self._hot_spot.move_to(plan)
        if attempt and attempt.tighten(limit, plan):
            return attempt
        return Attempt(fitter, network, limit, plan)

    def _offer(self, plan: Array) -> None:
        fitter = self._fitter
        if self._measure(plan) >= self._measure(self._best_plan()):
            return
        fitter.narrow(
            np.ones(len(fitter.compiled.spectrum), np.bool_), fitter.compiled.values(plan)
        )
        if not fitter.harvest():  # it breaks a rule among merged links, which questions leave out
            self._conclude(is_proof=False)

    def _conclude(self, *, is_proof: bool) -> None:
        """Ask no more, and end the run if the best plan is now known to be optimal."""
        self._network, meter = None, self._fitter.budget.meter
        if is_proof:
            meter.satisfied = True
            meter.run.raise_bound(self._fitter.shown_measure())

    def _best_plan(self) -> Array:
        return self._fitter.compiled.plan(self._fitter.values)

    def _measure(self, plan: Array) -> int:
        return len(np.unique(plan)) if self._fitter.objective == "order" else int(np.ptp(plan))


class Attempt:
    """A search near `plan` for one whose span in ticks, or whose order, is at most `limit`."""

    def __init__(self, fitter: Fitter, network: Separations, limit: int, plan: Array) -> None:
        self.limit, self.turns = limit, 0
        self._question = _question(fitter, network, limit)
        self._laid = laid = self._question.system.laid()
        self.search = Learning(fitter.state, laid, _MEMORY)
        self._blames = np.zeros(len(network.pairs), np.int64)
        self.follow(plan)
        fitter.budget.charge(_WRITING * (len(laid.value) + len(laid.precedences)))

    @property
    def solution(self) -> Array:
        return self.search.solution[self._question.links]

    def follow(self, plan: Array, held: Array | None = None) -> None:
        """Search near another plan, and keep the order of the `held` links as far as may be."""
        self.plan, question = plan, self._question
        pairs, held = question.network.pairs, np.zeros(0) if held is None else held
        leads = question.flags[np.isin(pairs.a, held) & np.isin(pairs.b, held)].astype(np.int32)
        self.search.follow(self._laid.literals_for(question.values_for(plan)), leads)

    def tighten(self, limit: int, plan: Array) -> bool:
        """Go on to a lower limit with all that has been learned, if that can be done."""
        literals = self._question.beyond(limit) if limit <= self.limit else None
        if literals is None:
            return False
        self.limit, self.turns = limit, 0
        self.search.forbid(literals[literals != -TRUE].astype(np.int32))
        self.follow(plan)
        return True

    def advance(self, budget: Budget) -> None:
        self.turns += 1
        budget.drive(self.search, target=-1)

    def new_blames(self) -> Array:
        """For each pair, the conflicts in which it has had a part since the last call."""
        before, self._blames = self._blames, self.search.blames[self._question.flags]
        return self._blames - before


def _question(fitter: Fitter, network: Separations, limit: int) -> Question:
    if fitter.objective == "order":
        return FewFrequencies(network, limit, find_bundles(fitter.compiled))
    return (LowestWindow if fitter.shifts_freely else AnyWindow)(network, limit)
