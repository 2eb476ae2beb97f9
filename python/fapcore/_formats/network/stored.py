"""A network's own tables, kept with its problem so that they can be looked at and edited."""

from __future__ import annotations

import numpy as np

from fapcore._files.source import Source
from fapcore._formats.matrix.frame import Frame
from fapcore._formats.network.offer import Offer
from fapcore._formats.spelling import spell_ranges
from fapcore._model.instance import Columns, Tables
from fapcore._tables import kinds, units
from fapcore._tables.labels import as_given, as_typed
from fapcore._tables.measures import unit_of, unit_of_level
from fapcore._tables.table import Table


def stored_tables(
    tables: dict[str, Table], frames: dict[str, Frame], offer: Offer, source: Source
) -> Tables:
    """The tables under the columns' own names, with numbers as numbers and None for no value."""
    stored = {name: _columns(table) for name, table in tables.items()}
    stored |= {name: _matrix_columns(frame) for name, frame in frames.items()}
    unit = unit_of(source)
    in_unit = f" ({unit.name})" if unit else ""
    if offer.shared is not None:
        stored["frequencies"] = {f"frequency{in_unit}": spell_ranges(offer.shared)}
    return stored


def _columns(table: Table) -> Columns:
    columns: Columns = {}
    for name in sorted(table.places, key=table.places.__getitem__):
        kind = table.layout.named[name].kind
        if kind is not kinds.LINKS:  # which are a table of their own
            columns[_title(name, kind, table[name].title)] = as_typed(table[name], not kind.is_text)
    for title, place in table.carried().items():
        columns.setdefault(title, as_typed(table.at(place)))
    return columns


def _title(name: str, kind: kinds.Kind, title: str) -> str:
    """The column's own name, unless its header says more than a unit does."""
    unit = units.in_header(title)
    if kind.quantities and unit and unit.quantity in (units.FREQUENCY, units.LENGTH):
        return f"{name} ({unit.name})"
    if kind is kinds.LEVEL:
        stated = unit_of_level(title) or "%" * ("%" in title)
        return f"{name} ({stated})" if stated else name
    return title if kind in (kinds.ANGLE, kinds.POSITION) or (unit and kind is kinds.GAP) else name


def _matrix_columns(frame: Frame) -> Columns:
    labels = as_given(frame.rows, frame.labels)
    square = np.full((len(labels), len(labels)), None, object)
    square[frame.a, frame.b] = as_typed(frame.cells, as_numbers=True)
    corner = " ".join([frame.corner, *frame.captions]).strip()
    return {corner: labels, **dict(zip(map(str, labels), square.T, strict=True))}
