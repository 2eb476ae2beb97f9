"""Square tables of separations, plain or with the links' labels along two edges."""

from __future__ import annotations

import numpy as np

from fapcore._io.frequencies import offered
from fapcore._io.grid import Grid
from fapcore._io.numbers import is_number
from fapcore._io.options import Options
from fapcore._io.sheets import unguarded
from fapcore._io.split import BLANKS, HEAD_ROWS, is_value, skip_titles
from fapcore._model.assemble import assemble
from fapcore._model.problem import Problem
from fapcore._model.tables import Pairs
from fapcore._model.ticks import Array


def is_matrix(grid: Grid) -> bool:
    """Whether rows without a constraint list's header are a matrix, not ``link link gap``."""
    if _header_row(grid) is not None:
        return True
    rows = _without_titles(grid)
    if len(rows) <= 3 and not rows.column(np.arange(len(rows))).among("0", "0.0", *BLANKS).all():
        return False
    width = rows.filled_width()
    return len(rows) <= 3 or int((width > 3).sum()) > len(rows) / 2 or _is_triangle(rows)


def read_matrix(grid: Grid, options: Options) -> Problem:
    """A matrix. Plain rows are labelled 1, 2, ..."""
    options.allow("a matrix", "channels", "frequencies", "penalty", "sheet")
    top = _header_row(grid)
    if top is None:
        rows = _without_titles(grid)
        labels, link_at = [str(row + 1) for row in range(len(rows))], np.arange(len(rows))
    else:
        rows = grid[top + 1 :]
        labels, link_at = _labels(grid[top : top + 1], rows)
    a, b, values = _entries(rows, 0 if top is None else 1)
    b = link_at[b]
    rows.refuse(
        np.isin(np.arange(len(rows)), a[a == b]),
        "the link is constrained to itself: put 0 on the diagonal",
    )
    pairs = Pairs(a, b, options.kind("count"), values)
    pairs = _one_triangle(pairs, rows, labels)
    arrays = assemble(len(labels), offered(grid.source, options), pairs)
    return Problem(tuple(unguarded(grid, labels)), arrays)


def _without_titles(grid: Grid) -> Grid:
    return skip_titles(grid, 0, int(grid.width[-1]))


def _is_triangle(rows: Grid, first: int = 0) -> bool:
    """Whether the rows hold only the cells on one side of the diagonal, and the diagonal."""
    rising = np.arange(1, len(rows) + 1)
    return any(np.array_equal(rows.width - first, shape) for shape in (rising, rising[::-1]))


def _header_row(grid: Grid) -> int | None:
    """The row whose labels are those that begin the rows below it."""
    for top in range(min(len(grid) - 1, HEAD_ROWS)):
        header, below = grid.row(top), grid[top + 1 : top + 3].column(0).texts()
        if _heads_labelled_rows(header, grid[top + 1 :]):
            return top
        if not all(label and label in header for label in below) or len(set(header)) < len(header):
            continue
        labels = set(grid[top + 1 :].column(0).texts())
        if labels == set(header) and grid.width[top + 1 :].max() == len(header) + 1:
            return top  # no corner cell
        if header[0] in labels or is_number(header[0]):
            continue
        # The second test finds a matrix that is cut short, or misspelt further down.
        if labels == set(header[1:]) or (len(header) > 3 and header[1:3] == below):
            return top
    return None


def _heads_labelled_rows(header: list[str], rows: Grid) -> bool:
    """Whether the shape is a matrix's with text labels, even if the labels do not agree."""
    first = rows.row(0)
    if (
        len(header) < 4
        or rows.width[0] < 4
        or is_value(first[0])
        or any(map(is_value, header[1:4]))
    ):
        return False
    return all(map(is_value, first[1:4]))


def _labels(header: Grid, rows: Grid) -> tuple[list[str], Array]:
    """The labels in the order of the rows, and the row that each column stands for."""
    labels = rows.column(0).distinct_labels()
    row_of = {label: row for row, label in enumerate(labels)}
    folded = {label.casefold(): row for label, row in row_of.items()}
    if len(folded) == len(labels):  # headers are often typed in capitals
        row_of |= {w: folded[w.casefold()] for w in header.row(0) if w.casefold() in folded}
    corner = header.row(0)[0] not in row_of
    across = header.filled(int(corner))[2]
    message = "link {} heads a column but has no row; add or retype the row, or remove the column"
    link_at = across.look_up(row_of, message)
    across.refuse(np.bincount(link_at)[link_at] > 1, "link {} heads two columns; keep one")
    rows.column(0).refuse(
        ~np.isin(np.arange(len(rows)), link_at), "link {} has a row but no column; add one"
    )
    return labels, link_at


def _entries(rows: Grid, first: int) -> tuple[Array, Array, Array]:
    """The row, column and value of each cell that is not 0, from column `first` on."""
    size = len(rows)
    if not size:
        raise rows.error("there are no rows of numbers; export the matrix again")
    wrong = rows.filled_width() - first > size
    if rows.sheet is None and not _is_triangle(rows, first):
        wrong |= rows.width - first < size
    rows.refuse(
        wrong,
        f"a matrix of {size} rows needs {size} values in each, so it may be cut short; "
        "a list of constraints needs a header with link_a, link_b and separation",
    )
    row, column, cells = rows.filled(first)
    if rows.sheet is None and rows.width[0] > rows.width[-1] and _is_triangle(rows, first):
        column = column + row
    stated = ~cells.among("0", *BLANKS)
    values = cells[stated].numbers("separation")
    return row[stated][values > 0], column[stated][values > 0], values[values > 0]


def _one_triangle(pairs: Pairs, rows: Grid, labels: list[str]) -> Pairs:
    """Each pair once. Where both triangles are filled in, they must agree."""
    size, upper = len(labels), pairs.a < pairs.b
    low, high = np.minimum(pairs.a, pairs.b), np.maximum(pairs.a, pairs.b)
    keys, first, place, counts = np.unique(
        low.astype(np.int64) * size + high, True, return_inverse=True, return_counts=True
    )
    if upper.any() and not upper.all():
        differs = (counts[place] == 1) | (pairs.distance != pairs.distance[first][place])
        if differs.any():
            a, b = pairs.a[differs.argmax()], pairs.b[differs.argmax()]
            raise rows.error(
                f"the separation of links {labels[a]} and {labels[b]} differs from that of "
                f"{labels[b]} and {labels[a]}; make the matrix symmetric, or fill in one triangle",
                rows.line[a],
            )
    return Pairs(keys // size, keys % size, pairs.kind[first], pairs.distance[first])
