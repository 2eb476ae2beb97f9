"""`Problem`: an instance, and the ways of making one from data in memory."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fapcore._api.problem_html import problem_html
from fapcore._errors import InputError
from fapcore._files.choices import Choices
from fapcore._files.ledger import Reading
from fapcore._files.source import Source
from fapcore._formats.constraints.reader import read_table
from fapcore._formats.network.exporting import as_tables
from fapcore._formats.network.gathering import from_memory
from fapcore._formats.network.reader import read_network
from fapcore._formats.options import Options
from fapcore._formats.reading import read_with
from fapcore._model.assemble import assemble
from fapcore._model.families.pairs import Pairs
from fapcore._model.frames import has_headers, is_frame, labelled_matrix
from fapcore._model.instance import Instance
from fapcore._model.labels import Label, as_label, as_labels
from fapcore._model.limits import check_size
from fapcore._model.penalties import penalty_kind
from fapcore._model.sparse import is_sparse, upper_triangle
from fapcore._model.ticks import as_floats
from fapcore._tables.memory import graph_tables, grid_of, is_table


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Instance):
    """A frequency assignment problem: immutable, validated and picklable.

    Make one with `fapcore.read`, `from_tables`, `from_constraints`, `from_matrix`, `from_graph`
    or `ProblemBuilder`.

    Attributes
    ----------
    links
        The links' labels, text or whole numbers, as they were given.
    name
        A name for tables and reports. It never affects a search.
    unit
        The unit of the frequencies and separations, such as ``"MHz"``, if a file stated one.
    reading
        How the input was taken, as a dict of texts: its ``"format"`` and, where they apply, the
        ``"sheets"`` and ``"columns"`` that were used, those ``"carried along"``, what was
        ``"ignored"`` or ``"not read"``, the ``"unit"``, and what was ``"converted"`` or
        ``"assumed"``. ``reading.ledger`` has an entry for each column, skipped row, sheet and
        file, and ``reading.doubts`` the warnings. It plays no part in comparing problems.
    """

    @classmethod
    def from_constraints(
        cls,
        constraints: Any,
        frequencies: Iterable[float] | None,
        *,
        links: Iterable[Label] | None = None,
        penalty: str = "shortfall",
        name: str = "",
        strict: bool = False,
    ) -> Problem:
        """A problem from a list of separations.

        By default a broken separation costs its shortfall: 2, if it asks for 3 and gets 1.
        `from_matrix` charges 1 for the same; give both one `penalty` to compare them.

        Parameters
        ----------
        constraints
            Rows of ``(link, link, separation)`` or ``(link, link, separation, weight)``, as a
            list or an array. Of a pair's rows without a weight only the widest counts; rows
            with a weight are each charged. A data frame, a list of dicts or a dict of columns is
            read as a file of constraints is, by its headers.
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
        strict
            As in `fapcore.read`, for constraints that have headers.
        """
        kind = penalty_kind(penalty)
        if is_frame(constraints) and not has_headers(constraints):
            constraints = list(constraints.itertuples(index=False))
        elif is_table(constraints):
            order = None if links is None else as_labels(links)

            def read(source: Source, options: Options) -> Instance:
                source.ledger.notes |= _charging(penalty)
                return read_table(grid_of(constraints, "constraints", source), options, order)

            options = Options(frequencies=frequencies, penalty=penalty, strict=strict)
            return as_problem(read_with(read, Path("constraints"), options, name))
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
        return cls(
            tuple(number), assemble(len(number), domains, pairs), name, None, _charging(penalty)
        )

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

        By default a broken separation costs 1, however far it falls short. `from_constraints`
        charges the shortfall for the same; give both one `penalty` to compare them.

        It may be nested lists, an array, a data frame or a SciPy sparse matrix.
        0 is no constraint, and so must the diagonal be. `links` labels the rows: by default a
        data frame's own labels, or else 0, 1, ... For `penalty`, see `from_constraints`.
        """
        if is_frame(separations):
            own, separations = labelled_matrix(separations)
            links = own if links is None else links
        matrix = separations if is_sparse(separations) else as_floats(separations, "separation")
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"the separation matrix must be square, not of shape {matrix.shape}")
        size = matrix.shape[0]
        check_size("links", size)
        labels = as_labels(range(size) if links is None else links)
        if len(labels) != size:
            raise InputError(f"{len(labels)} labels were given for {size} matrix rows")
        a, b, gaps = upper_triangle(matrix, labels)
        pairs = Pairs(a, b, penalty_kind(penalty), gaps)
        domains = None if frequencies is None else [frequencies]
        return cls(labels, assemble(len(labels), domains, pairs), name, None, _charging(penalty))

    @classmethod
    def from_tables(
        cls,
        *,
        links: Any = None,
        rules: Any = None,
        constraints: Any = None,
        interference: Any = None,
        neighbours: Any = None,
        noise: Any = None,
        frequencies: Any = None,
        channels: int | None = None,
        columns: Mapping[str, str] | str | None = None,
        penalty: str | None = None,
        noise_threshold: float | None = None,
        noise_price: float | None = None,
        name: str = "",
        strict: bool = False,
    ) -> Problem:
        """A problem from a network's tables.

        Parameters
        ----------
        links, rules, constraints, interference, neighbours, noise
            Each a pandas or Polars frame, a list of dicts, a dict of columns, or a file. Any may
            be left out. Their columns are told as those of files are.
        frequencies
            What links with none of their own may use: numbers, ranges such as ``"1:11"``, or a
            table. By default the channels 1, 2, ... are left open.
        channels, columns, noise_threshold, noise_price, strict
            As in `fapcore.read`.
        penalty
            What a broken separation costs, times its weight; by default 1. With no weight it
            is hard.
        name
            A name for tables and reports.
        """
        options = Options(
            channels,
            penalty=penalty,
            noise=noise,
            columns=Choices.of(columns),
            strict=strict,
            noise_threshold=noise_threshold,
            noise_price=noise_price,
        )
        tables = {
            "links": links,
            "rules": rules,
            "constraints": constraints,
            "interference": interference,
            "neighbours": neighbours,
            "frequencies": frequencies,
        }

        def read(source: Source, options: Options) -> Instance:
            return read_network(from_memory(source, tables, options))

        instance = read_with(read, Path("the tables"), options, name)
        options.columns.refuse_unused()
        return as_problem(instance)

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        frequencies: Any = None,
        *,
        separation: str | None = "separation",
        weight: str | None = "weight",
        rules: Any = None,
        name: str = "",
        strict: bool = False,
    ) -> Problem:
        """A problem from a networkx graph: its nodes are links, and those joined must differ.

        An edge's attribute named by `separation` asks for that gap instead. An edge is hard,
        unless it has the attribute named by `weight`, which breaking it then costs. Nodes'
        attributes are the columns of a links table; see `from_tables`, also for `frequencies`,
        `rules` and `strict`.
        """

        def read(source: Source, options: Options) -> Instance:
            tables = graph_tables(source, graph, separation, weight)
            tables |= {"rules": rules, "frequencies": frequencies}
            return read_network(from_memory(source, tables, options))

        return as_problem(read_with(read, Path("the graph"), Options(strict=strict), name))

    def tables(self) -> dict[str, dict[str, list[Any]]]:
        """The problem as a network's tables, which `from_tables` turns into an equal problem.

        Each is a new dict of columns, which ``pandas.DataFrame`` and ``polars.DataFrame`` take.
        A network gives the tables that it was read from, and any other problem its constraints
        one by one.
        """
        return as_tables(self)

    def _repr_html_(self) -> str:
        return problem_html(self)


def _charging(penalty: str) -> Reading:
    """What `reading` says of a penalty, whose default differs between the constructors."""
    costs = {"shortfall": "its shortfall", "relative": "its shortfall over the separation"}
    return Reading(
        penalty=f"{penalty}: a broken separation costs {costs.get(penalty, '1')}, times any weight"
    )


def as_problem(instance: Instance) -> Problem:
    """The instance as a `Problem`, without validating it all over again."""
    problem = object.__new__(Problem)
    vars(problem).update(vars(instance))
    return problem
