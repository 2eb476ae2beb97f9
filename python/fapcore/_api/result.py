"""`Result`: a solution, and the ways of handing it on."""

from __future__ import annotations

import os
from dataclasses import dataclass, field

from fapcore._api.problem import Problem
from fapcore._formats.plans.files import write_result
from fapcore._report.page import write_report
from fapcore._solution import Solution


@dataclass(frozen=True)
class Result(Solution):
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

    problem: Problem = field(repr=False)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the plan atomically as CSV, TSV or xlsx, or the whole result as JSON, by suffix."""
        write_result(self, path)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Save one self-contained HTML page about the plan, atomically. Needs the plot extra."""
        write_report(path, self.problem, self)


def as_result(solution: Solution) -> Result:
    return Result(**vars(solution))
