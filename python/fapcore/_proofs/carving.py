"""Cutting a component into dense parts that share no cost, so that their bounds add up."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from fapcore._proofs.ledger import Component, Ledger
from fapcore._proofs.tables import FORBIDDEN, Scope

_SAMPLE = 4_096  # cells from which a table's mean is taken


class Carver:
    """Grows parts round the variables that pay most in the best plan."""

    def __init__(self, ledger: Ledger, component: Component) -> None:
        self._ledger, self._component = ledger, component
        self._around: dict[int, list[Scope]] = defaultdict(list)
        for scope in component.scopes:
            for var in scope:
                self._around[var].append(scope)
        self._means: dict[Scope, float] = {}

    def parts(self, size: int) -> Iterator[list[Scope]]:
        """Parts of `size` variables, for as long as the plan pays in what is left."""
        tables, paid = self._ledger.tables, self._ledger.paid
        taken: set[Scope] = set()
        owed = Counter[int]()
        for scope in self._component.scopes:
            owed.update(dict.fromkeys(scope, paid.get(scope, 0)))
        while owed := +owed:
            seed = max(owed, key=owed.__getitem__)
            part = self._grow(seed, size, taken)
            for scope in part:
                if not tables.is_hard(scope):  # one that only forbids can be in many parts
                    taken.add(scope)
                owed.subtract(dict.fromkeys(scope, paid.get(scope, 0)))
            del owed[seed]
            if any(scope in paid for scope in part):
                yield part

    def _grow(self, seed: int, size: int, taken: set[Scope]) -> list[Scope]:
        """Add the variable that is most tied to the part, until that has `size` of them."""
        inside, part, pull = set[int](), [], defaultdict(float, {seed: 0.0})
        while pull and len(inside) < size:
            var = max(pull, key=pull.__getitem__)
            inside.add(var)
            del pull[var]
            for scope in self._around[var]:
                if scope not in taken:
                    outside = [other for other in scope if other not in inside]
                    for other in outside:
                        pull[other] += self._tie(scope) / len(outside)
                    part += [] if outside else [scope]
        return sorted(part)

    def _tie(self, scope: Scope) -> float:
        """What a table costs on average and in the plan; no cell counts for more than the plan."""
        ledger = self._ledger
        if scope not in self._means:
            cells = ledger.tables.table(scope).ravel()
            cap = max((paid for paid in ledger.paid.values() if paid < FORBIDDEN), default=1)
            self._means[scope] = float(np.minimum(cells[:: len(cells) // _SAMPLE + 1], cap).mean())
        return self._means[scope]
