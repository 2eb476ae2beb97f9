"""The search for the least cost: make a plan by some move, improve it, cross it with the best."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from fapcore._control.budget import Budget
from fapcore._model.ticks import Array
from fapcore._search import weighting
from fapcore._search.allocator import Allocator
from fapcore._search.chase import Chase
from fapcore._search.local_search import LocalSearch
from fapcore._search.loop import Worker
from fapcore._search.moves.cell import CellMove
from fapcore._search.moves.link import LinkMove
from fapcore._search.moves.move import CoolingMove, Move, Start
from fapcore._search.moves.residue import ResidueMove
from fapcore._search.moves.shared_prices import SharedPricesMove
from fapcore._search.moves.tile import TileMove
from fapcore._search.population import Population
from fapcore._search.strategy import Part

# These need no row for each link. They go first, since where they apply rows are slow or large.
COARSE_MOVES: tuple[type[Move], ...] = ResidueMove, SharedPricesMove, CellMove
MANY_TERMS = 200_000  # whose rows take more memory than a cell move that does well can excuse
_ROWS_DUE, _ROWS_NEEDED = 300, 30  # sweeps' worth of work, after which the link move joins them
_NEARLY_ALL_LINKS = 0.9  # in the tile move's scope, from which a cooling on rows adds nothing

_SHORTEST = 0.5  # units, for a restart: easy problems end here
_LARGE = 3000  # variables, above which new plans are made for a part at a time
_PART_SIZE = 200, 1500  # variables: sizes at which a new plan takes well under a second
_NEARLY_ALL = 0.9  # of what is left of a budget, so that a restart ends in time to be crossed
_RESTART_OVERHEAD, _IMPROVING_OVERHEAD = 300_000, 100_000  # work: the Python round each

# Improving the best plan earns a part of the work spent on restarts, and less while it fails.
_IMPROVING_SHARE, _WANING, _LEAST_EAGERNESS = 1 / 4, 0.7, 0.2
_LEAST_PATIENCE = 2  # units
_SMALL_FIRST_SHARE = 0.25  # of a budget: however short it is, a small problem gets its restarts
_REAL_GAIN = 0.002  # a smaller fraction of the cost does not renew the patience
_PROMISING_LENGTH = 16  # a plan that took this many of the shortest restarts is improved, too
_PROMISING_SHARE = 1 / 8  # of its work
# In a large network a unit takes seconds: too long a turn to learn from, or to wait for.
_TURNS_A_UNIT, _LONG_TURN = 20, 1e8
_IDLE_TURNS, _LONG_IDLING = 8, 1e9
_RECENT_TURNS = 10  # by which an improvement is judged

# Shares of a worker's whole search. Until the first it finds out which move suits the problem. That
# one may then have a long run until the second. From there on the best plan is improved.
_TRIALS_END, _LONG_RUN_END = 0.12, 0.95
_EARLIEST_END, _AMPLE_TRIALS = 0.02, 150  # a share, and the units of restarts that end them so soon
_LONGEST_WAIT = 0.5  # for a move to take the lead
_SMALL = 120  # variables, up to which many quick restarts find the best plan sooner
_NEARLY_CLEAN = 6  # variables in conflict, up to which restarts keep the time
_MOST_PAY = 0.8  # of the variables; on rows, constraint weighting does better where fewer do
_FAIR_LENGTH = 4  # shortest restarts, in which one keeps the hard constraints unless they are tight
_LEAST_LONG_RUN = 100  # units; with fewer, a turn would not outweigh taking up its plan
_LEAST_LEFT = 0.001  # a share, for a long run that is behind its time
_LAST_IMPROVEMENTS = 4  # at least; between them a worker takes up the others' best plan
_HARVEST_PAUSE = 20  # units of a long run between two quenches of a copy, for an interrupted run

Restart = Callable[[Budget], Array]


@dataclass
class _Memory:
    restarts: Allocator = field(default_factory=lambda: Allocator(lengthens=True))
    improvements: Allocator = field(default_factory=lambda: Allocator(memory=_RECENT_TURNS))
    on_rows: bool = False
    stalled: bool = False  # the first improvement, of the whole plan, has stopped gaining
    eagerness: float = 1  # to improve the best plan, which wanes while that gains nothing
    credit: float = 0  # work that improving it may still spend in vain
    restarted: float = 0  # work
    tight: set[str] = field(default_factory=set)  # moves that last ended on more hard violations
    chase: Chase = field(default_factory=Chase)
    had_long_run: bool = False
    population: Population | None = None
    harvested: float = 0  # the worker's work when the long run last gave a plan


class LeastCost:
    """One worker's search. A turn is a restart, an improvement, a chase, or the long run's."""

    def __init__(self, worker: Worker, values: Array, budget: Budget) -> None:
        self._local = local = LocalSearch(worker, values, budget)
        self._conflicts, self._horizon = weighting.ConflictSearch(local), worker.horizon
        self._memory = worker.remember(_Memory, _Memory)
        self._coarse = [move for kind in COARSE_MOVES if (move := kind.of(local, budget))]
        self._fine: list[Move] = []

    @property
    def best(self) -> Array:
        return self._local.values

    def take_up(self, plan: Array, budget: Budget) -> None:
        self._local.cross(plan, budget)

    def take_turn(self, budget: Budget) -> bool:
        local, memory = self._local, self._memory
        memory.on_rows = memory.on_rows or self._rows_are_due()
        if memory.on_rows:
            local.scope = local.compiled.unsettled(local.state)
        if not len(local.scope) or local.cost <= budget.target:
            return False
        if memory.stalled and self._works_in_parts:
            local.focus(round(local.between(*_PART_SIZE)))
        best = local.values
        if memory.population:
            self._cool(memory.population, budget)
        elif memory.stalled and memory.chase.is_due(local, memory.restarted, budget):
            memory.chase.take_turn(self._conflicts, budget)
        elif memory.on_rows and self._improvement_is_due():
            self._improve_best(budget)
        elif move := self._due_for_long_run(budget):
            self._begin_long_run(move, budget)
        else:
            self._restart(budget)
        local.cross(best, budget)
        return True

    # The moves.

    def _rows_are_due(self) -> bool:
        """Whether the link move joins in, with its row for each link."""
        compiled, work = self._local.compiled, self._horizon.spent.work
        if not self._coarse:
            return True
        has_failed = self._memory.restarted and self._local.cost >= compiled.rigid
        if has_failed or not all(move.is_enough for move in self._coarse):
            return work > _ROWS_NEEDED * compiled.sweep_work
        return compiled.num_terms < MANY_TERMS and work > _ROWS_DUE * compiled.sweep_work

    def _moves(self, budget: Budget) -> list[Move]:
        if self._memory.on_rows and not self._fine:
            local = self._local
            tile, movable = TileMove.of(local, budget), local.compiled.variables.movable.sum()
            self._fine = [tile] if tile else []
            if not tile or len(tile.scope) < _NEARLY_ALL_LINKS * movable:
                self._fine.append(LinkMove(local, local.compiled.everything))
        return self._coarse + self._fine

    @property
    def _works_in_parts(self) -> bool:
        return len(self._local.scope) > _LARGE and not self._coarse

    # Restarts.

    def _restarts(self, budget: Budget) -> dict[str, tuple[Move | None, Restart]]:
        conflicts, strategy = self._conflicts, self._local.strategy
        restarts: dict[str, tuple[Move | None, Restart]] = {}
        for move in self._moves(budget):
            parts = {Start.RANDOM: Part.COLD_STARTS, Start.WARM: Part.WARM_STARTS}
            for start in [s for s in move.starts if strategy.has(parts[s])] or move.starts:
                restarts[f"{move.name} {start.name}"] = move, partial(move.restart, start)
        if self._memory.on_rows and strategy.has(Part.WEIGHTING):
            if strategy.anneals:
                restarts["weighted anneal"] = None, self._from_random(conflicts.weighted_anneal)
            if strategy.has_tabu:
                search = partial(conflicts.weighted_tabu, weighting.FROM_RANDOM)
                restarts["weighted tabu"] = None, self._from_random(search)
        return restarts

    def _from_random(self, search: Callable[[Budget], None]) -> Restart:
        def restart(budget: Budget) -> Array:
            self._local.go_to(self._local.scrambled(), budget)
            search(budget)
            return self._local.values

        return restart

    def _restart(self, budget: Budget) -> None:
        """Make a new plan, and improve it if it shows promise."""
        local, memory, restarts = self._local, self._memory, self._restarts(budget)
        turn = memory.restarts.choose(restarts)
        move, restart = restarts[turn.name]
        if move:
            move.prepare(budget)
        before, began = local.cost, budget.meter.work
        # Moves compare fairly only at equal work.
        unit = max([local.unit * memory.on_rows, *(coarse.unit for coarse in self._coarse)])
        work = turn.length * _SHORTEST * unit
        local.go_to(restart(budget.part(_NEARLY_ALL, work=work)), budget)
        if local.compiled.has_two_tiers:
            is_tight = local.cost // local.compiled.rigid > before // local.compiled.rigid
            if move in self._coarse:
                (memory.tight.add if is_tight else memory.tight.discard)(move.name)
            elif is_tight and turn.length >= _FAIR_LENGTH:
                memory.tight.update(fine.name for fine in self._fine)
        if memory.on_rows and turn.length >= _PROMISING_LENGTH:
            self._improve(_PROMISING_SHARE * work, budget)
        budget.charge(_RESTART_OVERHEAD)
        spent = budget.meter.work - began
        # Results on different parts of a large network compare only as changes.
        origin = before if local.compiled.size > _LARGE and not self._coarse else 0
        memory.restarts.learn(turn, local.cost - origin, spent)
        memory.restarted += spent
        memory.credit += work * memory.eagerness * _IMPROVING_SHARE

    # Improvements.

    @cached_property
    def _improvements(self) -> dict[str, Callable[[Budget], object]]:
        local, conflicts = self._local, self._conflicts
        compiled, strategy = local.compiled, local.strategy
        weights, merged = strategy.has(Part.WEIGHTING), compiled.variables.layout.any()
        # Regions gain in a replan, and for a method with one rule on a large network. Where links
        # are merged, a search of all of them overlooks the lightest constraints.
        is_live = compiled.present_plan is not None
        regions = strategy.has(Part.REGIONS) and (
            is_live or (compiled.size >= 1000 and not (strategy.anneals and strategy.has_tabu))
        )
        listed: dict[str, tuple[object, Callable[[Budget], object]]] = {
            "chains": (compiled.ties, conflicts.place_chains),
            "weighted tabu": (
                weights and strategy.has_tabu,
                partial(conflicts.weighted_tabu, weighting.IMPROVING),
            ),
            "weighted anneal": (weights and strategy.anneals, conflicts.weighted_anneal),
            "tabu regions": (
                strategy.has_tabu and (regions or (merged and strategy.has(Part.REGIONS))),
                conflicts.tabu_regions,
            ),
            "reheat": (True, self._reheat),
            "anneal regions": (strategy.anneals and regions, conflicts.anneal_regions),
        }
        return {name: search for name, (applies, search) in listed.items() if applies}

    def _reheat(self, budget: Budget) -> None:
        move = self._fine[0] if self._fine else LinkMove(self._local, self._local.scope)
        move.restart(Start.REHEATED, budget)

    def _improvement_is_due(self) -> bool:
        memory = self._memory
        is_late = _LONG_RUN_END < self._horizon.done < 1 and self._local.compiled.size <= _LARGE
        return is_late or not memory.stalled or memory.credit >= self._local.unit

    def _improve_best(self, budget: Budget) -> None:
        local, memory, before = self._local, self._memory, self._local.cost
        patience = max(memory.credit, _LEAST_PATIENCE * local.unit)
        if self._horizon.done > _LONG_RUN_END:
            patience = max(self._horizon.work_until(1) / _LAST_IMPROVEMENTS, local.unit)
        is_small = len(local.scope) <= _SMALL and not memory.stalled
        self._improve(patience, budget.part(_SMALL_FIRST_SHARE) if is_small else budget)
        memory.stalled, memory.credit = memory.stalled or not budget.spent, 0
        waned = max(memory.eagerness * _WANING, _LEAST_EAGERNESS)
        memory.eagerness = 1 if local.cost < before else waned

    def _improve(self, patience: float, budget: Budget) -> None:
        """Improve the plan until `patience` work in a row has gained nothing."""
        local, meter, allocator = self._local, budget.meter, self._memory.improvements
        length = min(math.sqrt(local.unit * patience), local.unit / _TURNS_A_UNIT + _LONG_TURN)
        patience = min(patience, _IDLE_TURNS * length + _LONG_IDLING)
        gained_at = meter.work
        for _ in budget.rounds():
            if local.cost <= budget.target or meter.work - gained_at >= patience:
                break
            turn, before, plan = allocator.choose(self._improvements), local.cost, local.values
            began = meter.work
            self._improvements[turn.name](budget.part(work=length))
            local.cross(plan, budget)
            budget.charge(_IMPROVING_OVERHEAD)
            gain, spent = max(before - local.cost, 0) / before, meter.work - began
            allocator.learn(turn, -gain / spent, spent)
            if gain > _REAL_GAIN:
                gained_at = meter.work

    # The long run.

    def _due_for_long_run(self, budget: Budget) -> Move | None:
        """The leading move: one slow cooling does better than any number of quick ones."""
        local, memory, horizon = self._local, self._memory, self._horizon
        if memory.had_long_run or not memory.restarted or not local.strategy.has(Part.LONG_RUN):
            return None
        is_ample = memory.restarted > _AMPLE_TRIALS * local.unit and memory.on_rows
        if not (_EARLIEST_END if is_ample else _TRIALS_END) < horizon.done < _LONGEST_WAIT:
            return None
        restarts = self._restarts(budget)
        leader = memory.restarts.ranking(restarts)[0]
        move = restarts[leader][0]
        if move is None or move.name in memory.tight or not move.is_enough:
            return None
        if move in self._coarse:
            return move
        suits = len(local.scope) > _SMALL and local.compiled.size <= _LARGE
        fewest = _NEARLY_CLEAN if isinstance(move, TileMove) else _MOST_PAY * len(local.scope)
        suits = suits and int(np.count_nonzero(local.state.payments())) > fewest
        is_long = horizon.work_until(_LONG_RUN_END) > _LEAST_LONG_RUN * move.unit
        return move if suits and is_long else None

    @property
    def _long_run_end(self) -> float:
        return _LONG_RUN_END if self._memory.on_rows else 0.99

    def _begin_long_run(self, move: Move, budget: Budget) -> None:
        memory, horizon = self._memory, self._horizon
        if isinstance(move, CoolingMove):
            work = horizon.work_until(self._long_run_end)
            memory.population, memory.had_long_run = Population.of(move, work, budget), True
        else:  # it cannot pause, so it has the rest of each round
            share = self._long_run_end - horizon.done
            self._local.go_to(move.restart(Start.SLOW, horizon.part(share, budget)), budget)

    def _cool(self, population: Population, budget: Budget) -> None:
        """Give the population's next turn an even share of what is left, or bring it to rest."""
        local, memory, horizon = self._local, self._memory, self._horizon
        move = next((m for m in self._moves(budget) if m.name == population.move), None)
        if not isinstance(move, CoolingMove):  # on this machine there was no time to lay its tiles
            memory.population = None
            return
        left = max(self._long_run_end - move.finish_share - horizon.done, _LEAST_LEFT)
        population.take_turn(move, horizon.part(left / population.turns_left, budget))
        if not population.turns_left:
            memory.population = None
            local.go_to(move.finish(horizon.part(move.finish_share, budget)), budget)
        elif (
            move in self._fine or horizon.spent.work > memory.harvested + _HARVEST_PAUSE * move.unit
        ):
            local.go_to(move.finish(budget.part(work=move.unit / 3)), budget)
            memory.harvested = horizon.spent.work
