"""Numbers as people type them: decimal commas, grouped thousands, wide digits."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from fapcore._model.ticks import Array

_NOT_PLAIN = {mark: re.compile(rf"[^0-9{mark}eE+\-]") for mark in ".,"}
_OTHER = {".": ",", ",": "."}
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}
_UNGROUP = {m: str.maketrans(m, ".", f"{other} '\u2019") for m, other in _OTHER.items()}


def readings(word: str) -> dict[str, float]:
    """The value of `word` under each decimal mark that makes it a number."""
    if not word.isascii():
        word = unicodedata.normalize("NFKC", word).replace("\u2212", "-")
    return {m: float(word.translate(_UNGROUP[m])) for m in _FORMS if _FORMS[m].fullmatch(word)}


def is_number(word: str) -> bool:
    """Whether `word` is a number under either decimal mark."""
    return bool(readings(word))


def is_ambiguous(word: str) -> bool:
    """Whether `word`, like 1,234, is a different number under each decimal mark."""
    return len(set(readings(word).values())) > 1


def marks_shown(words: Iterable[str]) -> set[str]:
    """The decimal marks that some of `words` leave no doubt about."""
    shown: set[str] = set()
    for word in words:
        if any(m in word and m not in shown for m in _FORMS) and len(found := readings(word)) == 1:
            shown.update(found)
    return shown


def parse(words: list[str], marks: dict[str, str]) -> Array:
    """`words` as floats, with NaN for one that is no number or stays ambiguous.

    An ambiguous word holds one point or one comma. `marks` maps that character to the
    decimal mark to read the word with.
    """
    joined = "".join(words)
    for mark in marks:
        if marks[mark] == mark and not _NOT_PLAIN[mark].search(joined):
            try:
                return np.array(
                    [w.replace(",", ".") for w in words] if mark == "," else words, float
                )
            except ValueError:
                break
    return np.array([_value(word, marks) for word in words], float)


def _value(word: str, marks: dict[str, str]) -> float:
    found = readings(word)
    if len(values := set(found.values())) == 1:
        return values.pop()
    return found.get(marks.get("," if "," in word else ".", ""), np.nan)
