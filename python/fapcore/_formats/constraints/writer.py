"""A problem as a planner's constraint list, with its frequencies and domains as rows."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np

from fapcore._errors import InputError
from fapcore._files.source import suffix_of
from fapcore._formats.spelling import spell, spell_ticks
from fapcore._model.arrays import Arrays
from fapcore._model.domains import restricted_links
from fapcore._model.duplicates import count_once
from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.families.directed_rules import DirectedRules
from fapcore._model.families.family import Family
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.noise import Noise
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.families.products import Products
from fapcore._model.instance import Instance, arrays_of
from fapcore._model.product_types import ProductType
from fapcore._model.ticks import Array, distinct, to_ticks
from fapcore._tables.grid import tidy
from fapcore._tables.layouts import CONSTRAINTS
from fapcore._tables.sheets import write_table

_Rows = dict[str, Array]  # a run of rows, by column
NOT_AS_ROWS = (ProductRules, DirectedRules, Noise)
NUMBER_COLUMNS = (
    *("separation", "weight", "frequency", "lambda", "mu"),
    *("modulo", "frequency_a", "frequency_b"),
)
WITH_A_UNIT = ("separation", "frequency", "frequency_a", "frequency_b")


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
    names = list(CONSTRAINTS.named)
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


def constraint_rows(table: Family, labels: Array, arrays: Arrays) -> dict[str, Array]:
    """Columns of text or None. Each row states its type and its price, so nothing is assumed."""
    rows, hard = spell(table, labels, arrays), table.hard
    rows["weight"][hard] = None
    if hard.any():
        rows["hard"] = np.array([None, "yes"])[hard.astype(int)]
    if isinstance(table, PresentFrequencies):
        rows["link_a"], rows["type"] = rows.pop("link"), np.where(hard, "fixed", "present")
    elif isinstance(table, Modulo | ChannelPairs):
        name = "modulo" if isinstance(table, Modulo) else "channel-pair"
        rows["type"] = np.full(len(table), name, object)
    elif isinstance(table, Products):
        of_two = table.a == table.b
        kinds = zip(np.where(of_two, 2, 3).tolist(), table.multiple.tolist(), strict=True)
        rows["type"] = (
            np.array([f"{ProductType(*kind).name} " for kind in kinds], object) + rows["type"]
        )
        rows["link_b"][of_two], rows["link_c"][of_two] = rows["link_c"][of_two], None
        del rows["multiple"]
    return rows
