"""Read-only columns of equal length."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, Self

import numpy as np

from fapcore._errors import InputError
from fapcore._model.ticks import Array


@dataclass(frozen=True, eq=False)
class Table:
    """A subclass's fields are its columns. A single number fills its whole column.

    `origin`, where it is known, has each row's number among the problem's `Origins`. It follows
    its row everywhere, but is no column: tables that differ only there are equal.
    """

    origin: Any = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        rows = len(self)
        for name in self._names() + ["origin"] * (self.origin is not None):
            column = np.asarray(getattr(self, name), self._dtype(name))
            if column.ndim == 0:
                column = np.full(rows, column)
            if column.shape != (rows,):
                raise InputError(f"{name} has shape {column.shape}; expected {rows} values")
            object.__setattr__(self, name, frozen(column))

    @classmethod
    def _names(cls) -> list[str]:
        return [column.name for column in fields(cls)[1:]]

    def _dtype(self, name: str) -> type | None:
        """A column's type; None keeps that of its values."""
        return None

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), origin=self.origin), tuple(self.columns().values())

    def __len__(self) -> int:
        return len(getattr(self, self._names()[0]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and all(
            np.array_equal(column, getattr(other, name)) for name, column in self.columns().items()
        )

    def columns(self) -> dict[str, Array]:
        return {name: getattr(self, name) for name in self._names()}

    def origins(self) -> Array:
        """Each row's origin; 0 where it is unknown."""
        return np.broadcast_to(np.int32(0), len(self)) if self.origin is None else self.origin

    def rows(self, *columns: Array) -> Iterator[tuple[Any, ...]]:
        """The `columns` row by row, as Python's own numbers, each row ending in its origin."""
        return zip(*(column.tolist() for column in (*columns, self.origins())), strict=True)

    def with_columns(self, **columns: Any) -> Self:
        return replace(self, **columns)

    def take(self, rows: Array | slice) -> Self:
        origin = None if self.origin is None else self.origin[rows]
        taken = {name: column[rows] for name, column in self.columns().items()}
        return replace(self, origin=origin, **taken)

    @classmethod
    def empty(cls) -> Self:
        return cls(*(np.zeros(0, np.int64) for _ in cls._names()))

    @classmethod
    def join(cls, *parts: Self) -> Self:
        filled = [part for part in parts if len(part)] or [cls.empty()]
        if len(filled) == 1:
            return filled[0]
        is_traced = any(part.origin is not None for part in filled)
        origin = np.concatenate([part.origins() for part in filled]) if is_traced else None
        columns = (np.concatenate([getattr(p, name) for p in filled]) for name in cls._names())
        return cls(*columns, origin=origin)


def frozen(array: Array) -> Array:
    """A contiguous view that cannot be written to."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
