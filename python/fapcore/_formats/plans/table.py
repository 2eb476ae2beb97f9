"""Reading a plan from a table with a row for each link."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from fapcore._formats.plans.stated import StatedPlan, plan_of
from fapcore._model.labels import as_labels
from fapcore._tables import vocabulary
from fapcore._tables.grid import Column, Grid
from fapcore._tables.headed import Headed
from fapcore._tables.headers import Layout
from fapcore._tables.labels import as_given
from fapcore._tables.measures import measure
from fapcore._tables.numbers import is_number
from fapcore._tables.vocabulary import Fit

LAYOUT = Layout(
    "plan",
    {"link": vocabulary.LINK, "frequency": vocabulary.FREQUENCY},
    required=(("link", "frequency"),),
)


def read_by_link(grid: Grid, layout: Layout, known: Collection[str]) -> StatedPlan:
    """The plan in a grid. The `known` headers are those of the network's table of links."""
    if table := layout.read(grid):
        link, cells, header = table["link"], table.with_units("frequency"), table.title("frequency")
        pass_over_details(table, "frequency", known)
        table.account()
        refuse_short_rows(table.rows, table.places["frequency"])
    else:
        titled, grid = grid, layout.without_titles(grid, 1, 2)
        _warn_of_unserved_title(titled[: len(titled) - len(grid)], grid)
        grid.expect("`link,frequency`, or a header with those two names", 1, 2)
        refuse_short_rows(grid, 1)
        link, cells, header = grid.column(0), grid.column(1), ""
        if len(link) and not cells.given.any():
            raise grid.error("found no frequencies; expected rows of `link,frequency`")
    if not len(link):
        raise grid.error("the plan has no links; export it again")
    links = as_labels(as_given(grid, link.distinct_labels()))
    measured = measure(cells[cells.given], "frequency", header, signed=True)
    values = np.full(len(links), np.nan)
    values[cells.given] = measured.to(measured.usual_unit())
    is_sum = math.isclose(values[-1], np.nansum(values[:-1]))
    if is_sum and str(links[-1]).lower() in ("total", "sum"):
        links = links[:-1]
    plan = plan_of(links, values[: len(links)])
    plan.unit = measured.usual_unit()
    if table and (channels := _channel_column(table)):
        plan.channels = plan_of(
            links, channels[: len(links)].numbers("channel", np.nan, signed=True)
        )
    return plan


def _warn_of_unserved_title(titles: Grid, rows: Grid) -> None:
    """A first row such as "A," is a title that a spreadsheet padded, or an unserved link."""
    if len(titles) and len(rows) and titles.line[-1] + 1 == rows.line[0] and titles.width[-1] == 2:
        first, *rest = titles.row(len(titles) - 1)
        if not rest and " " not in first:
            titles.warn(
                f"{first!r} is taken for a title; if it is a link that is not served, add the "
                "header link,frequency",
                titles.line[-1],
            )


def pass_over_details(table: Headed, following: str, known: Collection[str]) -> None:
    """Count as read the columns that only describe the links, so that they bring no warning.

    A plan that is handed on has them between `link` and the column `following`.
    """
    if table.fits["link"] == table.fits[following] == Fit.OWN:
        table.ignored.update(range(table.places["link"] + 1, table.places[following]))
    described = set(map(vocabulary.keyword, known))
    for place, header in enumerate(table.header):
        if vocabulary.keyword(header) in described:
            table.ignored.add(place)


def refuse_short_rows(rows: Grid, place: int) -> None:
    """An unserved link has an empty cell. A line that stops before it may be spoilt."""
    if rows.sheet is None:
        rows.refuse(
            rows.width <= place,
            "the frequency is missing; fill it in, remove the line or, for a link that is not "
            "served, leave an empty cell, as in `link,`",
        )


def _channel_column(table: Headed) -> Column | None:
    """The channel numbers that stand beside the frequencies."""
    for place, header in enumerate(table.header if table.fits["frequency"] > Fit.OWN else ()):
        is_channel = vocabulary.fit(header, "frequency", vocabulary.FREQUENCY) == Fit.WEAK
        cells = table.rows.column(place)
        if is_channel and place in table.unread() and _has_only_numbers(cells):
            return cells
    return None


def _has_only_numbers(cells: Column) -> bool:
    words = cells[cells.given].distinct[1]
    return bool(words) and all(map(is_number, words))
