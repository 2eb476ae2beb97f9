"""The report: one self-contained HTML page about a plan.

A section is a function that takes the `Subject` and yields pieces of `markup`, listed here under
its heading. One that yields nothing is left out.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from fapcore._files.atomic import check_writable, save
from fapcore._files.source import PathLike, as_path, naming
from fapcore._model.evaluate import Assignment
from fapcore._model.instance import Instance
from fapcore._report import details, first_page
from fapcore._report.findings import Findings
from fapcore._report.markup import contents, document, element, sections
from fapcore._report.subject import Subject
from fapcore._solution import Solution, assignment_of
from fapcore._tables.sheets import output_suffix
from fapcore.plot._canvas import check_installed

Section = Callable[[Subject], Iterable[str]]

# With the summary, these must fit on one sheet of paper.
_FIRST_PAGE: dict[str, Section] = {
    "Unserved links": first_page.unserved,
    "Map": first_page.site_map,
    "Worst links": first_page.worst_links,
}
_DETAILS: dict[str, Section] = {
    "Changes": details.changes,
    "Worst sites": details.worst_sites,
    "Broken constraints": details.violations,
    "Is there a clean plan?": details.explanation,
    "Spectrum": details.spectrum,
    "Intermodulation": details.products,
    "Search": details.search,
    "Plan": details.plan,
}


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
    result = plan if isinstance(plan, Solution) else None
    write_page(path, Subject(Findings(problem, assignment_of(plan, problem)), result))


def write_page(path: PathLike, subject: Subject) -> None:
    """As `write_report`, for a plan that is already scored and a path that is already checked."""
    name = subject.problem.name
    title = f"Frequency plan: {name}" if name else "Frequency plan"
    first, rest = _filled(_FIRST_PAGE, subject), _filled(_DETAILS, subject)
    body = [
        element("h1", title),
        *first_page.summary(subject),
        contents([*first, *rest]),
        *sections(first, "first-page"),
        *sections(rest, "details"),
    ]
    save(as_path(path), document(title, body).encode())


def _filled(listed: dict[str, Section], subject: Subject) -> dict[str, list[str]]:
    written = {heading: list(section(subject)) for heading, section in listed.items()}
    return {heading: content for heading, content in written.items() if content}
