"""Read-only columns of equal length."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from fapcore._errors import InputError
from fapcore._model.ticks import Array


@dataclass(frozen=True, eq=False)
class Table:
    """A subclass's fields are its columns. A single number fills its whole column."""

    def __post_init__(self) -> None:
        names = [field.name for field in fields(self)]
        rows = len(getattr(self, names[0]))
        for name in names:
            column = np.asarray(getattr(self, name), self._dtype(name))
            if column.ndim == 0:
                column = np.full(rows, column)
            if column.shape != (rows,):
                raise InputError(f"{name} has shape {column.shape}; expected {rows} values")
            object.__setattr__(self, name, frozen(column))

    def _dtype(self, name: str) -> type | None:
        """A column's type; None keeps that of its values."""
        return None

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

    def with_columns(self, **columns: Any) -> Self:
        return replace(self, **columns)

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


def frozen(array: Array) -> Array:
    """A contiguous view that cannot be written to."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
