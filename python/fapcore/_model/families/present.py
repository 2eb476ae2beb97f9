"""The frequencies that links are on now, and the price of leaving them."""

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
class PresentFrequencies(Family):
    """A link pays the weight on any other frequency. A hard row fixes its link."""

    name = "present"
    saved: ClassVar = {"link": "link", "frequency": "frequency", "weight": "weight"}
    violation_kinds = ("change", "unserved")
    link_columns = ("link",)
    frequency_columns = ("frequency",)
    is_interference = False

    link: Any
    frequency: Any
    weight: Any = 1
    hard: Any = False

    def broken(self, plan: Array) -> Array:
        return np.asarray(plan[self.link] != self.frequency)

    def violations(self, plan: Array, naming: Naming) -> Iterator[Violation]:
        rows = self.charged(plan)
        columns = rows.link, rows.frequency, plan[rows.link], rows.weight, rows.hard
        for link, old, new, weight, hard, origin in rows.rows(*columns):
            yield naming.violation("change", [link], (old, new), naming.price(weight), hard, origin)

    @classmethod
    def describe(cls, violation: Violation, spell: Spell) -> str:
        if violation.kind == "unserved":
            return f"fixed on {spell(violation.required)}, but has no frequency"
        return f"moved from {spell(violation.required)} to {spell(violation.obtained)}"

    def check(self, links: Sequence[Label], scale: Scale) -> None:
        for link in self.link[self.weight < 0][:1]:
            raise InputError(f"the price for changing link {links[link]} is negative")
        super().check(links, scale)
