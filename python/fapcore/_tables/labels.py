"""Checks on the labels in the link columns of a list of constraints."""

from __future__ import annotations

import unicodedata

from fapcore._model.labels import Label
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
            grid.source.warn(f"{other!r} and {label!r} are two {what}; if they are one, retype it")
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
