"""`Result`: a solution, and the ways of handing it on."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import Any

from fapcore._api.problem import Problem
from fapcore._api.result_frames import as_frame
from fapcore._api.result_view import result_html
from fapcore._formats.plans.columns import plan_columns
from fapcore._formats.plans.writing import writer_for
from fapcore._report.page import write_report
from fapcore._solution import Solution


@dataclass(frozen=True)
class Result(Solution):
    """The best plan that a solver found, and how it got there.

    Attributes
    ----------
    assignment
        Each link's frequency, by label; None for one that is left unserved.
    cost, hard_violations, span, order
        The plan's figures, as `fapcore.evaluate` gives them.
    method, objective, seed
        What was run. The seed is the one drawn if none was given.
    settings
        The arguments that shaped the run, with the seed drawn and the workers chosen. If the run
        was repeatable, ``fapcore.solve(problem, **result.settings)`` gives the same plan; after
        `fapcore.replan` they are that function's. An executor must be given again.
    fapcore_version
        The version that made the result; None if its file does not say.
    stop_reason
        ``"optimal"`` (proved), ``"target_cost"``, ``"time_limit"``, ``"max_iterations"``,
        ``"callback"``, ``"interrupted"``, or ``"finished"`` where the method ended by itself.
    runtime, iterations
        The seconds and the iterations spent.
    lower_bound
        No plan has a lower cost (or, for those objectives, no clean plan a lower span or order).
    served, unserved, upper_bound
        The sum of the priorities of the links that have a frequency, and the other links. Under
        the objective served, no clean plan serves more than `upper_bound`; else that is None.
    proof
        With ``prove=True``, what proved the bound, in words; else None.
    stages, history
        The cost after each stage, and at each improvement.
    moves
        The search's moves that ran, by name, each with the number of links that it could move.
    changes
        After `fapcore.replan`, the links that were retuned, came or went.
    problem
        The problem that was solved.
    """

    problem: Problem = field(repr=False)

    def write(
        self, path: str | os.PathLike[str], *, details: bool = False, by_cell: bool = False
    ) -> None:
        """Save the plan atomically as CSV, TSV, xlsx or GeoJSON, or the whole result as JSON.

        The suffix chooses the format. For `details` and `by_cell`, see `fapcore.write_plan`.
        """
        writer_for(self.problem, details, by_cell).write(self.assignment, path, self)

    def to_frame(
        self, library: str | None = None, *, details: bool = True, by_cell: bool = False
    ) -> Any:
        """The plan as a data frame: ``link``, the links table's own columns, and ``frequency``.

        Parameters
        ----------
        library
            ``"pandas"`` or ``"polars"``. By default pandas or, if only that is installed, Polars.
        details, by_cell
            As in `fapcore.write_plan`, but the details are there by default.
        """
        return as_frame(plan_columns(self.assignment, self.problem, details, by_cell), library)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Save one self-contained HTML page about the plan, atomically. Needs the plot extra."""
        write_report(path, self.problem, self)

    def _repr_html_(self) -> str:
        return result_html(self)


def as_result(solution: Solution) -> Result:
    return Result(**vars(solution))
