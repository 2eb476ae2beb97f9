"""Where the links are, in coordinates as people write them, and how far apart."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fapcore._model.ticks import Array, distinct
from fapcore._tables import units
from fapcore._tables.grid import Column
from fapcore._tables.measures import without_units
from fapcore._tables.numbers import is_number
from fapcore._tables.table import Table
from fapcore._tables.units import Unit

EARTH_RADIUS_KM = 6371.0088
_DECIMALS = 9  # of a distance
_STRAY = 10  # times further from the middle than the next place, at which one is more likely a slip
_FEW = 10  # one place in this many, and one more, may be strays
_LEAST_PLACES = 4  # with fewer, none is far from all the others
_LEAST_STRAY_KM = 100  # a lost sign, or a swap of latitude and longitude, moves a link further
_MOST_KM = 40_000  # once round the earth
_HEMISPHERES = {"latitude": ("N", "S"), "longitude": ("E", "W")}
_RANGES = {"latitude": (-90, 90), "longitude": (-180, 360)}  # some count east all the way round
_FORMS = "write it as 48.8584, 48.8584 N or 48°51'30\"N"
_NUMBER = r"\d+(?:[.,]\d+)?"
_COMPASS = re.compile(r"(?i)(north|south|east|west)")
_LETTERED = re.compile(rf"(?i)({_NUMBER})\s*d(?:\s*({_NUMBER})\s*m(?:\s*({_NUMBER})\s*s)?)?")
_SIGNS = re.compile("(?i)deg(?:rees?)?|min|sec|[°º˚'\u2032\u2019\u00b4\"\u2033\u201d:\\-]")
_POINT = re.compile(r"(?i)point\s*z?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)")
_PARTINGS = (
    r"\s*[;/|]\s*",
    r",\s+",
    r"(?<=[NSns]),?\s*(?=[\d+-])",
    r"\s*(?=[EW]\s*\d)",
    ",",
    r"\s+",
)
_LONGEST = 100  # characters of a cell that may be a position


@dataclass(frozen=True)
class Places:
    """Coordinates by column: lat and lon, or x and y, or both. NaN is unknown.

    Distances are on x and y where there are both, and in their `unit`, if they state one.
    """

    columns: dict[str, Array]
    unit: Unit | None

    @property
    def on_sphere(self) -> bool:
        return "x" not in self.columns

    @cached_property
    def axes(self) -> list[Array]:
        """Points in a plane, or in space, where the date line and the poles are nothing special.

        A straight line between two of them is never longer than their distance.
        """
        if not self.on_sphere:
            return [self.columns["x"], self.columns["y"]]
        lat, lon = np.radians(self.columns["lat"]), np.radians(self.columns["lon"])
        directions = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
        return [EARTH_RADIUS_KM * direction for direction in directions]

    def distances(self, a: Array, b: Array) -> Array:
        """From each of the cells `a` to its one of `b`."""
        a, b = a.astype(np.intp), b.astype(np.intp)  # or else each look-up converts them anew
        line = np.sqrt(sum(np.square(axis[a] - axis[b]) for axis in self.axes))
        if not self.on_sphere:
            return np.asarray(line)
        half_angle = np.arcsin(np.minimum(line / (2 * EARTH_RADIUS_KM), 1))
        return np.asarray(2 * EARTH_RADIUS_KM * half_angle)

    def are_closer(self, a: Array, b: Array, distance: float) -> Array:
        """Rounding makes 0.3 - 0.1 no closer than 0.2."""
        return np.asarray(self.distances(a, b) < round(distance, _DECIMALS) - 0.5 / 10**_DECIMALS)

    def shared(self) -> Array:
        """For each cell, the first one at the same place; -1 if it is alone there."""
        points = np.column_stack(self.axes).round(_DECIMALS)
        _, first, place, count = np.unique(points, True, True, True, axis=0)
        return np.where(count[place.ravel()] > 1, first[place.ravel()], -1)

    def strays(self) -> Array:
        """Which cells are among a few that lie many times further out than all the others."""
        known = ~np.isnan(self.axes[0])
        out = np.sqrt(sum((axis - np.median(axis[known])) ** 2 for axis in self.axes))
        radii = distinct(out[known])
        outer = radii[max(len(radii) - 2 - len(radii) // _FEW, _LEAST_PLACES - 2) :]
        limits = np.maximum(_STRAY * outer[:-1], _LEAST_STRAY_KM * self.on_sphere)
        jumps = outer[1:][outer[1:] > limits]
        return np.asarray(out >= jumps.min(initial=np.inf))


def read_places(table: Table) -> Places | None:
    """The coordinates in a links table, if it has any."""
    columns, unit = {}, None
    if _has_pair(table, "lat", "lon"):
        table.leave("position")
        for name, what in ("lat", "latitude"), ("lon", "longitude"):
            columns[name] = degrees(_with_hemisphere(table, name), what)
    elif table["position"].given.any():
        found = positions(table["position"])
        columns["lat"], columns["lon"] = found
    if _has_pair(table, "x", "y"):
        stated = {name: length_unit(table[name]) for name in "xy"}
        unit = stated["x"] or stated["y"] or _unit_of_a_map_grid(table)
        if columns:
            table.doubt(
                "the links have both x, y and lat, lon, and distances are measured on x and y; "
                f'to use the others, give --columns "ignore={table.title("x")},'
                f'ignore={table.title("y")}"'
            )
        for name in "xy":
            columns[name] = lengths(table[name], name, stated[name] or unit, unit)
    return Places(columns, unit if "x" in columns else units.KM) if columns else None


def _with_hemisphere(table: Table, name: str) -> Column:
    """Beside the longitude 151d12m30e, the s of 33d52m10s is south, and no sign of seconds."""
    if name == "lat" and re.search(r"(?im)m *[\d.,]+ *[ew]$", "\n".join(table["lon"].distinct[1])):
        return table[name].reworded(lambda word: re.sub(r"(?i)(m\s*[\d.,]+\s*)s$", r"\1sS", word))
    return table[name]


def _has_pair(table: Table, one: str, other: str) -> bool:
    """Whether any row has these two coordinates. None may have just one."""
    for has, lacks in (one, other), (other, one):
        table[has].refuse(
            table[has].given & ~table[lacks].given,
            f"there is the {has} {{}} but no {lacks}; fill it in, or name its column with "
            f'--columns "{lacks}=HEADER"',
        )
    return bool(table[one].given.any())


def _unit_of_a_map_grid(table: Table) -> Unit | None:
    """Eastings and northings that are too large for kilometres are in metres."""
    if "east" not in table.title("x").lower():
        return None
    if max(table[name].numbers(name, default=0, signed=True).max() for name in "xy") < _MOST_KM:
        return None
    table.rows.source.note("assumed", "eastings and northings are in m")
    return units.named("m")


def degrees(cells: Column, what: str) -> Array:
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
    if _counts_negative(cells.title) and not (found < 0).any():
        is_bare = cells.convert(lambda words: [not re.search("[NSEW]", w) for w in words], bool)
        values[is_bare] *= -1
    return np.where(values > 180, values - 360, values)


def _counts_negative(header: str) -> bool:
    """Whether plain numbers are west or south: in "Lon (W)", but not in "Lon (negative = West)"."""
    words = set(re.findall(r"[a-z]+|\+|-(?![a-z])|(?<![a-z])-", header.lower()))
    of_the_other = {"e", "east", "n", "north", "negative", "neg", "minus", "-"}
    return bool(words & {"w", "west", "s", "south"}) and not words & of_the_other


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
    if text.endswith("-"):
        return np.nan  # a sign, or a cell that was cut short
    is_negative = text.startswith("-")
    text = re.sub(r"(m\s*[\d.,]+\s*)S$", r"\1sS", text)  # after a small m, a capital S is south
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


def positions(cells: Column) -> tuple[Array, Array]:
    """The latitudes and longitudes of a column that holds both."""
    longitude_first = bool(re.search("(?i)(lon|lng).*lat", cells.title))
    found = [halves(word, longitude_first) if word else ("", "") for word in cells.texts()]
    cells.refuse(
        np.array([pair is None for pair in found]),
        "cannot read the position {}; write the latitude and the longitude, as in 48.858, 2.294",
    )
    lats, lons = zip(*filter(None, found), strict=True)
    latitudes, longitudes = (cells.retyped(list(half)).titled("") for half in (lats, lons))
    return degrees(latitudes, "latitude"), degrees(longitudes, "longitude")


def length_unit(cells: Column) -> Unit | None:
    """The unit that the header states, or else the first that a cell does."""
    stated = [units.in_header(cells.title), *without_units(cells)[1]]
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
            cells.grid.source.note("converted", f"{what} from {unit.name} to {target.name}")
    return values
