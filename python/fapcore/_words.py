"""A plan's figures as text, the same on the terminal, in the pictures and in the report."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from fapcore._bounds.lower import Bounds
from fapcore._model.evaluate import Evaluation
from fapcore._model.families import family_of
from fapcore._model.instance import Instance
from fapcore._model.labels import Label
from fapcore._model.violation import Violation
from fapcore._solution import Change, Solution

Facts = list[tuple[str, str]]

SEE_EXPLAIN = "fapcore explain says whether a clean plan exists, and which links are to blame."

# Good plans lie far above the bounds from cliques, so a wider gap is mostly the bound's.
_WIDEST_TELLING_GAP = 0.2
_MOST_UNSERVED = 20  # named in a summary
_HERTZ = ("Hz", "kHz", "MHz", "GHz")
_ENDINGS = {
    "optimal": "optimal (proved)",
    "target_cost": "target reached",
    "time_limit": "time limit",
    "max_iterations": "iteration budget",
}


class Table(NamedTuple):
    """Rows of text under a header.

    The first `words` columns and the last `remarks` hold words, and those between them numbers.
    """

    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    words: int
    remarks: int = 0

    def is_numeric(self, column: int) -> bool:
        return self.words <= column < len(self.header) - self.remarks

    def without_empty_columns(self) -> Table:
        """The table without the columns in which no row says anything."""
        kept = [k for k in range(len(self.header)) if any(row[k] for row in self.rows)]
        words, numbers = sum(k < self.words for k in kept), sum(map(self.is_numeric, kept))
        header, *rows = (tuple(row[k] for k in kept) for row in (self.header, *self.rows))
        return Table(header, rows, words, len(kept) - words - numbers)


def number(value: float) -> str:
    """A number with all the digits that it was typed with, and no rounding noise."""
    return str(value) if isinstance(value, int) else f"{value:.13g}"


def frequency(value: float | None) -> str:
    """A frequency in a table's cell, or a dash where there is none."""
    return "-" if value is None else number(value)


def amount(value: float, unit: str | None) -> str:
    """A frequency or a gap with its unit, if it has one: 0.025 MHz is "25 kHz"."""
    if unit not in _HERTZ:
        return number(value)
    size = _HERTZ.index(unit)
    while size and 0 < abs(value) < 1:
        value, size = value * 1000, size - 1
    return f"{number(value)} {_HERTZ[size]}"


def heading(name: str, unit: str | None) -> str:
    """The name of a column or an axis of frequencies, with their unit."""
    return f"{name} ({unit})" if unit in _HERTZ else name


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


def plan_facts(plan: Solution | Evaluation, unserved: Sequence[Label] | None = None) -> Facts:
    """The figures by which a plan is judged. `unserved` are by default all without a frequency."""
    unserved = plan.unserved if unserved is None else unserved
    serves = unserved or (isinstance(plan, Solution) and plan.objective == "served")
    service = [("served", number(plan.served)), ("unserved links", number(len(unserved)))]
    return [
        *(service if serves else []),
        ("cost", number(plan.cost)),
        ("hard violations", number(plan.hard_violations)),
        ("span", number(plan.span)),
        ("order", number(plan.order)),
    ]


def search_facts(result: Solution) -> Facts:
    """How good the plan is known to be, and how it was found."""
    name, bound = bound_of(result)
    return [
        (name, bound_and_gap(measure(result.objective), bound, result.gap)),
        *([("proof", result.proof)] if result.proof else []),
        ("stopped", _ENDINGS.get(result.stop_reason, result.stop_reason)),
        ("time", f"{result.runtime:.2f} s, {counted(result.iterations, 'iteration')}"),
        ("method", result.method),
        *([("moves", _moves(result.moves))] if result.moves else []),
        ("seed", str(result.seed)),
    ]


def _moves(moves: dict[str, int]) -> str:
    return ", ".join(f"{name} ({counted(links, 'link')})" for name, links in moves.items())


def bound_of(result: Solution) -> tuple[str, float]:
    """The one bound that concerns a result's objective, and its name."""
    if result.upper_bound is None:
        return "lower bound", result.lower_bound
    return "upper bound", result.upper_bound


def bound_and_gap(figure: str, bound: float, gap: float | None) -> str:
    """A bound on a figure, and what the plan's distance from it does or does not say."""
    text = f"{figure} {number(bound)}"
    if gap is None:
        return text
    if gap > _WIDEST_TELLING_GAP:
        return f"{text}, a weak bound: its gap of {gap:.1%} says little about the plan"
    return f"{text}, gap {gap:.1%}"


def bound_facts(bounds: Bounds) -> Facts:
    """What no plan can beat."""
    return [
        ("cost of any plan", f"at least {number(bounds.cost)}"),
        ("span of a clean plan", f"at least {number(bounds.span)}"),
        ("order of a clean plan", f"at least {number(bounds.order)}"),
    ]


def verdict(
    clean: bool, hard_violations: int, objective: str = "interference", unserved: int = 0
) -> str:
    """Whether the plan can be used, in a sentence or two."""
    left_out = counted(unserved, "link has", "links have") + " no frequency"
    if clean:
        return f"The plan is interference-free{f', but {left_out}' if unserved else ''}."
    sentences = []
    if objective != "interference":
        sentences.append("No interference-free plan was found.")
    if objective in ("span", "order"):
        sentences.append(f"This one has the least interference found, not the least {objective}.")
    if hard_violations:
        sentences.append(f"The plan breaks {counted(hard_violations, 'hard constraint')}.")
    sentences = sentences or ["Interference remains."]
    return " ".join([*sentences, f"{left_out}."] if unserved else sentences)


def closing_lines(
    clean: bool,
    hard_violations: int,
    unserved: Sequence[Label],
    objective: str = "interference",
    *,
    everything: bool = False,
) -> list[str]:
    """How a command's summary ends: the verdict, the links left out, and where to ask why."""
    lines = [verdict(clean, hard_violations, objective, len(unserved))]
    if unserved:
        lines.append(
            f"Unserved: {listed(unserved, len(unserved) if everything else _MOST_UNSERVED)}."
        )
    return lines if clean and not unserved else [*lines, SEE_EXPLAIN]


def listed(labels: Sequence[object], most: int) -> str:
    """As in "A, B and 3 more"."""
    more = f" and {len(labels) - most:,} more" if len(labels) > most else ""
    return ", ".join(map(str, labels[:most])) + more


def conflict(violation: Violation, unit: str | None) -> str:
    """What is wrong, as in "2 × A − B lands 25 kHz from C, needs 100 kHz"."""
    family, spell = family_of(violation), partial(amount, unit=unit)
    wrong, wanted = family.describe(violation, spell), family.requirement(violation, spell)
    return f"{wrong}, needs {wanted}" if wanted else wrong


def change_table(changes: Iterable[Change], unserved: Iterable[Label] = ()) -> Table:
    """What a replan did to each link that it touched."""
    off_air = set(unserved)
    rows: list[tuple[str, ...]] = [
        (str(c.link), _nature(c, off_air), frequency(c.old), frequency(c.new)) for c in changes
    ]
    return Table(("link", "change", "old", "new"), rows, 2)


def change_counts(changes: Sequence[Change], unserved: Iterable[Label] = ()) -> str:
    """How many links were retuned, came and went."""
    if not changes:
        return "Nothing changed."
    off_air = set(unserved)
    count = [_nature(change, off_air) for change in changes].count
    retuned = counted(count("retuned"), "link")
    taken_off = f", {count('unserved'):,} now unserved" if count("unserved") else ""
    return f"{retuned} retuned, {count('new'):,} new, {count('gone'):,} gone{taken_off}."


def _nature(change: Change, unserved: set[Label]) -> str:
    if change.link in unserved:
        return "unserved"
    return "new" if change.old is None else "gone" if change.new is None else "retuned"
