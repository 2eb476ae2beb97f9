"""A network's own tables, kept with its problem so that they can be looked at and edited."""

from __future__ import annotations

from typing import Any

import numpy as np

from fapcore._files.source import Source
from fapcore._formats.constraints.rows import ENDS
from fapcore._formats.matrix.frame import Frame
from fapcore._formats.network.offer import Offer
from fapcore._formats.spelling import spell_ranges
from fapcore._model.instance import Columns, Tables
from fapcore._model.ticks import MAX_TICKS, Array
from fapcore._tables import units
from fapcore._tables.grid import Column
from fapcore._tables.headed import Headed
from fapcore._tables.labels import as_given
from fapcore._tables.measures import unit_of

_OF_TEXT = (*ENDS, "link", "interferer", "site", "group", "other_group", "type", "among", "links")
_OF_LISTS = ("frequencies", "position")


def stored_tables(
    tables: dict[str, Headed],
    frames: dict[str, Frame],
    offer: Offer,
    source: Source,
) -> Tables:
    """The tables under the columns' own names, with numbers as numbers and None for no value."""
    stored = {name: _columns(table) for name, table in tables.items()}
    stored |= {name: _matrix_columns(frame) for name, frame in frames.items()}
    unit = unit_of(source)
    in_unit = f" ({unit.name})" if unit else ""
    if offer.shared is not None:
        stored["frequencies"] = {f"frequency{in_unit}": spell_ranges(offer.shared)}
    return stored


def _columns(table: Headed) -> Columns:
    columns: Columns = {}
    for name, place in sorted(table.places.items(), key=lambda item: item[1]):
        if name.endswith(" unit"):
            columns[name] = _values(table.rows.column(place), are_text=True)
        else:
            columns[_title(table, name)] = _values(table[name], name in (*_OF_TEXT, *_OF_LISTS))
    for title, place in table.carried.items():
        columns.setdefault(title, _values(table.rows.column(place), are_text=True))
    return columns


def _title(table: Headed, name: str) -> str:
    """The column's own name, unless its header says more than a unit does."""
    title = table.title(name)
    if name in ("fixed", "hard"):
        return name
    unit = units.in_header(title)
    if name in _OF_TEXT or not (unit or name in ("lat", "lon", "position") or "%" in title):
        return name
    if unit and unit.quantity in (units.FREQUENCY, units.LENGTH):
        return f"{name} ({unit.name})"
    return f"{name} (dBm)" if "dbm" in title.lower() else title


def _matrix_columns(frame: Frame) -> Columns:
    labels = as_given(frame.rows, frame.labels)
    square = np.full((len(labels), len(labels)), None, object)
    square[frame.a, frame.b] = _values(frame.cells, are_text=False)
    corner = " ".join([frame.corner, *frame.captions]).strip()
    return {corner: labels, **dict(zip(map(str, labels), square.T, strict=True))}


def _values(cells: Column, are_text: bool) -> Array:
    def convert(words: list[str]) -> list[Any]:
        filled = list(filter(None, words))
        values: list[Any] = as_given(cells.grid, filled)
        if not are_text:
            numbers = cells.parse(filled)
            is_whole = (numbers == np.rint(numbers)) & (np.abs(numbers) < MAX_TICKS)
            typed = np.where(np.isnan(numbers), np.array(values, object), numbers)
            typed[is_whole] = numbers[is_whole].astype(np.int64)
            values = typed.tolist()
        return [None] * (len(words) - len(filled)) + values  # the empty word is the first

    return cells.convert(convert, object)
