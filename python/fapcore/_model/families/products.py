"""Single intermodulation products, each with a named victim."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapcore._errors import InputError
from fapcore._model.families.family import Spell
from fapcore._model.families.gaps import GapFamily
from fapcore._model.labels import Label
from fapcore._model.product_types import MAX_MULTIPLE, PRODUCT_TYPES, ProductType, formula
from fapcore._model.ticks import Array, Scale, check_range
from fapcore._model.violation import Violation


@dataclass(frozen=True, eq=False)
class Products(GapFamily):
    """Separations between m·f[a] + f[b] - m·f[c] and f[victim], with m the `multiple`.

    A product of two transmitters has b = a. One of three has the multiple 1.
    """

    name = "products"
    since_version = 2
    saved: ClassVar = {
        "a": "link_a",
        "b": "link_b",
        "c": "link_c",
        "victim": "victim",
        "multiple": "multiple",
        "kind": "type",
        "distance": "separation",
        "weight": "weight",
    }
    violation_kinds = tuple(PRODUCT_TYPES)
    link_columns = ("a", "b", "c", "victim")
    is_product = True

    a: Any
    b: Any
    c: Any
    victim: Any
    multiple: Any
    kind: Any
    distance: Any
    weight: Any = 1
    hard: Any = False

    def gaps(self, plan: Array) -> Array:
        a, b, c, victim = (plan[end] for end in self.ends())
        return np.asarray(np.abs(self.multiple * (a - c) + b - victim))

    def named(self) -> Iterator[tuple[str, Sequence[int]]]:
        for a, b, c, victim, multiple, _ in self.rows(*self.ends(), self.multiple):
            transmitters = (a, c) if a == b else (a, b, c)
            yield ProductType(len(transmitters), multiple).name, (*transmitters, victim)

    @classmethod
    def describe(cls, violation: Violation, spell: Spell) -> str:
        miss = f"{spell(violation.obtained)} from" if violation.obtained else "on"
        *transmitters, victim = violation.links
        whose = "the input of " * (victim in transmitters)
        return f"{formula(violation)} lands {miss} {whose}{victim}"

    def may_coincide(self) -> set[str]:
        return {"a", "b"}

    def check(self, links: Sequence[Label], scale: Scale) -> None:
        super().check(links, scale)
        check_range(self.multiple, 1, MAX_MULTIPLE, "a product's multiple")
        if (self.multiple[self.a != self.b] != 1).any():
            raise InputError("a product of three transmitters must have the multiple 1")
