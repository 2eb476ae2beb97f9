"""A plan as a table of links and their frequencies."""

from __future__ import annotations

import math

from fapcore._io.frequencies import FREQUENCY_NAMES
from fapcore._io.grid import Grid
from fapcore._io.headers import Layout
from fapcore._io.options import Options
from fapcore._io.sheets import (
    unguarded,
)
from fapcore._io.source import Source
from fapcore._io.split import skip_titles, split_table
from fapcore._io.workbook import choose_sheet
from fapcore._model.validate import Label, as_labels

LAYOUT = Layout(
    {"link": "links linkid linkname label name id carrier trx", "frequency": FREQUENCY_NAMES},
    required=2,
)


def read_plan_table(source: Source, options: Options) -> dict[Label, float]:
    """The plan in a text file or a workbook."""
    if source.workbook:
        return _from_grid(choose_sheet(source, options.sheet, ("plan",), LAYOUT.is_header))
    return _from_grid(split_table(source, LAYOUT.is_header, 2))


def _from_grid(grid: Grid) -> dict[Label, float]:
    if columns := LAYOUT.columns(grid):
        link, frequency = columns.values()
    else:
        grid = skip_titles(grid, 1, 2)
        grid.expect("`link,frequency`, or a header with those two names", 2)
        link, frequency = grid.column(0), grid.column(1)
    if not len(link):
        raise grid.error("the plan has no links; export it again")
    links = as_labels(unguarded(grid, link.distinct_labels()))
    values = frequency.numbers("frequency", signed=True).tolist()
    if str(links[-1]).lower() in ("total", "sum") and math.isclose(values[-1], sum(values[:-1])):
        links, values = links[:-1], values[:-1]
    return {x: int(f) if f.is_integer() else f for x, f in zip(links, values, strict=True)}
