"""Intermodulation among three links, listed one by one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapcore._model.families.gaps import GapFamily
from fapcore._model.labels import Label
from fapcore._model.product_types import MAX_MULTIPLE
from fapcore._model.ticks import Array, Scale, check_range


@dataclass(frozen=True, eq=False)
class Triples(GapFamily):
    """Separations on |lam·f[a] + mu·f[b] - (lam + mu)·f[c]|."""

    name = "triples"
    saved: ClassVar = {
        "a": "link_a",
        "b": "link_b",
        "c": "link_c",
        "lam": "lambda",
        "mu": "mu",
        "kind": "type",
        "distance": "separation",
        "weight": "weight",
    }
    violation_kinds = ("intermodulation",)
    link_columns = ("a", "b", "c")
    is_product = True

    a: Any
    b: Any
    c: Any
    lam: Any
    mu: Any
    kind: Any
    distance: Any
    weight: Any = 1
    hard: Any = False

    def gaps(self, plan: Array) -> Array:
        a, b, c = (plan[end] for end in self.ends())
        return np.asarray(np.abs(self.lam * (a - c) + self.mu * (b - c)))

    def check(self, links: Sequence[Label], scale: Scale) -> None:
        super().check(links, scale)
        for multiples in self.lam, self.mu:
            check_range(multiples, 1, MAX_MULTIPLE, "a triple's multiple")
