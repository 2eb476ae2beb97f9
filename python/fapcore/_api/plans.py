"""`write_plan` and `read_result`: plans and results that leave a program and come back."""

from __future__ import annotations

import math
import warnings
from typing import Any, get_args

import numpy as np

from fapcore._api.problem import Problem
from fapcore._api.result import Result, as_result
from fapcore._errors import InputError
from fapcore._files import documents
from fapcore._files.source import PathLike, load, naming
from fapcore._formats.plans.files import read_plan
from fapcore._formats.plans.results import read_solution
from fapcore._formats.plans.stated import Plan, in_unit_of
from fapcore._formats.plans.writing import writer_for
from fapcore._model.audit import audit
from fapcore._model.evaluate import assignment_of
from fapcore._model.frames import is_frame
from fapcore._model.instance import check_problem
from fapcore._model.labels import as_labels
from fapcore._model.ticks import as_floats
from fapcore._search.methods.catalogue import Params
from fapcore._words import number


def write_plan(
    plan: Any,
    path: PathLike,
    problem: Problem | None = None,
    *,
    details: bool = False,
    by_cell: bool = False,
) -> None:
    """Save a plan atomically, as CSV, TSV, xlsx, JSON or GeoJSON by the suffix.

    The plan is saved as it is; `evaluate` says whether it is any good. `read_plan` reads it back.

    Parameters
    ----------
    plan
        A mapping or Series from links to frequencies, with None or NaN for an unserved link; a
        frame with the columns link and frequency, of which only those are used; an array in the
        order of `problem.links`; or a result.
    path
        Where to save it. GeoJSON always has the details, and needs ``lat`` and ``lon`` in them.
    problem
        The network, which has the details and the unit. By default a result's own.
    details
        Add the columns of the problem's table of links, and state the unit in the header.
    by_cell
        Put the carriers ``CELL#1``, ``CELL#2``, ... on one row, under the columns ``demand``,
        ``frequency 1``, ``frequency 2``, ...
    """
    if isinstance(plan, Result):
        plan, problem = plan.assignment, problem or plan.problem
    if problem is not None:
        check_problem(problem)
    if is_frame(plan):
        plan = read_plan(plan, problem)
    elif isinstance(plan, np.ndarray):
        if problem is None:
            raise InputError("an array does not name its links; give the problem too")
        plan = assignment_of(plan, problem)
    checked = _as_plan(in_unit_of(problem, plan) if problem else plan)
    writer_for(problem, details, by_cell).write(checked, path)


def _as_plan(plan: Any) -> Plan:
    """Plain labels and plain finite numbers, as a file can hold them."""
    if not hasattr(plan, "items"):
        raise InputError(f"a plan maps links to frequencies; found {type(plan).__name__}")
    links = as_labels([link for link, _ in plan.items()])
    cells = plan.to_numpy() if hasattr(plan, "dtype") else plan.values()  # items widen a float32
    return {link: _as_frequency(link, cell) for link, cell in zip(links, cells, strict=True)}


def _as_frequency(link: object, cell: Any) -> float | None:
    if cell is None or str(cell) in ("nan", "<NA>"):
        return None
    values = as_floats(cell, f"frequency (here of link {link})")
    if values.ndim:
        raise InputError(f"link {link} has several frequencies; a plan gives each link one")
    value = float(values)
    return int(value) if value.is_integer() else value


def read_result(path: Any, problem: Problem) -> Result:
    """Read all that ``result.write("result.json")`` saved: the plan, stages, history and changes.

    Parameters
    ----------
    path
        The JSON file, gzipped or not, or an open file.
    problem
        The problem that was solved, which the file does not hold. If it has changed so that the
        saved figures are no longer the plan's, a warning says so.

    Raises
    ------
    InputError
        If the file is no saved result, or names links that the problem does not have.
    """
    check_problem(problem)
    source = load(path)
    with naming(source.path):
        if not documents.is_json(source):
            raise InputError("a whole result is saved as JSON; for a table, use read_plan")
        result = as_result(read_solution(source, problem, get_args(Params)))
    now = audit(problem, result.assignment).scored
    if now.hard_violations != result.hard_violations or not math.isclose(now.cost, result.cost):
        warnings.warn(
            f"{source.path}: the result was saved for another problem, or has been edited. It says "
            f"cost {number(result.cost)} with {result.hard_violations} hard violations, but "
            f"its plan has cost {number(now.cost)} with {now.hard_violations}",
            stacklevel=2,
        )
    return result
