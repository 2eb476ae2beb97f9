"""The arrays that hold a problem: one table for each shape of constraint.

Readers and the builder fill the tables with floats in the user's units; `assemble` turns
the numbers into ticks. A hard row's weight is ignored, and stored as 0.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from enum import IntEnum
from typing import Any, Self

import numpy as np

from fapcore._errors import InputError, check_choice
from fapcore._model.ticks import Array


class Kind(IntEnum):
    """What a constraint charges for a gap, as a multiple of its weight."""

    SHORTFALL = 0  # max(0, distance - gap)
    BELOW = 1  # 1 if gap < distance
    RELATIVE = 2  # max(0, distance - gap) / distance
    EXACT = 3  # 1 if gap != distance
    AT = 4  # 1 if gap == distance


PENALTIES = {
    "shortfall": Kind.SHORTFALL,
    "count": Kind.BELOW,
    "weighted": Kind.BELOW,
    "relative": Kind.RELATIVE,
}
_DTYPES = {"kind": np.int8, "hard": np.bool_, "distance": None, "frequency": None, "weight": None}


def penalty_kind(penalty: str) -> Kind:
    """The kind of separation that a penalty's name stands for."""
    check_choice("penalty", penalty, PENALTIES)
    return PENALTIES[penalty]


@dataclass(frozen=True, eq=False)
class Table:
    """Read-only columns of equal length. A single number fills its whole column."""

    def __post_init__(self) -> None:
        names = [field.name for field in fields(self)]
        rows = len(getattr(self, names[0]))
        for name in names:
            column = np.asarray(getattr(self, name), _DTYPES.get(name, np.int32))
            if column.ndim == 0:
                column = np.full(rows, column)
            if column.shape != (rows,):
                raise InputError(f"{name} has shape {column.shape}; expected {rows} values")
            object.__setattr__(self, name, frozen(column))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(self.columns().values())

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and all(
            np.array_equal(column, getattr(other, name)) for name, column in self.columns().items()
        )

    def columns(self) -> dict[str, Array]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def take(self, rows: Array | slice) -> Self:
        return replace(self, **{name: column[rows] for name, column in self.columns().items()})

    @classmethod
    def empty(cls) -> Self:
        return cls(*(np.zeros(0, np.int64) for _ in fields(cls)))

    @classmethod
    def join(cls, *parts: Self) -> Self:
        filled = [part for part in parts if len(part)] or [cls.empty()]
        if len(filled) == 1:
            return filled[0]
        return cls(*(np.concatenate([getattr(p, f.name) for p in filled]) for f in fields(cls)))


@dataclass(frozen=True, eq=False)
class Pairs(Table):
    """Constraints on the gap |f[a] - f[b]|."""

    a: Any
    b: Any
    kind: Any
    distance: Any
    weight: Any = 1
    hard: Any = False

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


@dataclass(frozen=True, eq=False)
class Triples(Table):
    """Intermodulation: separations on |lam·f[a] + mu·f[b] - (lam + mu)·f[c]|."""

    a: Any
    b: Any
    c: Any
    lam: Any
    mu: Any
    kind: Any
    distance: Any
    weight: Any = 1
    hard: Any = False


@dataclass(frozen=True, eq=False)
class Holds(Table):
    """Present frequencies: a link pays the weight on any other. A hard row fixes its link."""

    link: Any
    frequency: Any
    weight: Any = 1
    hard: Any = False


@dataclass(frozen=True, eq=False)
class Arrays:
    """A whole problem in ticks.

    `spectrum` (F,) is sorted; it is empty where the channels 1, 2, ... are left open.
    Link i may use `spectrum[domains[domain_of[i]]]`, with `domains` boolean (D, F).
    Frequencies and distances have `decimals` places, and weights `weight_decimals`.
    """

    spectrum: Array
    domains: Array
    domain_of: Array
    pairs: Pairs
    triples: Triples
    holds: Holds
    decimals: int
    weight_decimals: int

    def __post_init__(self) -> None:
        for name, dtype in ("spectrum", np.int64), ("domains", np.bool_), ("domain_of", np.int32):
            object.__setattr__(self, name, frozen(np.asarray(getattr(self, name), dtype)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Arrays)
            and (self.decimals, self.weight_decimals) == (other.decimals, other.weight_decimals)
            and (self.pairs, self.triples, self.holds) == (other.pairs, other.triples, other.holds)
            and np.array_equal(self.spectrum, other.spectrum)
            and np.array_equal(self.domains[self.domain_of], other.domains[other.domain_of])
        )


def frozen(array: Array) -> Array:
    """A contiguous view that cannot be written to."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
