"""Prices for being on a frequency, as from a scan of the spectrum."""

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
class Noise(Family):
    """A link pays the weight on any frequency from `low` to `high`."""

    name = "noise"
    since_version = 2
    saved: ClassVar = {"link": "link", "low": "from", "high": "to", "weight": "weight"}
    violation_kinds = ("noise",)
    link_columns = ("link",)
    frequency_columns = ("low", "high")

    link: Any
    low: Any
    high: Any
    weight: Any = 1
    hard: Any = False

    def broken(self, plan: Array) -> Array:
        return np.asarray((self.low <= plan[self.link]) & (plan[self.link] <= self.high))

    def violations(self, plan: Array, naming: Naming) -> Iterator[Violation]:
        rows = self.charged(plan)
        columns = rows.link, plan[rows.link], rows.weight, rows.hard
        for link, at, weight, hard, origin in rows.rows(*columns):
            yield naming.violation("noise", [link], (at, at), naming.price(weight), hard, origin)

    @classmethod
    def describe(cls, violation: Violation, spell: Spell) -> str:
        return f"{spell(violation.obtained)} is noisy"

    def check(self, links: Sequence[Label], scale: Scale) -> None:
        super().check(links, scale)
        for link in self.link[self.low > self.high][:1]:
            raise InputError(f"a range of noise for link {links[link]} ends below its start")
