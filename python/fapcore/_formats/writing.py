"""`write`: save a problem in the format that the file's name asks for."""

from __future__ import annotations

from fapcore._files.atomic import save
from fapcore._files.source import PathLike, as_path, naming
from fapcore._formats.constraints.writer import write_constraint_table
from fapcore._formats.native.writer import native_bytes
from fapcore._formats.tactical import write_tactical
from fapcore._model.instance import Instance, check_problem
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

    Raises
    ------
    InputError
        If the format cannot hold the problem, or the file cannot be written. An earlier file
        is then left whole.
    """
    check_problem(problem)
    file = as_path(path)
    with naming(file):
        suffix = output_suffix(file, SUFFIXES)
        if suffix == ".json":
            save(file, native_bytes(problem))
        elif suffix == ".ctr":
            write_tactical(problem, file)
        else:
            write_constraint_table(problem, file)
