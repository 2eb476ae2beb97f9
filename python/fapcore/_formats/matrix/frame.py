"""Finding a matrix in a grid: its labels, and the titles, totals and notes round it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fapcore._files.ledger import COLUMN, IGNORED
from fapcore._model.ticks import Array
from fapcore._tables import units
from fapcore._tables.captions import above, doubt_rows
from fapcore._tables.grid import Column, Grid, quote
from fapcore._tables.matrix_words import DEMAND, TOTALS, is_entry, margin, without_footnote
from fapcore._tables.numbers import is_number, readings
from fapcore._tables.split import BLANKS, HEAD_ROWS, find_row, is_value, skip_titles
from fapcore._tables.units import split_cell

_SAMPLE = 20  # cells of a row or column that are enough to tell what it holds
_CUT_SHORT = (
    "a matrix of {0} rows needs {0} values in each, so it may be cut short; "
    "a list of constraints needs a header with link_a, link_b and separation"
)
_UNKNOWN_HEADER = (
    "a matrix has the same labels down its first column as along its top, and a list needs a "
    "header with link_a, link_b and separation, or with link, interferer and co; rename the "
    'columns, or name them with --columns "NAME=HEADER"'
)
_MOST_BEFORE = 3  # columns, such as a running number and a region, that may precede the labels


@dataclass(frozen=True)
class Frame:
    """A matrix's links, and its filled `cells`: each in the row of link `a`, under link `b`."""

    labels: list[str]
    rows: Grid
    a: Array
    b: Array
    cells: Column
    captions: list[str]  # the titles and footnotes
    corner: str = ""
    demand: Column | None = None


def is_matrix(grid: Grid, only_labelled: bool = False) -> bool:
    """Whether rows without a constraint list's header are a matrix, not ``link link gap``."""
    if _header_row(grid) is not None:
        return True
    if only_labelled:
        return _has_only_top_labels(_plain_rows(grid))
    rows = _plain_rows(grid)
    if _has_only_top_labels(rows):
        return True
    width = rows.filled_width()
    if len(rows) > 3:
        return int((width > 3).sum()) > len(rows) / 2 or _is_triangle(rows)
    if _has_empty_diagonal(rows):
        return True
    words = [rows.row(row) for row in range(len(rows))]
    is_square = (width == len(rows)).all() and all(is_number(w) for row in words for w in row)
    if is_square and len(rows) == 3 and words == [*map(list, zip(*words, strict=True))]:
        grid.source.doubt(
            "the three rows are read as `link link separation`, but are symmetric like a matrix; "
            "give the format option as 'matrix' or 'tactical'"
        )
    return bool(is_square and len(rows) == 2)


def find_frame(grid: Grid) -> Frame:
    """The matrix in `grid`. Warnings name the rows and columns that are left out."""
    grid, unit = without_row_of_units(grid)
    if _header_row(grid) is None:
        grid = with_labels_first(grid)
    top = _header_row(grid)
    frame = _plain_frame(grid) if top is None else _labelled_frame(grid, top)
    return replace(frame, captions=[f"values in {unit}", *frame.captions]) if unit else frame


def _plain_frame(grid: Grid) -> Frame:
    rows = _plain_rows(grid)
    labels = [str(row + 1) for row in range(len(rows))]
    titles = grid[grid.line < rows.line[:1].sum()]
    if _has_only_top_labels(rows):
        labels, rows = rows[:1].filled()[2].distinct_labels(), rows[1:]
    size = len(rows)
    if not size:
        raise rows.error("there are no rows of numbers; export the matrix again")
    if len(rows.row(0)) > 1 and not any(map(is_entry, rows.row(0))):
        rows[:1].refuse(np.ones(1, bool), _UNKNOWN_HEADER)
    below = grid[grid.line > rows.line[-1]]
    doubt_rows(below)
    wrong = rows.filled_width() > size
    if rows.sheet is None and not _is_triangle(rows):
        wrong |= rows.width < size
    rows.refuse(wrong, _CUT_SHORT.format(size))
    a, b, cells = rows.filled()
    if _is_pushed_left(rows, 0):
        b = b + a
    return Frame(labels, rows, a, b, cells, above(grid, len(titles), "matrix") + below.texts())


def _has_empty_diagonal(rows: Grid) -> bool:
    return bool(rows.column(np.arange(len(rows))).among("0", "0.0", *BLANKS).all())


def _has_only_top_labels(rows: Grid) -> bool:
    """Whether the columns have names and the rows none, as in a frame saved without its index."""
    names = rows.row(0) if len(rows) > 2 else []
    is_header = len(names) == len(rows) - 1 and not any(map(is_value, names))
    return bool(names) and is_header and _has_empty_diagonal(rows[1:])


def _plain_rows(grid: Grid) -> Grid:
    """The rows between the titles and the footnotes."""
    end = len(grid)
    while end > max(1, len(grid) - HEAD_ROWS):
        row = grid.row(end - 1)
        is_prose = 2 * sum(map(is_entry, row)) <= len(row) and not is_entry(row[0])
        is_constraint = len(row) == 3 and is_number(row[2])
        if is_constraint or not (is_prose or margin(row[0]) == TOTALS):
            break
        end -= 1
    rows = skip_titles(grid[:end], 0, int(grid.width[end - 1]))
    if end < len(grid) and not all(map(is_entry, rows.row(0)[:_SAMPLE])):
        return skip_titles(grid, 0, int(grid.width[-1]))
    return rows


def _is_triangle(rows: Grid, first: int = 0) -> bool:
    """Whether the rows hold only the cells on one side of the diagonal, and the diagonal."""
    rising = np.arange(1, len(rows) + 1)
    return any(np.array_equal(rows.width - first, shape) for shape in (rising, rising[::-1]))


def _is_pushed_left(rows: Grid, first: int) -> bool:
    """Whether this is an upper triangle whose rows each begin at the diagonal."""
    return rows.sheet is None and rows.width[0] > rows.width[-1] and _is_triangle(rows, first)


def _header_row(grid: Grid) -> int | None:
    """The row whose labels are those that begin the rows below it."""
    for top in range(min(len(grid) - 1, HEAD_ROWS)):
        header, below = grid.row(top), grid[top + 1 : top + 3].column(0).texts()
        if _heads_labelled_rows(header, grid[top + 1 :]):
            return top
        named = [word for word in header if word]
        if not all(label in named for label in below) or len(set(named)) < len(named):
            continue
        rows = _without_footnotes(grid[top + 1 :], header)
        labels = {label for label in rows.column(0).texts() if not margin(label)}
        across = {word for word in named if not margin(word)}
        if labels == across and rows.width.max() == len(header) + 1:
            return top  # no corner cell
        if header[0] in labels or is_number(header[0]):
            continue
        across.discard(header[0])
        has_more_columns = labels < across and not any(map(is_number, across - labels))
        # The last test finds a matrix that is cut short, or misspelt further down.
        if labels == across or has_more_columns or (len(header) > 3 and header[1:3] == below):
            return top
    return None


def _heads_labelled_rows(header: list[str], rows: Grid) -> bool:
    """Whether the shape is a matrix's with text labels, even if not all of them agree."""
    first = rows.row(0)
    if len(header) < 4 or rows.width[0] < 4 or is_value(first[0]):
        return False
    if any(map(is_value, header[1:4])) or not all(map(is_entry, first[1:4])):
        return False
    return not set(map(_folded, header[1:])).isdisjoint(map(_folded, rows.column(0).distinct[1]))


def _without_footnotes(rows: Grid, header: list[str]) -> Grid:
    """Drop the last rows, where they head no column and hold prose or have no label."""
    known = {_folded(word) for word in header if word}
    end = len(rows)
    while end > 1:
        label, *rest = rows.row(end - 1)
        filled = [word for word in rest if word][:_SAMPLE]
        is_prose = not label[:1].isalnum() or ":" in label or not all(map(is_entry, filled))
        if _folded(label) in known or margin(label) == DEMAND or (filled and not is_prose):
            break
        end -= 1
    return rows[:end]


def _folded(label: str) -> str:
    return without_footnote(label).casefold()


def _labelled_frame(grid: Grid, top: int) -> Frame:
    header = grid.row(top)
    body = _without_footnotes(grid[top + 1 :], header)
    footnotes = grid[top + 1 + len(body) :]
    names = body.column(0).distinct_labels()
    row_of = _rows_by_name(names, header)
    if header[0] in row_of:
        header = ["", *header]  # there is no corner cell
    row_at = np.full(max(len(header), int(body.width.max())), -1)
    row_at[1 : len(header)] = [row_of.get(word, -1) for word in header[1:]]

    is_link = np.array([_is_link(body, row, name, row_at) for row, name in enumerate(names)])
    rows, labels = body[is_link], [name for row, name in enumerate(names) if is_link[row]]
    if not labels:
        raise grid.error("no row has a column of the same name; label the matrix's two edges")
    link_at = np.where((row_at >= 0) & is_link[row_at], np.cumsum(is_link)[row_at] - 1, -1)
    demand_at = _other_columns(grid[top : top + 1], header, rows, link_at)
    rows.column(0).refuse(
        ~np.isin(np.arange(len(rows)), link_at), "link {} has a row but no column; add one"
    )
    if rows.sheet is None and not _is_triangle(rows, 1):
        rows.refuse(rows.width <= np.flatnonzero(link_at >= 0)[-1], _CUT_SHORT.format(len(rows)))

    is_demand = ~is_link & np.array([margin(name) == DEMAND for name in names])
    demand = None if demand_at is None else rows.column(demand_at)
    if demand is None and is_demand.any():
        columns = np.flatnonzero(link_at >= 0)
        demand_row = body[np.full(len(rows), is_demand.argmax())]
        demand = demand_row.column(columns[np.argsort(link_at[columns])])
        is_link[is_demand.argmax()] = True
    doubt_rows(grid[np.isin(grid.line, [*body.line[~is_link], *footnotes.line])])

    a, column, cells = rows.filled(1)
    b = link_at[1 + column + (a if _is_pushed_left(rows, 1) else 0)]
    captions = above(grid, top, "matrix") + footnotes.texts()
    return Frame(labels, rows, a[b >= 0], b[b >= 0], cells[b >= 0], captions, header[0], demand)


def _rows_by_name(names: list[str], header: list[str]) -> dict[str, int]:
    """Each row by its label, and by the header's spelling of it, which may be in capitals."""
    row_of = {name: row for row, name in enumerate(names)}
    for fold in str.casefold, _folded:
        folded = {fold(name): row for name, row in row_of.items()}
        if len(set(folded.values())) == len(names):
            row_of = {word: folded[fold(word)] for word in header if fold(word) in folded} | row_of
    return row_of


def _is_link(body: Grid, row: int, name: str, row_at: Array) -> bool:
    """Whether a row is a link's. A link may be called Total, but then its cells are no totals."""
    kind, columns = margin(name), np.flatnonzero(row_at == row)
    if kind is None or not len(columns):
        return kind is None
    own = body.column(int(columns[0])).texts()
    others = np.flatnonzero((row_at >= 0) & (row_at != row))
    sample = np.delete(np.arange(len(body)), row)[:_SAMPLE]
    lines = np.array([_numbers(body[np.full(len(others), r)].column(others)) for r in sample])
    diagonal = lines[row_at[others] == sample[:, None]] if len(sample) else lines
    stated = [own[r] for r in sample]
    is_text = not all(map(is_entry, filter(None, stated)))
    has_grand_total = _number(own[row]) > 0 and not diagonal.any()
    adds_up = lines.any() and np.allclose([*map(_number, stated)], lines.sum(axis=1))
    if is_text or has_grand_total or (kind == TOTALS and adds_up):
        return False
    body.source.doubt(f"{name!r} is read as a link; if it holds the {kind}, remove its row")
    return True


def _numbers(cells: Column) -> list[float]:
    return [_number(word) for word in cells.texts()]


def _number(word: str) -> float:
    """A cell's value, roughly: only to see whether others are its totals."""
    return 1.0 if word.lower() == "x" else min(readings(split_cell(word)[0]).values(), default=0.0)


def _other_columns(top: Grid, header: list[str], rows: Grid, link_at: Array) -> int | None:
    """Check the columns that are no link's, and give the place of the demands, if any."""
    demand_at, unread, seen = None, [], set()
    for place, link in enumerate(link_at.tolist()[1:], 1):
        name = header[place] if place < len(header) else ""
        if link in seen:
            raise top.error(f"link {quote(name)} heads two columns; keep one", top.line[0])
        if link >= 0:
            seen.add(link)
            continue
        cells = rows.column(place)
        words = cells[cells.given][:_SAMPLE].texts()
        if margin(name) == DEMAND and demand_at is None:
            demand_at = place
        elif margin(name) or 2 * sum(map(is_entry, words)) < len(words):
            top.source.ledger.enter("matrix", COLUMN, name or f"number {place + 1}", IGNORED)
            if not top.source.ledger.choices.ignores(name):
                unread.append(quote(name) if name else f"number {place + 1}")
        elif name:
            raise top.error(
                f"link {quote(name)} heads a column but has no row; add or retype the row, or "
                "remove the column",
                top.line[0],
            )
        else:
            rows.refuse(
                cells.given,
                f"column {place + 1} has no label: give it one, such as Total, or remove it",
            )
    if unread:
        subject = "column {} is" if len(unread) == 1 else "columns {} are"
        top.source.doubt(
            f"the {subject.format(', '.join(unread))} not read; give --columns ignore=HEADER"
        )
    return demand_at


def without_row_of_units(grid: Grid) -> tuple[Grid, str]:
    """The grid without a row such as ",kHz,kHz,kHz", and that unit."""

    def is_units(row: list[str]) -> bool:
        return len(row) > 2 and len(set(row[1:])) == 1 and bool(units.named(row[1].strip("()[]")))

    row = find_row(grid, is_units)
    if not row:
        return grid, ""
    return grid[np.arange(len(grid)) != row], grid.row(row)[1].strip("()[]")


def with_labels_first(grid: Grid) -> Grid:
    """The grid from the column whose cells are the labels along the top, if a later one's are."""
    top = find_row(grid, lambda row: len(row) > 3 and not any(map(is_number, row)))
    if top is None:
        return grid
    header, rows = grid.row(top), grid[top + 1 :]
    for place in range(1, _MOST_BEFORE + 1):
        down = rows[:2].column(place).texts()
        if len(set(down) - {""}) == 2 and set(down) <= set(header[place + 1 :]):
            named = ", ".join(map(quote, filter(None, header[:place]))) or "with no header"
            grid.source.doubt(f"what stands before the labels (the column {named}) is not read")
            # Titles and footnotes begin in the first column, and stay whole.
            cut = np.where((grid.filled_width() > place) & (grid.line >= grid.line[top]), place, 0)
            return replace(grid, start=grid.start + cut, width=grid.width - cut)
    return grid
