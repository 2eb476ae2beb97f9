"""Tables of links that keep the columns of the user's own table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import fapcore._words as words
from fapcore._formats.plans.columns import own_columns
from fapcore._model.instance import Instance
from fapcore._model.labels import Label

_MOST_DESCRIPTIONS = 2  # columns, so that a table of figures still fits across a sheet


def link_table(
    problem: Instance, links: Sequence[Label], figures: dict[str, list[str]]
) -> words.Table:
    """Links with all their own columns, and then columns of `figures`."""
    own = {name: _texts(cells) for name, cells in own_columns(links, problem).items()}
    columns = {"link": _texts(links)} | {x: own[x] for x in own if x not in figures} | figures
    rows = list(zip(*columns.values(), strict=True))
    return words.Table(tuple(columns), rows, len(columns) - len(figures)).without_empty_columns()


def with_descriptions(table: words.Table, problem: Instance, links: Sequence[Label]) -> words.Table:
    """A table with a row for each of `links`, and now also their own first columns of words."""
    described = [
        (name, *_texts(cells))
        for name, cells in own_columns(links, problem).items()
        if name not in (*table.header, "cell") and any(map(_has_words, cells))
    ][:_MOST_DESCRIPTIONS]
    header, *rows = (
        (*row[: table.words], *(column[k] for column in described), *row[table.words :])
        for k, row in enumerate([table.header, *table.rows])
    )
    return words.Table(header, rows, table.words + len(described), table.remarks)


def _has_words(cell: Any) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell))


def _texts(cells: Sequence[Any]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in cells]
