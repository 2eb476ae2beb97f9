"""Cost against time, with the stages marked."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from fapcore._errors import InputError
from fapcore._solution import Solution
from fapcore._words import bound_of
from fapcore.plot._canvas import GREY, PALETTE, RED, axes, figure_of, legend, remark

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_INK = "#1a202c"


def history(result: Solution, *, ax: Axes | None = None) -> Figure:
    """Draw the best plan's cost against time, over a band of colour for each stage.

    For span, order and served that figure is drawn instead, if a clean plan was found.
    The line is dotted while the plan breaks a hard constraint or, for those, any constraint.

    Parameters
    ----------
    result
        What a solver returned.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not isinstance(result, Solution):
        raise InputError(f"expected a Result, not {type(result).__name__}")
    ax = axes(ax, 3.4)
    if not result.history:
        remark(ax, "The result has no history.")
        return figure_of(ax)
    measure = result.objective if result.objective != "interference" and result.clean else "cost"
    steps = [*result.history, result.history[-1]]
    times = np.array([*(step.runtime for step in result.history), result.runtime]).clip(1e-5)
    values = np.array([getattr(step, measure) for step in steps], float)
    # Plans only get better, so those that do not count all come first.
    unfit = sum(bool(s.hard_violations or (s.cost and measure != "cost")) for s in steps[:-1])
    if result.clean:
        unfit = min(unfit, len(steps) - 2)

    entries: dict[str, Any] = {}
    if unfit:
        name = "breaks hard constraints" if measure == "cost" else "not yet clean"
        entries[name] = ax.step(times[: unfit + 1], values[: unfit + 1], ":", where="post", c=RED)[
            0
        ]
    if not result.hard_violations:
        entries["best plan"] = ax.step(times[unfit:], values[unfit:], where="post", c=_INK)[0]
    ax.plot(times[-2], values[-2], "o", color=_INK, markersize=4, clip_on=False)
    name, bound = bound_of(result)
    if bound and result.gap is not None:
        entries[name] = ax.axhline(bound, color=GREY, linestyle="--")
        values = np.append(values, bound)
    logarithmic = times[-1] > 80 * times[0]
    start = 0.7 * times[0] if logarithmic else 0
    entries |= _mark_stages(ax, result, start)

    if logarithmic:
        ax.set_xscale("log")
        ax.tick_params(axis="x", which="minor", labelbottom=False)
    if values.max() > 100 * (least := values[values > 0].min(initial=np.inf)):
        ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(least)), linscale=0.5)
        ax.set_ylim(0.5 * values.min() or -0.02 * least, 1.5 * values.max())
    elif measure == "cost":
        top = values.max() or 1
        ax.set_ylim(-0.04 * top, 1.05 * top)  # or a cost of zero would hide in the axis
    else:
        ax.locator_params(axis="y", integer=True)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_major_formatter("{x:,.10g}")
    ax.set(xlabel="seconds", ylabel=measure, xlim=(start, times[-1]))
    legend(ax, entries)
    return figure_of(ax)


def _mark_stages(ax: Axes, result: Solution, start: float) -> dict[str, Any]:
    names = dict.fromkeys(stage.name for stage in result.stages)
    colours, bands = dict(zip(names, cycle(PALETTE))), {}
    for name, _, _, seconds, began in result.stages:
        edges = max(began, start), max(began + seconds, start)
        bands[f"stage: {name}"] = ax.axvspan(*edges, color=colours[name], alpha=0.2, lw=0)
    return bands
