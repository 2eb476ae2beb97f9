"""Constraints on the gap between two links: separations, exact gaps and interference."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from fapcore._model.families.family import Spell
from fapcore._model.families.gaps import GapFamily
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array
from fapcore._model.violation import Violation

_VIOLATION_KINDS = {Kind.EXACT: "exact gap", Kind.AT: "interference"}


@dataclass(frozen=True, eq=False)
class Pairs(GapFamily):
    """Constraints on the gap |f[a] - f[b]|."""

    name = "pairs"
    saved: ClassVar = {
        "a": "link_a",
        "b": "link_b",
        "kind": "type",
        "distance": "separation",
        "weight": "weight",
    }
    violation_kinds = ("separation", *_VIOLATION_KINDS.values())
    link_columns = ("a", "b")
    last_kind = Kind.AT

    a: Any
    b: Any
    kind: Any
    distance: Any
    weight: Any = 1
    hard: Any = False

    def gaps(self, plan: Array) -> Array:
        return np.asarray(np.abs(plan[self.a] - plan[self.b]))

    def named(self) -> Iterator[tuple[str, Sequence[int]]]:
        for a, b, kind, _ in self.rows(self.a, self.b, self.kind):
            yield _VIOLATION_KINDS.get(kind, "separation"), (a, b)

    @classmethod
    def describe(cls, violation: Violation, spell: Spell) -> str:
        if not violation.obtained:
            return "co-channel"
        apart = f"{spell(violation.obtained)} apart"
        if violation.kind == "interference":
            return f"adjacent channel, {apart}"
        return f"only {apart}" if violation.kind == "separation" else apart

    @classmethod
    def requirement(cls, violation: Violation, spell: Spell) -> str:
        if violation.kind == "interference":
            return ""
        gap = spell(violation.required)
        return f"a gap of exactly {gap}" if violation.kind == "exact gap" else f"a gap of {gap}"

    def widest_once(self) -> Pairs:
        """For separations of one kind: each pair's widest row only, in the order given."""
        key = np.minimum(self.a, self.b).astype(np.int64) << 32 | np.maximum(self.a, self.b)
        if np.diff(np.sort(key)).all():
            return self
        order = np.lexsort((-self.distance, key))
        return self.take(np.sort(order[np.diff(key[order], prepend=-1) != 0]))

    def weigh(self, rows: Array, weights: Array) -> Pairs:
        """Give the masked `rows` their `weights`; of the others, keep each pair's widest."""
        return Pairs.join(self.take(~rows).widest_once(), replace(self.take(rows), weight=weights))
