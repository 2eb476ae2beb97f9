"""What is known of the least cost: the best plan, and a bound for each connected component."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fapcore._proofs.line import Bound, Impossible, Line, Plan, best_plan
from fapcore._proofs.tables import FORBIDDEN, CostTables, Scope

_REFRESH_PERIOD = 10  # times as long as scoring a plan takes, which on a dense network is a second


@dataclass(eq=False)
class Component:
    """Tables that share no variable with any others, and the least that they are known to cost."""

    scopes: list[Scope]
    variables: int
    cells: int
    bound: int = 0
    is_solved: bool = False
    proof: str = ""


class Ledger:
    """Adds up the components' bounds, and tells the search whenever the sum rises."""

    def __init__(self, tables: CostTables, line: Line) -> None:
        self.tables, self.line = tables, line
        self.components = _components(tables)
        self.bound, self.is_settled = Fraction(0), False
        self._proof = ""
        self.plan = np.zeros(0, np.int64)
        self.refresh()

    def refresh(self) -> None:
        """Take up the search's best plan."""
        plan, started = best_plan(self.line), time.monotonic()
        if not np.array_equal(plan, self.plan):
            self.plan, self.paid = plan, self.tables.payments(plan)
            self.cost = self.tables.true_cost(plan)
            if self.cost == self.bound and self._proof:
                self._tell()
        self._due = started + _REFRESH_PERIOD * (time.monotonic() - started)

    def refresh_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.refresh()

    def ceiling(self, scopes: Iterable[Scope]) -> int:
        """What the best plan pays in these tables."""
        return min(sum(self.paid.get(scope, 0) for scope in scopes), FORBIDDEN)

    def open_components(self) -> list[Component]:
        """Those whose bound may yet rise."""
        unsolved = (component for component in self.components if not component.is_solved)
        return [c for c in unsolved if c.bound < self.ceiling(c.scopes)]

    def offer(self, values: dict[int, int]) -> None:
        """Pass on the best plan with these changes."""
        self.refresh()
        self.line.tell(Plan(self.tables.with_values(self.plan, values)))
        self.refresh()

    def raise_component(self, component: Component, bound: int, proof: str) -> None:
        if bound >= FORBIDDEN:
            self.rule_out(proof)
        elif bound > component.bound:
            component.bound, component.proof = bound, proof
            proofs = [c.proof for c in self.components if c.bound]
            if len(proofs) > 1:
                proof = f"{proof.partition(',')[0]}, on {len(proofs):,} separate pieces"
            self.raise_whole(sum(c.bound for c in self.components) * self.tables.unit, proof)

    def raise_whole(self, bound: Fraction, proof: str) -> None:
        if bound > self.bound:
            self.bound, self._proof = bound, proof
            self._tell()

    def rule_out(self, proof: str) -> None:
        self.is_settled = True
        self.line.tell(Impossible(f"{proof}: {self.tables.impossible}"))

    def _tell(self) -> None:
        self.is_settled = self.cost == self.bound
        self.line.tell(Bound(self.tables.figure(self.bound), self._proof, self.is_settled))


def _components(tables: CostTables) -> list[Component]:
    """The smallest first."""
    leader = {var: var for var in tables.sizes}

    def root(var: int) -> int:
        while leader[var] != var:
            leader[var] = leader[leader[var]]
            var = leader[var]
        return var

    for first, *others in tables.terms:
        for other in others:
            leader[root(other)] = root(first)
    grouped = defaultdict(list)
    for scope in tables.terms:
        grouped[root(scope[0])].append(scope)
    components = [
        Component(scopes, len({v for s in scopes for v in s}), sum(map(tables.cells, scopes)))
        for scopes in grouped.values()
    ]
    return sorted(components, key=lambda component: component.cells)
