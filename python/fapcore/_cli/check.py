"""`fapcore check`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

import fapcore
import fapcore._words as words
from fapcore._bounds.lower import Obstacle
from fapcore._cli import options, terminal
from fapcore._cli.files import Reader, refuse_overwriting
from fapcore._cli.program import HARD_VIOLATIONS, end
from fapcore._cli.reading_options import reading
from fapcore._files.source import naming
from fapcore._report.findings import LISTING_LIMIT, Findings
from fapcore._report.page import check_report_path, write_page
from fapcore._report.ranking import Ranking
from fapcore._report.subject import Subject

_WORST_LINKS = 5  # the report ranks more


@click.command("check")
@options.instance
@click.argument("plan", type=options.PATH, required=False)
@options.option(
    "--top", click.IntRange(0), "N", "List the N worst violations.", default=20, show_default=True
)
@click.option("--all", "everything", is_flag=True, help="List every violation.")
@options.report
@options.as_json
@options.plan_sheet
@reading
def command(
    instance: Path,
    plan: Path | None,
    top: int,
    everything: bool,
    report: Path | None,
    as_json: bool,
    plan_sheet: str | None,
    **given: Any,
) -> None:
    """Score a plan, and list the constraints that it breaks.

    They come worst first, with their frequencies and the rule or row that they came from. Then
    come the links that receive the most interference, each with its best alternative.

    Withdrawn frequencies, and links that only the plan or only the network has, are hard
    violations. A link with an empty frequency is unserved, which is none.

    With no PLAN, the present frequencies in the network's own links table are checked.
    """
    reader = Reader.take(given, offers_present=plan in (None, instance))
    problem = reader.problem(instance)
    assignment = reader.plan(plan, plan_sheet, problem)
    with naming(plan or instance):
        findings = Findings(problem, assignment)
    if report:
        refuse_overwriting([*reader.files(instance), plan], report)
        check_report_path(report)
        write_page(report, Subject(findings))
    most = findings.num_listed if everything else top
    ranking = Ranking(findings, min(most, _WORST_LINKS))
    obstacles = () if findings.clean else fapcore.lower_bounds(problem).obstacles
    if as_json:
        terminal.say_json(_members(findings, most, ranking, obstacles))
    else:
        terminal.say(_figure_lines(findings))
        terminal.say(_violation_lines(findings, most))
        terminal.say(_ranking_lines(ranking))
        terminal.say(_verdict_lines(findings, everything))
        terminal.say(terminal.obstacle_lines(obstacles))
    if findings.scored.hard_violations:
        end(HARD_VIOLATIONS)


def _members(
    findings: Findings, most: int, ranking: Ranking, obstacles: Sequence[Obstacle]
) -> dict[str, Any]:
    return {
        **{name: value for name, value in vars(findings.scored).items() if name[0] != "_"},
        "served": findings.scored.served,
        "unserved": findings.unserved,
        "clean": findings.clean,
        "violations": findings.members(most),
        "worst_links": ranking.members(),
        "obstacles": list(map(vars, obstacles)),
    }


def _figure_lines(findings: Findings) -> list[str]:
    problem = findings.problem
    facts = [("problem", f"{problem.name}: {words.size(problem)}"), *findings.figures()]
    return terminal.fact_lines(facts)


def _violation_lines(findings: Findings, most: int) -> list[str]:
    table = findings.table(most)
    if not table.rows:
        return []
    lines = ["", f"{words.counted(findings.total, 'broken constraint')}, worst first:"]
    lines += terminal.table_lines(table)
    if more := findings.total - len(table.rows):
        why = "see --all" if len(table.rows) < findings.num_listed else LISTING_LIMIT
        lines.append(f"  and {more:,} more: {why}")
    return lines


def _ranking_lines(ranking: Ranking) -> list[str]:
    table = ranking.link_table()
    if not table.rows:
        return []
    affected = words.counted(ranking.num_links, "link receives", "links receive")
    return ["", f"{affected} interference, worst first:", *terminal.table_lines(table)]


def _verdict_lines(findings: Findings, everything: bool) -> list[str]:
    hard, unserved = findings.scored.hard_violations, findings.unserved
    verdict, *more = words.closing_lines(findings.clean, hard, unserved, everything=everything)
    return ["", verdict, *findings.mismatch_sentences(), *more]
