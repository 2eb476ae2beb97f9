"""The report's map: SVG of its own, since each site has a tooltip and keeps its size in a zoom."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

import fapcore._words as words
from fapcore._model.instance import details_of, link_number
from fapcore._model.ticks import Array
from fapcore._report.findings import Findings
from fapcore._report.markup import element, escaped, tools
from fapcore.plot._canvas import GREY, ORANGE, RED, shortened
from fapcore.plot._places import (
    MOST_CONFLICTS,
    Places,
    evenly_chosen,
    frequency_colours,
    has_own_colours,
    opacities,
    slice_colours,
)

_WIDTH, _MOST_HEIGHT = 1000, 680  # in SVG units, which are about pixels before any zoom
_MOST_DISCS = 5000  # sites with slices and a tooltip; a browser labours over more
_MOST_DOTS = 10_000  # further sites; with 100,000 a zoom took many seconds
_MOST_NAMED = 40  # sites, for their names to be written beside them
_MOST_IN_TOOLTIP = 30
_KEY_ENTRIES = 7
_GRID_LINES = 8
_RADII = 1.2, 8  # the least and the most
_RADIUS_OF_ONE = 110  # shared among n sites, each has this over the root of n
_BUTTONS = {"in": "Zoom in", "out": "Zoom out", "all": "Whole map"}


class SiteMap:
    """A plan on a map."""

    def __init__(self, findings: Findings, places: Places) -> None:
        self._problem, self._places = findings.problem, places
        self._frequency_of = {link_number(self._problem, x): f for x, f in findings.on_air.items()}
        self._colours = frequency_colours(self._frequency_of.values())
        self._conflicts = places.conflicts(self._problem, findings.violations)
        self._links_at = places.links_at()

        low, high = places.frame()
        width, height = (high - low) * [places.stretch, 1]
        scale = min(_WIDTH / width, _MOST_HEIGHT / height)
        self._size = np.array([_WIDTH, round(height * scale)])
        self._middle, self._scale = (low + high) / 2, scale * np.array([places.stretch, -1])

    def parts(self) -> Iterator[str]:
        """The tools, the map, its key, and what it leaves out."""
        buttons = (f'<button value="{value}">{text}</button>' for value, text in _BUTTONS.items())
        radius = np.clip(_RADIUS_OF_ONE / math.sqrt(len(self._links_at)), *_RADII)
        width, height = self._size
        yield f'<div class="map">{tools("Find a link or frequency", *buttons)}'
        yield (
            f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="Sites and conflicts" '
            f'style="--shrink: 1; --radius: {radius:.2f}">'
        )
        yield f'<g class="graticule" style="--left: 0px; --bottom: {height}px">'
        yield from self._graticule()
        yield "</g>"
        detailed = self._detailed()
        yield from self._dots(detailed)
        yield from self._lines()
        yield from self._discs(detailed)
        yield f'</svg><div class="key">{"".join(self._key())}</div></div>'
        yield element("p", " ".join(self._notes()), "note")
        yield element("p", " ".join(self._hints()), "note on-screen")

    def _on_page(self, xy: Array) -> Array:
        return np.asarray((xy - self._middle) * self._scale + self._size / 2).round(3)

    def _graticule(self) -> Iterator[str]:
        from matplotlib.ticker import MaxNLocator

        width, height = self._size
        reach = np.abs(self._size / 2 / self._scale)
        for axis in 0, 1:
            locator = MaxNLocator(max(_GRID_LINES * self._size[axis] // _WIDTH, 2), steps=[1, 2, 5])
            low, high = self._middle[axis] - reach[axis], self._middle[axis] + reach[axis]
            for value in locator.tick_values(low, high):
                if not low < value < high or (axis and self._places.on_earth and abs(value) > 90):
                    continue
                at, text = self._on_page(np.full(2, value))[axis], self._places.label(axis, value)
                name, shift, line = (
                    ("meridian", f"{at} 0", f"v{height}"),
                    ("parallel", f"0 {at}", f"h{width}"),
                )[axis]
                yield (
                    f'<g class="{name}" transform="translate({shift})">'
                    f'<path class="grid" d="M0 0{line}"/><text x="4" y="-4">{text}</text></g>'
                )

    def _detailed(self) -> list[int]:
        """The places that get a disc: all, or if they are too many, those of the conflicts."""
        if len(self._links_at) <= _MOST_DISCS:
            return list(range(len(self._links_at)))
        ends = dict.fromkeys(place for c in self._conflicts for place in (c.one, c.other))
        return list(ends)[:_MOST_DISCS]

    def _dots(self, detailed: list[int]) -> Iterator[str]:
        """The other places, each in the colour of its lowest frequency: a path for each colour."""
        others = np.setdiff1d(np.arange(len(self._links_at)), detailed).tolist()
        shown, strokes = evenly_chosen(others, _MOST_DOTS), defaultdict(list)
        positions = self._on_page(self._places.xy[shown]).round(2).tolist()
        for place, (x, y) in zip(shown, positions, strict=True):
            strokes[next(iter(self._slices(place)), GREY)].append(f"M{x} {y}h0")
        for colour, dots in strokes.items():
            yield f'<path class="dots" stroke="{colour}" d="{"".join(dots)}"/>'

    def _lines(self) -> Iterator[str]:
        paths: dict[tuple[bool, float], list[str]] = defaultdict(list)
        for conflict, opacity in zip(self._conflicts, opacities(self._conflicts), strict=True):
            for line in self._places.lines(conflict) if conflict.one != conflict.other else ():
                paths[conflict.hard, opacity].append(
                    "M{} {}L{} {}".format(*self._on_page(line).flat)
                )
        for (hard, opacity), lines in sorted(paths.items()):
            stroke = f'stroke="{RED if hard else ORANGE}" stroke-opacity="{opacity}"'
            yield f'<path class="conflicts" {stroke} d="{"".join(lines)}"/>'

    def _discs(self, detailed: list[int]) -> Iterator[str]:
        rings = {c.one: RED if c.hard else ORANGE for c in self._conflicts if c.one == c.other}
        positions = self._on_page(self._places.xy[detailed]).tolist()
        for place, (x, y) in zip(detailed, positions, strict=True):
            shapes = _disc(self._slices(place))
            if place in rings:
                shapes += f'<circle class="ring" r="1.5" stroke="{rings[place]}"/>'
            if len(self._links_at) <= _MOST_NAMED:
                shapes += f'<text x="12" y="-8">{escaped(shortened(self._name(place), 24))}</text>'
            tooltip = "\n".join(map(escaped, self._tooltip(place)))
            yield f'<g class="site" transform="translate({x} {y})">'
            yield f"<title>{tooltip}</title>{shapes}</g>"

    def _slices(self, place: int) -> list[str]:
        return slice_colours(self._links_at[place], self._frequency_of, self._colours)

    def _sites(self, place: int) -> list[str]:
        column = details_of(self._problem).get("site")
        sites = [column[link] for link in self._links_at[place]] if column else []
        return [str(site) for site in dict.fromkeys(sites) if site is not None]

    def _name(self, place: int) -> str:
        links = [self._problem.links[link] for link in self._links_at[place]]
        return words.listed(self._sites(place) or links, 1)

    def _tooltip(self, place: int) -> Iterator[str]:
        links = self._links_at[place]
        if sites := self._sites(place):
            yield words.listed(sites, _MOST_IN_TOOLTIP)
        for link in links[:_MOST_IN_TOOLTIP]:
            f = self._frequency_of.get(link)
            on = "no frequency" if f is None else words.amount(f, self._problem.unit)
            yield f"{self._problem.links[link]}: {on}"
        if len(links) > _MOST_IN_TOOLTIP:
            yield f"and {len(links) - _MOST_IN_TOOLTIP:,} more"

    def _key(self) -> Iterator[str]:
        def entry(text: str, colour: str, shape: str = "") -> str:
            return f'<span><i class="{shape}" style="background: {colour}"></i>{text}</span>'

        for frequency, colour in evenly_chosen(list(self._colours.items()), _KEY_ENTRIES):
            yield entry(words.amount(frequency, self._problem.unit), colour)
        if not all(any(x in self._frequency_of for x in links) for links in self._links_at):
            yield entry("no frequency", "#fff", "hollow")
        for text, hard, colour in ("conflict", False, ORANGE), ("hard conflict", True, RED):
            if any(conflict.hard == hard for conflict in self._conflicts):
                yield entry(text, colour, "line")

    def _notes(self) -> Iterator[str]:
        if not has_own_colours(self._colours):
            yield f"The colours run through the {len(self._colours):,} frequencies in use."
        if len(set(opacities(self._conflicts))) > 1:
            yield "Cheaper conflicts are fainter."
        if any(conflict.one == conflict.other for conflict in self._conflicts):
            yield "A ring is a conflict within a site."
        if len(self._conflicts) == MOST_CONFLICTS:
            yield f"Only the worst {MOST_CONFLICTS:,} conflicts are drawn."
        if unplaced := int((self._places.place_of < 0).sum()):
            yield f"{words.counted(unplaced, 'link has', 'links have')} no coordinates."
        if len(self._links_at) - len(self._detailed()) > _MOST_DOTS:
            yield f"Beside the sites in a drawn conflict, only a sample of {_MOST_DOTS:,} is shown."

    def _hints(self) -> Iterator[str]:
        if len(self._links_at) > _MOST_DISCS:
            yield "Among so many sites, only those in a drawn conflict can be pointed at or found."
        else:
            yield "Point at a site for its links."
        yield "Double-click or use Ctrl and the wheel to zoom, and drag to move."


def _disc(colours: list[str]) -> str:
    """A disc of radius 1, with a slice for each colour."""
    if not colours:
        return '<circle class="hollow" r="1"/>'
    angles = [math.tau * k / len(colours) for k in range(1, len(colours) + 1)]
    rim = [f"{math.sin(angle):.2f} {-math.cos(angle):.2f}" for angle in angles]
    slices = (
        f'<path d="M0 0L{start}A1 1 0 0 1 {end}" fill="{colour}"/>'
        for start, end, colour in zip(rim, rim[1:], colours[1:], strict=False)
    )
    return f'<circle r="1" fill="{colours[0]}"/>{"".join(slices)}'
