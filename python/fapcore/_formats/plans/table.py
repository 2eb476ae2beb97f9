"""A plan as a table of links and their frequencies."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable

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

LAYOUT = Layout(
    "plan",
    {"link": vocabulary.LINK, "frequency": vocabulary.FREQUENCY},
    required=(("link", "frequency"),),
)


class StatedPlan(dict[Label, float]):
    """A plan with what its table says besides: its unit, and a column of channel numbers."""

    unit: Unit | None = None
    channels: dict[Label, float] | None = None


def read_plan_table(source: Source, options: Options) -> dict[Label, float]:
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


def in_unit_of(problem: Instance, plan: dict[Label, float]) -> dict[Label, float]:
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


def _converted(plan: dict[Label, float], unit: Unit, target: Unit) -> dict[Label, float]:
    if unit == target:
        return dict(plan)
    ticks, decimals = to_ticks(units.convert(np.array([*plan.values()]), unit, target), "frequency")
    return _plan(plan, np.array([from_ticks(tick, decimals) for tick in ticks.tolist()], float))


def _from_grid(grid: Grid, layout: Layout) -> StatedPlan:
    if table := layout.read(grid):
        link, cells, header = table["link"], table.with_units("frequency"), table.title("frequency")
        table.account()
    else:
        grid = layout.without_titles(grid, 1, 2)
        grid.expect("`link,frequency`, or a header with those two names", 2)
        link, cells, header = grid.column(0), grid.column(1), ""
    if not len(link):
        raise grid.error("the plan has no links; export it again")
    links = as_labels(unguarded(grid, link.distinct_labels()))
    measured = measure(cells, "frequency", header, signed=True)
    values = measured.to(measured.usual_unit())
    if str(links[-1]).lower() in ("total", "sum") and math.isclose(values[-1], values[:-1].sum()):
        links = links[:-1]
    plan = StatedPlan(_plan(links, values))
    plan.unit = measured.usual_unit()
    if table and (channels := _channel_column(table)):
        plan.channels = _plan(links, channels.numbers("channel", signed=True))
    return plan


def _channel_column(table: Headed) -> Column | None:
    """The channel numbers that stand beside the frequencies."""
    for place, header in enumerate(table.header if table.fits["frequency"] > Fit.OWN else ()):
        is_channel = vocabulary.fit(header, "frequency", vocabulary.FREQUENCY) == Fit.WEAK
        cells = table.rows.column(place)
        if is_channel and place in table.unread() and all(map(is_number, cells.distinct[1])):
            return cells
    return None


def _plan(links: Iterable[Label], values: Array) -> dict[Label, float]:
    rows = zip(links, values.tolist(), strict=False)  # the values may end in their total
    return {link: int(f) if f.is_integer() else f for link, f in rows}
