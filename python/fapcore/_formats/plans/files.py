"""Reading a plan from whatever holds it, and the plain files that a search saves as it goes."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fapcore._errors import InputError
from fapcore._files import documents
from fapcore._files.choices import Choices
from fapcore._files.foreign import refuse_foreign
from fapcore._files.ledger import Band
from fapcore._files.source import PathLike, Source, naming, path_of
from fapcore._formats.cost259 import is_cost259, read_cost259_plan
from fapcore._formats.options import Options
from fapcore._formats.plans.geojson import geojson_columns
from fapcore._formats.plans.results import read_result_plan
from fapcore._formats.plans.stated import Plan, in_unit_of
from fapcore._formats.plans.table import read_table
from fapcore._formats.plans.writing import PLAIN_SUFFIXES, PlanWriter
from fapcore._model.frames import is_frame
from fapcore._model.instance import Instance, check_problem
from fapcore._tables.layouts import PLAN
from fapcore._tables.matcher import Matcher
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
    strict: bool = False,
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
    strict
        Refuse a plan about which there is a doubt, in place of warning of it.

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
    options = Options(
        sheet=sheet, columns=Choices.of(columns), encoding=encoding, decimal=decimal, strict=strict
    )
    file = Path(_FRAME) if is_frame(path) else path_of(path)
    with options.reading(file) as source:
        plan = plan_in(path, source, sheet, problem)
    with naming(file):
        options.columns.refuse_unused()
    return plan


def plan_in(given: Any, source: Source, sheet: str | None, problem: Instance | None) -> Plan:
    """The plan in a file or a frame, in the problem's unit, as a part of the reading `source`."""
    if problem is not None:
        check_problem(problem)
        source.ledger.labels = {str(link).rpartition("#")[0] or str(link) for link in problem.links}
        if offered := problem.frequencies:
            source.ledger.band = Band(offered[0], offered[-1], problem.unit or "")
    if not is_frame(given):
        plan = _from_file(source.open(given), sheet, problem)
    elif sheet is None and source.encoding is None:
        plan = read_table(grid_of(given, _FRAME, source), problem)
    else:
        raise InputError("the sheet and encoding options do not apply to a frame; leave them out")
    return in_unit_of(problem, plan, source.doubt) if problem else plan


def _from_file(source: Source, sheet: str | None, problem: Instance | None) -> Plan:
    is_header, choices = Matcher(PLAN, source).is_header, source.ledger.choices
    if source.workbook:
        return read_table(choose_sheet(source, sheet, PLAN.file_names, is_header), problem)
    Options(sheet=sheet).allow("a text file")
    if is_cost259(source.text):
        _refuse_columns(choices, "a COST 259 plan")
        return {**read_cost259_plan(source)}
    if properties := geojson_columns(source):
        return read_table(grid_of(properties, str(source.path), source), problem)
    refuse_foreign(source, "a plan is a table of links and frequencies")
    if documents.is_json(source):
        _refuse_columns(choices, "a plan in JSON")
        return read_result_plan(source)
    return read_table(split_table(source, is_header, 2), problem)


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
