"""`write`: save a problem in the format that the file's name asks for."""

from __future__ import annotations

from fapcore._io.atomic import save
from fapcore._io.native_writer import native_bytes
from fapcore._io.sheets import output_suffix
from fapcore._io.source import PathLike, as_path, naming
from fapcore._io.table_writer import write_constraint_table
from fapcore._io.tactical import write_tactical
from fapcore._model.problem import Problem, check_problem

SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", ".ctr")


def write(problem: Problem, path: PathLike) -> None:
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
