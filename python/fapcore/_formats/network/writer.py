"""A problem as a folder or a workbook of a network's tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from fapcore._errors import InputError
from fapcore._files.atomic import check_writable, save
from fapcore._formats.network.exporting import as_tables
from fapcore._formats.network.gathering import table_files
from fapcore._model.instance import Columns, Instance
from fapcore._tables.sheets import as_delimited, sheets_bytes
from fapcore._tables.words import tidy


def write_workbook(problem: Instance, path: Path) -> None:
    """Save a sheet for each table."""
    save(path, sheets_bytes({name: _rows(table) for name, table in _tables(problem).items()}))


def write_folder(problem: Instance, folder: Path) -> None:
    """Save a CSV file for each table. The folder may be new, but holds no other tables."""
    files = {
        folder / f"{name}.csv": as_delimited(_rows(table), ",")
        for name, table in _tables(problem).items()
    }
    for stale in sorted(set(table_files(folder).values()) - files.keys()):
        raise InputError(
            f"{stale.name} would be read as a part of this network; remove it, or name a new folder"
        )
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder: {error.strerror}") from None
    for file in files:
        check_writable(file)
    for file, content in files.items():
        save(file, content)


def _tables(problem: Instance) -> dict[str, Columns]:
    for label in map(str, problem.links):
        if tidy(label) != label or not label.isprintable():
            raise InputError(f"a table cannot hold the label {label!r} exactly; write a .json file")
    tables = as_tables(problem)
    if "links" not in tables:  # which tells a network from a lone table of constraints
        tables = {"links": {"link": list(problem.links)}, **tables}
    return tables


def _rows(table: Columns) -> Iterator[Sequence[Any]]:
    return chain([list(table)], zip(*table.values(), strict=True))
