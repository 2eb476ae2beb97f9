"""A plan's figures as text, the same on the terminal, in the pictures and in the report."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from fapcore._bounds.lower import Bounds
from fapcore._model.evaluate import Evaluation
from fapcore._model.families import family_of
from fapcore._model.instance import Instance
from fapcore._model.violation import Violation
from fapcore._solution import Change, Solution

Facts = list[tuple[str, str]]

_ENDINGS = {
    "optimal": "optimal (proved)",
    "target_cost": "target reached",
    "time_limit": "time limit",
    "max_iterations": "iteration budget",
}


class Table(NamedTuple):
    """Rows of text under a header. The first `words` columns hold words, and the rest numbers."""

    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    words: int


def number(value: float) -> str:
    """A number with all the digits that it was typed with, and no rounding noise."""
    return str(value) if isinstance(value, int) else f"{value:.13g}"


def counted(count: int, one: str, many: str = "") -> str:
    """As in "1 link" and "1,200 links"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def printable(text: object) -> str:
    """Text on one line, with control characters spelled out."""
    line = str(text)
    if line.isprintable():
        return line
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in line)


def size(problem: Instance) -> str:
    """How many links, constraints and frequencies a problem has."""
    offered = len(problem.frequencies)
    return (
        f"{counted(problem.num_links, 'link')}, {counted(problem.num_constraints, 'constraint')}, "
        + (counted(offered, "frequency", "frequencies") if offered else "open channels")
    )


def reading_facts(problem: Instance) -> Facts:
    """How the problem's file was read."""
    notes = problem.reading | {"unit": problem.reading.get("unit", "none stated")}
    return [("frequency list" if what == "frequencies" else what, notes[what]) for what in notes]


def reading_members(problem: Instance) -> dict[str, Any]:
    """How the problem's file was read, for a JSON object."""
    return {"unit": problem.unit, "reading": problem.reading}


def measure(objective: str) -> str:
    """The figure of a plan that an objective minimises."""
    return "cost" if objective == "interference" else objective


def plan_facts(plan: Solution | Evaluation) -> Facts:
    """The four figures by which a plan is judged."""
    return [
        ("cost", number(plan.cost)),
        ("hard violations", number(plan.hard_violations)),
        ("span", number(plan.span)),
        ("order", number(plan.order)),
    ]


def search_facts(result: Solution) -> Facts:
    """How good the plan is known to be, and how it was found."""
    gap = "" if result.gap is None else f", gap {result.gap:.1%}"
    return [
        ("lower bound", f"{measure(result.objective)} {number(result.lower_bound)}{gap}"),
        ("stopped", _ENDINGS.get(result.stop_reason, result.stop_reason)),
        ("time", f"{result.runtime:.2f} s, {counted(result.iterations, 'iteration')}"),
        ("method", result.method),
        ("seed", str(result.seed)),
    ]


def bound_facts(bounds: Bounds) -> Facts:
    """What no plan can beat."""
    return [
        ("cost of any plan", f"at least {number(bounds.cost)}"),
        ("span of a clean plan", f"at least {number(bounds.span)}"),
        ("order of a clean plan", f"at least {number(bounds.order)}"),
    ]


def verdict(clean: bool, hard_violations: int, objective: str = "interference") -> str:
    """Whether the plan can be used, in a sentence or two."""
    if clean:
        return "The plan is interference-free."
    sentences = []
    if objective != "interference":
        sentences.append(
            "No interference-free plan was found. "
            f"This one has the least interference found, not the least {objective}."
        )
    if hard_violations:
        sentences.append(f"The plan breaks {counted(hard_violations, 'hard constraint')}.")
    return " ".join(sentences) or "Interference remains."


def links_of(violation: Violation) -> str:
    """The links that a violation is between."""
    return ", ".join(map(str, violation.links))


def violation_table(violations: Iterable[Violation]) -> Table:
    """Broken constraints, with the gap required and the gap obtained."""
    rows: list[tuple[str, ...]] = []
    for v in violations:
        required = family_of(v).requirement(v, number)
        cost = "hard" if v.hard else f"{v.cost:.10g}"
        rows.append((links_of(v), v.kind, required, number(v.obtained), cost))
    return Table(("links", "constraint", "required", "obtained", "cost"), rows, 2)


def change_table(changes: Iterable[Change]) -> Table:
    """What a replan did to each link that it touched."""
    rows: list[tuple[str, ...]] = [
        (str(c.link), _nature(c), *("-" if f is None else number(f) for f in (c.old, c.new)))
        for c in changes
    ]
    return Table(("link", "change", "old", "new"), rows, 2)


def change_counts(changes: Sequence[Change]) -> str:
    """How many links were retuned, came and went."""
    if not changes:
        return "Nothing changed."
    count = list(map(_nature, changes)).count
    retuned = counted(count("retuned"), "link")
    return f"{retuned} retuned, {count('new'):,} new, {count('gone'):,} gone."


def _nature(change: Change) -> str:
    return "new" if change.old is None else "gone" if change.new is None else "retuned"
