"""What the families share that price a gap: of two links, or of a product from its victim."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from fapcore._errors import InputError
from fapcore._model.families.family import Family, Spell, Tally
from fapcore._model.labels import Label
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array, Scale, check_range, from_ticks
from fapcore._model.violation import Violation


class GapFamily(Family):
    """Rows that compare a gap with their `distance`, and charge for it as their `kind` says."""

    gap_columns = ("distance",)
    last_kind: ClassVar[Kind] = Kind.RELATIVE

    kind: Any
    distance: Any

    def gaps(self, plan: Array) -> Array:
        """Each row's gap in a plan."""
        raise NotImplementedError

    @classmethod
    def violation_kind(cls, kind: Kind) -> str:
        return cls.violation_kinds[0]

    def broken(self, plan: Array) -> Array:
        gap = self.gaps(plan)
        on_the_spot = (gap == self.distance) == (self.kind == Kind.AT)
        return np.asarray(np.where(self.kind <= Kind.RELATIVE, gap < self.distance, on_the_spot))

    def tally(self, plan: Array, scale: Scale) -> Tally:
        rows = self.charged(plan)
        is_separation = (rows.kind <= Kind.RELATIVE) & ~rows.hard
        lack = np.where(is_separation, rows.distance - rows.gaps(plan), 0)
        share = lack / np.maximum(rows.distance, 1)
        costs = np.where(rows.ramps(), lack, scale.step) * rows.weight
        is_relative, hard = rows.kind == Kind.RELATIVE, int(rows.hard.sum())
        return Tally(
            hard=hard,
            broken=len(rows) - hard,
            weight=int(rows.weight.sum()),
            cost=int(costs[~is_relative].sum()),
            shortfall=sum(lack.tolist()),
            relative=math.fsum(share),
            relative_cost=math.fsum((share * rows.weight)[is_relative]),
        )

    def violations(self, plan: Array, links: Sequence[Label], scale: Scale) -> Iterator[Violation]:
        rows = self.charged(plan)
        columns = rows.kind, rows.distance, rows.gaps(plan), rows.weight, rows.hard, *rows.ends()
        for kind, wanted, got, weight, hard, *ends in zip(
            *(column.tolist() for column in columns), strict=True
        ):
            cost = from_ticks(weight, scale.weight_decimals)
            if kind == Kind.SHORTFALL:
                cost = from_ticks(weight * (wanted - got), scale.weight_decimals + scale.decimals)
            elif kind == Kind.RELATIVE:
                cost *= (wanted - got) / wanted
            required, obtained = (from_ticks(ticks, scale.decimals) for ticks in (wanted, got))
            labels = tuple(links[end] for end in ends)
            yield Violation(self.violation_kind(kind), labels, required, obtained, cost, hard)

    @classmethod
    def describe(cls, violation: Violation, spell: Spell) -> str:
        return f"gap {spell(violation.obtained)}, needs {spell(violation.required)}"

    def check(self, links: Sequence[Label], scale: Scale) -> None:
        super().check(links, scale)
        check_range(self.kind, 0, self.last_kind, "a constraint's kind")
        if (self.hard & (self.ramps() | (self.kind == Kind.RELATIVE))).any():
            raise InputError("a hard constraint is counted; it can have no shortfall cost")

    def ramps(self) -> Array:
        """Which rows charge their weight for each tick of shortfall."""
        return np.asarray(self.kind == Kind.SHORTFALL)

    def worst(self, step: float) -> Array:
        return np.asarray(np.where(self.ramps(), self.distance, float(step)) * self.weight)

    def charges_shortfall(self) -> bool:
        return bool(self.ramps().any())

    def normalised(self) -> Self:
        """A hard separation is counted, whatever the penalty."""
        counted = self.hard & (self.kind <= Kind.RELATIVE)
        return self.with_columns(kind=np.where(counted, Kind.BELOW, self.kind))
