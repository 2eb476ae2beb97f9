"""What `check` and the report say about a plan, worked out once."""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from typing import Any

import fapcore._words as words
from fapcore._model.audit import MISSING, UNKNOWN, WITHDRAWN, Mismatch, audit
from fapcore._model.evaluate import Assignment, is_clean
from fapcore._model.families.product_rules import MOST_LISTED
from fapcore._model.instance import Instance, link_number
from fapcore._model.labels import Label
from fapcore._model.violation import Violation

LISTING_LIMIT = f"a product rule lists only {MOST_LISTED:,} of its violations"

_MEANINGS = {
    WITHDRAWN: "on a frequency that is not on offer there, and scored on it",
    MISSING: "missing from the plan, and left out of the figures",
    UNKNOWN: "not in the network, and left out of the figures",
}


class Findings:
    """A plan's figures, the constraints that it breaks, and where it does not fit its network.

    `total` counts the mismatches and the violations, of which a product rule lists only some.
    `on_air` has the frequencies of the network's served links, by the network's own labels.
    """

    def __init__(self, problem: Instance, assignment: Assignment) -> None:
        found = audit(problem, assignment)
        self.problem, self.scored = problem, found.scored
        self.mismatches, self.unserved = found.mismatches, found.unserved
        self.violations = self.scored.violations()
        self.total = self.scored.hard_violations + self.scored.count
        self.clean = is_clean(self.violations) and not self.mismatches
        self.on_air = {
            problem.links[link_number(problem, link)]: frequency
            for link, frequency in found.assignment.items()
        }

    @cached_property
    def withdrawn(self) -> list[Label]:
        """The links on frequencies that they may not use."""
        return [mismatch.link for mismatch in self.mismatches if mismatch.kind == WITHDRAWN]

    @property
    def num_listed(self) -> int:
        return len(self.mismatches) + len(self.violations)

    def figures(self) -> words.Facts:
        """The plan's figures. A link that is missing from the plan does not count as unserved."""
        return words.plan_facts(self.scored, self.unserved)

    def table(self, most: int) -> words.Table:
        """The worst broken constraints, with the mismatches at the top."""
        mismatches, violations = self._worst(most)
        rows = [*map(_mismatch_row, mismatches), *map(self._violation_row, violations)]
        frequencies = words.heading("frequencies", self.problem.unit)
        header = ("links", frequencies, "conflict", "cost", "from")
        return words.Table(header, rows, 3, remarks=1).without_empty_columns()

    def members(self, most: int) -> list[dict[str, Any]]:
        """The same, for JSON."""
        mismatches, violations = self._worst(most)
        return [*map(_mismatch_members, mismatches), *map(self._violation_members, violations)]

    def mismatch_sentences(self) -> list[str]:
        """How many mismatches there are of each kind, and what that does to the figures."""
        counts = Counter(mismatch.kind for mismatch in self.mismatches)
        return [
            f"{words.counted(count, 'link is', 'links are')} {_MEANINGS[kind]}."
            for kind, count in counts.items()
        ]

    def _worst(self, most: int) -> tuple[list[Mismatch], list[Violation]]:
        mismatches = self.mismatches[:most]
        return mismatches, self.violations[: most - len(mismatches)]

    def _violation_row(self, violation: Violation) -> tuple[str, ...]:
        return (
            ", ".join(map(str, violation.links)),
            ", ".join(words.frequency(self.on_air.get(link)) for link in violation.links),
            words.conflict(violation, self.problem.unit),
            "hard" if violation.hard else f"{violation.cost:.10g}",
            violation.source or "",
        )

    def _violation_members(self, violation: Violation) -> dict[str, Any]:
        return vars(violation) | {
            "frequencies": [self.on_air.get(link) for link in violation.links],
            "description": words.conflict(violation, self.problem.unit),
        }


def _mismatch_row(mismatch: Mismatch) -> tuple[str, ...]:
    return str(mismatch.link), words.frequency(mismatch.frequency), mismatch.kind, "hard", ""


def _mismatch_members(mismatch: Mismatch) -> dict[str, Any]:
    """The members that a violation has."""
    return {
        "kind": mismatch.kind,
        "links": [mismatch.link],
        "required": None,
        "obtained": mismatch.frequency,
        "cost": 0,
        "hard": True,
        "source": None,
        "frequencies": [mismatch.frequency],
        "description": mismatch.kind,
    }
