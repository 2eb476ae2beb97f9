"""`Problem`: an instance, and the ways of making one from data in memory."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fapcore._errors import InputError
from fapcore._model.assemble import assemble
from fapcore._model.families.pairs import Pairs
from fapcore._model.frames import is_frame, labelled_matrix
from fapcore._model.instance import Instance
from fapcore._model.labels import Label, as_label, as_labels
from fapcore._model.penalties import penalty_kind
from fapcore._model.ticks import as_floats


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Instance):
    """A frequency assignment problem: immutable, validated and picklable.

    Make one with `from_constraints`, `from_matrix`, `ProblemBuilder` or `fapcore.read`.

    Attributes
    ----------
    links
        The links' labels, text or whole numbers, as they were given.
    name
        A name for tables and reports. It never affects a search.
    unit
        The unit of the frequencies and separations, such as ``"MHz"``, if a file stated one.
    reading
        How `fapcore.read` took the file: its ``"format"`` and, where they apply, ``"sheets"``,
        ``"columns"``, ``"frequencies"``, ``"unit"``, and what was ``"converted"`` or
        ``"assumed"``. Like the name and the unit, it plays no part in comparing problems.
    """

    @classmethod
    def from_constraints(
        cls,
        constraints: Iterable[Sequence[Any]],
        frequencies: Iterable[float] | None,
        *,
        links: Iterable[Label] | None = None,
        penalty: str = "shortfall",
        name: str = "",
    ) -> Problem:
        """A problem from a list of separations.

        Parameters
        ----------
        constraints
            Rows of ``(link, link, separation)`` or ``(link, link, separation, weight)``, as a
            list or an array. Of a pair's rows without a weight only the widest counts; rows
            with a weight are each charged.
        frequencies
            What every link may use. None leaves the channels 1, 2, ... open, for the span and
            order objectives.
        links
            All the labels, in order. By default, those that the constraints name.
        penalty
            What a broken separation costs, times its weight: its ``"shortfall"`` (default),
            1 (``"count"`` or ``"weighted"``), or shortfall / separation (``"relative"``).
        name
            A name for tables and reports.
        """
        kind = penalty_kind(penalty)
        number = {} if links is None else {x: i for i, x in enumerate(as_labels(links))}
        if not np.iterable(constraints):
            raise InputError(f"constraints must be a list of rows, not {constraints!r}")
        ends, separations, weights, weighted = [], [], [], []
        for position, row in enumerate(constraints, 1):
            if isinstance(row, str) or not hasattr(row, "__len__") or len(row) not in (3, 4):
                raise InputError(
                    f"constraint {position} is {row!r}; expected (link, link, separation) "
                    "with an optional weight"
                )
            a, b, separation, *weight = row
            for label in as_label(a), as_label(b):
                if links is not None and label not in number:
                    raise InputError(f"constraint {position} names the unknown link {label!r}")
                ends.append(number.setdefault(label, len(number)))
            separations.append(separation)
            weights.extend(weight)
            weighted.append(bool(weight))
        pairs = Pairs(ends[::2], ends[1::2], kind, as_floats(separations, "separation"))
        pairs = pairs.weigh(np.array(weighted, np.bool_), as_floats(weights, "weight"))
        domains = None if frequencies is None else [frequencies]
        return cls(tuple(number), assemble(len(number), domains, pairs), name)

    @classmethod
    def from_matrix(
        cls,
        separations: Any,
        frequencies: Iterable[float] | None,
        *,
        links: Iterable[Label] | None = None,
        penalty: str = "count",
        name: str = "",
    ) -> Problem:
        """A problem from a square table of separations, one triangle or symmetric.

        0 is no constraint, and so must the diagonal be. `links` labels the rows: by default a
        data frame's own labels, or else 0, 1, ... The default `penalty` is ``"count"``; see
        `from_constraints`.
        """
        if is_frame(separations):
            own, separations = labelled_matrix(separations)
            links = own if links is None else links
        matrix = as_floats(separations, "separation")
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"the separation matrix must be square, not of shape {matrix.shape}")
        labels = as_labels(range(len(matrix)) if links is None else links)
        if len(labels) != len(matrix):
            raise InputError(f"{len(labels)} labels were given for {len(matrix)} matrix rows")
        if not np.triu(matrix, 1).any():
            matrix = matrix.T
        if np.tril(matrix, -1).any() and (matrix != matrix.T).any():
            i, j = np.argwhere(matrix != matrix.T)[0]
            raise InputError(
                f"links {labels[i]} and {labels[j]} have the separations {matrix[i, j]:g} and "
                f"{matrix[j, i]:g}; make the matrix symmetric, or fill in one triangle only"
            )
        a, b = np.nonzero(np.triu(matrix))
        pairs = Pairs(a, b, penalty_kind(penalty), matrix[a, b])
        domains = None if frequencies is None else [frequencies]
        return cls(labels, assemble(len(labels), domains, pairs), name)


def as_problem(instance: Instance) -> Problem:
    """The instance as a `Problem`, without validating it all over again."""
    problem = object.__new__(Problem)
    vars(problem).update(vars(instance))
    return problem
