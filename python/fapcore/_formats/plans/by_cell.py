"""Reading a plan with a row for each cell: link, demand, frequency 1, frequency 2, ..."""

from __future__ import annotations

from collections.abc import Collection
from itertools import count, takewhile

import numpy as np

from fapcore._formats.plans.stated import StatedPlan, plan_of
from fapcore._formats.plans.table import pass_over_details, refuse_short_rows
from fapcore._model.carriers import spread
from fapcore._model.labels import as_labels
from fapcore._model.ticks import Array
from fapcore._tables import vocabulary
from fapcore._tables.headed import Headed
from fapcore._tables.headers import Layout
from fapcore._tables.labels import as_given
from fapcore._tables.measures import measure
from fapcore._tables.units import Unit
from fapcore._tables.vocabulary import Term, keyword

BY_CELL = Layout(
    "plan",
    {"link": vocabulary.LINK, "demand": Term(), "frequency 1": Term()},
    required=(("link", "demand", "frequency 1"),),
)


def read_by_cell(table: Headed, known: Collection[str]) -> StatedPlan:
    """Each carrier's frequency. A row with no demand is one link, under its plain label."""
    if not len(table.rows):
        raise table.rows.error("the plan has no links; export it again")
    places = _frequency_places(table)
    pass_over_details(table, "demand", known)
    table.ignored.update(places)
    table.account()
    refuse_short_rows(table.rows, places[0])

    cells = as_given(table.rows, table["link"].distinct_labels())
    demand = table["demand"].whole("demand", 0, len(places), default=1)
    values, unit = _frequencies(table, places)
    spare = np.arange(len(places)) >= demand[:, None]
    table.rows.refuse(
        np.count_nonzero(spare & ~np.isnan(values), axis=1) > 0,
        "that is more frequencies than the demand; raise it, or remove some",
    )
    row, carrier = spread(demand)
    is_numbered = table["demand"].given.tolist()
    links = [
        f"{cells[r]}#{k + 1}" if is_numbered[r] else cells[r]
        for r, k in zip(row.tolist(), carrier.tolist(), strict=True)
    ]
    plan = plan_of(as_labels(links), values[row, carrier])
    plan.unit = unit
    return plan


def _frequency_places(table: Headed) -> list[int]:
    place_of = {keyword(header): place for place, header in enumerate(table.header)}
    later = takewhile(place_of.__contains__, (f"frequency{k}" for k in count(2)))
    return [table.places["frequency 1"], *map(place_of.__getitem__, later)]


def _frequencies(table: Headed, places: list[int]) -> tuple[Array, Unit | None]:
    """The numbers by row and carrier, with NaN in empty cells, in the first unit that is stated."""
    columns = [table.rows.column(place) for place in places]
    for cells in columns:
        cells.note_marks()
    values, unit = np.full((len(table.rows), len(places)), np.nan), None
    for carrier, (place, cells) in enumerate(zip(places, columns, strict=True)):
        measured = measure(cells[cells.given], "frequency", table.header[place], signed=True)
        unit = unit or measured.usual_unit()
        values[cells.given, carrier] = measured.to(unit)
    return values, unit
