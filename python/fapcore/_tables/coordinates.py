"""Latitudes and longitudes as people write them, and lengths on the ground."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from fapcore._model.ticks import Array
from fapcore._tables import units
from fapcore._tables.grid import Column
from fapcore._tables.measures import add_note, without_units
from fapcore._tables.numbers import is_number
from fapcore._tables.units import Unit

_HEMISPHERES = {"latitude": ("N", "S"), "longitude": ("E", "W")}
_RANGES = {"latitude": (-90, 90), "longitude": (-180, 360)}  # some count east all the way round
_FORMS = "write it as 48.8584, 48.8584 N or 48°51'30\"N"
_NUMBER = r"\d+(?:[.,]\d+)?"
_COMPASS = re.compile(r"(?i)(north|south|east|west)")
_LETTERED = re.compile(rf"(?i)({_NUMBER})\s*d(?:\s*({_NUMBER})\s*m(?:\s*({_NUMBER})\s*s)?)?")
_SIGNS = re.compile("(?i)deg(?:rees?)?|min|sec|[°º˚'\u2032\u2019\u00b4\"\u2033\u201d:\\-]")
_POINT = re.compile(r"(?i)point\s*z?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)")
_NEGATIVE_HEADER = re.compile(r"(?i)[\s(\[°_](?:w|west|s|south)[)\]]?$")
_PARTINGS = (
    r"\s*[;/|]\s*",
    r",\s+",
    r"(?<=[NSns]),?\s*(?=[\d+-])",
    r"\s*(?=[EW]\s*\d)",
    ",",
    r"\s+",
)
_LONGEST = 100  # characters of a cell that may be a position


def degrees(cells: Column, what: str, header: str = "") -> Array:
    """A column of "latitude" or "longitude"; NaN in an empty cell."""
    given = cells[cells.given]
    values = np.full(len(cells), np.nan)
    values[cells.given] = found = given.convert(lambda words: _angles(words, what), float)
    given.refuse(np.isnan(found), f"cannot read the {what} {{}}; {_FORMS}")
    least, most = _RANGES[what]
    given.refuse(
        (found < least) | (found > most),
        f"the {what} {{}} is not between {least} and {-least} degrees; correct it, see that "
        "latitude and longitude are not swapped, or head projected coordinates x and y",
    )
    if _NEGATIVE_HEADER.search(header) and not (found < 0).any():
        is_bare = cells.convert(lambda words: [not re.search("[NSEW]", w) for w in words], bool)
        values[is_bare] *= -1
    return np.where(values > 180, values - 360, values)


def _angles(words: list[str], what: str) -> Array:
    try:
        if not re.search(r"[^0-9.eE+-]|[eE](?![+-])", "".join(words)):
            return np.array(words, float)
    except ValueError:
        pass
    return np.array([_angle(word, what) for word in words], float)


def _angle(word: str, what: str) -> float:
    """Degrees, with or without minutes, seconds and a hemisphere; NaN for anything else."""
    text = unicodedata.normalize("NFKC", re.sub("[º˚\u00b4]", " ", word[:_LONGEST]))
    text = re.sub("[\u2212\u2013]", "-", _COMPASS.sub(lambda found: found[1][0], text)).strip()
    if re.fullmatch(rf"[+-]?{_NUMBER}[eE][+-]\d+", text):
        return float(text.replace(",", "."))
    is_negative = text.startswith("-")
    text = _LETTERED.sub(lambda found: " ".join(found.groups("")) + " ", _SIGNS.sub(" ", text))
    letters = re.findall("[A-Z]", text.upper())
    parts = re.sub(r"^\+|[A-Za-z]", " ", text).split()
    positive, negative = _HEMISPHERES[what]
    if letters not in ([], [negative]) and (letters != [positive] or is_negative):
        return np.nan
    if not 0 < len(parts) <= 3 or not all(re.fullmatch(_NUMBER, part) for part in parts):
        return np.nan
    if letters and len(parts) == 1:
        parts = _unpacked(parts[0], 2 if what == "latitude" else 3)
    numbers = [float(part.replace(",", ".")) for part in parts]
    if any(n >= 60 for n in numbers[1:]) or not all(n.is_integer() for n in numbers[:-1]):
        return np.nan
    size = sum(number / 60.0**place for place, number in enumerate(numbers))
    return -size if is_negative or letters == [negative] else size


def _unpacked(number: str, digits: int) -> list[str]:
    """485130N is 48°51'30"N, and 4851.5N is 48°51.5'N. The degrees have `digits` digits."""
    found = re.fullmatch(rf"(\d{{{digits}}})(\d\d)?(\d\d(?:[.,]\d+)?)", number)
    return [part for part in found.groups() if part] if found else [number]


def halves(word: str, longitude_first: bool = False) -> tuple[str, str] | None:
    """The latitude and the longitude in one cell, if it holds them."""
    if point := _POINT.fullmatch(word):
        return point[2], point[1]
    text = word[:_LONGEST].strip("()[] ")
    for parting in _PARTINGS:
        parts = re.split(parting, text)
        if len(parts) == 2 and not (parting == "," and is_number(text)):
            for lat, lon in (parts[::-1], parts) if longitude_first else (parts, parts[::-1]):
                if not np.isnan(_angle(lat, "latitude") + _angle(lon, "longitude")):
                    return lat, lon
    return None


def positions(cells: Column, header: str) -> tuple[Array, Array]:
    """The latitudes and longitudes of a column that holds both."""
    longitude_first = bool(re.search("(?i)(lon|lng).*lat", header))
    found = [halves(word, longitude_first) if word else ("", "") for word in cells.texts()]
    cells.refuse(
        np.array([pair is None for pair in found]),
        "cannot read the position {}; write the latitude and the longitude, as in 48.858, 2.294",
    )
    lats, lons = zip(*filter(None, found), strict=True)
    latitudes, longitudes = cells.retyped(list(lats)), cells.retyped(list(lons))
    return degrees(latitudes, "latitude"), degrees(longitudes, "longitude")


def length_unit(cells: Column, header: str) -> Unit | None:
    """The unit that the header states, or else the first that a cell does."""
    stated = [units.in_header(header), *without_units(cells)[1]]
    return next((unit for unit in stated if unit and unit.quantity == units.LENGTH), None)


def lengths(cells: Column, what: str, bare: Unit | None, target: Unit | None) -> Array:
    """A column in the `target` unit; NaN in an empty cell. Plain numbers are in `bare`."""
    numbers, stated = without_units(cells)
    values = numbers.numbers(what, default=np.nan, signed=True)
    plain = cells.given & ~np.any([np.zeros(len(cells), bool), *stated.values()], axis=0)
    for unit, rows in [*stated.items(), *([(bare, plain)] if bare and plain.any() else [])]:
        if unit.quantity != units.LENGTH:
            cells.refuse(rows, f"the {what} {{}} is no length; write it in m, km, ft or miles")
        if target and unit != target:
            values[rows] = units.convert(values[rows], unit, target)
            add_note(cells.grid.source, "converted", f"{what} from {unit.name} to {target.name}")
    return values
