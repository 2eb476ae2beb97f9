"""Reading a plan from a table with a row for each link, or for each cell."""

from __future__ import annotations

import math

import numpy as np

from fapcore._files.ledger import COLUMN
from fapcore._formats.network.link_columns import (
    NAMED_BY_FREQUENCY,
    carriers_in,
    drop_notes,
    name_rows,
)
from fapcore._formats.network.links import PRESENT
from fapcore._formats.plans.stated import StatedPlan, plan_of
from fapcore._model.carriers import first_carriers, spread
from fapcore._model.instance import Instance, details_of, find_link
from fapcore._model.labels import Label, as_labels
from fapcore._model.limits import LIMITS
from fapcore._model.ticks import Array
from fapcore._tables import kinds, units
from fapcore._tables.grid import Grid
from fapcore._tables.labels import as_given
from fapcore._tables.layouts import LINKS, PLAN
from fapcore._tables.matcher import Matcher
from fapcore._tables.measures import measure
from fapcore._tables.ranges import Ranges, near_the_band
from fapcore._tables.table import Table
from fapcore._tables.vocabulary import Fit, fit, keyword


def read_table(grid: Grid, problem: Instance | None) -> StatedPlan:
    """The plan in a grid. The sheet that the `problem` was read from is one, too."""
    matcher = Matcher(PLAN, grid.source)
    if (top := matcher.find(grid)) is None:
        table = _without_header(matcher, grid, problem)
    else:
        table = matcher.read(grid, top, details=_handed_on(matcher, grid.row(top), problem))
    if not len(table.rows):
        raise grid.error("the plan has no links; export it again")
    entries = getattr(problem and problem.reading, "ledger", ())
    own = {keyword(e.name) for e in entries if (e.table, e.part) == (LINKS.name, COLUMN)}
    is_own_sheet = bool(own) and own >= set(map(keyword, filter(None, table.header))) != set()
    if is_own_sheet:
        drop_notes(table)
    name_rows(table)
    _pass_over_known(table, problem, own)
    cells, row, place = carriers_in(table)
    if "frequency" not in table and "carrier_frequencies" not in table:
        raise matcher.unknown_header(grid, matcher.find(grid) or 0)
    if not is_own_sheet:
        places = table.places.get("frequency") or table.places["carrier_frequencies"]
        _refuse_short_rows(table.rows, places[0])
    listed = ~cells.where(kinds.is_blank) | (not is_own_sheet)
    cells, row, place = cells[listed], row[listed], place[listed]
    links, counts = _links(table, row, place, problem)
    measured = measure(cells, "frequency", signed=True)
    unit, target = measured.usual_unit(), units.named((problem and problem.unit) or "")
    stated = measured.to(unit)
    if unit in (None, target):
        stated = near_the_band(Ranges(cells, stated, stated, stated * 0, unit), target, False).low
    values = np.full(len(links), np.nan)
    values[first_carriers(counts)[row] + place] = stated
    is_sum = len(links) > 0 and math.isclose(values[-1], np.nansum(values[:-1]))
    if is_sum and str(links[-1]).lower() in ("total", "sum"):
        table.rows[-1:].skip("totals", PLAN.name)
        links, values = links[:-1], values[:-1]
    plan = plan_of(as_labels(links), values)
    plan.unit = unit
    return plan


def _without_header(matcher: Matcher, grid: Grid, problem: Instance | None) -> Table:
    """Rows of `link,frequency`, or a plain list of frequencies, each of which names its link."""
    assumed = problem.reading.get("assumed", "") if problem else ""
    if NAMED_BY_FREQUENCY in assumed and (grid.filled_width() == 1).all():
        return matcher.read_bare(grid, matcher.without_titles(grid, 0, 1), "frequency")
    rows = matcher.without_titles(grid, 1, 2)
    _warn_of_unserved_title(grid[: len(grid) - len(rows)], rows)
    rows.expect("`link,frequency`, or a header with those two names", 1, 2)
    _refuse_short_rows(rows, 1)
    if len(rows) and not rows.column(1).given.any():
        raise grid.error("found no frequencies; expected rows of `link,frequency`")
    return matcher.read_bare(grid, rows, "link", "frequency")


def _links(
    table: Table, row: Array, place: Array, problem: Instance | None
) -> tuple[list[Label], Array]:
    """Every link's label, and how many each row has. A row of carriers numbers them."""
    names = as_given(table.rows, table["link"].distinct_labels())
    listed = np.zeros(len(names), np.int64)
    np.maximum.at(listed, row, place + 1)
    is_by_cell = "carrier_frequencies" in table
    are_cells = np.full(len(names), is_by_cell)
    if problem is not None:
        is_link = np.array([find_link(problem, name) is not None for name in names])
        is_cell = np.array([find_link(problem, f"{name}#1") is not None for name in names])
        are_cells = (are_cells | is_cell) & ~is_link
    if not is_by_cell and not are_cells.any():
        table.leave("demand")
    demand = table["demand"]
    stated = demand.whole("demand", 0, LIMITS["carriers in a cell"], default=1)
    counts = np.where(demand.given, stated, listed.clip(min=1))
    are_cells = demand.given if "demand" in table else are_cells
    table.rows.refuse(
        (listed > counts) | (counts > 1) & ~are_cells,
        "that is more frequencies than the demand; give or raise it, or remove some",
    )
    rows, carriers = (column.tolist() for column in spread(counts))
    links = zip(rows, carriers, strict=True)
    return [f"{names[r]}#{k + 1}" if are_cells[r] else names[r] for r, k in links], counts


def _handed_on(matcher: Matcher, header: list[str], problem: Instance | None) -> list[int]:
    """The places of the details in a plan that fapcore wrote: between `link` and the plan itself.

    One that may be another plan is no detail, unless the network has it.
    """
    names = list(map(keyword, header))
    last = "frequency" if "frequency" in names else "demand" if "frequency1" in names else ""
    is_chosen = any(how == Fit.TOLD for how, _ in matcher.matches(header).values())
    if is_chosen or not {"link", last} <= set(names) - {""}:
        return []
    known = {PRESENT, *(details_of(problem) if problem else ())}
    between = range(names.index("link") + 1, names.index(last))
    fits = {place: fit(header[place], PLAN.named["frequency"]) for place in between}
    return [p for p in between if header[p] in known or fits[p] not in (Fit.ALIAS, Fit.WORDS)]


def _pass_over_known(table: Table, problem: Instance | None, own: set[str]) -> None:
    """Ignore in silence the columns that the network has: its `own` headers, and its details."""
    details = details_of(problem) if problem else {}
    known, fields = own | set(map(keyword, details)), [f for f in LINKS.fields if f.name in details]
    table.leave("site")
    for place in table.spare():
        title = table.title_at(place)
        if keyword(title) in known or any(fit(title, field) for field in fields):
            table.ignored[place] = "a detail"


def _warn_of_unserved_title(titles: Grid, rows: Grid) -> None:
    """A first row such as "A," is a title that a spreadsheet padded, or an unserved link."""
    if len(titles) and len(rows) and titles.line[-1] + 1 == rows.line[0] and titles.width[-1] == 2:
        first, *rest = titles.row(len(titles) - 1)
        if not rest and " " not in first:
            titles.doubt(
                f"{first!r} is taken for a title; if it is a link that is not served, add the "
                "header link,frequency",
                titles.line[-1],
            )


def _refuse_short_rows(rows: Grid, place: int) -> None:
    """An unserved link has an empty cell. A line that stops before it may be spoilt."""
    if rows.sheet is None:
        rows.refuse(
            rows.width <= place,
            "the frequency is missing; fill it in, remove the line or, for a link that is not "
            "served, leave an empty cell, as in `link,`",
        )
