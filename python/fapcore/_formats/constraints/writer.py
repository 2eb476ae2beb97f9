"""A problem as a planner's constraint list, with its frequencies and domains as rows."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np

from fapcore._errors import InputError
from fapcore._files.source import suffix_of
from fapcore._formats.constraints.layout import LAYOUT
from fapcore._formats.constraints.spelt import (
    NOT_AS_ROWS,
    NUMBER_COLUMNS,
    WITH_A_UNIT,
    constraint_rows,
)
from fapcore._formats.spelling import spell_ticks
from fapcore._model.arrays import Arrays
from fapcore._model.domains import restricted_links
from fapcore._model.duplicates import count_once
from fapcore._model.instance import Instance, arrays_of
from fapcore._model.ticks import Array, distinct, to_ticks
from fapcore._tables.sheets import write_table
from fapcore._tables.words import tidy

_Rows = dict[str, Array]  # a run of rows, by column


def write_constraint_table(problem: Instance, path: Path) -> None:
    """Save the problem as CSV, TSV or xlsx, unless a table cannot hold it."""
    if reason := _beyond_the_format(problem):
        raise InputError(f"a table cannot hold {reason}; write a .json file")
    arrays = arrays_of(problem)
    labels = np.array([str(link) for link in problem.links], object)
    runs = [
        *_link_rows(arrays, labels),
        *(constraint_rows(table, labels, arrays) for table in arrays.tables if len(table)),
        *_domain_rows(arrays, labels),
    ]
    runs = [run for run in runs if len(run["type"])]
    names = list(LAYOUT.names)
    header = names[:3] + [name for name in names[3:] if any(name in run for run in runs)]
    as_numbers = suffix_of(path) == ".xlsx"
    rows = chain.from_iterable(_cells(run, header, as_numbers) for run in runs)
    unit = f" ({problem.unit})" if problem.unit else ""
    titles = [name + unit if name in WITH_A_UNIT else name for name in header]
    write_table(path, titles, rows, "constraints")


def _beyond_the_format(problem: Instance) -> str | None:
    arrays = arrays_of(problem)
    pairs = arrays.pairs
    in_ticks = [getattr(table, name) for table in arrays.tables for name in table.tick_columns()]
    for table in arrays.tables:
        if len(table) and isinstance(table, NOT_AS_ROWS):
            return f"{table.name.replace('_', ' ')}, as a folder (NAME/) or a workbook can"
    if arrays.priority is not None:
        return "priorities, as a folder (NAME/) or a workbook can"
    for label in map(str, problem.links):
        if tidy(label) != label or not label.isprintable():
            return f"the label {label!r} exactly"
    if len(count_once(pairs, ~pairs.hard)) < len(pairs):
        return "two hard separations on one pair"
    for columns, decimals in (
        ([*in_ticks, arrays.spectrum], arrays.decimals),
        ([table.weight for table in arrays.tables], arrays.weight_decimals),
    ):
        ticks = distinct(np.concatenate(columns))
        again, places = to_ticks(ticks / 10.0**decimals, "number")
        if places > decimals or (again * 10 ** (decimals - places) != ticks).any():
            return "numbers with so many digits"
    return None


def _typed(name: str, count: int, **columns: Array) -> _Rows:
    return {"type": np.full(count, name, object), **columns}


def _link_rows(arrays: Arrays, labels: Array) -> Iterator[_Rows]:
    """A row for each link, unless the pairs alone name them all in their order."""
    ends = np.column_stack([arrays.pairs.a, arrays.pairs.b]).ravel()
    first = np.unique(ends, return_index=True)[1]
    if len(first) < len(labels) or (np.diff(first) < 0).any():
        yield _typed("link", len(labels), link_a=labels)


def _domain_rows(arrays: Arrays, labels: Array) -> Iterator[_Rows]:
    """The spectrum for all links, then for each the shorter of what it has and what it lacks."""
    spectrum = spell_ticks(arrays.spectrum, arrays.decimals)
    yield _typed("allowed", len(spectrum), frequency=spectrum)
    for link in restricted_links(arrays):
        mask = arrays.domains[arrays.domain_of[link]]
        name, listed = ("allowed", mask) if mask.mean() < 0.5 else ("blocked", ~mask)
        count = int(listed.sum())
        yield _typed(name, count, link_a=labels[[link] * count], frequency=spectrum[listed])


def _cells(run: _Rows, header: list[str], as_numbers: bool) -> Iterator[tuple[Any, ...]]:
    columns = {name: column.tolist() for name, column in run.items()}
    for name in columns.keys() & set(NUMBER_COLUMNS) if as_numbers else ():
        columns[name] = [text and float(text) for text in columns[name]]
    return zip(*(columns.get(name, repeat(None)) for name in header), strict=False)
