"""What a solver returns."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import NamedTuple

from fapcore._model.evaluate import Assignment, Violation, evaluate
from fapcore._model.problem import Problem
from fapcore._model.validate import Label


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
class Result:
    """The best plan that a solver found, and how it got there.

    Attributes
    ----------
    assignment
        Each link's frequency, by label.
    cost, hard_violations, span, order
        The plan's figures, as `fapcore.evaluate` gives them.
    method, objective, seed
        What was run. The seed is the one drawn if none was given.
    stop_reason
        ``"optimal"`` (proved), ``"target_cost"``, ``"time_limit"``, ``"max_iterations"``,
        ``"callback"``, ``"interrupted"``, or ``"finished"`` where the method ended by itself.
    runtime, iterations
        The seconds and the iterations spent.
    lower_bound
        No plan has a lower cost (or, for those objectives, no clean plan a lower span or order).
    stages, history
        The cost after each stage, and at each improvement.
    changes
        After `fapcore.replan`, the links that were retuned, came or went.
    problem
        The problem that was solved.
    """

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
    problem: Problem = field(repr=False)

    @property
    def clean(self) -> bool:
        """Whether the plan breaks no constraint. A priced change of frequency is not a break."""
        if self.hard_violations or not self.cost:
            return not self.hard_violations
        return all(violation.kind == "change" for violation in self.violations())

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

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the plan atomically as CSV, TSV or xlsx, or the whole result as JSON, by suffix."""
        from fapcore._io.plans import write_result

        write_result(self, path)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Save one self-contained HTML page about the plan, atomically. Needs the plot extra."""
        from fapcore._report.page import write_report

        write_report(path, self.problem, self)


def assignment_of(plan: Assignment | Result) -> Assignment:
    """A result's plan, or the plan itself."""
    return plan.assignment if isinstance(plan, Result) else plan
