"""`fapcore replan`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

import fapcore
from fapcore._api.replan import REPLAN_OBJECTIVES
from fapcore._cli import glossary, options
from fapcore._cli.files import Reader, refuse_overwriting
from fapcore._cli.job import Job
from fapcore._cli.reading_options import reading
from fapcore._files.source import load


@click.command("replan", epilog=glossary.FIGURES)
@options.instance
@click.argument("old_plan", type=options.PATH, required=False)
@options.option("--max-changes", int, "N", "Retune at most N existing links.")
@options.option("--price", float, "COST", "Retune a link only where that saves more than this.")
@options.option("--keep", str, "LINK", "A link that must not move. Repeatable.", multiple=True)
@options.option("--keep-file", options.PATH, "FILE", "Links that must not move, one a line.")
@options.choice("--objective", REPLAN_OBJECTIVES, "What to aim at", "interference")
@options.searching
@options.plan_sheet
@reading
def command(
    instance: Path,
    old_plan: Path | None,
    keep: tuple[str, ...],
    keep_file: Path | None,
    plan_sheet: str | None,
    **given: Any,
) -> None:
    """Update a live plan, retuning as few links as possible.

    INSTANCE is the network as it is now, and OLD_PLAN holds the frequencies in use: by default,
    those of the network's own links table. The links that were retuned, came or went are listed.
    """
    reader, job = Reader.take(given), Job.of(given)
    problem = reader.problem(instance)
    old = reader.plan(old_plan, plan_sheet, problem)
    listed = load(keep_file, reader.settings["encoding"]).text.split("\n") if keep_file else []
    kept = [*keep, *filter(None, map(str.strip, listed))]
    refuse_overwriting([old_plan], job.report, job.settings["checkpoint"])
    job.check(problem, [*reader.files(instance), keep_file])
    job.run(partial(fapcore.replan, problem, old, keep=kept))
