"""What a family of constraints declares, and what follows from that for all of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from fapcore._errors import InputError
from fapcore._model.labels import Label
from fapcore._model.table import Table
from fapcore._model.ticks import MAX_TICKS, Array, Scale, check_range, from_ticks
from fapcore._model.violation import Naming, Violation

Spell = Callable[[float], str]

_DTYPES = {"kind": np.int8, "hard": np.bool_}


class Tally(NamedTuple):
    """Sums over the constraints that a plan breaks. All but `hard` cover the soft ones."""

    hard: int
    broken: int
    weight: int  # in weight ticks
    cost: int  # in cost ticks, without `relative_cost`
    shortfall: int = 0  # in ticks
    relative: float = 0.0
    relative_cost: float = 0.0  # in weight ticks


class Family(Table):
    """One family's constraints, a row each. A subclass is a frozen dataclass of its columns.

    Readers and the builder fill a table with floats in the user's units, and `assemble` turns
    those into ticks. A hard row's weight is ignored, and stored as 0.
    """

    name: ClassVar[str]  # of its member in a native file, and of its module of kernels
    saved: ClassVar[dict[str, str]]  # the columns of a native file, which never change, by field
    violation_kinds: ClassVar[tuple[str, ...]]
    link_columns: ClassVar[tuple[str, ...]]
    gap_columns: ClassVar[tuple[str, ...]] = ()  # differences of frequencies
    frequency_columns: ClassVar[tuple[str, ...]] = ()  # frequencies themselves
    since_version: ClassVar[int] = 1  # of the native format
    is_interference: ClassVar[bool] = True  # else a clean plan may pay for its soft rows
    is_product: ClassVar[bool] = False  # its rows are on intermodulation

    weight: Any
    hard: Any

    # What each family defines.

    def broken(self, plan: Array) -> Array:
        """Which rows a plan in ticks breaks.

        It only indexes the plan by columns of links, and broadcasts, so that one call can try
        many frequencies for a link.
        """
        raise NotImplementedError

    def violations(self, plan: Array, naming: Naming) -> Iterator[Violation]:
        """What a plan breaks, in the user's labels and units."""
        raise NotImplementedError

    @classmethod
    def describe(cls, violation: Violation, spell: Spell) -> str:
        """What is wrong, in a few words. `spell` writes a frequency or a gap."""
        raise NotImplementedError

    # What a family refines, unless each row is one constraint that costs its weight once.

    @classmethod
    def requirement(cls, violation: Violation, spell: Spell) -> str:
        """The gap that was asked for, where `describe` leaves that open; else nothing."""
        return ""

    def costs(self, plan: Array, scale: Scale) -> Array:
        """What each row costs if the plan breaks it, as floats in the user's units."""
        return np.asarray(self.weight / 10**scale.weight_decimals)

    def check(self, links: Sequence[Label], scale: Scale) -> None:
        """Raise InputError unless the table is sound. The kernels trust what passes here."""
        for column in self.ends():
            check_range(column, 0, len(links) - 1, "a link number")
        for pair in combinations(self.link_columns, 2):
            one, other = (getattr(self, name) for name in pair)
            if set(pair) != self.may_coincide() and len(twice := one[one == other]):
                raise InputError(f"link {links[twice[0]]} is constrained to itself")
        for name in self.frequency_columns:
            check_range(getattr(self, name), -MAX_TICKS, MAX_TICKS, "a frequency")
        for name in self.gap_columns:
            self._check_amounts(getattr(self, name), self.saved[name], scale.decimals, links)
        self._check_amounts(self.weight, "weight", scale.weight_decimals, links)
        if self.weight[self.hard].any():
            raise InputError("a hard constraint is counted; it can have no weight")

    def may_coincide(self) -> set[str]:
        """The two link columns, if any, that may name the same link."""
        return set()

    def tally(self, plan: Array, scale: Scale) -> Tally:
        """What a plan in ticks breaks, and what that costs."""
        rows = self.charged(plan)
        hard, weight = int(rows.hard.sum()), int(rows.weight.sum())
        return Tally(hard, len(rows) - hard, weight, weight * scale.step)

    def worst(self, step: float) -> Array:
        """The most that each row can cost, where a weight tick is `step` cost ticks."""
        return np.asarray(self.weight * float(step) * self.most_breaks())

    def most_breaks(self) -> Array:
        """How often one plan can break each row."""
        return np.broadcast_to(1, len(self))

    def charges_shortfall(self) -> bool:
        """Whether any row's cost is a weight times a gap."""
        return False

    def normalised(self) -> Self:
        """The table in its one stored form."""
        return self

    @property
    def num_constraints(self) -> int:
        return len(self) * self.is_interference

    @property
    def num_hard_constraints(self) -> int:
        return int(self.hard.sum()) * self.is_interference

    # The same for all.

    def ends(self) -> list[Array]:
        """The columns of link numbers."""
        return [getattr(self, name) for name in self.link_columns]

    def charged(self, plan: Array) -> Self:
        """The rows that a plan breaks, except those of no weight."""
        return self.take(np.flatnonzero(self.broken(plan) & (self.hard | (self.weight > 0))))

    def among(self, served: Array) -> Self:
        """The rows whose links are all in the mask `served`."""
        return self.take(np.logical_and.reduce([served[end] for end in self.ends()]))

    def mapped(self, names: Sequence[str], change: Callable[[Array], Array]) -> Self:
        """The table with `change` applied to the named columns."""
        return replace(self, **{name: change(getattr(self, name)) for name in names})

    @classmethod
    def tick_columns(cls) -> tuple[str, ...]:
        """The columns in the frequencies' unit."""
        return cls.gap_columns + cls.frequency_columns

    def _dtype(self, name: str) -> type | None:
        is_amount = name == "weight" or name in self.tick_columns()
        return None if is_amount else _DTYPES.get(name, np.int32)

    def _check_amounts(
        self, column: Array, what: str, decimals: int, links: Sequence[Label]
    ) -> None:
        if (column < 0).any():
            row = column.argmin()
            names = [str(links[end[row]]) for end in self.ends()]
            whose = f"between links {' and '.join(names)}" if names[1:] else f"of link {names[0]}"
            raise InputError(
                f"the {what} {whose} is negative ({from_ticks(column[row], decimals)})"
            )
        check_range(column, 0, MAX_TICKS, f"a {what}")
