"""What `solve` and `replan` share: check the outputs, search, save the plan, and sum up."""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import fapcore
import fapcore._words as words
from fapcore._api.result import Result
from fapcore._cli import terminal
from fapcore._cli.cluster import connected
from fapcore._cli.files import refuse_overwriting
from fapcore._cli.interrupts import INTERRUPTS
from fapcore._cli.program import HARD_VIOLATIONS, end
from fapcore._compile.memory import release_freed_memory
from fapcore._errors import InputError
from fapcore._files import documents
from fapcore._formats.plans.writing import PlanWriter, writer_for
from fapcore._report.page import check_report_path

_STANDARD_OUTPUT = (Path("-"), Path("/dev/stdout"))
_FIGURES = (
    *("cost", "hard_violations", "span", "order", "clean", "optimal", "lower_bound", "gap"),
    *("objective", "method", "seed", "stop_reason", "runtime", "iterations"),
    *("served", "unserved", "upper_bound", "proof"),
)


@dataclass
class Job:
    """One search, and where its results go. With no `output` the plan is printed."""

    output: Path | None
    details: bool
    by_cell: bool
    report: Path | None
    as_json: bool
    quiet: bool
    scheduler: str | None
    settings: dict[str, Any]

    @classmethod
    def of(cls, options: dict[str, Any]) -> Job:
        """The job for a command's options. Those that it does not know go to the search."""
        own = ("output", "details", "by_cell", "report", "as_json", "quiet", "scheduler")
        job = cls(**{name: options.pop(name) for name in own}, settings=options)
        return replace(job, output=None) if job.output in _STANDARD_OUTPUT else job

    def check(self, problem: fapcore.Problem, inputs: Iterable[Path | None]) -> None:
        """Refuse now whatever could not be saved after the search."""
        refuse_overwriting(inputs, self.output, self.report, self.settings["checkpoint"])
        writer = writer_for(problem, self.details, self.by_cell)
        if self.output or not self.as_json:
            writer.check(self.output)
        elif self.details or self.by_cell:
            raise InputError("--details and --by-cell shape a table; with --json, give -o FILE too")
        if self.report:
            check_report_path(self.report)

    def run(self, search: Callable[..., Result]) -> None:
        """Search, and deliver. The slow extras come last, so that an interrupt skips only them."""
        progress = terminal.on_terminal() and not self.quiet
        with connected(self.scheduler) as executor:
            search = partial(search, executor=executor, progress=progress, **self.settings)
            with INTERRUPTS.saving(search) as result:
                self._deliver(result)
        if self.report:
            result.report(self.report)
        if not (self.as_json or self.quiet or result.clean):
            gc.collect()  # the search's tables, which should not stay beside those of the bounds
            release_freed_memory()
            self._tell(terminal.obstacle_lines(fapcore.lower_bounds(result.problem).obstacles))
        if result.hard_violations:
            end(HARD_VIOLATIONS)

    def _deliver(self, result: Result) -> None:
        if self.output:
            try:
                self._writer(result).write(result.assignment, self.output, result)
            except InputError as error:
                self.output = None
                self._print(result)
                raise InputError(f"{error}; the plan was printed instead") from None
        self._print(result)
        if not (self.as_json or self.quiet):
            self._tell(self._summary(result))

    def _print(self, result: Result) -> None:
        if self.as_json:
            terminal.say_json(_members(result, with_plan=not self.output))
        elif not self.output and sys.stdout is not None:
            sys.stdout.buffer.write(self._writer(result).as_csv(result.assignment))
            sys.stdout.buffer.flush()

    def _writer(self, result: Result) -> PlanWriter:
        return PlanWriter(result.problem, self.details, self.by_cell)

    def _tell(self, lines: list[str]) -> None:
        terminal.say(lines, err=not self.output)  # a printed plan has standard output to itself

    def _summary(self, result: Result) -> list[str]:
        facts = [
            ("problem", f"{result.problem.name}: {words.size(result.problem)}"),
            *words.reading_facts(result.problem),
            *words.plan_facts(result),
            *words.search_facts(result),
            ("vector path", fapcore.simd_path()),
            *([("plan", str(self.output))] if self.output else []),
        ]
        lines = terminal.fact_lines(facts)
        if result.method == "replan":
            lines += ["", words.change_counts(result.changes, result.unserved)]
        if result.changes:
            lines += terminal.table_lines(words.change_table(result.changes, result.unserved))
        outcome = result.clean, result.hard_violations, result.unserved, result.objective
        return [*lines, "", *words.closing_lines(*outcome)]


def _members(result: Result, with_plan: bool) -> dict[str, Any]:
    members = {name: getattr(result, name) for name in _FIGURES}
    members |= {"simd": fapcore.simd_path(), "stages": [s._asdict() for s in result.stages]}
    members |= {"moves": result.moves, **words.reading_members(result.problem)}
    if result.method == "replan":
        members["changes"] = [change._asdict() for change in result.changes]
    if with_plan:  # as in a saved result, so that `read_plan` takes it
        members |= {"format": documents.RESULT, "version": documents.VERSION}
        members["assignment"] = list(result.assignment.items())
    return members
