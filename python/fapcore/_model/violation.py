"""A broken constraint, as users see it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fapcore._model.labels import Label
from fapcore._model.origins import Origins
from fapcore._model.ticks import Scale, from_ticks


@dataclass(frozen=True)
class Violation:
    """One broken constraint.

    Attributes
    ----------
    kind
        ``"separation"``: the gap should be at least `required`. ``"exact gap"``: it should
        equal it. ``"interference"``: a gap of `required` is what costs (0 is co-channel).
        ``"intermodulation"``: the triple's product should be at least that far off.
        ``"change"``: `required` and `obtained` are the link's present and new frequency.
        ``"2tx3"``, ``"3tx3"``, ``"2tx5"``, ...: the product of the first links should be
        `required` from the last. ``"modulo"``: the gap is a multiple of `required`.
        ``"channel pair"``: `required` and `obtained` are the two links' frequencies.
        ``"noise"``: both are the link's frequency.
        ``"unserved"``: a fixed link has no frequency; both are the one that it is fixed on.
    links, required, obtained
        Who is involved, the gap asked for, and the gap in the plan.
    cost, hard
        What it adds to the plan's cost: nothing, if it is hard.
    source
        The table and row, or the rule, that it came from, where that is known.
    """

    kind: str
    links: tuple[Label, ...]
    required: float
    obtained: float
    cost: float
    hard: bool
    source: str | None = field(default=None, compare=False)


class Naming(NamedTuple):
    """What turns a broken row into a `Violation`, in the user's labels and units."""

    links: Sequence[Label]
    scale: Scale
    origins: Origins

    def price(self, weight: int) -> float:
        return from_ticks(weight, self.scale.weight_decimals)

    def violation(
        self,
        kind: str,
        links: Iterable[int],
        gaps: tuple[int, int],
        cost: float,
        hard: bool,
        origin: int,
    ) -> Violation:
        """`gaps` are the required and the obtained one, in ticks."""
        required, obtained = (from_ticks(ticks, self.scale.decimals) for ticks in gaps)
        labels = tuple(self.links[link] for link in links)
        source = self.origins.describe(origin)
        return Violation(kind, labels, required, obtained, cost, hard, source)
