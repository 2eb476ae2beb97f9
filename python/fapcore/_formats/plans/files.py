"""Reading a plan from whatever holds it, and the plain files that a search saves as it goes."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from fapcore._errors import InputError, check_choice
from fapcore._files import documents
from fapcore._files.foreign import refuse_foreign
from fapcore._files.source import PathLike, Source, load, naming, path_of
from fapcore._formats.cost259 import is_cost259, read_cost259_plan
from fapcore._formats.options import Options
from fapcore._formats.plans.by_cell import BY_CELL, read_by_cell
from fapcore._formats.plans.geojson import geojson_columns
from fapcore._formats.plans.results import read_result_plan
from fapcore._formats.plans.stated import Plan, in_unit_of
from fapcore._formats.plans.table import LAYOUT, read_by_link
from fapcore._formats.plans.writing import PLAIN_SUFFIXES, PlanWriter
from fapcore._model.frames import is_frame
from fapcore._model.instance import Instance, check_problem, details_of
from fapcore._tables.choices import Choices
from fapcore._tables.grid import Grid
from fapcore._tables.memory import grid_of
from fapcore._tables.sheets import check_table_path
from fapcore._tables.split import split_table
from fapcore._tables.workbook import choose_sheet

_FRAME = "plan"  # what messages call one


def read_plan(
    path: Any,
    problem: Instance | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | str | None = None,
) -> Plan:
    """Read a plan: a table with the columns link and frequency, or any that fapcore writes.

    Parameters
    ----------
    path
        A CSV, TSV, xlsx, JSON or GeoJSON file or a COST 259 assignment, gzipped or not, whose
        format is told from the content; an open file; or a pandas or Polars frame.
    problem
        The network that the plan is for. A plan that states another unit is converted to the
        problem's, and columns from the problem's table of links are passed over in silence.
    sheet, encoding, decimal, columns
        For a file that is ambiguous without them; see `read`.

    Returns
    -------
    dict
        Each link's frequency by label, or None where the cell is empty: the link is unserved.
        Labels from a CSV file or a sheet are text; `evaluate` and the solvers match
        ``"7"`` to a link labelled ``7``.

    Raises
    ------
    InputError
        If the file cannot be read as a plan. The message names the line.
    """
    if problem is not None:
        check_problem(problem)
    choices, known = Choices.of(columns), list(details_of(problem) if problem else ())
    with naming(_FRAME if is_frame(path) else path_of(path)):
        if is_frame(path):
            plan = _from_grid(_frame_grid(path, sheet, encoding, decimal), choices, known)
        else:
            plan = _from_file(load(path, encoding, decimal), sheet, choices, known)
        if not isinstance(columns, Choices):  # whoever made those has more tables to read
            choices.refuse_unused()
    return in_unit_of(problem, plan) if problem else plan


def _frame_grid(frame: Any, sheet: str | None, encoding: str | None, decimal: str | None) -> Grid:
    if sheet is not None or encoding is not None:
        raise InputError("the sheet and encoding options do not apply to a frame; leave them out")
    if decimal is not None:
        check_choice("decimal", decimal, (".", ","))
    grid = grid_of(frame, _FRAME, {})
    return replace(grid, source=replace(grid.source, decimal=decimal))


def _from_file(source: Source, sheet: str | None, choices: Choices, known: Collection[str]) -> Plan:
    def is_header(row: list[str]) -> bool:
        return LAYOUT.told(choices).is_header(row) or BY_CELL.told(choices).is_header(row)

    if source.workbook:
        return _from_grid(choose_sheet(source, sheet, ("plan",), is_header), choices, known)
    Options(sheet=sheet).allow("a text file")
    if is_cost259(source.text):
        _refuse_columns(choices, "a COST 259 plan")
        return {**read_cost259_plan(source)}
    if properties := geojson_columns(source):
        return _from_grid(grid_of(properties, str(source.path), {}), choices, known)
    refuse_foreign(source, "a plan is a table of links and frequencies")
    if documents.is_json(source):
        _refuse_columns(choices, "a plan in JSON")
        return read_result_plan(source)
    return _from_grid(split_table(source, is_header, 2), choices, known)


def _from_grid(grid: Grid, choices: Choices, known: Collection[str]) -> Plan:
    if table := BY_CELL.told(choices).read(grid):
        return read_by_cell(table, known)
    return read_by_link(grid, LAYOUT.told(choices), known)


def _refuse_columns(choices: Choices, format: str) -> None:
    """Refuse the choices that no other table has taken, since this file has no columns."""
    if not choices.used.issuperset(choices.all):
        raise InputError(f"the columns option does not apply to {format}; leave it out")


def check_plan_path(path: PathLike) -> None:
    """Raise InputError, with the cause, unless `write_plan` can save at `path`."""
    check_table_path(path, PLAIN_SUFFIXES)


def write_plan(plan: Mapping[Any, float | None], path: PathLike) -> None:
    """Save just the links and their frequencies, atomically, as CSV, TSV, xlsx or JSON."""
    PlanWriter().write(dict(plan), path)
