"""Where a plan's links and conflicts lie on a flat map. The picture and the report share this."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fapcore._model.families import family_of
from fapcore._model.instance import Instance, details_of, link_number
from fapcore._model.ticks import Array
from fapcore._model.violation import Violation
from fapcore._words import number

MOST_CONFLICTS = 3000  # lines, the worst first; more would only blacken the map

# Told apart with any colour vision, and none like the red and orange of conflicts.
_FEW_COLOURS = ("#2b6cb0", "#44aa99", "#aa4499", "#ddcc77", "#88ccee", "#117733", "#332288")
_SHADES = 64
_MOST_SLICES = 12  # of one place's disc
_MARGIN = 0.05  # of the longer side
_LEAST_SHAPE = 0.3  # height over width, for sites along a line
_LEAST_EXTENT = 0.01  # in degrees, or in x and y, where all links are at one place
_LEAST_STRETCH = 0.1  # of longitude, which at a pole would vanish


class Conflict(NamedTuple):
    """Two places, by number, between which a constraint is broken. They may be the same."""

    one: int
    other: int
    hard: bool
    cost: float


@dataclass(frozen=True)
class Places:
    """The distinct positions of a problem's links.

    `xy` (places, 2) has x and y or, `on_earth`, longitude and latitude. Longitudes run on past
    180 where the network lies across the date line. `place_of` is -1 for a link with no position.
    """

    xy: Array
    place_of: Array
    on_earth: bool

    @property
    def stretch(self) -> float:
        """How long a unit of x is, in units of y."""
        if not self.on_earth:
            return 1.0
        middle = (self.xy[:, 1].min() + self.xy[:, 1].max()) / 2
        return max(math.cos(math.radians(middle)), _LEAST_STRETCH)

    def frame(self) -> tuple[Array, Array]:
        """The lower left and the upper right corner of a map that holds them all."""
        low, high, to_length = self.xy.min(axis=0), self.xy.max(axis=0), np.array([self.stretch, 1])
        size = (high - low) * to_length
        longer = size.max() or _LEAST_EXTENT
        half = (np.maximum(size, _LEAST_SHAPE * longer) / 2 + _MARGIN * longer) / to_length
        return (low + high) / 2 - half, (low + high) / 2 + half

    def links_at(self) -> list[list[int]]:
        """The link numbers at each place."""
        links: list[list[int]] = [[] for _ in self.xy]
        for link, place in enumerate(self.place_of.tolist()):
            if place >= 0:
                links[place].append(link)
        return links

    def conflicts(self, problem: Instance, violations: Iterable[Violation]) -> list[Conflict]:
        """The worst of sorted violations. A product has a line from each link to its victim."""
        found: dict[tuple[int, int], Violation] = {}
        for violation in violations:
            if len(found) >= MOST_CONFLICTS:
                break
            if not (violation.hard or family_of(violation).is_interference):
                continue
            *others, last = (int(self.place_of[link_number(problem, x)]) for x in violation.links)
            for other in others or [last]:
                if min(other, last) >= 0:
                    found.setdefault((min(other, last), max(other, last)), violation)
        return [Conflict(*ends, v.hard, v.cost) for ends, v in found.items()][:MOST_CONFLICTS]

    def lines(self, conflict: Conflict) -> list[Array]:
        """A conflict's line, as its two ends: in two parts, if the short way leaves the map."""
        ends = self.xy[[conflict.one, conflict.other]]
        eastwards = ends[1, 0] - ends[0, 0]
        if not self.on_earth or abs(eastwards) <= 180:
            return [ends]
        turn = math.copysign(360, eastwards)
        return [ends - [[0, 0], [turn, 0]], ends + np.array([[turn, 0], [0, 0]])]

    def label(self, axis: int, value: float) -> str:
        """A coordinate, as in "179.5°W"."""
        value = float(value)
        if not self.on_earth:
            return number(round(value, 9) + 0.0)
        degrees = round(value if axis else (value + 180) % 360 - 180, 9)
        side = ("EW", "NS")[axis][degrees < 0] if degrees % 180 else ""
        return f"{number(abs(degrees))}°{side}"


def places_of(problem: Instance) -> Places | None:
    """The places, if any link has both its coordinates."""
    details = details_of(problem)
    for across, up in ("lon", "lat"), ("x", "y"):
        if across not in details or up not in details:
            continue
        positions = np.array([details[across], details[up]], float).T
        if not (known := np.isfinite(positions).all(axis=1)).any():
            continue
        positions, on_earth = positions[known], across == "lon"
        if on_earth:
            positions[:, 0] = _unwrapped(positions[:, 0])
        xy, place = np.unique(positions, axis=0, return_inverse=True)
        place_of = np.full(problem.num_links, -1)
        place_of[known] = place.ravel()
        return Places(xy, place_of, on_earth)
    return None


def _unwrapped(longitudes: Array) -> Array:
    """The longitudes on a world that is cut open in the widest gap between them."""
    turned = (longitudes + 180) % 360 - 180
    rising = np.sort(turned)
    westmost = rising[np.diff(rising, prepend=rising[-1] - 360).argmax()]
    return np.asarray(np.where(turned < westmost, turned + 360, turned))


def opacities(conflicts: Sequence[Conflict]) -> list[float]:
    """How strongly to draw each, in tenths: by its share of the highest cost, or fully if hard."""
    highest = max((conflict.cost for conflict in conflicts), default=0) or 1
    return [1 if c.hard else math.ceil(10 * c.cost / highest) / 10 for c in conflicts]


def frequency_colours(frequencies: Iterable[float]) -> dict[float, str]:
    """A colour for each frequency, rising: its own where they are few, else a shade by rank."""
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    rising = sorted(set(frequencies))
    if has_own_colours(rising):
        return dict(zip(rising, _FEW_COLOURS, strict=False))
    shades = [to_hex(colormaps["viridis"](k / (_SHADES - 1))) for k in range(_SHADES)]
    last = len(rising) - 1
    return {f: shades[round(rank / last * (_SHADES - 1))] for rank, f in enumerate(rising)}


def slice_colours(
    links: Iterable[int], frequency_of: dict[int, float], colours: dict[float, str]
) -> list[str]:
    """The colours of the disc of a place with these links; none, if all are unserved."""
    rising = sorted({frequency_of[link] for link in links if link in frequency_of})
    return [colours[frequency] for frequency in evenly_chosen(rising, _MOST_SLICES)]


def has_own_colours(frequencies: Sized) -> bool:
    """Whether the frequencies are few enough for a legend."""
    return len(frequencies) <= len(_FEW_COLOURS)


def evenly_chosen(items: Sequence[Any], most: int) -> list[Any]:
    """At most `most` of the items, with the first and the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(k * (len(items) - 1) / (most - 1))] for k in range(most)]
