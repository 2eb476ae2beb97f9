"""Square tables of separations or of interference, plain or labelled along two edges."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from fapcore._errors import InputError, check_choice
from fapcore._formats.frequencies import offered
from fapcore._formats.matrix.frame import Frame, find_frame
from fapcore._formats.options import Options
from fapcore._model.assemble import assemble
from fapcore._model.carriers import carrier_labels, carriers_of
from fapcore._model.cells.pairs import CellPairs
from fapcore._model.families.pairs import Pairs
from fapcore._model.instance import Instance
from fapcore._model.limits import LIMITS
from fapcore._model.origins import Origins
from fapcore._model.penalties import Kind
from fapcore._model.spectrum import channel_width
from fapcore._model.ticks import MAX_TICKS, Array
from fapcore._tables import measures, units
from fapcore._tables.grid import Column, Grid, quote
from fapcore._tables.matrix_words import (
    CROSSES,
    MARKS,
    NOTHING,
    STRUCK_OUT,
    stated_unit,
    without_footnote,
)
from fapcore._tables.sheets import unguarded

_OPTIONS = ("channels", "frequencies", "sheet", "values", "marks")
_SAY_WHICH = "give the values option as 'interference' or 'separation'"
_IF_INTERFERENCE = "if the matrix holds interference, give the values option as 'interference'"
_OF_INTERFERENCE = re.compile(r"interfer|\bC/I\b|co-?channel|overlap|probabilit", re.IGNORECASE)


def read_matrix(grid: Grid, options: Options) -> Instance:
    """A matrix. Plain rows are labelled 1, 2, ...; with demands, each row is a cell."""
    check_options(options)
    if options.values == "interference":
        options.allow("a matrix of interference", *_OPTIONS, "demands")
    options.allow("a matrix", *_OPTIONS, "demands", "penalty")
    frame = matrix_frame(grid)
    if options.demands and frame.demand is None:
        raise InputError("the demands option does not apply to a matrix with no Demand column")
    domains = offered(grid.source, options)
    if options.values == "interference":
        grid.source.note("format", "matrix of interference")
        pairs = interference_in(frame, options)
    else:
        pairs = separations_in(frame, options, domains, frame.demand is not None)
    name = "interference" if options.values == "interference" else "matrix"
    origins, _ = Origins().with_table(name, int(frame.rows.line[-1]))
    pairs = replace(pairs, origin=frame.rows.line[pairs.a])
    links = tuple(unguarded(grid, frame.labels))
    table: Pairs | CellPairs = pairs
    if frame.demand is not None:
        demand = frame.demand.whole("demand", 0, LIMITS["carriers in a cell"])
        links, table = carrier_labels(links, demand), _between_carriers(pairs, demand, domains)
    return Instance(links, assemble(len(links), domains, table, origins=origins))


def check_options(options: Options) -> None:
    """Refuse a value that the options values and marks cannot have."""
    if options.values is not None:
        check_choice("values", options.values, ("separation", "interference"))
    marks: Any = options.marks
    is_number = isinstance(marks, Real) and not isinstance(marks, bool)
    if marks is not None and not (is_number and 0 <= marks < MAX_TICKS):
        raise InputError(f"marks must be a number of 0 or more, not {marks!r}")


def matrix_frame(grid: Grid) -> Frame:
    """The matrix in a grid, with 2* as 2."""
    frame = find_frame(grid)
    signed = next((word for word in frame.cells.distinct[1] if without_footnote(word) != word), "")
    if not signed:
        return frame
    frame.rows.source.doubt(f"the footnote signs in cells such as {quote(signed)} are ignored")
    return replace(frame, cells=frame.cells.reworded(without_footnote))


def _values(frame: Frame, marks: float | None, convert: Callable[[Column], Array]) -> Array:
    """Each cell's number. A mark on the diagonal only strikes that cell out."""
    cells = frame.cells
    is_mark = cells.among(*MARKS)
    stated = ~is_mark & ~cells.among(*NOTHING)
    stated &= ~cells.among(*STRUCK_OUT) | (frame.a != frame.b)
    marked = is_mark & (frame.a != frame.b)
    if marks:
        typed = f"{round(marks * 10**9)}e-9"  # reads the same under either decimal mark
        cells = cells.reworded(lambda word: typed if word.lower() in MARKS else word)
        stated |= marked
    elif marks is None and marked.any():
        advice = "give the marks option: the separation that a mark stands for, or 0 for none"
        cells.refuse(marked & ~cells.among(*CROSSES), "the matrix has the mark {}; " + advice)
        cells.grid.source.doubt(
            f"an x is read as no constraint ({marked.sum():,} of them, the first on line "
            f"{cells.line[marked.argmax()]}); if it marks a conflict, {advice}"
        )
    values = np.zeros(len(cells))
    values[stated] = convert(cells[stated])
    return values


def separations_in(
    frame: Frame, options: Options, domains: list[Array] | None, has_cells: bool
) -> Pairs:
    """Each pair once. If the matrix `has_cells`, its diagonal is the gap inside each."""
    unit = stated_unit(frame.corner, frame.captions)
    level = units.named(unit)
    if level and level.quantity == units.LEVEL:
        raise InputError(f"a value in {unit} is no separation; {_IF_INTERFERENCE}")

    def convert(cells: Column) -> Array:
        cells.refuse(
            cells.convert(lambda words: [*map(_is_level_or_share, words)], bool),
            f"the separation is {{}}; it must be a number, and not negative; {_IF_INTERFERENCE}",
        )
        return measures.separations(cells.titled(unit), domains)

    values = _values(frame, options.marks, convert)
    pairs = Pairs(frame.a, frame.b, options.kind("count"), values).take(values > 0)
    if not has_cells:
        pairs = _without_diagonal(pairs, frame)
    pairs = _one_triangle(pairs, frame)
    if options.values is None and not unit and not _has_units(frame.cells):
        _warn_if_like_interference(frame, pairs.distance, domains)
    _warn_if_last_is_totals(frame, pairs)
    return pairs


def _is_level_or_share(word: str) -> bool:
    return word.endswith("%") or bool(re.match(r"[-\u2212][\d.,]*[1-9]", word))


def _has_units(cells: Column) -> bool:
    return any(units.split_cell(word)[1] for word in cells.distinct[1] if word[-1].isalpha())


def _without_diagonal(pairs: Pairs, frame: Frame) -> Pairs:
    """A full diagonal is the gap inside each cell. A stray value there is a slip."""
    own = pairs.a == pairs.b
    if own.sum() < len(frame.labels):
        frame.rows.refuse(
            np.isin(np.arange(len(frame.rows)), pairs.a[own]),
            "the link is constrained to itself: put 0 on the diagonal, or add a Demand column "
            "if that is the gap inside a cell",
        )
    else:
        frame.rows.source.doubt(
            "the matrix's diagonal is not read; if it is the gap between a cell's own carriers, "
            "label the rows and columns and add a Demand column"
        )
    return pairs.take(~own)


def _one_triangle(pairs: Pairs, frame: Frame) -> Pairs:
    """Each pair once. Where both triangles are filled in, they must agree."""
    labels, size = frame.labels, len(frame.labels)
    low, high = np.minimum(pairs.a, pairs.b), np.maximum(pairs.a, pairs.b)
    keys, first, place, counts = np.unique(
        low.astype(np.int64) * size + high, True, return_inverse=True, return_counts=True
    )
    if (pairs.a < pairs.b).any() and (pairs.a > pairs.b).any():
        alone = (counts[place] == 1) & (low != high)
        differs = alone | (pairs.distance != pairs.distance[first][place])
        if differs.any():
            a, b = pairs.a[differs.argmax()], pairs.b[differs.argmax()]
            raise frame.rows.error(
                f"the separation of links {labels[a]} and {labels[b]} differs from that of "
                f"{labels[b]} and {labels[a]}; make the matrix symmetric, or fill in one "
                f"triangle; {_IF_INTERFERENCE}",
                frame.rows.line[a],
            )
    return Pairs(keys // size, keys % size, pairs.kind[first], pairs.distance[first])


def _warn_if_last_is_totals(frame: Frame, pairs: Pairs) -> None:
    """Totals under a name that is not known, or under none, look like one more link."""
    last = len(frame.labels) - 1
    inner, outer = pairs.take(pairs.b < last), pairs.take((pairs.b == last) & (pairs.a < last))
    sums = np.bincount(np.append(inner.a, inner.b), np.tile(inner.distance, 2), last)
    is_telling = len(inner) > 1  # a single constraint is its own sum
    if is_telling and np.allclose(sums, np.bincount(outer.a, outer.distance, last)):
        frame.rows.source.doubt(
            f"{frame.labels[last]!r} is read as a link, but its values are the sums of the "
            "others; if they are totals, label its row and column Total"
        )


def _warn_if_like_interference(frame: Frame, gaps: Array, domains: list[Array] | None) -> None:
    """As separations, all values of up to one channel say the same: not on the same channel."""
    odd = (gaps != np.rint(gaps)) & (gaps < min(channel_width(domains), 1))
    caption = next(filter(_OF_INTERFERENCE.search, [frame.corner, *frame.captions]), "")
    if odd.any():
        reason = f"{gaps[odd][0]:g} is less than a channel, and looks like interference"
    elif caption:
        reason = f"{quote(caption)} speaks of interference"
    else:
        return
    frame.rows.source.doubt(f"the matrix is read as separations, but {reason}; {_SAY_WHICH}")


def interference_in(frame: Frame, options: Options) -> Pairs:
    """What each link suffers from each other on the same channel."""
    source, unit = frame.rows.source, stated_unit(frame.corner, frame.captions)
    in_dbm = measures.is_level(frame.cells.titled(unit))
    if unit and (not in_dbm or measures.level_unit(frame.cells.titled(unit)) == "dB"):
        raise InputError(
            f"values in {unit} cannot be added up as interference; give plain costs, or dBm"
        )
    between = frame.a != frame.b
    if in_dbm and (frame.cells.among("0") & between).any():
        source.doubt("a 0 is read as no interference; write 0.0 dBm if that level is meant")
    title = unit or "%" * ("%" in frame.corner)
    frame = replace(frame, cells=frame.cells.titled(title))
    values = _values(frame, options.marks, lambda cells: measures.costs(cells, "interference"))
    if (values[~between] > 0).any():
        source.doubt("the matrix's diagonal is not read, since no link interferes with itself")
    return Pairs(frame.a, frame.b, Kind.AT, 0.0, values).take(between & (values > 0))


def _between_carriers(pairs: Pairs, demand: Array, domains: list[Array] | None) -> CellPairs:
    """The cells' constraints for each pair of their carriers. A cell's own always differ."""
    cells = np.arange(len(demand))
    differ = Pairs(cells, cells, Kind.BELOW, channel_width(domains), 0, True)
    return CellPairs.between(Pairs.join(pairs, differ), carriers_of(demand))
