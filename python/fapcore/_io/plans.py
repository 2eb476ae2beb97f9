"""Plans as tables of link and frequency, and whole results as JSON."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fapcore._errors import InputError
from fapcore._io import documents
from fapcore._io.atomic import save
from fapcore._io.frequencies import FREQUENCY_NAMES
from fapcore._io.grid import Grid
from fapcore._io.headers import Layout
from fapcore._io.options import Options
from fapcore._io.sheets import (
    TABLE_SUFFIXES,
    check_table_path,
    output_suffix,
    unguarded,
    write_table,
)
from fapcore._io.source import PathLike, Source, as_path, load, naming
from fapcore._io.split import skip_titles, split_table
from fapcore._io.workbook import choose_sheet
from fapcore._model.ticks import as_floats
from fapcore._model.validate import Label, as_labels

if TYPE_CHECKING:
    from fapcore._result import Result

__all__ = ["check_plan_path", "read_plan", "write_plan", "write_result", "write_table"]

_SUFFIXES = (*TABLE_SUFFIXES, ".json")
_LAYOUT = Layout(
    {"link": "links linkid linkname label name id carrier trx", "frequency": FREQUENCY_NAMES},
    required=2,
)


def read_plan(
    path: PathLike,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> dict[Label, float]:
    """Read a plan: a table with the columns link and frequency, or a result saved as JSON.

    Parameters
    ----------
    path
        A CSV, TSV, xlsx or JSON file, gzipped or not. The format is told from the content.
    sheet, encoding, decimal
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
        if source.workbook:
            return _from_grid(choose_sheet(source, sheet, ("plan",), _LAYOUT.is_header))
        Options(sheet=sheet).allow("a text file")
        if documents.is_json(source):
            return _from_json(source)
        return _from_grid(split_table(source, _LAYOUT.is_header, 2))


def check_plan_path(path: PathLike) -> None:
    """Raise InputError, with the cause, unless a plan can be written to `path`."""
    check_table_path(path, _SUFFIXES)


def write_plan(assignment: Mapping[Any, float], path: PathLike) -> None:
    """Save a plan atomically as CSV, TSV, xlsx or JSON, by the suffix."""
    _write(assignment, {}, as_path(path))


def write_result(result: Result, path: PathLike) -> None:
    """Save a result's plan as a table or, for a .json path, all of the result."""
    names = [field.name for field in fields(result) if field.name not in ("assignment", "problem")]
    _write(result.assignment, {name: getattr(result, name) for name in names}, as_path(path))


def _write(assignment: Mapping[Any, float], figures: dict[str, Any], path: Path) -> None:
    with naming(path):
        if output_suffix(path, _SUFFIXES) != ".json":
            write_table(path, list(_LAYOUT.names), assignment.items(), "plan")
            return
        members = {name: _figure(value) for name, value in figures.items()}
        members["assignment"] = documents.as_json(list(assignment.items()))
        save(path, documents.document_bytes(documents.RESULT, members))


def _figure(value: Any) -> str:
    if isinstance(value, tuple):
        return documents.one_a_line([documents.as_json(item._asdict()) for item in value])
    return documents.as_json(None if isinstance(value, float) and math.isinf(value) else value)


def _from_json(source: Source) -> dict[Label, float]:
    rows = documents.read_document(source, documents.RESULT).get("assignment")
    if not isinstance(rows, list) or not all(
        isinstance(row, list) and len(row) == 2 and type(row[1]) in (int, float) for row in rows
    ):
        raise InputError('"assignment" must be a list of [link, frequency] pairs')
    frequencies = [frequency for _, frequency in rows]
    as_floats(frequencies, "frequency")
    return dict(zip(as_labels(link for link, _ in rows), frequencies, strict=True))


def _from_grid(grid: Grid) -> dict[Label, float]:
    if columns := _LAYOUT.columns(grid):
        link, frequency = columns.values()
    else:
        grid = skip_titles(grid, 1, 2)
        grid.expect("`link,frequency`, or a header with those two names", 2)
        link, frequency = grid.column(0), grid.column(1)
    if not len(link):
        raise grid.error("the plan has no links; export it again")
    links = as_labels(unguarded(grid, link.distinct_labels()))
    values = frequency.numbers("frequency", signed=True).tolist()
    if str(links[-1]).lower() in ("total", "sum") and math.isclose(values[-1], sum(values[:-1])):
        links, values = links[:-1], values[:-1]
    return {x: int(f) if f.is_integer() else f for x, f in zip(links, values, strict=True)}
