"""Combinations of two links' frequencies: "if a is on 14, b may not be on 15"."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapcore._model.families.family import Family, Spell
from fapcore._model.ticks import Array
from fapcore._model.violation import Naming, Violation


@dataclass(frozen=True, eq=False)
class ChannelPairs(Family):
    """Broken when link a is on `frequency_a` and link b on `frequency_b`."""

    name = "channel_pairs"
    since_version = 2
    saved: ClassVar = {
        "a": "link_a",
        "b": "link_b",
        "frequency_a": "frequency_a",
        "frequency_b": "frequency_b",
        "weight": "weight",
    }
    violation_kinds = ("channel pair",)
    link_columns = ("a", "b")
    frequency_columns = ("frequency_a", "frequency_b")

    a: Any
    b: Any
    frequency_a: Any
    frequency_b: Any
    weight: Any = 1
    hard: Any = False

    def broken(self, plan: Array) -> Array:
        return np.asarray((plan[self.a] == self.frequency_a) & (plan[self.b] == self.frequency_b))

    def violations(self, plan: Array, naming: Naming) -> Iterator[Violation]:
        rows = self.charged(plan)
        for a, b, of_a, of_b, weight, hard, origin in rows.rows(*rows.columns().values()):
            cost = naming.price(weight)
            yield naming.violation("channel pair", (a, b), (of_a, of_b), cost, hard, origin)

    @classmethod
    def describe(cls, violation: Violation, spell: Spell) -> str:
        return f"{spell(violation.required)} and {spell(violation.obtained)} do not go together"
