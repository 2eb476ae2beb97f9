"""The report: one self-contained HTML page about a plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import fapcore._words as words
from fapcore._bounds.lower import Bounds, lower_bounds
from fapcore._files.atomic import check_writable, save
from fapcore._files.source import PathLike, as_path, naming
from fapcore._model.evaluate import Assignment, is_clean
from fapcore._model.instance import Instance, arrays_of, details_of, link_number
from fapcore._proofs.wording import report_paragraphs
from fapcore._report.findings import LISTING_LIMIT, Findings
from fapcore._report.markup import bullets, document, element, facts, picture, sections, table
from fapcore._report.ranking import Ranking
from fapcore._report.site_map import SiteMap
from fapcore._solution import Solution, assignment_of
from fapcore._tables.sheets import output_suffix
from fapcore.plot._canvas import check_installed
from fapcore.plot._conflicts import draw_conflicts
from fapcore.plot._history import history
from fapcore.plot._places import places_of
from fapcore.plot._products import carrier_sets, draw_products
from fapcore.plot._spectrum import draw_spectrum

_MOST_OBSTACLES = 10
_MOST_BARS = 12
_MOST_CARRIER_SETS = 8
_MOST_ROWS = 500
_MOST_LINKS_IN_ROWS = 3000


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
    write_findings(path, Findings(problem, assignment_of(plan, problem)), result)


def write_findings(path: PathLike, findings: Findings, result: Solution | None = None) -> None:
    """As `write_report`, for a plan that is already scored and a path that is already checked."""
    problem, ranking = findings.problem, Ranking(findings, _MOST_ROWS)
    bounds = None if findings.clean else lower_bounds(problem)
    places = places_of(problem)
    parts = {
        "Changes": _changes(result) if result and result.method == "replan" else (),
        "Unserved links": _unserved(findings),
        "Map": SiteMap(findings, places).parts() if places else (),
        "Worst links": _worst_links(ranking),
        "Worst sites": _worst_sites(ranking),
        "Broken constraints": _violations(findings),
        "Is there a clean plan?": _explanation(findings, bounds),
        "Spectrum": _spectrum(findings),
        "Intermodulation": _products(findings),
        "Search": _search(result) if result else (),
        "Plan": _plan(findings),
    }
    title = f"Frequency plan: {problem.name}" if problem.name else "Frequency plan"
    body = [element("h1", title), *_summary(findings, result, bounds)]
    body += sections({heading: list(content) for heading, content in parts.items()})
    save(as_path(path), document(title, body).encode())


def _summary(findings: Findings, result: Solution | None, bounds: Bounds | None) -> Iterator[str]:
    hard, cost, unserved = findings.scored.hard_violations, findings.scored.cost, findings.unserved
    objective = result.objective if result else "interference"
    verdict = words.verdict(findings.clean, hard, objective, len(unserved))
    yield element("p", words.size(findings.problem), "note")
    yield element(
        "p", verdict, "bad" if hard else "fair" if unserved or not findings.clean else "good"
    )
    yield from (element("p", sentence, "note") for sentence in findings.mismatch_sentences())
    yield facts(words.plan_facts(result) if result else findings.figures(), "figures")
    if bounds and not (result or hard or unserved):  # a search gives its own bound
        gap = max(cost - bounds.cost, 0) / cost if cost else None
        yield element("p", f"Lower bound: {words.bound_and_gap('cost', bounds.cost, gap)}.", "note")


def _changes(result: Solution) -> Iterator[str]:
    yield element("p", words.change_counts(result.changes, result.unserved))
    if result.changes:
        yield table(words.change_table(result.changes[:_MOST_ROWS], result.unserved))
        yield _left_out(len(result.changes), _MOST_ROWS, "fapcore replan")


def _unserved(findings: Findings) -> Iterator[str]:
    if not findings.unserved:
        return
    problem, shown = findings.problem, findings.unserved[:_MOST_LINKS_IN_ROWS]
    links, priority = [link_number(problem, x) for x in shown], arrays_of(problem).priority
    worth = ["" if priority is None else words.number(priority[link]) for link in links]
    yield element("p", "These links have no frequency, and are off the air.", "note")
    yield _link_table(problem, links, "priority", worth)
    yield _left_out(len(findings.unserved), len(shown), "fapcore check --all")


def _worst_links(ranking: Ranking) -> Iterator[str]:
    if not ranking.num_links:
        return
    yield _ranked(ranking.num_links, "link receives", "links receive")
    yield table(ranking.link_table())
    meaning = (
        "The alternative is the link's best other frequency if all other links stay, so make one "
        "move and check again. It is free if the link neither receives nor causes interference "
        "there. The effect is on the whole plan."
    )
    yield element("p", meaning, "note")


def _worst_sites(ranking: Ranking) -> Iterator[str]:
    if ranking.num_sites:
        yield _ranked(ranking.num_sites, "site receives", "sites receive")
        yield table(ranking.site_table())
        yield element("p", "The alternative is that of the site's worst link.", "note")


def _ranked(count: int, one: str, many: str) -> str:
    shown = f"these are the worst {_MOST_ROWS}" if count > _MOST_ROWS else "the worst first"
    return element("p", f"{words.counted(count, one, many)} interference; {shown}.")


def _violations(findings: Findings) -> Iterator[str]:
    if not findings.total:
        return
    yield element("p", f"{findings.total:,} in all, the worst first.")
    worst = findings.violations[:_MOST_BARS]
    if not all(violation.hard for violation in worst):  # or there are no costs to compare
        figure = draw_conflicts(worst, findings.problem.unit)
        yield picture(figure, "The cost of the worst conflicts")
    yield table(findings.table(_MOST_ROWS))
    yield _left_out(findings.num_listed, _MOST_ROWS, "fapcore check --all")
    if unlisted := findings.total - findings.num_listed:
        yield element("p", f"Another {unlisted:,} are only counted: {LISTING_LIMIT}.", "note")


def _explanation(findings: Findings, bounds: Bounds | None) -> Iterator[str]:
    if findings.unserved or not is_clean(findings.violations):
        for sentence, items in report_paragraphs(findings.problem):
            yield element("p", sentence)
            yield bullets(items) if items else ""
    if bounds and bounds.obstacles:
        yield element("p", "No plan can be interference-free:")
        yield bullets(bounds.obstacles[:_MOST_OBSTACLES])
        yield _left_out(len(bounds.obstacles), _MOST_OBSTACLES, "fapcore info --json")


def _spectrum(findings: Findings) -> Iterator[str]:
    if findings.on_air:
        problem, withdrawn = findings.problem, findings.withdrawn
        figure = draw_spectrum(problem, findings.on_air, findings.scored, withdrawn=withdrawn)
        yield picture(figure, "Links on each frequency")


def _products(findings: Findings) -> Iterator[str]:
    if not (sets := carrier_sets(findings.scored)):
        return
    figure = draw_products(findings.problem, findings.scored, sets[:_MOST_CARRIER_SETS])
    yield picture(figure, "Carriers, and their intermodulation products")
    if len(sets) > _MOST_CARRIER_SETS:
        shown = (
            f"Of {len(sets):,} sets of links, the {_MOST_CARRIER_SETS} with the most carriers hit."
        )
        yield element("p", shown, "note")


def _search(result: Solution) -> Iterator[str]:
    yield facts(words.search_facts(result))
    yield picture(history(result), "The best plan against time")


def _left_out(count: int, shown: int, command: str) -> str:
    if count <= shown:
        return ""
    return element("p", f"And {count - shown:,} more, which “{command}” lists.", "note")


def _plan(findings: Findings) -> Iterator[str]:
    """A row for each link or, where a browser would labour over so many, for each frequency."""
    problem, on_air = findings.problem, findings.on_air
    frequency = words.heading("frequency", problem.unit)
    if len(on_air) > _MOST_LINKS_IN_ROWS:
        users = defaultdict(list)
        for link, f in on_air.items():
            users[f].append(str(link))
        rows: list[tuple[str, ...]] = [
            (words.number(f), ", ".join(users[f])) for f in sorted(users)
        ]
        yield element("p", "Each frequency, with the links on it.", "note")
        yield table(words.Table((frequency, "links"), rows, 0, remarks=1))
    elif on_air:
        links = [link_number(problem, link) for link in on_air]
        yield _link_table(problem, links, frequency, list(map(words.number, on_air.values())))


def _link_table(problem: Instance, links: list[int], name: str, figures: list[str]) -> str:
    """Links, with their sites and groups if they have any, and a column of figures."""
    details = details_of(problem)
    columns = {"link": problem.links} | {x: details[x] for x in ("site", "group") if x in details}
    rows = [
        (
            *("" if column[link] is None else str(column[link]) for column in columns.values()),
            figure,
        )
        for link, figure in zip(links, figures, strict=True)
    ]
    return table(words.Table((*columns, name), rows, len(columns)).without_empty_columns())
