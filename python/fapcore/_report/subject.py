"""What a report is about."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from fapcore._bounds.lower import Bounds, lower_bounds
from fapcore._model.instance import Instance
from fapcore._report.findings import Findings
from fapcore._report.ranking import Ranking
from fapcore._solution import Solution

MOST_ROWS = 500  # of a table that is ranked, so that the rest matter little
MOST_LINKS_IN_ROWS = 3000  # a browser labours over more


@dataclass(frozen=True)
class Subject:
    """A scored plan, the search that it came from if any, and what several sections need."""

    findings: Findings
    result: Solution | None = None

    @property
    def problem(self) -> Instance:
        return self.findings.problem

    @cached_property
    def ranking(self) -> Ranking:
        return Ranking(self.findings, MOST_ROWS)

    @cached_property
    def bounds(self) -> Bounds | None:
        return None if self.findings.clean else lower_bounds(self.problem)
