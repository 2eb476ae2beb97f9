"""The options of every command that reads a network."""

from __future__ import annotations

import click

from fapcore._cli.options import choice, option, together
from fapcore._formats.reading import FORMATS
from fapcore._model.penalties import PENALTIES

reading = together(
    option("--channels", int, "K", "Offer the channels 1 to K."),
    option("--frequencies", str, "SOURCE", "Offer those of a file, a sheet or LOW:HIGH:STEP[kHz]."),
    option("--links", str, "TABLE", "The links: link, site, group, lat, lon, demand, ..."),
    option("--rules", str, "TABLE", "Rules: type, among, group, within, separation, weight, ..."),
    option("--interference", str, "TABLE", "Interference: link, interferer, co, adj; or a matrix."),
    option("--neighbours", str, "TABLE", "A neighbour list: link_a, link_b."),
    option(
        "--noise", str, "TABLE", "Prices for being on a frequency: frequency, weight; or a scan."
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
)
