"""The report's first page: all that someone needs who is to approve the plan."""

from __future__ import annotations

from collections.abc import Iterator

import fapcore._words as words
from fapcore._model.instance import arrays_of, link_number
from fapcore._report.link_tables import link_table, with_descriptions
from fapcore._report.markup import element, facts, left_out, table
from fapcore._report.site_map import SiteMap
from fapcore._report.subject import MOST_LINKS_IN_ROWS, Subject
from fapcore.plot._places import places_of

_WORST_LINKS = 10
_MOST_NAMED = 12  # unserved links, in a line or two


def summary(subject: Subject) -> Iterator[str]:
    """The verdict and the figures."""
    findings, result, bounds = subject.findings, subject.result, subject.bounds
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


def unserved(subject: Subject) -> Iterator[str]:
    if not (off_air := subject.findings.unserved):
        return
    problem, shown = subject.problem, off_air[:MOST_LINKS_IN_ROWS]
    links, priority = [link_number(problem, x) for x in shown], arrays_of(problem).priority
    worth = ["" if priority is None else words.number(priority[link]) for link in links]
    yield element("p", f"Without a frequency: {words.listed(off_air, _MOST_NAMED)}.")
    yield table(link_table(problem, shown, {"priority": worth}), fold=True)
    yield left_out(len(off_air), len(shown), "fapcore check --all")


def site_map(subject: Subject) -> Iterator[str]:
    if places := places_of(subject.problem):
        yield from SiteMap(subject.findings, places).parts()


def worst_links(subject: Subject) -> Iterator[str]:
    ranking = subject.ranking
    if not ranking.num_links:
        return
    ranked = with_descriptions(ranking.link_table(), subject.problem, ranking.links)
    affected = words.counted(ranking.num_links, "link receives", "links receive")
    meaning = (
        "The alternative is the link's best other frequency if all others stay. It is free if the "
        "link neither receives nor causes interference there. The effect is on the whole plan."
    )
    yield element("p", f"{affected} interference; the worst first.")
    yield table(ranked._replace(rows=ranked.rows[:_WORST_LINKS]).without_empty_columns())
    yield element("p", meaning, "note")
    if len(ranked.rows) > _WORST_LINKS:
        yield table(ranked, f"The worst {len(ranked.rows):,} links", fold=True)
