"""`fapcore convert`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import fapcore
from fapcore._cli import options, terminal
from fapcore._cli.files import Reader, refuse_overwriting
from fapcore._cli.reading_options import reading
from fapcore._files.atomic import is_stream
from fapcore._formats.network.gathering import table_files
from fapcore._words import size


@click.command("convert")
@options.instance
@click.argument("output", type=click.Path())
@reading
def command(instance: Path, output: str, **given: Any) -> None:
    """Save a network in another format.

    The suffix of OUTPUT chooses it: .json holds any problem, .csv, .tsv and .xlsx are constraint
    tables, and .ctr is a tactical scenario with its .frq file. A further .gz gzips the file.
    NAME/ is a folder of a network's tables, and a network's .xlsx has those as its sheets.
    """
    reader = Reader.take(given)
    problem = reader.problem(instance)
    reader.finish()
    refuse_overwriting(reader.files(instance), Path(output), *table_files(Path(output)).values())
    save_problem(problem, output)


def save_problem(problem: fapcore.Problem, output: Path | str) -> None:
    """Write the problem, and say what it holds."""
    fapcore.write(problem, output)
    terminal.say([f"{output}: {size(problem)}"], err=is_stream(Path(output)))
