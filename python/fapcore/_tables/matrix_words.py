"""The words that people put in and round a matrix."""

from __future__ import annotations

import re
import unicodedata

from fapcore._tables import units
from fapcore._tables.grid import Grid
from fapcore._tables.numbers import is_number
from fapcore._tables.split import BLANKS

CROSSES = ("x", "×")
MARKS = (*CROSSES, "✓", "✔", "✗", "✘", "●", "•", "y", "yes", "true")
NOTHING = (*(word for word in BLANKS if word not in MARKS), "0", "no", "false")
STRUCK_OUT = ("n/a", "na", "n.a.", "/", "\\")  # on the diagonal, where they hide no value

TOTALS, NOTES, DEMAND = "totals", "notes", "demand"
_MARGINS = {
    TOTALS: "total totals subtotal sum sums \u03c3 ∑ all count max maximum mean average avg "
    "degree summe gesamt somme suma totale totaal итого всего 合计 合計",
    NOTES: "note notes comment comments remark remarks description bemerkung bemerkungen "
    "remarque remarques notas",
    DEMAND: "demand demands carriers trx trxs requirement requirements required needed",
}
_MARGIN_OF = {word: margin for margin, words in _MARGINS.items() for word in words.split()}
_FILLERS = frozenset(
    re.findall(
        r"\w+",
        "grand row column col of no num number per cell link site channel channels frequencies "
        "traffic separation separations constraints and",
    )
)
_COLUMNS_AND_TYPES = ("separation", "modulo")  # a list has these along both edges too
_FOOTNOTE_SIGN = re.compile(r"(?<=[^\s*])\s*(?:[*†‡]+|[⁰¹²³⁴-⁹]+\)?|\[\w\]|\(\w\))$")
_COUNT_OF_CHANNELS = re.compile(r"(?:no\.?|num|number|#)[ _]*(?:of)?[ _]*(?:channels|frequencies)")
_STATED_UNIT = re.compile(r"(?:[(\[]|\bin\s)\s*([^\W\d_]+)", re.IGNORECASE)
_ABOUT_ENTRIES = re.compile("separat|distance|spacing|gap|value|interfer|unit", re.IGNORECASE)


def margin(word: str) -> str | None:
    """What a row or column with this name holds, if it is likely to be no link."""
    name = unicodedata.normalize("NFKC", without_footnote(word[:100])).lower()
    parts = re.findall(r"[^\W_]+|∑", re.sub(r"\(.*?\)", " ", name))
    kinds = {_MARGIN_OF.get(part) for part in parts if part not in _FILLERS}
    if not kinds and _COUNT_OF_CHANNELS.fullmatch(name):
        return DEMAND
    if None in kinds or not kinds:
        return None
    return DEMAND if DEMAND in kinds else TOTALS if TOTALS in kinds else NOTES


def without_footnote(word: str) -> str:
    """A word without the sign that refers to a footnote, as in 2* or 2 [a]."""
    return _FOOTNOTE_SIGN.sub("", word)


def is_entry(word: str) -> bool:
    """Whether `word` may stand inside a matrix."""
    word = without_footnote(word)
    if word.lower() in (*MARKS, *NOTHING, *STRUCK_OUT):
        return True
    return is_number(units.split_cell(word)[0].removesuffix("%").rstrip())


def labels_a_matrix(grid: Grid, top: int) -> bool:
    """Whether a row such as "Separation,Site A,Site B" names the rows below, and no columns."""
    across = [word for word in grid.row(top)[1:] if word.lower() not in _COLUMNS_AND_TYPES]
    down = grid[top + 1 : top + 1 + len(across)].column(0).texts()
    return len(set(across) & set(down)) > 1


def stated_unit(corner: str, captions: list[str]) -> str:
    """The entries' unit as the corner cell, a title or a footnote spells it; "" if none does.

    Not every unit there is theirs: "900 MHz" names a band, and "masts in m" something else.
    """
    for text in corner, *captions:
        for word in _STATED_UNIT.findall(re.sub(r"(?i)db\w*/m", "dB", text)):
            unit = units.named(word)
            if unit and (
                text is corner or unit.quantity == units.FREQUENCY or _ABOUT_ENTRIES.search(text)
            ):
                return str(word)
    if corner.lower() in ("km", "miles", "metres", "meters"):
        return corner
    unit = units.in_header(re.sub(r"\d\s*[^\W\d_]+", " ", corner))
    return unit.name if unit and unit.quantity in (units.FREQUENCY, units.LEVEL) else ""
