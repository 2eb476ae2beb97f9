"""Bounds on cost, and on what can be served: three ways, which share the engine's time."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

from fapcore._model.arrays import Arrays
from fapcore._proofs import toulbar2
from fapcore._proofs.carving import Carver
from fapcore._proofs.ledger import Component, Ledger
from fapcore._proofs.levels import by_levels
from fapcore._proofs.line import Line, Setback, best_plan
from fapcore._proofs.tables import CostTables, InterferenceTables, Scope, ServingTables
from fapcore._proofs.toulbar2 import Effort

_MOST_CELLS = 30_000_000  # in the tables of one search: about 1 GB in toulbar2
_FIRST_EFFORT = Effort(backtracks=200, seconds=1, is_virtual=True)
_MORE_BACKTRACKS, _MORE_SECONDS = 6, 4  # times as many for each new search, which starts afresh
_ENDLESS = 2**30
_USABLE_TIME = 0.8  # of what is left, for a search whose bound comes only when it ends
_FIRST_PART = 4  # variables
_PART_GROWTH = 1.2  # a part's time doubles with every variable or two
_LARGEST_PART = 0.6  # of a component: beyond that, the whole is as quick
_PART_EFFORT = Effort(backtracks=20_000, seconds=20, is_virtual=False)
_LEADING_SHARE = 4  # times the others' time goes to the way that last raised the bound

Steps = Iterator[None]


@dataclass
class _Way:
    steps: Steps
    seconds: float = 0


def bound_cost(arrays: Arrays, line: Line) -> None:
    best_plan(line)
    ledger = Ledger(InterferenceTables(arrays), line)
    _share_time(ledger, [*_toulbar2_ways(ledger), by_levels(arrays, ledger)])


def bound_served(arrays: Arrays, line: Line) -> None:
    best_plan(line)
    ledger = Ledger(ServingTables(arrays), line)
    _share_time(ledger, _toulbar2_ways(ledger))


def _toulbar2_ways(ledger: Ledger) -> list[Steps]:
    if not toulbar2.is_installed():
        ledger.line.tell(Setback("pytoulbar2, which bounds costs, is not installed"))
        return []
    if count := ledger.tables.left_out:
        reason = f"{count:,} of the constraints and rules are too large for toulbar2, and left out"
        ledger.line.tell(Setback(reason))
    return [_by_wholes(ledger), _by_parts(ledger)]


def _share_time(ledger: Ledger, all_steps: list[Steps]) -> None:
    ways, leader = [_Way(steps) for steps in all_steps], None
    while ways and not ledger.is_settled:
        way = min(ways, key=lambda w: w.seconds / (_LEADING_SHARE if w is leader else 1))
        started, before = time.monotonic(), ledger.bound
        if next(way.steps, StopIteration) is StopIteration:
            ways.remove(way)
        way.seconds += time.monotonic() - started
        leader = way if ledger.bound > before else leader
        ledger.refresh_if_due()
    if not ledger.is_settled:  # the search's own plan may meet the bound by now
        ledger.refresh()


def _by_wholes(ledger: Ledger) -> Steps:
    """Search each component for a better plan, with ever more effort."""
    effort = _FIRST_EFFORT
    while components := [c for c in ledger.open_components() if c.cells <= _MOST_CELLS]:
        for component in components:
            usable = math.floor(min(_USABLE_TIME * ledger.line.seconds_left(), effort.seconds))
            _search_whole(ledger, component, effort._replace(seconds=max(usable, 1)))
            yield
        effort = effort._replace(
            backtracks=min(effort.backtracks * _MORE_BACKTRACKS, _ENDLESS),
            seconds=min(effort.seconds * _MORE_SECONDS, _ENDLESS),
        )


def _search_whole(ledger: Ledger, component: Component, effort: Effort) -> None:
    ceiling = ledger.ceiling(component.scopes)
    if component.is_solved or ceiling <= component.bound:
        return
    outcome = toulbar2.minimise(ledger.tables, component.scopes, ceiling, effort)
    component.is_solved = outcome.is_complete
    if outcome.values:
        ledger.offer(outcome.values)
    links = _links_in(ledger.tables, component.scopes)
    where = "the whole network" if len(ledger.components) == 1 else f"a piece of {links:,} links"
    ledger.raise_component(component, outcome.bound, f"{toulbar2.SOLVER}, on {where}")


def _by_parts(ledger: Ledger) -> Steps:
    """Add up the least costs of ever larger parts."""
    carvers: dict[Component, Carver] = {}
    known: dict[tuple[Scope, ...], int] = {}
    size = _FIRST_PART
    while components := [
        c for c in ledger.open_components() if size <= _LARGEST_PART * c.variables
    ]:
        for component in components:
            if component not in carvers:
                carvers[component] = Carver(ledger, component)
            yield from _sum_parts(ledger, component, carvers[component].parts(size), known)
        size = math.ceil(size * _PART_GROWTH)
        yield


def _sum_parts(
    ledger: Ledger,
    component: Component,
    parts: Iterator[list[Scope]],
    known: dict[tuple[Scope, ...], int],
) -> Steps:
    total = counted = largest = 0
    for part in parts:
        key, ceiling = tuple(part), ledger.ceiling(part)
        if not ceiling or sum(map(ledger.tables.cells, part)) > _MOST_CELLS:
            continue
        if key not in known:
            known[key] = toulbar2.minimise(ledger.tables, part, ceiling, _PART_EFFORT).bound
        if known[key]:
            total, counted = total + known[key], counted + 1
            largest = max(largest, _links_in(ledger.tables, part))
            where = f"{counted:,} parts of up to" if counted > 1 else "a part of"
            proof = f"{toulbar2.SOLVER}, on {where} {largest:,} links"
            ledger.raise_component(component, total, proof)
        yield


def _links_in(tables: CostTables, scopes: list[Scope]) -> int:
    return sum(len(tables.members[var]) for var in {var for scope in scopes for var in scope})
