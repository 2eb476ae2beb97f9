"""A plan as columns, for a file or a frame: with the links' own details, and by cell if wanted."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from fapcore._formats.plans.stated import Plan
from fapcore._model.instance import Instance, details_of, link_number
from fapcore._model.labels import Label
from fapcore._tables.vocabulary import keyword

Columns = dict[str, list[Any]]

_CARRIER = re.compile(r"(.+)#([1-9][0-9]*)", re.DOTALL)
_LABELS = ("cell", "site", "group")
# Only what a number spells the same way, so that "007" and "1.10" stay as they were typed.
_PLAIN_NUMBER = re.compile(
    r"0|-?(?:[1-9][0-9]{0,8}|(?:0|[1-9][0-9]{0,8})\.(?!0000)[0-9]{0,5}[1-9])"
)
_PLANS_OWN = re.compile(r"link|demand|frequency(?:[0-9]*|unit)")  # as `keyword` spells them


@dataclass(frozen=True)
class PlanColumns:
    """The columns in their order: `links`, then `details`, then `frequencies`.

    The details stand between the others, which tells a reader that they are no part of the plan.
    """

    links: list[Label]
    details: Columns = field(default_factory=dict)
    frequencies: Columns = field(default_factory=dict)
    unit: str | None = None

    def named(self, *, with_unit: bool = False) -> Columns:
        """All the columns by header. Those of frequencies may state their unit."""
        suffix = f" ({self.unit})" if with_unit and self.unit else ""
        frequencies = {name + suffix: cells for name, cells in self.frequencies.items()}
        return {"link": self.links, **self.details, **frequencies}


def plain_columns(plan: Plan) -> PlanColumns:
    """Only `link` and `frequency`."""
    return PlanColumns(list(plan), {}, {"frequency": list(plan.values())})


def plan_columns(plan: Plan, problem: Instance | None, details: bool, by_cell: bool) -> PlanColumns:
    """A row for each link of the plan, or for each cell."""
    columns = plain_columns(plan)
    described = own_columns(columns.links, problem) if problem and details else {}
    unit = problem.unit if problem and (details or by_cell) else None
    columns = PlanColumns(columns.links, described, columns.frequencies, unit)
    return _by_cell(columns) if by_cell else columns


def own_columns(links: Sequence[Label], problem: Instance) -> Columns:
    """What the problem's table of links says of `links`, under headers that a plan lacks."""
    rows = [link_number(problem, link) for link in links]
    described: Columns = {}
    for header, given in details_of(problem).items():
        cells = given if header in _LABELS else _as_numbers(given)
        while _PLANS_OWN.fullmatch(keyword(header)) or header in described:
            header = f"given {header}"
        described[header] = [_as_typed(cells[row]) for row in rows]
    return described


def _as_numbers(cells: Sequence[Any]) -> Sequence[Any]:
    """A column that was read as text, as numbers if it holds nothing else."""
    texts = [cell for cell in cells if cell is not None]
    if all(isinstance(text, str) and _PLAIN_NUMBER.fullmatch(text) for text in texts):
        return [None if cell is None else float(cell) for cell in cells]
    return cells


def _as_typed(cell: Any) -> Any:
    """A whole number without the ".0" that it got in the problem."""
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _by_cell(columns: PlanColumns) -> PlanColumns:
    """The carriers of each cell on one row. A link that is no carrier has no demand."""
    rows_of = _rows_by_cell(columns.links)
    lone = set(columns.links)
    if rows_of.keys() == lone:
        return columns
    details = {
        header: [_in_common(cells[row] for row in rows) for rows in rows_of.values()]
        for header, cells in columns.details.items()
        if header != "cell"  # which is now the link
    }
    details["demand"] = [None if cell in lone else len(rows) for cell, rows in rows_of.items()]
    given = columns.frequencies["frequency"]
    frequencies: Columns = {
        f"frequency {k + 1}": [
            given[rows[k]] if k < len(rows) else None for rows in rows_of.values()
        ]
        for k in range(max(map(len, rows_of.values())))
    }
    return PlanColumns(list(rows_of), details, frequencies, columns.unit)


def _rows_by_cell(links: Sequence[Label]) -> dict[Label, list[int]]:
    """The rows of CELL#1, CELL#2, ... under CELL, where that label stands for exactly those."""
    found = [_CARRIER.fullmatch(str(link)) for link in links]
    carriers: dict[str, dict[int, int]] = {}
    for row, parts in enumerate(found):
        if parts:
            carriers.setdefault(parts[1], {})[int(parts[2])] = row
    labels = set(map(str, links))
    whole = {
        cell: [rows[k] for k in sorted(rows)]
        for cell, rows in carriers.items()
        if max(rows) == len(rows) and cell not in labels and cell == cell.strip()
    }
    rows_of: dict[Label, list[int]] = {}
    for row, (link, parts) in enumerate(zip(links, found, strict=True)):
        if parts and parts[1] in whole:
            rows_of[parts[1]] = whole[parts[1]]
        else:
            rows_of[link] = [row]
    return rows_of


def _in_common(values: Iterable[Any]) -> Any:
    """The value that a cell's carriers share, or a list of their different ones as text."""
    distinct = [value for value in dict.fromkeys(values) if value is not None]
    return ", ".join(map(str, distinct)) if len(distinct) > 1 else next(iter(distinct), None)
