"""Units as headers and cells state them. `measures` applies them to a table's columns."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from fapcore._model.ticks import Array

FREQUENCY, CHANNEL_COUNT, LENGTH = "frequency", "number of channels", "length"
LEVEL, ANGLE, TIME = "signal level", "angle", "time"


@dataclass(frozen=True)
class Unit:
    """A unit of a `quantity`. Its `size` is in hertz, metres, or whatever the others' is in."""

    name: str
    quantity: str
    size: Fraction = Fraction(1)


MHZ = Unit("MHz", FREQUENCY, Fraction(10**6))
KM = Unit("km", LENGTH, Fraction(1000))
DBM = Unit("dBm", LEVEL)
CHANNELS = Unit("channels", CHANNEL_COUNT)

_SPELLINGS = {
    Unit("Hz", FREQUENCY): "hz hertz гц",
    Unit("kHz", FREQUENCY, Fraction(10**3)): "khz kilohertz кгц",
    MHZ: "mhz megahertz мгц",
    Unit("GHz", FREQUENCY, Fraction(10**9)): "ghz gigahertz ггц",
    CHANNELS: "channels channel ch chs chan chans arfcn arfcns",
    Unit("m", LENGTH): "m metre metres meter meters",
    KM: "km kms kilometre kilometres kilometer kilometers км",
    Unit("ft", LENGTH, Fraction("0.3048")): "ft foot feet",
    Unit("miles", LENGTH, Fraction("1609.344")): "mi mile miles",
    Unit("nautical miles", LENGTH, Fraction(1852)): "nm nmi nautical",
    DBM: "dbm dbmw",
    Unit("dBW", LEVEL): "dbw",
    Unit("dBµV", LEVEL): "dbuv dbμv",
    Unit("dB", LEVEL): "db dbc dbi dbd dbr dbfs dbu dbμ dbv dbmv dbk",
    # These are never converted. They are known so that none passes for a frequency.
    Unit("degrees", ANGLE): "deg degree degrees",
    Unit("ms", TIME): "ms",
}
_BY_SPELLING = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
HERTZ = [unit for unit in _SPELLINGS if unit.quantity == FREQUENCY]  # rising
_LETTERS = re.compile(r"[^\W\d_]+")
_BRACKETS = re.compile(r"[(\[{](.*?)[)\]}]")
_NUMBER_AND_UNIT = re.compile(r"(.*[\d.,])\s*([^\W\d_]+)\.?")
_SPLIT_PREFIX = re.compile(r"(?i)(?<![a-z])([kmg]|kilo|mega|giga)[ _.-](?=hz|hertz)")
_DENSITY = re.compile(r"(?i)(?<![a-z])db[ (]*(?:[uμm]v)?(?:/m|m/\w*hz)\b")  # as dBµV/m is
_LONGEST = 200  # characters of a header or cell that are looked at


def named(word: str) -> Unit | None:
    """The unit that `word` spells, in any letter case."""
    return _BY_SPELLING.get(unicodedata.normalize("NFKC", word).casefold())


@lru_cache(4096)
def in_header(header: str) -> Unit | None:
    """The unit in "Gap (kHz)", "gap_khz", "GapKHz" or "Channel spacing in kHz".

    Brackets speak first, and "channels" last, since it is also an ordinary word.
    """
    header = rejoined(unicodedata.normalize("NFKC", header[:_LONGEST]))
    header = re.sub(r"(?i)co[\s_-]?channel|adj(?:acent)?[\s_.-]*channel", " ", header)
    header = re.sub(r"\bmW\b", " ", header)  # which is not metres
    header = _DENSITY.sub(" dB ", header)
    header = re.sub(r"(?i)(?<![a-z])db\s*\(([muμ]?[wv])\)", r"db\1", header)
    spaced = re.sub(r"(?i)[kmg]hz(?![a-z])", r" \g<0>", header)
    words = _LETTERS.findall(" ".join([*_BRACKETS.findall(header), spaced]))
    words += _LETTERS.findall(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))[1:]
    found = [unit for unit in map(named, words) if unit]
    return min(found, key=lambda unit: unit == CHANNELS, default=None)


def rejoined(header: str) -> str:
    """A header without the gap in "K Hz" or "mega-hertz", which would leave plain hertz,
    and without the name of a band, as in "2.4 GHz channel", which is no unit.
    """
    return re.sub(r"(?i)^[\d.,]+ ?ghz(?=\W+ch)", "", _SPLIT_PREFIX.sub(r"\1", header))


def split_cell(word: str) -> tuple[str, Unit | None]:
    """The number and the unit of "25 kHz". A word with no unit comes back whole."""
    found = _NUMBER_AND_UNIT.fullmatch(word) if len(word) <= _LONGEST else None
    unit = named(found[2]) if found else None
    return (found[1], unit) if found and unit else (word, None)


def convert(values: Array, unit: Unit, target: Unit) -> Array:
    """`values` in another unit of the same quantity."""
    ratio = unit.size / target.size
    # Dividing by 1000 rounds once, where multiplying by 0.001 would round twice.
    converted: Array = values * ratio.numerator / ratio.denominator
    return converted
