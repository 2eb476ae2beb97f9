"""Methods side by side."""

from __future__ import annotations

from itertools import cycle
from statistics import fmean
from typing import TYPE_CHECKING, Any

from fapcore._comparison.summary import Comparison, by_instance
from fapcore._errors import InputError, check_choice
from fapcore.plot._canvas import PALETTE, RED, axes, figure_of, legend, literal, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def comparison(compared: Comparison, measure: str = "cost", *, ax: Axes | None = None) -> Figure:
    """Draw each method's mean as a dot, on a line from its best run to its worst.

    With several instances, each is measured from its own best run, so that they share a scale.
    A cross marks a run that breaks a hard constraint.

    Parameters
    ----------
    compared
        What `fapcore.compare` returned.
    measure
        ``"cost"`` (default), ``"time"``, ``"span"``, ``"order"``, or under that objective
        ``"served"``.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not isinstance(compared, Comparison) or not compared.trials:
        raise InputError("expected the Comparison that fapcore.compare returns")
    check_choice("measure", measure, compared.measures)
    attribute = compared.measures[measure]
    runs = {
        instance: {
            method: [(getattr(trial, attribute), trial.hard_violations) for trial in trials]
            for method, trials in by_method.items()
        }
        for instance, by_method in by_instance(compared).items()
    }
    methods, several = list(dict.fromkeys(t.method for t in compared.trials)), len(runs) > 1
    names, pitch = list(runs) if several else methods, 0.12 + 0.09 * len(methods)
    ax = axes(ax, min(1.2 + len(names) * (pitch if several else 0.35), 60))

    sign, side = (-1, "below") if several and measure == "served" else (1, "above")
    colours, drawn = dict(zip(methods, cycle(PALETTE))), []
    entries: dict[str, Any] = {}
    crosses: dict[str, Any] = {}
    for row, by_method in enumerate(runs.values()):
        every = [run for group in by_method.values() for run in group]
        base = min(every, key=lambda run: (run[1] > 0, sign * run[0]))[0] if several else 0
        for method, group in by_method.items():
            place, values = methods.index(method), [sign * (value - base) for value, _ in group]
            y = row + 0.8 * ((place + 0.5) / len(methods) - 0.5) if several else place
            ax.plot([min(values), max(values)], [y, y], "|-", color=colours[method], ms=5)
            entries[method] = ax.plot(fmean(values), y, "o", color=colours[method], ms=5)[0]
            if broken := [sign * (value - base) for value, hard in group if hard]:
                crosses["breaks hard constraints"] = ax.scatter(
                    broken, [y] * len(broken), color=RED, marker="x", zorder=3
                )
            drawn += [abs(value) for value in values if value]
        if row % 2:
            ax.axhspan(row - 0.5, row + 0.5, color="black", alpha=0.04, lw=0)

    if several and drawn and max(drawn) > 100 * min(drawn):
        ax.set_xscale("symlog", linthresh=min(drawn))
    if not drawn:
        ax.set(xlim=(-0.05, 1), xticks=[0])
    label = "seconds" if measure == "time" else measure
    label += f" {side} the instance's best run" if several else f" on {shortened(next(iter(runs)))}"
    ax.set_xlabel(f"{label}: best, mean and worst", **literal())
    ax.set_yticks(range(len(names)), list(map(shortened, names)), **literal())
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.xaxis.set_major_formatter("{x:,.10g}")
    ax.grid(axis="x", alpha=0.3)
    if entries := (entries if several else {}) | crosses:
        legend(ax, entries)
    return figure_of(ax)
