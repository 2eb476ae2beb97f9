"""`write`: save a problem in the format that the file's name asks for."""

from __future__ import annotations

import os

from fapcore._files.atomic import save
from fapcore._files.source import PathLike, as_path, naming
from fapcore._formats.constraints.writer import NOT_AS_ROWS, write_constraint_table
from fapcore._formats.native import native_bytes
from fapcore._formats.network.exporting import write_folder, write_workbook
from fapcore._formats.tactical import write_tactical
from fapcore._model.instance import Instance, arrays_of, check_problem, tables_of
from fapcore._tables.sheets import output_suffix

SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", ".ctr")


def write(problem: Instance, path: PathLike) -> None:
    """Save a problem atomically, in the format that the suffix names.

    Parameters
    ----------
    problem
        The problem to save.
    path
        ``.json`` is the native format, which holds any problem exactly. ``.csv``, ``.tsv`` and
        ``.xlsx`` give a constraint table, and ``.ctr`` a tactical scenario with its ``.frq``
        file beside it; in these, labels become text. A further ``.gz`` gzips the file.
        A name that ends in a slash gives a folder of a network's tables, and the ``.xlsx`` of
        a network has those as its sheets.

    Raises
    ------
    InputError
        If the format cannot hold the problem, or the file cannot be written. An earlier file
        is then left whole.
    """
    check_problem(problem)
    file = as_path(path)
    with naming(file):
        if os.fspath(path).endswith(("/", os.sep)):
            write_folder(problem, file)
            return
        suffix = output_suffix(file, SUFFIXES)
        if suffix == ".json":
            save(file, native_bytes(problem))
        elif suffix == ".ctr":
            write_tactical(problem, file)
        elif suffix == ".xlsx" and _is_network(problem):
            write_workbook(problem, file)
        else:
            write_constraint_table(problem, file)


def _is_network(problem: Instance) -> bool:
    """Whether a sheet of constraints would lose anything that a network's tables keep."""
    arrays = arrays_of(problem)
    has_more = any(len(arrays.table(family)) for family in NOT_AS_ROWS)
    return bool(tables_of(problem)) or has_more or arrays.priority is not None
