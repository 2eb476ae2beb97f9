"""`fapcore check`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import fapcore
import fapcore._words as words
from fapcore._cli import options, terminal
from fapcore._cli.files import Reader, refuse_overwriting
from fapcore._cli.program import HARD_VIOLATIONS, end
from fapcore._cli.reading_options import reading
from fapcore._files.source import naming
from fapcore._model.audit import audit
from fapcore._model.evaluate import is_clean
from fapcore._report.mismatches import as_violation, broken_table, mismatch_sentences
from fapcore._report.page import check_report_path, write_report


@click.command("check")
@options.instance
@click.argument("plan", type=options.PATH)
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
    plan: Path,
    top: int,
    everything: bool,
    report: Path | None,
    as_json: bool,
    plan_sheet: str | None,
    **given: Any,
) -> None:
    """Score a plan, and list the constraints that it breaks.

    They come worst first, with the gap required and the gap obtained. Withdrawn frequencies, and
    links that only the plan or only the network has, are hard violations.
    """
    reader = Reader.take(given)
    problem = reader.problem(instance)
    assignment = reader.plan(plan, plan_sheet, problem)
    with naming(plan):
        found = audit(problem, assignment)
    if report:
        refuse_overwriting([*reader.files(instance), plan], report)
        check_report_path(report)
        write_report(report, problem, assignment)
    scored, violations = found.scored, found.scored.violations()
    clean = is_clean(violations) and not found.mismatches
    total = len(found.mismatches) + len(violations)
    room = total if everything else top
    mismatches = found.mismatches[:room]
    listed = violations[: room - len(mismatches)]
    obstacles = () if clean else fapcore.lower_bounds(problem).obstacles
    if as_json:
        figures = {name: value for name, value in vars(scored).items() if name[0] != "_"}
        broken = [*map(as_violation, mismatches), *map(vars, listed)]
        lists = {"violations": broken, "obstacles": list(map(vars, obstacles))}
        terminal.say_json({**figures, "clean": clean, **lists})
    else:
        facts = [("problem", f"{problem.name}: {words.size(problem)}"), *words.plan_facts(scored)]
        terminal.say(terminal.fact_lines(facts))
        terminal.say(_violation_lines(broken_table(mismatches, listed), total))
        terminal.say(["", words.verdict(clean, scored.hard_violations)])
        terminal.say(mismatch_sentences(found.mismatches))
        terminal.say(terminal.obstacle_lines(obstacles))
    if scored.hard_violations:
        end(HARD_VIOLATIONS)


def _violation_lines(table: words.Table, total: int) -> list[str]:
    if not (listed := table.rows):
        return []
    return [
        "",
        f"{words.counted(total, 'broken constraint')}, worst first:",
        *terminal.table_lines(table),
        *([f"  and {total - len(listed):,} more: see --all"] if total > len(listed) else []),
    ]
