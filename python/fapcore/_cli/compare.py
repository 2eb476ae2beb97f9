"""`fapcore compare`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

import fapcore
from fapcore._cli import options, terminal
from fapcore._cli.cluster import connected
from fapcore._cli.files import Reader, refuse_overwriting
from fapcore._cli.interrupts import INTERRUPTS
from fapcore._cli.reading_options import reading
from fapcore._comparison import Comparison
from fapcore._errors import InputError
from fapcore._tables.sheets import check_table_path
from fapcore.plot._canvas import check_picture_path, save_picture
from fapcore.plot._traces import check_room


@click.command("compare", context_settings={"show_default": True})
@click.argument("instances", metavar="INSTANCE...", type=options.PATH, nargs=-1, required=True)
@options.option(
    "--methods",
    str,
    "A,B,...",
    "Methods as for solve; dcts:classic names a preset too.",
    default="sa,ts,dcsa,dcts,hybrid",
)
@options.option("--seeds", str, "N|A,B,...", "The seeds 1 to N, or a list of seeds.", default="3")
@options.option("-o --output", options.PATH, "FILE", "Save the table as CSV, TSV or xlsx.")
@options.option("--plot", options.PATH, "FILE", "Draw the final plans, as PNG, SVG or PDF.")
@options.option("--convergence", options.PATH, "FILE", "Draw the best plan against time.")
@options.option("--time-to-target", options.PATH, "FILE", "Draw when the runs reach a target.")
@options.option("--target", float, "VALUE", "That target. By default the best method's median.")
@options.as_json
@options.aims
@options.limits
@reading
def command(
    instances: tuple[Path, ...],
    methods: str,
    seeds: str,
    output: Path | None,
    plot: Path | None,
    convergence: Path | None,
    time_to_target: Path | None,
    target: float | None,
    as_json: bool,
    scheduler: str | None,
    **given: Any,
) -> None:
    """Compare methods over instances and seeds.

    The limits are for each run, which has one worker by default. Ctrl-C keeps the finished runs.
    """
    reader = Reader.take(given)
    problems = [reader.problem(instance) for instance in instances]
    reader.finish()
    refuse_overwriting(reader.files(*instances), output, plot, convergence, time_to_target)
    if target is not None and not time_to_target:
        raise InputError("--target is only for the picture; add --time-to-target FILE")
    if convergence or time_to_target:
        check_room(len(instances))
    if output:
        check_table_path(output)
    for picture in filter(None, (plot, convergence, time_to_target)):
        check_picture_path(picture)
    settings = {name: value for name, value in given.items() if value is not None}
    run = partial(fapcore.compare, problems, _items(methods), _seeds(seeds), **settings)
    with (
        connected(scheduler) as executor,
        INTERRUPTS.saving(partial(run, executor=executor, progress=terminal.on_terminal())) as done,
    ):
        try:
            if output:
                done.write(output)
        finally:  # the runs are not lost with the file
            if as_json:
                terminal.say_json(_members(done))
            else:
                terminal.say(str(done).split("\n"))
    if plot:
        save_picture(fapcore.plot.comparison(done, done.measure), plot)
    if convergence:
        save_picture(fapcore.plot.convergence(done), convergence)
    if time_to_target:
        save_picture(fapcore.plot.time_to_target(done, target), time_to_target)


def _members(done: Comparison) -> dict[str, Any]:
    return {
        "summary": done.summary(),
        "differences": [difference._asdict() for difference in done.differences()],
        "trials": [
            trial._asdict() | {"history": [step._asdict() for step in trial.history]}
            for trial in done.trials
        ],
    }


def _items(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _seeds(text: str) -> int | list[int]:
    try:
        return list(map(int, _items(text))) if "," in text else int(text)
    except ValueError:
        raise InputError(f"--seeds must be a count or a list such as 1,2,5, not {text!r}") from None
