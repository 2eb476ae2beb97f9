"""Spectrum occupancy."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from fapcore._model.evaluate import AnyPlan, Assignment, Evaluation, evaluate
from fapcore._model.instance import Instance, arrays_of, link_number
from fapcore._model.labels import Label
from fapcore._model.received import in_conflict
from fapcore._model.ticks import Array
from fapcore._solution import Solution
from fapcore._words import heading
from fapcore.plot._canvas import (
    BLUE,
    GREY,
    ORANGE,
    axes,
    figure_of,
    legend,
    on_air,
    plan_of,
    remark,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_BARS = 200


def spectrum(
    source: Solution | Instance,
    plan: AnyPlan | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """Draw how many links use each frequency, and how many of those are in a conflict.

    Where more than 200 frequencies are in use, each bar sums a stretch of them.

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
    return draw_spectrum(problem, assignment, evaluate(problem, assignment), ax)


def draw_spectrum(
    problem: Instance,
    plan: Assignment,
    scored: Evaluation,
    ax: Axes | None = None,
    *,
    withdrawn: Iterable[Label] = (),
) -> Figure:
    """As `spectrum`, with the plan scored, and the links on `withdrawn` frequencies."""
    ax = axes(ax)
    if not (served := on_air(plan)):
        remark(ax, "No link has a frequency.")
        return figure_of(ax)
    troubled = in_conflict(arrays_of(scored._problem), scored._plan)
    troubled[[link_number(problem, link) for link in withdrawn]] = True
    troubled = troubled[[link_number(problem, link) for link in served]]
    used = np.array(list(served.values()), float)
    offered = np.array(problem.frequencies or np.unique(used), float)
    step = np.diff(offered).min() if len(offered) > 1 else 1
    low, high = min(offered[0], used.min()), max(offered[-1], used.max())
    extent, width, unit = max(high - low, step), 0.8 * step, "links"
    if len(np.unique(used)) > _MOST_BARS:
        width = step * math.ceil(extent / step / _MOST_BARS)  # whole steps, or the bars would beat
        used = offered[0] + (np.floor((used - offered[0]) / width + 1e-6) + 0.5) * width - step / 2
        unit = f"links per {width:.4g} of spectrum"
    centres, bar = np.unique(used, return_inverse=True)
    clear, broken = (np.bincount(bar, mask) for mask in (~troubled, troubled))

    entries: dict[str, Any] = {}
    width = max(width, extent / 300)
    for name, heights, base, colour in (
        ("free of interference", clear, 0 * clear, BLUE),
        ("in a conflict", broken, clear, ORANGE),
    ):
        if (shown := heights > 0).any():
            entries[name] = ax.bar(centres[shown], heights[shown], width, base[shown], color=colour)
    top = (clear + broken).max()
    if problem.frequencies:
        marks = _thinned(offered, extent)
        entries["on offer"] = ax.plot(marks, 0 * marks - 0.04 * top, "|", color=GREY, ms=5)[0]
    margin = max(0.02 * extent, width) if len(offered) > 1 else 5
    ax.set(xlabel=heading("frequency", problem.unit), ylabel=unit, ylim=(-0.08 * top, 1.05 * top))
    ax.set_xlim(low - margin, high + margin)
    ax.locator_params(integer=True, min_n_ticks=1, axis="both" if step >= 1 else "y")
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.grid(axis="y", alpha=0.3)
    legend(ax, entries)
    return figure_of(ax)


def _thinned(frequencies: Array, extent: float) -> Array:
    """Only as many as can be told apart on a page."""
    _, first = np.unique(np.floor(frequencies / extent * 700), return_index=True)
    thinned: Array = frequencies[first]
    return thinned
