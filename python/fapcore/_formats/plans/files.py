"""Plans as tables of link and frequency, and whole results as JSON."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from fapcore._errors import InputError
from fapcore._files import documents
from fapcore._files.atomic import save
from fapcore._files.foreign import refuse_foreign
from fapcore._files.source import PathLike, Source, as_path, load, naming
from fapcore._formats.cost259.plan import read_cost259_plan
from fapcore._formats.cost259.syntax import is_cost259
from fapcore._formats.options import Options
from fapcore._formats.plans.table import LAYOUT, Plan, read_plan_table
from fapcore._model.labels import as_labels
from fapcore._model.ticks import as_floats
from fapcore._solution import Solution
from fapcore._tables.sheets import (
    TABLE_SUFFIXES,
    check_table_path,
    output_suffix,
    write_table,
)

_SUFFIXES = (*TABLE_SUFFIXES, ".json")


def read_plan(
    path: PathLike,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | str | None = None,
) -> Plan:
    """Read a plan: a table with the columns link and frequency, a saved result, or a .ass file.

    Parameters
    ----------
    path
        A CSV, TSV, xlsx or JSON file or a COST 259 assignment, gzipped or not. The format is
        told from the content.
    sheet, encoding, decimal, columns
        For a file that is ambiguous without them; see `read`.

    Returns
    -------
    dict
        Each link's frequency, by label. Labels from a table are text; `evaluate` and the
        solvers match ``"7"`` to a link labelled ``7``.

    Raises
    ------
    InputError
        If the file cannot be read as a plan. The message names the line.
    """
    source = load(as_path(path), encoding, decimal)
    with naming(source.path):
        if not source.workbook:
            Options(sheet=sheet).allow("a text file")
            if is_cost259(source.text):
                Options(columns=columns).allow("a COST 259 plan")
                return {**read_cost259_plan(source)}
            refuse_foreign(source, "a plan is a table of links and frequencies")
            if documents.is_json(source):
                source.note("format", "fapcore result")
                return _from_json(source)
        return read_plan_table(source, Options(sheet=sheet, columns=columns))


def check_plan_path(path: PathLike) -> None:
    """Raise InputError, with the cause, unless a plan can be written to `path`."""
    check_table_path(path, _SUFFIXES)


def write_plan(assignment: Mapping[Any, float | None], path: PathLike) -> None:
    """Save a plan atomically as CSV, TSV, xlsx or JSON, by the suffix."""
    _write(assignment, {}, as_path(path))


def write_result(result: Solution, path: PathLike) -> None:
    """Save a result's plan as a table or, for a .json path, all of the result."""
    names = [field.name for field in fields(result) if field.name not in ("assignment", "problem")]
    _write(result.assignment, {name: getattr(result, name) for name in names}, as_path(path))


def _write(assignment: Mapping[Any, float | None], figures: dict[str, Any], path: Path) -> None:
    with naming(path):
        if output_suffix(path, _SUFFIXES) != ".json":
            write_table(path, list(LAYOUT.names), assignment.items(), "plan")
            return
        members = {name: _figure(value) for name, value in figures.items()}
        members["assignment"] = documents.as_json(list(assignment.items()))
        save(path, documents.document_bytes(documents.RESULT, members))


def _figure(value: Any) -> str:
    if isinstance(value, tuple):
        return documents.one_a_line([documents.as_json(item._asdict()) for item in value])
    return documents.as_json(None if isinstance(value, float) and math.isinf(value) else value)


def _from_json(source: Source) -> Plan:
    rows = documents.read_document(source, documents.RESULT).get("assignment")
    if not isinstance(rows, list) or not all(
        isinstance(row, list) and len(row) == 2 and type(row[1]) in (int, float, type(None))
        for row in rows
    ):
        raise InputError('"assignment" must be a list of [link, frequency] pairs')
    frequencies = [frequency for _, frequency in rows]
    as_floats([f for f in frequencies if f is not None], "frequency")
    return dict(zip(as_labels(link for link, _ in rows), frequencies, strict=True))
