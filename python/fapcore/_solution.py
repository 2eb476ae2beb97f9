"""What a solver returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from fapcore._model.evaluate import Assignment, evaluate, is_clean
from fapcore._model.instance import Instance
from fapcore._model.labels import Label
from fapcore._model.violation import Violation


class Stage(NamedTuple):
    """One stage of a method: the best cost after it, the seconds it took, and its start.

    The figures are None for a stage that ends before there is a plan.
    """

    name: str
    cost: float | None
    hard_violations: int | None
    runtime: float
    started: float


class Progress(NamedTuple):
    """The best plan's figures at `runtime` seconds. Callbacks get one for each improvement."""

    runtime: float
    cost: float
    hard_violations: int
    span: float
    order: int


class Change(NamedTuple):
    """A link that a replan touched. `old` is None for a new link, and `new` for one gone."""

    link: Label
    old: float | None
    new: float | None


@dataclass(frozen=True)
class Solution:
    """What a `fapcore.Result` holds, and documents. All code below the API works on this."""

    assignment: dict[Label, float] = field(repr=False)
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

        None where the bound does not speak of this plan: it breaks a hard constraint or,
        for span and order, is not clean.
        """
        least_cost = self.objective == "interference"
        if self.hard_violations or not (least_cost or self.clean):
            return None
        value: float = self.cost if least_cost else getattr(self, self.objective)
        return max(value - self.lower_bound, 0) / value if value else 0.0

    def violations(self) -> list[Violation]:
        """The broken constraints, worst first: hard ones, then by cost."""
        return evaluate(self.problem, self.assignment).violations()


def assignment_of(plan: Assignment | Solution) -> Assignment:
    """A result's plan, or the plan itself."""
    return plan.assignment if isinstance(plan, Solution) else plan
