"""`fapcore generate`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import fapcore
from fapcore._cli.convert import save_problem
from fapcore._cli.options import PATH, option
from fapcore._formats.writing import SUFFIXES
from fapcore._tables.sheets import check_table_path


@click.command("generate", context_settings={"show_default": True})
@click.argument("links", type=int)
@option(
    "-o --output", PATH, "FILE", "The scenario: .ctr, .csv, .tsv, .xlsx or .json.", required=True
)
@option("--frequencies", int, "N", "How many frequencies to draw from the band.", default=40)
@option("--band", (float, float), "LOW HIGH", "The band, in MHz.", default=(225, 400))
@option("--degree", float, "N", "The mean number of constraints on a link.", default=20)
@option("--site-size", int, "N", "The mean number of links at a site.", default=4)
@click.option("--planted", is_flag=True, help="Make sure that a plan of cost zero exists.")
@option("--seed", int, "N", "Chooses the scenario.", default=0)
def command(links: int, output: Path, **given: Any) -> None:
    """Make a random tactical scenario with LINKS links.

    The same arguments always give the same scenario.
    """
    check_table_path(output, SUFFIXES)
    save_problem(fapcore.generate(links, **given), output)
