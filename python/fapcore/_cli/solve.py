"""`fapcore solve`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

import fapcore
from fapcore._cli import glossary, options
from fapcore._cli.files import Reader
from fapcore._cli.job import Job
from fapcore._cli.reading_options import reading
from fapcore._search.methods.catalogue import METHODS


@click.command("solve", epilog=f"{glossary.FIGURES}\n{glossary.TABLES}")
@options.instance
@options.searching
@options.choice("--method", tuple(METHODS), "The search", "auto")
@options.aims
@click.option("--prove", is_flag=True, help="Also work on the bound, and stop at a proof.")
@options.option("--initial", options.PATH, "PLAN", "Start from this plan.")
@options.plan_sheet
@reading
def command(instance: Path, initial: Path | None, plan_sheet: str | None, **given: Any) -> None:
    """Find a plan for the network in INSTANCE.

    With no limit the search ends by itself in seconds. Ctrl-C stops it and keeps the best plan.
    Without -o the plan goes to standard output as CSV, and the summary to standard error.
    """
    reader, job = Reader.take(given), Job.of(given)
    problem = reader.problem(instance)
    start = reader.plan(initial, plan_sheet, problem) if initial else None
    reader.finish()
    job.check(problem, reader.files(instance))
    job.run(partial(fapcore.solve, problem, initial=start))
