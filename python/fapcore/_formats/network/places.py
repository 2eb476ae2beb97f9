"""Where the links are, and how far apart."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fapcore._model.ticks import Array
from fapcore._tables import coordinates, units
from fapcore._tables.headed import Headed
from fapcore._tables.measures import add_note
from fapcore._tables.units import Unit

EARTH_RADIUS_KM = 6371.0088
_MOST_KM = 40_000  # once round the earth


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
        steps = [axis[a] - axis[b] for axis in self.axes]
        line = np.sqrt(sum(step * step for step in steps))
        if not self.on_sphere:
            return np.asarray(line)
        half_angle = np.arcsin(np.minimum(line / (2 * EARTH_RADIUS_KM), 1))
        return np.asarray(2 * EARTH_RADIUS_KM * half_angle)


def read_places(table: Headed) -> Places | None:
    """The coordinates in a links table, if it has any."""
    columns, unit = {}, None
    if _has_pair(table, "lat", "lon"):
        table.leave("position")
        for name, what in ("lat", "latitude"), ("lon", "longitude"):
            columns[name] = coordinates.degrees(table[name], what, table.title(name))
    elif table["position"].given.any():
        found = coordinates.positions(table["position"], table.title("position"))
        columns["lat"], columns["lon"] = found
    if _has_pair(table, "x", "y"):
        stated = {name: coordinates.length_unit(table[name], table.title(name)) for name in "xy"}
        unit = stated["x"] or stated["y"] or _unit_of_a_map_grid(table)
        if columns:
            table.rows.source.warn(
                "the links have both x, y and lat, lon, and distances are measured on x and y; "
                f'to use the others, give --columns "ignore={table.title("x")},'
                f'ignore={table.title("y")}"'
            )
        for name in "xy":
            columns[name] = coordinates.lengths(table[name], name, stated[name] or unit, unit)
    return Places(columns, unit if "x" in columns else units.KM) if columns else None


def _has_pair(table: Headed, one: str, other: str) -> bool:
    """Whether any row has these two coordinates. None may have just one."""
    for has, lacks in (one, other), (other, one):
        table[has].refuse(
            table[has].given & ~table[lacks].given,
            f"there is the {has} {{}} but no {lacks}; fill it in, or name its column with "
            f'--columns "{lacks}=HEADER"',
        )
    return bool(table[one].given.any())


def _unit_of_a_map_grid(table: Headed) -> Unit | None:
    """Eastings and northings that are too large for kilometres are in metres."""
    if "east" not in table.title("x").lower():
        return None
    if max(table[name].numbers(name, default=0, signed=True).max() for name in "xy") < _MOST_KM:
        return None
    add_note(table.rows.source, "assumed", "eastings and northings are in m")
    return units.named("m")
