"""Data frames, of any library, without importing it."""

from __future__ import annotations

from typing import Any

import numpy as np

from fapcore._errors import InputError
from fapcore._model.labels import Label, as_labels
from fapcore._model.ticks import Array, as_floats


def is_frame(table: object) -> bool:
    """Whether `table` is a data frame, as of pandas or Polars."""
    return hasattr(table, "columns") and hasattr(table, "to_numpy")


def has_headers(frame: Any) -> bool:
    """Whether a frame's columns have names, and not just the numbers that pandas gives them."""
    return any(isinstance(title, str) for title in frame.columns)


def labelled_matrix(frame: Any) -> tuple[tuple[Label, ...], Array]:
    """A square frame's labels, and its numbers with the columns in the order of the rows."""
    names = list(frame.columns)
    index = getattr(frame, "index", names)
    if len(names) == len(frame) + 1 and set(map(str, frame[names[0]])) == set(map(str, names[1:])):
        index = list(frame[names.pop(0)])  # Polars has no index, and so a column of labels
    if len(names) != len(frame):
        raise InputError(f"the separation matrix must be square, not of shape {frame.shape}")
    columns, rows = as_labels(names), as_labels(index)
    matrix = np.column_stack([as_floats(frame[name], "separation") for name in names])
    place = {str(label): number for number, label in enumerate(columns)}
    if place.keys() == set(map(str, rows)):
        return rows, matrix[:, [place[str(label)] for label in rows]]
    unlabelled = tuple(range(len(rows)))
    if unlabelled in (rows, columns):
        return columns if rows == unlabelled else rows, matrix
    stray = next(label for label in rows if str(label) not in place)
    raise InputError(f"the matrix has a row {stray!r} but no such column; label both alike")
