"""A broken constraint, as users see it."""

from __future__ import annotations

from dataclasses import dataclass

from fapcore._model.labels import Label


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
    links, required, obtained
        Who is involved, the gap asked for, and the gap in the plan.
    cost, hard
        What it adds to the plan's cost: nothing, if it is hard.
    """

    kind: str
    links: tuple[Label, ...]
    required: float
    obtained: float
    cost: float
    hard: bool
