"""Links on a map, coloured by frequency, and the conflicts between them."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np

from fapcore._errors import InputError
from fapcore._model.evaluate import AnyPlan, evaluate
from fapcore._model.instance import Instance, link_number
from fapcore._solution import Solution
from fapcore._words import amount, heading, number
from fapcore.plot._canvas import GREY, ORANGE, RED, axes, figure_of, legend, on_air, plan_of
from fapcore.plot._places import (
    Conflict,
    Places,
    evenly_chosen,
    frequency_colours,
    has_own_colours,
    opacities,
    places_of,
    slice_colours,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SCALE_LABELS = 6
_SCALE_BOX = 1.03, 0.1, 0.03, 0.8  # left, bottom, width and height, in those of the map
_INK_AREA = 25_000  # square points, shared among the places
_DOT_AREAS = 2, 120  # the least and the most


def site_map(
    source: Solution | Instance,
    plan: AnyPlan | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """Draw each site in the colours of its frequencies, and a line for each conflict.

    A ring marks a conflict within a site. The problem needs coordinates: ``lat`` and ``lon``,
    or ``x`` and ``y``, in its table of links.

    Parameters
    ----------
    source, plan
        A result; or a problem, and a plan for it.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    problem, assignment = plan_of(source, plan)
    if (places := places_of(problem)) is None:
        raise InputError("a map needs coordinates: give the links lat and lon, or x and y")
    conflicts = places.conflicts(problem, evaluate(problem, assignment).violations())
    frequency_of = {link_number(problem, link): f for link, f in on_air(assignment).items()}
    colours = frequency_colours(frequency_of.values())
    ax = axes(ax, 7)
    area = float(np.clip(_INK_AREA / len(places.xy), *_DOT_AREAS))

    entries = _draw_sites(ax, places, frequency_of, colours, area)
    entries |= _draw_conflicts(ax, places, conflicts, area)
    if has_own_colours(colours):
        dots = {amount(f, problem.unit): ax.plot([], [], "o", c=c)[0] for f, c in colours.items()}
        entries = dots | entries
    else:
        _draw_scale(ax, colours, problem.unit)
    if entries:
        legend(ax, entries)

    (left, bottom), (right, top) = places.frame()
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect=1 / places.stretch)
    ax.xaxis.set_major_formatter(lambda value, _: places.label(0, value))
    ax.yaxis.set_major_formatter(lambda value, _: places.label(1, value))
    ax.locator_params(axis="x", nbins=_SCALE_LABELS)
    ax.grid(alpha=0.3)
    return figure_of(ax)


def _draw_sites(
    ax: Axes, places: Places, frequency_of: dict[int, float], colours: dict[float, str], area: float
) -> dict[str, Any]:
    """A disc for each place, with a slice for each colour there. It is hollow if there is none."""
    from matplotlib.path import Path

    slices: dict[tuple[int, int], list[tuple[int, str]]] = defaultdict(list)
    silent = []
    for place, links in enumerate(places.links_at()):
        shown = slice_colours(links, frequency_of, colours)
        for k, colour in enumerate(shown):
            slices[k, len(shown)].append((place, colour))
        if not shown:
            silent.append(place)
    for (k, count), drawn in slices.items():
        marker = Path.wedge(360 * k / count, 360 * (k + 1) / count) if count > 1 else "o"
        where, fills = zip(*drawn, strict=True)
        x, y = places.xy[list(where)].T
        ax.scatter(x, y, area, list(fills), marker=marker, linewidths=0, zorder=3)
    if not silent:
        return {}
    x, y = places.xy[silent].T
    return {"unserved": ax.scatter(x, y, area, "white", edgecolors=GREY, zorder=3)}


def _draw_conflicts(
    ax: Axes, places: Places, conflicts: list[Conflict], area: float
) -> dict[str, Any]:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgba

    entries = {}
    for name, hard, colour in ("conflict", False, ORANGE), ("hard conflict", True, RED):
        if not (drawn := [conflict for conflict in conflicts if conflict.hard == hard]):
            continue
        lines, strokes = [], []
        for conflict, opacity in zip(drawn, opacities(drawn), strict=True):
            for line in places.lines(conflict) if conflict.one != conflict.other else ():
                lines.append(line)
                strokes.append(to_rgba(colour, opacity))
        ax.add_collection(LineCollection(lines, colors=strokes, linewidths=1))
        entries[name] = ax.plot([], [], c=colour)[0]
        x, y = places.xy[[c.one for c in drawn if c.one == c.other]].T
        ax.scatter(x, y, 3 * area, "none", edgecolors=colour, zorder=2)
    return entries


def _draw_scale(ax: Axes, colours: dict[float, str], unit: str | None) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import ListedColormap, Normalize

    shades = ListedColormap(list(colours.values()))
    ranks = ScalarMappable(Normalize(-0.5, len(colours) - 0.5), shades)
    scale = ax.figure.colorbar(
        ranks, cax=ax.inset_axes(_SCALE_BOX), label=heading("frequency", unit)
    )
    labelled = evenly_chosen(list(enumerate(colours)), _SCALE_LABELS)
    scale.set_ticks([rank for rank, _ in labelled], labels=[number(f) for _, f in labelled])
