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
from fapcore._model.violation import Naming, Violation


class GapFamily(Family):
    """Rows that compare a gap with their `distance`, and charge for it as their `kind` says."""

    gap_columns = ("distance",)
    last_kind: ClassVar[Kind] = Kind.RELATIVE

    kind: Any
    distance: Any

    def gaps(self, plan: Array) -> Array:
        """Each row's gap in a plan."""
        raise NotImplementedError

    def named(self) -> Iterator[tuple[str, Sequence[int]]]:
        """Each row's kind of violation, and the links that this lists."""
        return ((self.violation_kinds[0], ends) for *ends, _ in self.rows(*self.ends()))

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

    def violations(self, plan: Array, naming: Naming) -> Iterator[Violation]:
        rows, scale = self.charged(plan), naming.scale
        columns = rows.kind, rows.distance, rows.gaps(plan), rows.weight, rows.hard
        for (kind, wanted, got, weight, hard, origin), (name, links) in zip(
            rows.rows(*columns), rows.named(), strict=True
        ):
            cost = naming.price(weight)
            if kind == Kind.SHORTFALL:
                cost = from_ticks(weight * (wanted - got), scale.weight_decimals + scale.decimals)
            elif kind == Kind.RELATIVE:
                cost *= (wanted - got) / wanted
            yield naming.violation(name, links, (wanted, got), cost, hard, origin)

    @classmethod
    def describe(cls, violation: Violation, spell: Spell) -> str:
        miss = f"{spell(violation.obtained)} from" if violation.obtained else "on"
        return f"an intermodulation product lands {miss} a carrier"

    @classmethod
    def requirement(cls, violation: Violation, spell: Spell) -> str:
        return spell(violation.required)

    def costs(self, plan: Array, scale: Scale) -> Array:
        is_graded = self.ramps() | (self.kind == Kind.RELATIVE)
        if not is_graded.any():
            return super().costs(plan, scale)
        one_weight = np.where(self.ramps(), 10**scale.decimals, np.maximum(self.distance, 1))
        weights = np.where(is_graded, (self.distance - self.gaps(plan)) / one_weight, 1)
        return np.asarray(weights * super().costs(plan, scale))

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
