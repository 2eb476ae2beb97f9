"""Pairs that must differ modulo a number, as LTE and 5G cell identities must."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapcore._errors import InputError
from fapcore._model.families.family import Family, Spell
from fapcore._model.labels import Label
from fapcore._model.ticks import Array, Scale
from fapcore._model.violation import Naming, Violation


@dataclass(frozen=True, eq=False)
class Modulo(Family):
    """Broken when f[a] and f[b] are equal modulo `period`."""

    name = "modulo"
    since_version = 2
    saved: ClassVar = {"a": "link_a", "b": "link_b", "period": "modulo", "weight": "weight"}
    violation_kinds = ("modulo",)
    link_columns = ("a", "b")
    gap_columns = ("period",)

    a: Any
    b: Any
    period: Any
    weight: Any = 1
    hard: Any = False

    def broken(self, plan: Array) -> Array:
        return np.asarray((plan[self.a] - plan[self.b]) % self.period == 0)

    def violations(self, plan: Array, naming: Naming) -> Iterator[Violation]:
        rows = self.charged(plan)
        gaps = np.abs(plan[rows.a] - plan[rows.b])
        columns = rows.a, rows.b, rows.period, gaps, rows.weight, rows.hard
        for a, b, period, gap, weight, hard, origin in rows.rows(*columns):
            cost = naming.price(weight)
            yield naming.violation("modulo", (a, b), (period, gap), cost, hard, origin)

    @classmethod
    def describe(cls, violation: Violation, spell: Spell) -> str:
        return f"equal modulo {violation.required:.13g}"

    def check(self, links: Sequence[Label], scale: Scale) -> None:
        super().check(links, scale)
        if not self.period.all():
            raise InputError("a modulo must be above 0")
