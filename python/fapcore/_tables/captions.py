"""The titles, comments, footnotes and repeated headers round a table, and the units in them."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np

from fapcore._files.ledger import IGNORED, ROW
from fapcore._tables import kinds, units
from fapcore._tables.grid import Grid, quote
from fapcore._tables.layouts import Field
from fapcore._tables.memory import Memory

_HEAD = 2**12  # characters of a file in which its opening comments are looked for
_MOST_QUOTED = 20  # rows in one doubt
_COMMENT = re.compile(r"(?m)^ *(?:#|//|%).*")
_FOOTNOTE = re.compile(r"(?i)[*†‡]+\s*\w+\s|(?:notes?|sources?|remarks?|n\.?b\.?|totals?):\s")
# As in "All separations are in kHz", "Spacing (kHz)" or "Unit: kHz", but not "900 MHz".
_UNIT_OF = r"(?i)\b(?:{})\b(?:\s+(?:are|is|given|all|in))*[\s:=(\[]+([^\W\d_]+)"
_ANY_SUBJECT = r"\w+s|unit|spacing|separation|frequency"


def apart(grid: Grid, top: int, rows: Grid, table: str) -> tuple[Grid, list[str]]:
    """Of the `rows` below the header `top`, those that are data; and the text round them."""
    end = len(rows)
    while end > 1 and not isinstance(rows.source, Memory):
        first, *rest = rows.row(end - 1)
        stated = [units.named(word) for word in re.findall(_UNIT_OF.format(_ANY_SUBJECT), first)]
        if rest or not (any(stated) or _FOOTNOTE.match(first)):
            break
        end -= 1
    notes, rows = rows[end:], rows[:end]
    doubt_rows(notes, table)
    header = grid.codes[grid.start[top] :][: len(grid.row(top))]
    alike = np.flatnonzero(rows.codes[rows.start] == header[0]) if len(header) > 1 else header[:0]
    if again := [row for row in alike.tolist() if rows.row(row) == grid.row(top)]:
        rows[np.array(again)].skip("the header again", table)
        rows = rows[np.delete(np.arange(len(rows)), again)]
    return rows, above(grid, top, table) + notes.texts()


def above(grid: Grid, top: int, table: str) -> list[str]:
    """The titles and the comments above a row, which are entered as not read."""
    text, line = grid.source.text, int(grid.line[top]) if top < len(grid) else 0
    grid[:top].skip("a title", table)
    if any(sign in text for sign in ("#", "//", "%")):
        comments = [found.start() for found in _COMMENT.finditer(text)]
        lines = 1 + np.cumsum([text.count("\n", a, b) for a, b in pairwise([0, *comments])])
        if len(lines := np.setdiff1d(lines, grid.line)):
            why = f"{len(lines):,} line(s), from line {lines[0]}"
            grid.source.ledger.enter(table, ROW, "comments", IGNORED, why)
    opening = "\n".join(text[:_HEAD].split("\n")[: max(line - 1, 0)])
    return grid[:top].texts() + _COMMENT.findall(opening)


def unit_in(captions: list[str], field: Field, is_bare: bool) -> str:
    """The one unit that the captions state for a column. With no header, "in kHz" is enough."""
    if not field.captions:
        return ""
    quantity = units.LEVEL if field.kind is kinds.LEVEL else (field.kind.quantities or ("",))[0]
    subject = _UNIT_OF.format(f"{field.captions}|values?|units?" + "|in" * is_bare)
    stated = {units.named(word) for text in captions for word in re.findall(subject, text)}
    names = [unit.name for unit in stated if unit and unit.quantity == quantity]
    return names[0] if len(names) == 1 else ""


def doubt_rows(rows: Grid, table: str = "") -> None:
    """Leave out rows that may have been meant as data."""
    if len(rows):
        rows.skip("totals or a note", table)
        subject = "row {} is" if len(rows) == 1 else "rows {} are"
        named = subject.format(", ".join(map(quote, rows[:_MOST_QUOTED].texts())))
        rows.doubt(f"the {named} taken for totals or notes, and not read; to say so, begin with #")
