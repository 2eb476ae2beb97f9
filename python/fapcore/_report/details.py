"""The report's sections after its first page."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import fapcore._words as words
from fapcore._model.evaluate import is_clean
from fapcore._proofs.wording import report_paragraphs
from fapcore._report.findings import LISTING_LIMIT
from fapcore._report.link_tables import link_table
from fapcore._report.markup import bullets, element, facts, folded, left_out, picture, table
from fapcore._report.subject import MOST_LINKS_IN_ROWS, MOST_ROWS, Subject
from fapcore.plot._conflicts import draw_conflicts
from fapcore.plot._history import history
from fapcore.plot._products import carrier_sets, draw_products
from fapcore.plot._spectrum import draw_spectrum

_MOST_OBSTACLES = 10
_MOST_BARS = 12
_MOST_CARRIER_SETS = 8


def changes(subject: Subject) -> Iterator[str]:
    if not (result := subject.result) or result.method != "replan":
        return
    yield element("p", words.change_counts(result.changes, result.unserved))
    if result.changes:
        yield table(words.change_table(result.changes[:MOST_ROWS], result.unserved))
        yield left_out(len(result.changes), MOST_ROWS, "fapcore replan")


def worst_sites(subject: Subject) -> Iterator[str]:
    if count := subject.ranking.num_sites:
        affected = words.counted(count, "site receives", "sites receive")
        meaning = "The alternative is that of the site's worst link."
        yield element("p", f"{affected} interference; the worst first. {meaning}")
        yield table(subject.ranking.site_table(), f"The worst {min(count, MOST_ROWS):,} sites")


def violations(subject: Subject) -> Iterator[str]:
    findings = subject.findings
    if not findings.total:
        return
    yield element("p", f"{findings.total:,} in all, the worst first.")
    worst = findings.violations[:_MOST_BARS]
    if not all(violation.hard for violation in worst):  # or there are no costs to compare
        figure = draw_conflicts(worst, findings.problem.unit)
        yield picture(figure, "The cost of the worst conflicts")
    yield table(findings.table(MOST_ROWS))
    yield left_out(findings.num_listed, MOST_ROWS, "fapcore check --all")
    if unlisted := findings.total - findings.num_listed:
        yield element("p", f"Another {unlisted:,} are only counted: {LISTING_LIMIT}.", "note")


def explanation(subject: Subject) -> Iterator[str]:
    """The answer, with the reasons folded away."""
    findings, bounds, paragraphs = subject.findings, subject.bounds, []
    if findings.unserved or not is_clean(findings.violations):
        for sentence, items in report_paragraphs(findings.problem):
            paragraphs.append(element("p", sentence) + (bullets(items) if items else ""))
    if bounds and bounds.obstacles:
        worst = bullets(bounds.obstacles[:1]), bullets(bounds.obstacles[1:_MOST_OBSTACLES])
        paragraphs.append(element("p", "No plan can be interference-free:") + worst[0])
        if len(bounds.obstacles) > 1:
            more = left_out(len(bounds.obstacles), _MOST_OBSTACLES, "fapcore info --json")
            paragraphs.append(worst[1] + more)
    yield from paragraphs[:1]
    if paragraphs[1:]:
        yield folded("The reasons in full", *paragraphs[1:])


def spectrum(subject: Subject) -> Iterator[str]:
    findings = subject.findings
    if findings.on_air:
        problem, withdrawn = findings.problem, findings.withdrawn
        figure = draw_spectrum(problem, findings.on_air, findings.scored, withdrawn=withdrawn)
        yield picture(figure, "Links on each frequency")


def products(subject: Subject) -> Iterator[str]:
    findings = subject.findings
    if not (sets := carrier_sets(findings.scored)):
        return
    figure = draw_products(findings.problem, findings.scored, sets[:_MOST_CARRIER_SETS])
    yield picture(figure, "Carriers, and their intermodulation products")
    if len(sets) > _MOST_CARRIER_SETS:
        shown = (
            f"Of {len(sets):,} sets of links, the {_MOST_CARRIER_SETS} with the most carriers hit."
        )
        yield element("p", shown, "note")


def search(subject: Subject) -> Iterator[str]:
    if result := subject.result:
        yield facts(words.search_facts(result))
        yield picture(history(result), "The best plan against time")


def plan(subject: Subject) -> Iterator[str]:
    """A row for each link or, where a browser would labour over so many, for each frequency."""
    problem, on_air = subject.problem, subject.findings.on_air
    frequency = words.heading("frequency", problem.unit)
    if len(on_air) > MOST_LINKS_IN_ROWS:
        users = defaultdict(list)
        for link, f in on_air.items():
            users[f].append(str(link))
        rows: list[tuple[str, ...]] = [
            (words.number(f), ", ".join(users[f])) for f in sorted(users)
        ]
        yield element("p", "Each frequency, with the links on it.", "note")
        yield table(words.Table((frequency, "links"), rows, 0, remarks=1))
    elif on_air:
        frequencies = list(map(words.number, on_air.values()))
        yield table(link_table(problem, list(on_air), {frequency: frequencies}))
