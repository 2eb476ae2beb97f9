"""How well the words of a header fit a column that `layouts` declares."""

from __future__ import annotations

import difflib
import re
import unicodedata
from enum import IntEnum
from functools import cache, lru_cache

from fapcore._tables import layouts, units
from fapcore._tables.layouts import Field

_LONGEST = 100  # characters of a header that are looked at
_LAST_WORD = re.compile(r"(?:[ _]in)?[ _/][A-Za-z]+$")
_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_LIKENESS = 0.8  # at which a word may be a misspelt name


class Fit(IntEnum):
    """How surely a header names a column."""

    TOLD = 0  # by the columns option
    OWN = 1  # the column's own name
    ALIAS = 2
    WORDS = 3  # a key word, and only words that go with it
    LOOSE = 4  # a key word among unknown words
    WEAK = 5  # a word that often means something else
    LAST = 6  # counts only where no other header fits at all
    MAYBE = 7  # counts only where the cells agree


@lru_cache(2**15)
def fit(header: str, field: Field) -> Fit | None:
    """How well `header` fits the column; None if not at all."""
    unit, name, plain = units.in_header(header), keyword(field.name), _plain(header)
    if not suits_unit(header, field) or not re.search(field.needs, plain):
        return None
    if keyword(header) == name and (field.keys or field.aliases or field.pattern):
        return Fit.OWN
    if keyword(header) in _set(field.aliases) or (plain and re.fullmatch(field.pattern, plain)):
        return Fit.ALIAS
    is_length = unit is not None and unit.quantity == units.LENGTH
    if is_length and field.kind.quantities and keyword(_LAST_WORD.sub("", header)) == name:
        return Fit.ALIAS  # as in within_km
    readings = (header, _BRACKETS.sub(" ", header[:_LONGEST]))  # brackets may hold a mere remark
    fits = {_fit_of_words(words_of(text), field, unit in units.HERTZ) for text in readings}
    if plain and any(re.fullmatch(field.last, _plain(text)) for text in readings if field.last):
        fits.add(Fit.LAST)
    if fits & {Fit.LAST, Fit.MAYBE}:
        fits.discard(Fit.LOOSE)
    return min((found for found in fits if found is not None), default=None)


def _fit_of_words(words: frozenset[str], field: Field, has_unit: bool) -> Fit | None:
    keys, weak = words & _set(field.keys), words & _set(field.weak)
    unknown = words - keys - weak - _set(field.company) - _set(layouts.FILLERS)
    if not unknown and (keys or weak):
        return Fit.WORDS if keys or has_unit else Fit.WEAK
    if words & _set(field.maybe) and unknown <= _set(field.maybe):
        return Fit.MAYBE
    return Fit.LOOSE if keys and not unknown & _claimed_words() else None


def suits_unit(header: str, field: Field) -> bool:
    """Whether the header states no unit, or one that the column may have."""
    unit, quantities = units.in_header(header), field.kind.quantities
    return unit is None or quantities is None or unit.quantity in quantities


def hints_at(header: str, field: Field) -> bool:
    """Whether a header that does not name the column may have been meant to."""
    is_near = fit(header, field) is not None or words_of(header) & _set(field.hints)
    return suits_unit(header, field) and bool(is_near or is_like(keyword(header), field.name))


def only_describes(header: str) -> bool:
    """Whether a header is known to be about something that no plan depends on."""
    words, unit = words_of(header), units.in_header(header)
    is_numbering = bool(header) and words <= _set(layouts.FILLERS) - {"value", "number"}
    is_measure = unit is not None and unit.quantity not in (units.FREQUENCY, units.CHANNEL_COUNT)
    return is_measure or (is_numbering and not unit) or bool(words & _set(layouts.DESCRIPTIONS))


def is_like(word: str, name: str) -> bool:
    """Whether `word` may be `name`, misspelt."""
    return bool(difflib.get_close_matches(word, [name], 1, _LIKENESS))


def _plain(header: str) -> str:
    """A header as the patterns of a field see it."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", units.rejoined(header[:_LONGEST]))
    return " ".join(re.findall(r"[^\W_]+|[#%]", unicodedata.normalize("NFKC", spaced).lower()))


@lru_cache(4096)
def keyword(word: str) -> str:
    """A name without its case, spaces, punctuation and unit: "Gap (MHz)" is "gap"."""
    word = unicodedata.normalize("NFKC", word[:_LONGEST]).lower()
    bare = re.sub(r"[(\[].*?[)\]]|[ _/](?:in )?[kmg]?hz$", "", word)
    return re.sub(r"[\s_.:#*-]", "", bare or word.strip("()[]"))


@lru_cache(4096)
def words_of(header: str) -> frozenset[str]:
    """A header's words in lower case, without accents and units: "minSep_kHz" has min and sep."""
    text = unicodedata.normalize("NFKD", units.rejoined(header[:_LONGEST]))
    text = "".join(c for c in text if not unicodedata.combining(c))
    text = re.sub(r"(?i)(?:[kmg]hz|db[mw]|db[uμ]v(?:/m)?)(?![a-z])", " ", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    found = re.findall(r"1st|2nd|3rd|\d+|[^\W\d_]+", text)
    kept = (word for word in found if units.named(word) in (None, units.CHANNELS))
    return frozenset(part for word in kept for part in _parts(word) or [word])


def _parts(word: str) -> list[str] | None:
    """The known words that were run together in "minsep" or "sitea"."""
    if word in _known_words():
        return [word]
    for cut in range(len(word) - 1, 1, -1):
        head, tail = word[:cut], word[cut:]
        if head in _known_words() and (len(tail) > 1 or tail in "abc") and (rest := _parts(tail)):
            return [head, *rest]
    return None


@cache
def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


@cache
def _claimed_words() -> frozenset[str]:
    """The words that keep a header from being a loose fit for any other column."""
    fields = (*layouts.CONSTRAINTS.fields, *layouts.FREQUENCIES.fields)
    return _set(" ".join([layouts.OTHER_MATTERS, *(field.keys for field in fields)]))


@cache
def _known_words() -> frozenset[str]:
    """Those into which a word may be cut."""
    fields = (*layouts.CONSTRAINTS.fields, *layouts.FREQUENCIES.fields, *layouts.PLAN.fields[:1])
    listed = (f"{field.keys} {field.company} {field.weak}" for field in fields)
    return _set(" ".join([*listed, layouts.FILLERS, layouts.OTHER_MATTERS]))
