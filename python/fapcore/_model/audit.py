"""Everything that is wrong with a plan, which may have been made before its network changed."""

from __future__ import annotations

from dataclasses import dataclass, replace

from fapcore._errors import InputError
from fapcore._model.evaluate import Assignment, Evaluation, partial_plan
from fapcore._model.instance import Instance, link_number
from fapcore._model.labels import Label
from fapcore._model.partial import score_partial
from fapcore._model.serving import UNSERVED

WITHDRAWN, MISSING, UNKNOWN = "withdrawn frequency", "missing link", "unknown link"


@dataclass(frozen=True)
class Mismatch:
    """A link on which plan and network disagree, with its frequency in the plan, if any."""

    kind: str
    link: Label
    frequency: float | None


@dataclass(frozen=True)
class Audit:
    """A plan's figures, in which each mismatch counts as a hard violation.

    `assignment` is the part of the plan that was scored: that of the network's own links
    that have a frequency. One that the plan names without a frequency is `unserved`: no mismatch.
    """

    scored: Evaluation
    mismatches: list[Mismatch]
    assignment: dict[Label, float]
    unserved: tuple[Label, ...] = ()


def audit(problem: Instance, assignment: Assignment) -> Audit:
    """Score what can be scored, and list the rest."""
    known: dict[Label, float | None] = {}
    frequency_of: dict[int, float | None] = {}
    unknown = []
    for link, frequency in assignment.items():
        try:
            frequency_of[link_number(problem, link)] = known[link] = frequency
        except InputError:
            unknown.append(Mismatch(UNKNOWN, link, frequency))
    plan, given, legal = partial_plan(problem, known)
    withdrawn, missing = (mask.nonzero()[0].tolist() for mask in (given & ~legal, ~given))
    mismatches = [
        *(Mismatch(WITHDRAWN, problem.links[i], frequency_of[i]) for i in withdrawn),
        *(Mismatch(MISSING, problem.links[i], None) for i in missing),
        *unknown,
    ]
    scored = score_partial(problem, known)
    hard = scored.hard_violations + len(mismatches)
    on_air = {link: frequency for link, frequency in known.items() if frequency is not None}
    unserved = tuple(problem.links[i] for i in (plan == UNSERVED).nonzero()[0])
    return Audit(replace(scored, hard_violations=hard), mismatches, on_air, unserved)
