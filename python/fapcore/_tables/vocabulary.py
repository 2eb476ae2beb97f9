"""The words by which the columns of every table are recognised."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, lru_cache

from fapcore._tables import units

_LONGEST = 100  # characters of a header that are looked at
_LAST_WORD = re.compile(r"(?:[ _]in)?[ _/][A-Za-z]+$")
_BRACKETS = re.compile(r"[(\[].*?[)\]]")
YES = ("yes", "y", "true", "1", "1.0", "x", "✓", "✔", "ja", "oui", "si", "sí", "wahr", "vrai")
NO = ("no", "n", "false", "0", "0.0", "-", "✗", "✘", "nein", "non", "falsch", "faux")


class Fit(IntEnum):
    """How surely a header names a column. The surest header wins."""

    TOLD = 0  # by the columns option
    OWN = 1  # the column's own name
    ALIAS = 2
    WORDS = 3  # a key word, and only words that go with it
    LOOSE = 4  # a key word among unknown words
    WEAK = 5  # a word that often means something else
    LAST = 6  # counts only where no other header fits at all


@dataclass(frozen=True)
class Term:
    """What one kind of column is called. Each text is a list of words, parted by spaces."""

    aliases: str = ""  # whole headers, as `keyword` gives them
    keys: str = ""
    company: str = ""  # words that may stand beside a key word
    weak: str = ""  # key words that count only where no header fits better
    quantities: tuple[str, ...] | None = None  # what its unit may measure; None for anything
    last: str = ""  # whole headers that are the last resort


_FILLERS = "the of in for per is id ids name label no nr num number code value ref"
_THINGS = (
    "link links site sites cell cells tx transmitter transmitters station stations stn node vertex "
    "radio net network sector carrier trx ap access point device equipment repeater bts base enb "
    "gnb emitter mic microphone antenna tower mast beam unit terminal system assignment request "
    "call sign callsign end endpoint item location sender zelle standort emetteur cellule liaison "
    "celda enlace estacion emisor transmisor"
)
_FREQUENCY = "frequency frequencies freq freqs frq f frequenz frequenzen frequence frecuencia"
_CHANNEL = "channel channels chan ch arfcn earfcn uarfcn nrarfcn bcch kanal canal"
_LEAST = "min minimum minimal minimale minima least mindest required requirement req reqd needed"
_SPECTRAL = (units.FREQUENCY, units.CHANNEL_COUNT)
_LABELS = (units.CHANNEL_COUNT,)  # only because "channel" is also an ordinary word
# A header with one of these is about something else, whatever key word it has besides.
_OTHER_MATTERS = (
    "max maximum actual measured obtained achieved lat latitude lon long longitude x y height "
    "power azimuth angle angular geographic geographical physical spatial ground time date width "
    "bandwidth band count ratio margin total error tolerance duplex list plan table group reuse "
    "owner note notes"
)

LINK = Term(
    aliases="links linkid linkname label name id carrier trx",
    keys=_THINGS,
    company="serving source identifier",
    quantities=_LABELS,
)
FIRST_LINK = Term(
    aliases="link1 a from source cella cell1 firstlink fromlink",
    keys="a 1 i u one first 1st from source src origin serving server wanted left von "
    "interfered local primary",
    company=_THINGS,
    weak=_THINGS + " victim affected",
    quantities=_LABELS,
)
SECOND_LINK = Term(
    aliases="link2 b to target cellb cell2 secondlink tolink",
    keys="b 2 j v two second 2nd to target tgt dst dest destination neighbour neighbours neighbor "
    "neighbors neighbouring neighboring nbr ncell adjacent adj other peer partner interferer "
    "interfering aggressor unwanted conflicting conflicts rx receiver right nach nachbar voisin "
    "heard interferes related remote secondary",
    company=_THINGS + " with",
    weak="victim affected",
    quantities=_LABELS,
)
THIRD_LINK = Term(aliases="link3", keys="c 3 third 3rd", company=_THINGS, quantities=_LABELS)
SEPARATION = Term(
    aliases="sep gap spacing minseparation minimumseparation mingap",
    keys="separation separations sep gap spacing offset guard guardband delta δ δf df deltaf diff "
    "difference apart protection frequenzabstand kanalabstand mindestabstand ecart espacement "
    "separacion",
    company=f"{_LEAST} {_FREQUENCY} {_CHANNEL} carrier band spectral constraint",
    weak="distance dist abstand distancia",
    quantities=_SPECTRAL,
)
TYPE = Term(aliases="kind constrainttype", keys="type kind", company="constraint rule row")
WEIGHT = Term(
    aliases="cost price penalty",
    keys="weight weights weighting wt cost price penalty gewicht poids peso",
    company="constraint violation soft factor if broken violated",
)
HARD = Term(
    aliases="ishard mandatory",
    keys="hard hardness mandatory compulsory strict",
    company="soft or optional constraint rule flag y n",
)
SOFT = Term(keys="soft optional", company="constraint rule flag y n")
LAMBDA = Term(aliases="lam λ")
MU = Term(aliases="μ")
FREQUENCY = Term(
    aliases="frequencies freq f mhz khz ghz hz assignedfrequency",
    keys=_FREQUENCY + " centre center",
    company=f"{_CHANNEL} assigned allocated planned proposed new old current present carrier tx "
    "transmit operating nominal available allowed usable candidate downlink dl uplink ul rf range "
    "ranges central list",
    weak=_CHANNEL,
    last="pci physicalcellid physicalcellidentity",
    quantities=_SPECTRAL,
)
_EDGE = f"{_FREQUENCY} {_CHANNEL} band range edge limit bound"
LOWEST = Term(
    keys="from start begin first low lower lowest min minimum fmin flow fstart von",
    company=_EDGE,
    quantities=_SPECTRAL,
)
HIGHEST = Term(
    keys="to stop end last high higher upper highest max maximum fmax fhigh fstop fend bis",
    company=_EDGE,
    quantities=_SPECTRAL,
)
STEP = Term(
    keys="step steps raster spacing increment interval grid fstep schritt",
    company=f"{_FREQUENCY} {_CHANNEL} size tuning",
    quantities=_SPECTRAL,
)
AVAILABLE = Term(
    aliases="use use? ok ok?",
    keys="availability available avail usable useable allowed permitted free enabled licensed",
    company="use y n yes",
    weak="status state",
)
BLOCKED = Term(
    aliases="notavailable notallowed notusable donotuse",
    keys="blocked barred excluded forbidden prohibited unavailable reserved taboo occupied "
    "withdrawn unusable disabled",
    company="y n yes",
)

_TERMS = [term for term in list(globals().values()) if isinstance(term, Term)]


@lru_cache(4096)
def keyword(word: str) -> str:
    """A name without its case, spaces, punctuation and unit: "Gap (MHz)" is "gap"."""
    word = unicodedata.normalize("NFKC", word[:_LONGEST]).lower()
    bare = re.sub(r"[(\[].*?[)\]]|[ _/](?:in )?[kmg]?hz$", "", word)
    return re.sub(r"[\s_.:#*-]", "", bare or word.strip("()[]"))


@lru_cache(2**14)
def fit(header: str, name: str, term: Term) -> Fit | None:
    """How well `header` fits the column `name`, which `term` describes; None if not at all."""
    unit = units.in_header(header)
    if unit and term.quantities is not None and unit.quantity not in term.quantities:
        return None
    if keyword(header) == keyword(name):
        return Fit.OWN
    if keyword(header) in _set(term.aliases):
        return Fit.ALIAS
    is_length = unit is not None and unit.quantity == units.LENGTH
    if is_length and term.quantities and keyword(_LAST_WORD.sub("", header)) == keyword(name):
        return Fit.ALIAS  # as in within_km
    if keyword(header) in _set(term.last):
        return Fit.LAST
    has_unit = unit is not None and unit.quantity == units.FREQUENCY
    readings = (header, _BRACKETS.sub(" ", header[:_LONGEST]))  # brackets may hold a mere remark
    fits = [_fit_of_words(words_of(text), term, has_unit) for text in readings]
    return min((found for found in fits if found is not None), default=None)


def _fit_of_words(words: frozenset[str], term: Term, has_unit: bool) -> Fit | None:
    keys, weak = words & _set(term.keys), words & _set(term.weak)
    unknown = words - keys - weak - _set(term.company) - _set(_FILLERS)
    if not keys and not weak:
        return None
    if not unknown:
        return Fit.WORDS if keys or has_unit else Fit.WEAK
    claimed = unknown & (_set(_OTHER_MATTERS) | _key_words())
    return Fit.LOOSE if keys and not claimed else None


def may_be_a_length(header: str) -> bool:
    """Whether a separation's header says "distance", and nothing of frequencies."""
    words = words_of(header)
    spectral = units.in_header(header) or words & _set(f"{_FREQUENCY} spectral")
    return bool(words & _set(SEPARATION.weak)) and not spectral


@lru_cache(4096)
def words_of(header: str) -> frozenset[str]:
    """A header's words in lower case, without accents and units: "minSep_kHz" has min and sep."""
    text = unicodedata.normalize("NFKD", units.rejoined(header[:_LONGEST]))
    text = "".join(c for c in text if not unicodedata.combining(c))
    text = re.sub(r"(?i)(?:[kmg]hz|dbm)(?![a-z])", " ", text)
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
def _key_words() -> frozenset[str]:
    return _set(" ".join(term.keys for term in _TERMS if term is not LINK))


@cache
def _known_words() -> frozenset[str]:
    listed = (f"{term.keys} {term.company} {term.weak}" for term in _TERMS)
    return _set(" ".join([*listed, _FILLERS, _OTHER_MATTERS]))
