"""Labels and other text as they were given, and checks on them."""

from __future__ import annotations

import unicodedata
from typing import Any

import numpy as np

from fapcore._files.source import is_undecoded, legible
from fapcore._model.labels import Label
from fapcore._model.ticks import MAX_TICKS, Array
from fapcore._tables.grid import Column, Grid
from fapcore._tables.memory import Memory
from fapcore._tables.sheets import unguarded


def as_given(grid: Grid, words: list[str]) -> list[Label]:
    """The labels that these words stand for. In memory, a whole number stays one."""
    if isinstance(grid.source, Memory):
        return [grid.source.labels.get(word, word) for word in words]
    return [*unguarded(grid, words)]


def refuse_loops(a: Column, b: Column) -> None:
    """Refuse a row that names the same link in both columns."""
    a.refuse(a.given & (a.codes == b.codes), "link {} is constrained to itself; correct the line")


def warn_of_lookalikes(grid: Grid, labels: list[str], what: str = "links") -> None:
    """Labels stay as typed, so one that is typed in two ways makes two links."""
    seen: dict[str, str] = {}
    for label in labels:
        other = seen.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip("."), label)
        if other != label:
            grid.source.doubt(f"{other!r} and {label!r} are two {what}; if they are one, retype it")
            return


def refuse_doubtful_comments(a: Column, b: Column) -> None:
    """Refuse a row such as ``#A,B,5``, unless column `b` shows that labels begin like that."""
    signs = ("#", "//", "%")
    is_text = a.grid.delimiter and not isinstance(a.grid.source, Memory)
    if is_text and not any(word.startswith(signs) for word in b.distinct[1]):
        a.refuse(
            a.convert(lambda words: [word.startswith(signs) for word in words], bool),
            "{} may be a label or begin a comment; put ' before a label, or a space after the mark",
        )


def as_typed(cells: Column, as_numbers: bool = False) -> Array:
    """Cells as they were given: text stays text, unless it is wanted `as_numbers`, and a number in
    a frame or a sheet a number. An empty cell is None.
    """
    grid = cells.grid

    def convert(words: list[str]) -> list[Any]:
        filled = list(filter(None, words))
        shown = list(map(legible, filled)) if is_undecoded("".join(filled)) else filled
        if shown is not filled and "\ufffd" in "".join(shown):
            grid.source.note("assumed", "text that is not UTF-8 shows as \ufffd; see --encoding")
        values = np.array(as_given(grid, shown), object)
        if as_numbers or grid.fractions:
            is_wanted = [as_numbers or word in grid.fractions for word in filled]
            numbers = np.where(is_wanted, cells.parse(filled), np.nan)
            is_whole = (numbers == np.rint(numbers)) & (np.abs(numbers) < MAX_TICKS)
            values = np.where(np.isnan(numbers), values, numbers)
            values[is_whole] = numbers[is_whole].astype(np.int64)
        return [None] * (len(words) - len(filled)) + [
            *values.tolist()
        ]  # the empty word is the first

    return cells.convert(convert, object)
