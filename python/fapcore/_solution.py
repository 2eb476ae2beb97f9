"""What a solver returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fapcore._model.evaluate import assignment_of, evaluate, is_clean
from fapcore._model.instance import Instance, arrays_of
from fapcore._model.labels import Label
from fapcore._model.serving import worth_of
from fapcore._model.ticks import Array
from fapcore._model.violation import Violation

__all__ = ["Change", "Progress", "Solution", "Stage", "assignment_of"]


class Stage(NamedTuple):
    """One stage of a method: the best cost after it, the seconds it took, and its start.

    The figures are None for a stage that ends before there is a plan.
    """

    name: str
    cost: float | None
    hard_violations: int | None
    runtime: float
    started: float


class _Figures(NamedTuple):
    runtime: float
    cost: float
    hard_violations: int
    span: float
    order: int


class Progress(_Figures):
    """The best plan's figures at `runtime` seconds. Callbacks get one for each improvement.

    Under the objective served, `served` is that figure. It is no item of the tuple, which
    unpacks into five values under every objective.
    """

    served: float | None = None

    _make_assignment: Callable[[], dict[Label, float | None]] | None = None

    @cached_property
    def assignment(self) -> dict[Label, float | None] | None:
        """In a callback, the plan, which is made only if it is asked for. A history keeps none."""
        return self._make_assignment() if self._make_assignment else None

    def with_plan(self, make_assignment: Callable[[], dict[Label, float | None]]) -> Progress:
        """A copy that can show its plan."""
        progress = Progress(*self)
        vars(progress).update(vars(self), _make_assignment=make_assignment)
        return progress

    def __getstate__(self) -> dict[str, Any]:
        """A pickle takes the plan along, and not the problem that it is made from."""
        return vars(self) | {"assignment": self.assignment, "_make_assignment": None}

    def serving(self, served: float | None) -> Progress:
        """The same figures, with this one."""
        progress = Progress(*self)
        progress.served = served
        return progress

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | ({} if self.served is None else {"served": self.served})


class Change(NamedTuple):
    """A link that a replan touched.

    `old` is None for a link that is new or was unserved, and `new` for one gone or now unserved.
    """

    link: Label
    old: float | None
    new: float | None


@dataclass(frozen=True)
class Solution:
    """What a `fapcore.Result` holds, and documents. All code below the API works on this."""

    assignment: dict[Label, float | None] = field(repr=False)
    cost: float
    hard_violations: int
    span: float
    order: int
    method: str
    objective: str
    seed: int
    stop_reason: str
    runtime: float
    iterations: int
    lower_bound: float
    stages: tuple[Stage, ...] = field(repr=False)
    history: tuple[Progress, ...] = field(repr=False)
    changes: tuple[Change, ...] = field(repr=False)
    problem: Instance = field(repr=False)
    upper_bound: float | None = field(default=None, kw_only=True)
    proof: str | None = field(default=None, kw_only=True)
    moves: dict[str, int] = field(default_factory=dict, kw_only=True, repr=False)
    settings: dict[str, Any] = field(default_factory=dict, kw_only=True, repr=False)
    fapcore_version: str | None = field(default=None, kw_only=True, repr=False)

    @property
    def served(self) -> float:
        """The sum of the priorities of the links that have a frequency."""
        on_air = [self.assignment.get(link) is not None for link in self.problem.links]
        return worth_of(arrays_of(self.problem), np.array(on_air))

    @property
    def unserved(self) -> tuple[Label, ...]:
        """The links that are left without a frequency."""
        return tuple(link for link, frequency in self.assignment.items() if frequency is None)

    @property
    def clean(self) -> bool:
        """Whether the plan breaks no constraint. A priced change of frequency is not a break."""
        if self.hard_violations or not self.cost:
            return not self.hard_violations
        return is_clean(self.violations())

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no plan is better."""
        return self.stop_reason == "optimal"

    @property
    def gap(self) -> float | None:
        """The objective's distance from `lower_bound`, as a fraction of the objective.

        For served, it is the distance from `upper_bound`, as a fraction of that. None where the
        bound does not speak of this plan: it breaks a hard constraint or, for an objective other
        than interference, is not clean.
        """
        least_cost = self.objective == "interference"
        if self.hard_violations or not (least_cost or self.clean):
            return None
        if (most := self.upper_bound) is not None:
            return max(most - self.served, 0) / most if most else 0.0
        value: float = self.cost if least_cost else getattr(self, self.objective)
        return max(value - self.lower_bound, 0) / value if value else 0.0

    def to_numpy(self) -> Array:
        """The frequencies as floats, in the order of `problem.links`; NaN for an unserved link."""
        return np.array([self.assignment.get(link) for link in self.problem.links], np.float64)

    def violations(self) -> list[Violation]:
        """The broken constraints, worst first: hard ones, then by cost."""
        return evaluate(self.problem, self.assignment).violations()
