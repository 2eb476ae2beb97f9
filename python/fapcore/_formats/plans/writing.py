"""Saving a plan: as a table, as GeoJSON, or as JSON with its result."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fapcore._errors import InputError
from fapcore._files.atomic import save
from fapcore._files.source import PathLike, as_path, naming
from fapcore._formats.plans.columns import plan_columns
from fapcore._formats.plans.geojson import check_coordinates, geojson_bytes
from fapcore._formats.plans.results import result_bytes
from fapcore._formats.plans.stated import Plan
from fapcore._model.instance import Instance, details_of
from fapcore._solution import Solution
from fapcore._tables.sheets import (
    TABLE_SUFFIXES,
    as_delimited,
    check_table_path,
    output_suffix,
    write_table,
)

PLAIN_SUFFIXES = (*TABLE_SUFFIXES, ".json")
_SUFFIXES = (*PLAIN_SUFFIXES, ".geojson")


@dataclass(frozen=True)
class PlanWriter:
    """Writes a problem's plans: with the `details` of its table of links, and `by_cell` or not."""

    problem: Instance | None = None
    details: bool = False
    by_cell: bool = False

    def check(self, path: PathLike | None) -> None:
        """Raise InputError unless a plan can be saved at `path` or, for None, printed."""
        suffix = ".csv"
        if path is not None:
            check_table_path(path, _SUFFIXES)
            suffix = self._suffix(as_path(path))
        if suffix in TABLE_SUFFIXES and self.problem:
            texts = [self.problem.links, *self._details()]
            odd = ([text] for cells in texts for text in map(str, cells) if not text.isprintable())
            as_delimited(odd, ",")

    def write(self, plan: Plan, path: PathLike, result: Solution | None = None) -> None:
        """Save atomically, in the format of the suffix. JSON holds all of the `result` too."""
        file = as_path(path)
        with naming(file):
            suffix = self._suffix(file)
            if suffix == ".json":
                save(file, result_bytes(plan, self.problem.unit if self.problem else None, result))
            elif suffix == ".geojson":
                save(file, geojson_bytes(plan_columns(plan, self.problem, True, self.by_cell)))
            else:
                header, *rows = self._rows(plan)
                write_table(file, header, rows, "plan")

    def as_csv(self, plan: Plan) -> bytes:
        """What `write` would save in a CSV file."""
        return as_delimited(self._rows(plan), ",")

    def _rows(self, plan: Plan) -> list[tuple[Any, ...]]:
        named = plan_columns(plan, self.problem, self.details, self.by_cell).named(with_unit=True)
        return [tuple(named), *zip(*named.values(), strict=True)]

    def _details(self) -> list[Sequence[Any]]:
        """The headers and the columns that are carried over from the table of links."""
        details = details_of(self.problem) if self.problem and self.details else {}
        return [list(details), *details.values()]

    def _suffix(self, path: Path) -> str:
        with naming(path):
            suffix = output_suffix(path, _SUFFIXES)
            if suffix == ".geojson":
                check_coordinates(self.problem)
            if suffix == ".json" and (self.details or self.by_cell):
                raise InputError(
                    "JSON holds a plan link by link, without details; for those, or for a row "
                    "for each cell, write CSV, TSV, xlsx or GeoJSON"
                )
        return suffix


def writer_for(problem: Instance | None, details: bool, by_cell: bool) -> PlanWriter:
    """A writer of what the user asks for, which says so if there are no details to carry."""
    if details and problem is None:
        raise InputError("the details come from the problem; give it too")
    if details and problem and not details_of(problem):
        message = (
            "the network has no table of links with further columns, so the plan has no details"
        )
        warnings.warn(message, stacklevel=3)
    return PlanWriter(problem, details, by_cell)
