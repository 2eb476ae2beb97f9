"""`fapcore explain`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from fapcore._api.explain import DEFAULT_SECONDS, Explanation, explain
from fapcore._cli import options, terminal
from fapcore._cli.files import Reader, refuse_overwriting
from fapcore._cli.interrupts import INTERRUPTS
from fapcore._cli.reading_options import reading
from fapcore._files.atomic import check_writable, is_stream
from fapcore._files.source import naming
from fapcore._formats.writing import SUFFIXES, write
from fapcore._tables.sheets import output_suffix
from fapcore._words import reading_members, size

_MEMBERS = ("clean_plan", "links", "minimal", "rules", "remedies")


@click.command("explain")
@options.instance
@options.option("-o --output", options.PATH, "FILE", "Save the part to blame, as convert would.")
@options.option(
    "--time-limit",
    float,
    "SECONDS",
    "Take at most this long.",
    default=DEFAULT_SECONDS,
    show_default=True,
)
@options.as_json
@reading
def command(
    instance: Path, output: Path | None, time_limit: float, as_json: bool, **given: Any
) -> None:
    """Say whether a clean plan exists, and if not, why.

    Where none exists it names a few links that have none even alone, the rules among them, and
    the least changes that let them fit. Needs the prove extra.
    """
    reader = Reader.take(given)
    problem = reader.problem(instance)
    reader.finish()
    if output:
        refuse_overwriting(reader.files(instance), output)
        with naming(output):
            output_suffix(output, SUFFIXES)
            check_writable(output)
    with INTERRUPTS.saving(partial(explain, problem, time_limit=time_limit)) as explanation:
        if as_json:
            terminal.say_json(_members(explanation) | reading_members(problem))
        else:
            terminal.say(str(explanation).split("\n"), err=bool(output and is_stream(output)))
        if output:
            _save_part(explanation, output, as_json)


def _members(explanation: Explanation) -> dict[str, Any]:
    members = {name: getattr(explanation, name) for name in _MEMBERS}
    plan = explanation.assignment
    return members | {"assignment": plan and list(plan.items())}


def _save_part(explanation: Explanation, output: Path, as_json: bool) -> None:
    if explanation.part is None:
        terminal.complain(f"{output} was not written, since no part is to blame")
        return
    write(explanation.part, output)
    if not as_json:
        terminal.say(["", f"{output}: {size(explanation.part)}"], err=is_stream(output))
