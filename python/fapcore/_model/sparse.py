"""Sparse matrices, as of SciPy, without importing it or making them dense."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from fapcore._errors import InputError
from fapcore._model.labels import Label
from fapcore._model.ticks import Array, as_floats


def is_sparse(matrix: object) -> bool:
    return hasattr(matrix, "tocoo")


def entries(matrix: Any) -> tuple[Array, Array, Array]:
    """The rows, columns and values of a dense or sparse matrix's cells that are not 0."""
    if not is_sparse(matrix):
        rows, columns = np.nonzero(matrix)
        return rows, columns, matrix[rows, columns]
    cells = matrix.tocoo(copy=True)
    cells.sum_duplicates()
    values = as_floats(cells.data, "separation")
    return cells.row[values != 0], cells.col[values != 0], values[values != 0]


def upper_triangle(matrix: Any, labels: Sequence[Label]) -> tuple[Array, Array, Array]:
    """The `entries`, row by row, of a matrix that has one triangle filled or is symmetric."""
    rows, columns, values = entries(matrix)
    keys = np.minimum(rows, columns).astype(np.int64) * len(labels) + np.maximum(rows, columns)
    keys, place = np.unique(keys, return_inverse=True)
    above, below = np.zeros((2, len(keys)))
    above[place[rows <= columns]] = values[rows <= columns]
    below[place[rows >= columns]] = values[rows >= columns]
    a, b = np.divmod(keys, len(labels))
    if (rows < columns).any() and (rows > columns).any() and (above != below).any():
        odd = (above != below).argmax()
        raise InputError(
            f"links {labels[a[odd]]} and {labels[b[odd]]} have the separations {above[odd]:g} and "
            f"{below[odd]:g}; make the matrix symmetric, or fill in one triangle only"
        )
    return a, b, np.where(above != 0, above, below)
