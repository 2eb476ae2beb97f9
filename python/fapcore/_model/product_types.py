"""The types of intermodulation product, by the names that coordinators use."""

from __future__ import annotations

from typing import NamedTuple

from fapcore._errors import InputError
from fapcore._model.violation import Violation

MAX_MULTIPLE = 15  # so that a product's sum of ticks fits in 64 bits


class ProductType(NamedTuple):
    """Two transmitters make (m + 1)·a - m·b, with m the `multiple`. Three make a + b - c."""

    transmitters: int
    multiple: int

    @property
    def name(self) -> str:
        return f"{self.transmitters}tx{2 * self.multiple + 1}"


_TYPES = [ProductType(3, 1), *(ProductType(2, m) for m in range(1, MAX_MULTIPLE + 1))]
PRODUCT_TYPES = {kind.name: kind for kind in _TYPES}


def product_type(name: object) -> ProductType:
    """The type that a name such as "2tx3" stands for."""
    if (kind := PRODUCT_TYPES.get(str(name).lower())) is None:
        raise InputError(f"a product's type is 2tx3, 3tx3, 2tx5, 2tx7 and so on, not {name!r}")
    return kind


def formula(violation: Violation) -> str:
    """The product that a violation is about, as in "2 × A − B"."""
    transmitters, multiple = PRODUCT_TYPES[violation.kind]
    a, b, c = violation.links[:3]
    if transmitters == 3:
        return f"{a} + {b} − {c}"
    return f"{multiple + 1} × {a} − {f'{multiple} × ' * (multiple > 1)}{b}"
