"""The report: one self-contained HTML page about a plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import fapcore._words as words
from fapcore._bounds.lower import lower_bounds
from fapcore._files.atomic import check_writable, save
from fapcore._files.source import PathLike, as_path, naming
from fapcore._model.audit import WITHDRAWN, Mismatch, audit
from fapcore._model.evaluate import Assignment, is_clean
from fapcore._model.instance import Instance
from fapcore._model.violation import Violation
from fapcore._report.markup import bullets, document, element, facts, picture, table
from fapcore._report.mismatches import broken_table, mismatch_sentences
from fapcore._solution import Solution, assignment_of
from fapcore._tables.sheets import output_suffix
from fapcore.plot._canvas import check_installed
from fapcore.plot._conflicts import draw_conflicts
from fapcore.plot._history import history
from fapcore.plot._spectrum import draw_spectrum

_MOST_OBSTACLES = 10
_MOST_BARS = 12
_MOST_ROWS = 500
_MOST_LINKS_IN_ROWS = 2000


def check_report_path(path: PathLike) -> None:
    """Raise InputError, with the cause, unless a report can be written to `path`."""
    file = as_path(path)
    check_installed()
    check_writable(file)
    with naming(file):
        output_suffix(file, (".html", ".htm"))


def write_report(path: PathLike, problem: Instance, plan: Assignment | Solution) -> None:
    """Save the page atomically. For a result it also tells of the search."""
    check_report_path(path)
    title = f"Frequency plan: {problem.name}" if problem.name else "Frequency plan"
    page = document(title, [element("h1", title), *_sections(problem, plan)])
    save(as_path(path), page.encode())


def _sections(problem: Instance, plan: Assignment | Solution) -> Iterator[str]:
    result, assignment = plan if isinstance(plan, Solution) else None, assignment_of(plan)
    found = audit(problem, assignment)
    scored, mismatches = found.scored, found.mismatches
    violations, hard = scored.violations(), scored.hard_violations
    clean = is_clean(violations) and not mismatches
    verdict = words.verdict(clean, hard, result.objective if result else "interference")

    yield element("p", words.size(problem), "note")
    yield element("p", verdict, "good" if clean else "bad" if hard else "fair")
    yield from (element("p", sentence, "note") for sentence in mismatch_sentences(mismatches))
    yield facts(words.plan_facts(scored), "figures")
    if result and result.method == "replan":
        yield from _changes(result)
    if found.assignment:
        withdrawn = [mismatch.link for mismatch in mismatches if mismatch.kind == WITHDRAWN]
        figure = draw_spectrum(problem, found.assignment, violations, withdrawn=withdrawn)
        yield element("h2", "Spectrum")
        yield picture(figure, "Links on each frequency")
    if mismatches or violations:
        yield from _violations(mismatches, violations)
    yield from _bounds(problem, result)
    if result:
        yield element("h2", "Search")
        yield facts(words.search_facts(result))
        yield picture(history(result), "The best plan against time")
    yield element("h2", "Plan")
    yield from _plan(assignment)


def _changes(result: Solution) -> Iterator[str]:
    yield element("h2", "Changes")
    yield element("p", words.change_counts(result.changes))
    if result.changes:
        yield table(words.change_table(result.changes[:_MOST_ROWS]))
        yield _left_out(len(result.changes), _MOST_ROWS, "fapcore replan")


def _violations(mismatches: Sequence[Mismatch], violations: Sequence[Violation]) -> Iterator[str]:
    total, first = len(mismatches) + len(violations), mismatches[:_MOST_ROWS]
    yield element("h2", "Broken constraints")
    yield element("p", f"{total:,} in all, the worst first.")
    if violations:
        yield picture(draw_conflicts(violations[:_MOST_BARS]), "The cost of the worst conflicts")
    yield table(broken_table(first, violations[: _MOST_ROWS - len(first)]))
    yield _left_out(total, _MOST_ROWS, "fapcore check --all")


def _bounds(problem: Instance, result: Solution | None) -> Iterator[str]:
    bounds = lower_bounds(problem)
    if result:  # the search may have proved more
        aim = words.measure(result.objective)
        better: dict[str, Any] = {aim: max(getattr(bounds, aim), result.lower_bound)}
        bounds = replace(bounds, **better)
    yield element("h2", "Lower bounds")
    yield facts(words.bound_facts(bounds))
    if bounds.obstacles:
        yield element("p", "No plan can be interference-free:")
        yield bullets(bounds.obstacles[:_MOST_OBSTACLES])
        yield _left_out(len(bounds.obstacles), _MOST_OBSTACLES, "fapcore info --json")


def _left_out(count: int, shown: int, command: str) -> str:
    if count <= shown:
        return ""
    return element("p", f"And {count - shown:,} more, which “{command}” lists.", "note")


def _plan(assignment: Assignment) -> Iterator[str]:
    """A row for each link or, where a browser would labour over so many, for each frequency."""
    if len(assignment) <= _MOST_LINKS_IN_ROWS:
        yield element("p", "Each link, with its frequency.", "note")
        yield facts([(str(x), words.number(f)) for x, f in assignment.items()], "plan long")
        return
    users = defaultdict(list)
    for link, frequency in assignment.items():
        users[frequency].append(str(link))
    yield element("p", "Each frequency, with the links on it.", "note")
    yield facts([(words.number(f), ", ".join(users[f])) for f in sorted(users)], "users long")
