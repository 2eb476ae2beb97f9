"""The titles, comments and footnotes round a table that has a header."""

from __future__ import annotations

import re

from fapcore._tables import units
from fapcore._tables.grid import Grid, quote
from fapcore._tables.memory import Memory

_HEAD = 2**12  # characters of a file in which its opening comments are looked for
_COMMENT = re.compile(r"(?m)^ *(?:#|//|%).*")
_FOOTNOTE = re.compile(r"(?i)[*†‡]+\s*\w+\s|(?:notes?|sources?|remarks?|n\.?b\.?|totals?):\s")
# As in "All separations are in kHz", "Spacing (kHz)" or "Unit: kHz", but not "900 MHz".
_UNIT_OF = r"(?i)\b(?:{}|values?|units?)\b(?:\s+(?:are|is|given|all|in))*[\s:=(\[]+([kmg]?hz)\b"
_SUBJECTS = {
    "separation": re.compile(_UNIT_OF.format("separations?|spacings?|gaps?")),
    "frequency": re.compile(_UNIT_OF.format("frequency|frequencies")),
}


def without_footnotes(rows: Grid) -> tuple[Grid, list[str]]:
    """The rows above the closing notes, and the text of those."""
    end = len(rows)
    while end > 1 and not isinstance(rows.source, Memory):
        first, *rest = rows.row(end - 1)
        states_unit = any(subject.search(first) for subject in _SUBJECTS.values())
        if rest or not (states_unit or _FOOTNOTE.match(first)):
            break
        end -= 1
    warn_of_rows(rows[end:])
    return rows[:end], texts_of(rows[end:])


def titles_of(grid: Grid, top: int) -> list[str]:
    """The rows and the comments above the header."""
    above = grid.source.text[:_HEAD].split("\n")[: max(grid.line[top] - 1, 0)]
    return texts_of(grid[:top]) + _COMMENT.findall("\n".join(above))


def unit_in(captions: list[str], column: str) -> units.Unit | None:
    """The one unit that the captions state for the column "separation" or "frequency"."""
    stated = {units.named(word) for text in captions for word in _SUBJECTS[column].findall(text)}
    return stated.pop() if len(stated) == 1 else None


def texts_of(rows: Grid) -> list[str]:
    """Each row as one text."""
    return [" ".join(filter(None, rows.row(row))) for row in range(len(rows))]


def warn_of_rows(rows: Grid, most: int = 20) -> None:
    """Name the first of the rows that are left out."""
    if len(rows):
        subject = "row {} is" if len(rows) == 1 else "rows {} are"
        named = subject.format(", ".join(map(quote, texts_of(rows[:most]))))
        rows.source.warn(f"the {named} taken for totals or notes, and not read")
