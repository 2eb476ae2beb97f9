"""A plan as a table of links and their frequencies."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from fapcore._files.source import Source
from fapcore._formats.options import Options
from fapcore._model.instance import Instance
from fapcore._model.labels import Label, as_labels
from fapcore._model.ticks import Array, from_ticks, to_ticks
from fapcore._tables import units, vocabulary
from fapcore._tables.choices import Choices
from fapcore._tables.grid import Column, Grid
from fapcore._tables.headed import Headed
from fapcore._tables.headers import Layout
from fapcore._tables.measures import measure
from fapcore._tables.numbers import is_number
from fapcore._tables.sheets import unguarded
from fapcore._tables.split import split_table
from fapcore._tables.units import MHZ, Unit
from fapcore._tables.vocabulary import Fit
from fapcore._tables.workbook import choose_sheet

Plan: TypeAlias = dict[Label, float | None]  # None for a link that is left unserved

LAYOUT = Layout(
    "plan",
    {"link": vocabulary.LINK, "frequency": vocabulary.FREQUENCY},
    required=(("link", "frequency"),),
)


class StatedPlan(Plan):
    """A plan with what its table says besides: its unit, and a column of channel numbers."""

    unit: Unit | None = None
    channels: Plan | None = None


def read_plan_table(source: Source, options: Options) -> Plan:
    """The plan in a text file or a workbook."""
    layout = LAYOUT.told(options.columns)
    if source.workbook:
        grid = choose_sheet(source, options.sheet, ("plan",), layout.is_header)
    else:
        grid = split_table(source, layout.is_header, 2)
    plan = _from_grid(grid, layout)
    if not isinstance(options.columns, Choices):  # whoever made those has more tables to read
        layout.choices.refuse_unused()
    return plan


def in_unit_of(problem: Instance, plan: Plan) -> Plan:
    """A plan from `read_plan`, in the unit of the problem's frequencies."""
    if not isinstance(plan, StatedPlan):
        return plan
    if plan.unit and (target := units.named(problem.unit or "")):
        return _converted(plan, plan.unit, target)
    offered = set(problem.frequencies)
    readings = {"": dict(plan)}
    if plan.channels:
        readings["its column of channel numbers is used"] = plan.channels
    if plan.unit:
        readings[f"it is converted from {plan.unit.name} to MHz"] = _converted(plan, plan.unit, MHZ)
    best = max(readings, key=lambda how: sum(f in offered for f in readings[how].values()))
    if best:
        message = f"the network's frequencies state no unit; to make the plan fit them, {best}"
        warnings.warn(message, stacklevel=2)
    return readings[best]


def _converted(plan: Plan, unit: Unit, target: Unit) -> Plan:
    if unit == target:
        return dict(plan)
    served = {link: f for link, f in plan.items() if f is not None}
    values = units.convert(np.array([*served.values()], float), unit, target)
    ticks, decimals = to_ticks(values, "frequency")
    exact = np.array([from_ticks(tick, decimals) for tick in ticks.tolist()], float)
    return plan | _plan(served, exact)


def _from_grid(grid: Grid, layout: Layout) -> StatedPlan:
    if table := layout.read(grid):
        link, cells, header = table["link"], table.with_units("frequency"), table.title("frequency")
        table.account()
        _refuse_short_rows(table.rows, table.places["frequency"])
    else:
        grid = layout.without_titles(grid, 1, 2)
        grid.expect("`link,frequency`, or a header with those two names", 1, 2)
        _refuse_short_rows(grid, 1)
        link, cells, header = grid.column(0), grid.column(1), ""
        if len(link) and not cells.given.any():
            raise grid.error("found no frequencies; expected rows of `link,frequency`")
    if not len(link):
        raise grid.error("the plan has no links; export it again")
    links = as_labels(unguarded(grid, link.distinct_labels()))
    measured = measure(cells[cells.given], "frequency", header, signed=True)
    values = np.full(len(links), np.nan)
    values[cells.given] = measured.to(measured.usual_unit())
    is_sum = math.isclose(values[-1], np.nansum(values[:-1]))
    if is_sum and str(links[-1]).lower() in ("total", "sum"):
        links = links[:-1]
    plan = StatedPlan(_plan(links, values))
    plan.unit = measured.usual_unit()
    if table and (channels := _channel_column(table)):
        plan.channels = _plan(links, channels.numbers("channel", np.nan, signed=True))
    return plan


def _refuse_short_rows(rows: Grid, place: int) -> None:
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


def _plan(links: Iterable[Label], values: Array) -> Plan:
    """The links with their values, of which NaN is none."""
    rows = zip(links, values.tolist(), strict=False)  # the values may end in their total
    return {link: None if math.isnan(f) else int(f) if f.is_integer() else f for link, f in rows}
