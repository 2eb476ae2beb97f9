"""The kinds of value that a column may hold, and how well a column's cells agree with each."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

from fapcore._files.source import legible
from fapcore._tables import units
from fapcore._tables.grid import Column
from fapcore._tables.numbers import readings
from fapcore._tables.ranges import entries_of, is_quantity, parts_of

YES = (*"x✓✔☑✅", "yes", "y", "true", "1", "1.0", "ja", "oui", "si", "sí", "wahr", "vrai")
NO = (*"-✗✘☐", "no", "n", "false", "0", "0.0", "nein", "non", "falsch", "faux")
FIXED = ("fixed", "locked", "frozen", "pinned")
FREE = ("free", "movable", "moveable", "flexible", "new", "unlocked")
DASHES = ("-", "–", "\u2014")
NO_VALUE = (*DASHES, "n/a", "#n/a", "na", "nan", "null", "none", "tbd", "tba", "?", "new", "auto")
SPECTRAL = (units.FREQUENCY, units.CHANNEL_COUNT)
_SAMPLE = 200  # distinct words that tell what a column holds
_MOST_CARRIERS = 64  # a larger number is seldom a count of them
_MARGIN = 1.02  # how far outside the band a frequency still belongs to it


class Verdict(IntEnum):
    """What a column's cells say to a guess at its kind."""

    WRONG = 0
    UNLIKELY = 1
    POSSIBLE = 2
    LIKELY = 3  # enough, with a header that may mean it
    TELLING = 4  # enough for a doubt, under any header
    CERTAIN = 5  # enough by itself: the cells say the column's name


@dataclass(frozen=True, eq=False)
class Kind:
    """`quantities` are what its unit may measure, or None for anything."""

    quantities: tuple[str, ...] | None = None
    judge: Callable[[Column], Verdict] = lambda _: Verdict.POSSIBLE
    looks: str = ""  # as in "the column holds ..."
    is_text: bool = False


def is_blank(word: str) -> bool:
    """Whether a cell is empty, or says that there is no value yet."""
    return not word or legible(word).lower() in NO_VALUE


def said(cells: Column) -> set[str]:
    """A sample of the column's words, in lower case."""
    return {word.lower() for word in cells.distinct[1][:_SAMPLE] if not is_blank(word)}


def _names(cells: Column) -> Verdict:
    """Each row has its own, and other tables may use them. Numbers meet by chance, so all must."""
    words, labels = [*filter(None, cells.distinct[1])], cells.grid.source.ledger.labels
    if len(words) < max(cells.given.sum(), 1):
        return Verdict.WRONG
    known = [word for word in words[:_SAMPLE] if word in labels]
    if len(known) == len(words[:_SAMPLE]) or not all(map(is_quantity, known)):
        return Verdict.TELLING
    return Verdict.LIKELY if 2 * len(words) > len(cells) else Verdict.UNLIKELY


def _lists_of_names(cells: Column) -> Verdict:
    labels = cells.grid.source.ledger.labels
    words = [word for word in cells.distinct[1][:_SAMPLE] if not is_blank(word)]
    lists = [re.split(r"\s*[,;|\n]\s*", word) for word in words if not is_quantity(word)]
    lists = [names if names[0] in labels or names[1:] else names[0].split() for names in lists]
    known = [name in labels for names in lists for name in names]
    if all(known) and len(known) > len(words):
        return Verdict.TELLING
    return Verdict.LIKELY if any(known) else Verdict.WRONG


def _counts(cells: Column) -> Verdict:
    found = [re.fullmatch(r"([0-9]{1,4})(?:[.,]0)?", word) for word in said(cells)]
    if not (counts := [int(count[1]) for count in found if count]) or not all(found):
        return Verdict.WRONG
    if max(counts) > _MOST_CARRIERS:
        return Verdict.UNLIKELY
    numbered = [str(min(counts) + row) for row in range(max(len(cells), 3))]
    return Verdict.LIKELY if max(counts) < 2 or cells.texts() == numbered else Verdict.TELLING


def _pins(cells: Column) -> Verdict:
    if not (words := said(cells)) or not words <= {*YES, *NO, *FIXED, *FREE}:
        return Verdict.WRONG
    if words & set(FIXED) and words <= {*FIXED, *FREE}:
        return Verdict.CERTAIN
    return Verdict.LIKELY if cells.distinct[1] in (["0"], ["1"]) else Verdict.TELLING


def _answers(cells: Column) -> Verdict:
    return Verdict.LIKELY if set() < said(cells) <= {*YES, *NO} else Verdict.WRONG


def _hardness(cells: Column) -> Verdict:
    says_so = set() < said(cells) <= {"hard", "soft", "mandatory", "optional"}
    return Verdict.CERTAIN if says_so else max(_answers(cells), Verdict.POSSIBLE)


def _spans(cells: Column) -> list[list[list[float]]]:
    """Roughly, the ends of what each sampled word lists, in the band's unit; none for text."""
    band, words, spans = cells.grid.source.ledger.band, said(cells), []
    target = units.named(band.unit if band else "")

    def ends(low: str, high: str) -> list[float]:
        unit = units.split_cell(high)[1] or units.in_header(cells.title)
        size = unit.size / target.size if unit in units.HERTZ and target in units.HERTZ else 1
        return [min(readings(units.split_cell(end)[0]).values()) * size for end in (low, high)]

    for word in words:
        entries = [parts_of(entry) for entry in entries_of(word, word.count(",") > 1)]
        unit = units.split_cell(word)[1]
        if all(is_quantity(low) for low, _, _ in entries) and unit in (None, *units.HERTZ):
            spans.append([ends(low, high or low) for low, high, _ in entries])
    return spans if 2 * len(spans) >= len(words) else []


def _on_offer(cells: Column, spans: list[list[list[float]]]) -> Verdict:
    if (band := cells.grid.source.ledger.band) is None:
        return Verdict.POSSIBLE
    inside = [a / _MARGIN <= band.high and b * _MARGIN >= band.low for row in spans for a, b in row]
    return Verdict.TELLING if 2 * sum(inside) >= len(inside) else Verdict.UNLIKELY


def _frequencies(cells: Column) -> Verdict:
    spans = _spans(cells)
    if all(any(low != high for low, high in row) for row in spans):
        return Verdict.WRONG if said(cells) else Verdict.UNLIKELY
    return _on_offer(cells, spans)


def _ranges(cells: Column) -> Verdict:
    if not (spans := _spans(cells)) or any(low > high for row in spans for low, high in row):
        return _matching(r"\d{3} ?[-–] ?\d{3}")(cells)  # as in "G50 (470-534)"
    if not any(len(row) > 1 or row[0][0] < row[0][1] for row in spans):
        return Verdict.WRONG
    have_steps = all(parts_of(word)[2] and parts_of(word)[0][0] != "0" for word in said(cells))
    verdict = _on_offer(cells, spans)
    return Verdict.TELLING if have_steps and verdict == Verdict.POSSIBLE else verdict


def _gaps(cells: Column) -> Verdict:
    in_hertz = set() < {units.split_cell(word)[1] for word in said(cells)} <= set(units.HERTZ)
    is_narrow = in_hertz and _frequencies(cells) == Verdict.UNLIKELY
    return Verdict.TELLING if is_narrow else _numbers(cells)


def _matching(pattern: str, verdict: Verdict = Verdict.POSSIBLE) -> Callable[[Column], Verdict]:
    """The judge of a kind that some cell must look like."""
    search = re.compile(pattern).search
    return lambda cells: verdict if any(map(search, said(cells))) else Verdict.WRONG


_numbers = _matching(r"^[-+−<≥>=\s]*[.,]?\d")
_OF_LABELS = (units.CHANNEL_COUNT,)  # only because "channel" is also an ordinary word

NAME = Kind(_OF_LABELS, _names, is_text=True)  # of the row itself
LINK = Kind(_OF_LABELS, is_text=True)  # that the row is about
LINKS = Kind(None, _lists_of_names, "names of links", is_text=True)
CLASS = Kind(is_text=True)  # which rows share
WORD = Kind(is_text=True)
COUNT = Kind(None, _counts, "small whole numbers")
NUMBER = Kind(None, _numbers)
LEVEL = Kind(None, _numbers)  # a cost, a share, or a power
PIN = Kind(None, _pins, "yes and no")
ANSWER = Kind(None, _answers)
HARDNESS = Kind(None, _hardness)
FREQUENCY = Kind(SPECTRAL, _frequencies, "frequencies that are on offer")
RANGES = Kind(SPECTRAL, _ranges, "ranges or lists of frequencies", is_text=True)
LISTED = Kind(SPECTRAL)  # frequencies or ranges that no band can vouch for
GAP = Kind(SPECTRAL, _gaps, "widths")
LENGTH = Kind((units.LENGTH,), _numbers)
ANGLE = Kind(None, _matching(r"°\s*\d|^-?\d+[.,]\d{2}", Verdict.TELLING), "degrees")
POSITION = Kind(None, _matching(r"\d\D+\d"), is_text=True)
