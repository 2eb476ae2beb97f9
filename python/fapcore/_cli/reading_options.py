"""The options of every command that reads a network."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from fapcore._cli.options import choice, option, together
from fapcore._formats.reading import FORMATS
from fapcore._model.penalties import PENALTIES


def _table(name: str, metavar: str, help: str) -> Callable[[Any], Any]:
    """An option that names one file. A second would be dropped in silence, so it is refused."""

    def only_one(context: click.Context, _: click.Parameter, given: tuple[str, ...]) -> str | None:
        if len(set(given)) > 1:
            raise click.UsageError(
                f"{name} is given twice; join the two, and give it once.", context
            )
        return given[0] if given else None

    return option(name, str, metavar, help, multiple=True, callback=only_one)


reading = together(
    option("--channels", int, "K", "Offer the channels 1 to K."),
    _table("--frequencies", "SOURCE", "Offer those of a file, a sheet or LOW:HIGH:STEP[kHz]."),
    _table("--links", "TABLE", "The links: link, site, group, lat, lon, demand, ..."),
    _table("--rules", "TABLE", "Rules: type, among, group, within, separation, weight, ..."),
    _table("--interference", "TABLE", "Interference: link, interferer, co, adj; or a matrix."),
    _table("--neighbours", "TABLE", "A neighbour list: link_a, link_b."),
    option(
        "--noise",
        str,
        "TABLE",
        "Prices: frequency, weight. Or a scan; repeat it for several.",
        multiple=True,
    ),
    option("--noise-threshold", float, "DBM", "Block the channels where the scan is above this."),
    option("--noise-price", float, "W", "Price those channels instead, at W for each dB above."),
    click.option("--demands", is_flag=True, help="Give each DIMACS cell its demand of carriers."),
    choice("--penalty", tuple(PENALTIES), "What a broken separation costs"),
    choice("--format", FORMATS, "The format, if not told from the content"),
    option("--sheet", str, "NAME", "The sheet of a workbook that holds the constraints."),
    option("--encoding", str, "NAME", "The code page of files not in Unicode, such as cp1252."),
    option("--decimal", str, "MARK", "The decimal mark, '.' or ',', where 1,234 leaves it open."),
    option(
        "--columns",
        str,
        "NAME=HEADER,...",
        "Name the columns of any table, as in separation=Gap,plan.link=Cell,ignore=Owner.",
        multiple=True,
    ),
    choice("--values", ("separation", "interference"), "What a matrix holds"),
    option("--marks", float, "GAP", "The separation that an X in a matrix stands for; 0 for none."),
    click.option("--strict", is_flag=True, help="Refuse input about which there is a doubt."),
)
