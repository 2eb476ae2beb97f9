"""Methods against time, over their seeds: convergence, and time to a target."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from fapcore._comparison.summary import Comparison, by_instance
from fapcore._comparison.trials import MORE_IS_BETTER, Trial
from fapcore._errors import InputError, check_choice, check_number
from fapcore._model.ticks import Array
from fapcore._words import number
from fapcore.plot._canvas import PALETTE, axes, figure_of, legend, literal, remark, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PANEL_HEIGHT, _MOST_PANELS = 3.2, 20  # inches; and a picture that can still be opened
_MOMENTS = 400  # at which the runs are sampled: about one for every three pixels
_EARLIEST = 1e-5  # seconds, as a logarithmic axis has no zero
_HEADROOM = 1  # times the spread of the late plans; the first ones would flatten all the rest


def convergence(
    compared: Comparison, *, instance: str | None = None, ax: Axes | None = None
) -> Figure:
    """Draw each method's best plan against time: the median run, in a band from best to worst.

    The figure is the objective's. Only plans that break no hard constraint count and, for span,
    order and served, only clean ones. A line starts when more than half of the runs have one.

    Parameters
    ----------
    compared
        What `fapcore.compare` returned.
    instance
        The one to draw. By default each has a panel.
    ax
        The axes to draw one instance on. By default those of a new figure.
    """
    for name, methods, panel in _panels(compared, instance, ax):
        _draw_convergence(panel, name, methods, compared.measure)
    return figure_of(panel)


def time_to_target(
    compared: Comparison,
    target: float | None = None,
    *,
    instance: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw the share of each method's runs that have reached a target, against time.

    Parameters
    ----------
    compared, instance, ax
        As for `convergence`, which also says which plans count.
    target
        A value of the objective. By default, on each instance, the best that more than half of
        any method's runs reach.
    """
    if target is not None:
        check_number("target", target)
    for name, methods, panel in _panels(compared, instance, ax):
        _draw_time_to_target(panel, name, methods, compared.measure, target)
    return figure_of(panel)


def check_room(instances: int) -> None:
    """Refuse more instances than one picture has panels for."""
    if instances > _MOST_PANELS:
        raise InputError(f"a picture against time takes {_MOST_PANELS} instances, not {instances}")


def _panels(
    compared: Comparison, instance: str | None, ax: Axes | None
) -> list[tuple[str, dict[str, list[Trial]], Axes]]:
    """Each instance to draw, with its trials by method and its axes."""
    if not isinstance(compared, Comparison) or not compared.trials:
        raise InputError("expected the Comparison that fapcore.compare returns")
    trials = by_instance(compared)
    if instance is not None:
        check_choice("instance", instance, trials)
    names = list(trials) if instance is None else [instance]
    if ax is not None and len(names) > 1:
        raise InputError("one pair of axes takes one instance; name it with instance=")
    check_room(len(names))
    panels = [axes(ax, _PANEL_HEIGHT * len(names))]
    if len(names) > 1:
        figure = figure_of(panels[0])
        figure.clear()
        panels = [axes(panel) for panel in figure.subplots(len(names))]
    return [(name, trials[name], panel) for name, panel in zip(names, panels, strict=True)]


def _draw_convergence(
    ax: Axes, instance: str, methods: dict[str, list[Trial]], measure: str
) -> None:
    moments, sign = _moments(methods, measure), _sign(measure)
    if not len(moments):
        return _say_none_counts(ax, instance)
    entries: dict[str, Any] = {}
    late: list[float] = []
    for (method, runs), colour in zip(methods.items(), cycle(PALETTE)):
        losses = np.sort([_losses(run, measure, moments) for run in runs], axis=0)
        worst = np.where(np.isfinite(losses), losses, -np.inf).max(axis=0)
        best, median, worst = (
            np.where(np.isfinite(row), sign * row, np.nan)
            for row in (losses[0], losses[len(runs) // 2], worst)
        )
        ax.fill_between(moments, best, worst, step="post", color=colour, alpha=0.2, lw=0)
        entries[method] = ax.step(moments, median, where="post", color=colour)[0]
        late += [*best[-1:], *worst[-1:], median[-_MOMENTS // 3]]
    least, most = np.nanmin(late), np.nanmax(late)
    if spread := most - least:
        low, high = ax.get_ylim()
        below, above = (0.1, _HEADROOM) if sign > 0 else (_HEADROOM, 0.1)
        ax.set_ylim(max(low, least - below * spread), min(high, most + above * spread))
    ax.yaxis.set_major_formatter("{x:,.10g}")
    ax.set_ylabel(f"{measure}: median, best and worst")
    _finish(ax, f"seconds on {shortened(instance)}", moments, entries)


def _draw_time_to_target(
    ax: Axes, instance: str, methods: dict[str, list[Trial]], measure: str, target: float | None
) -> None:
    moments, sign = _moments(methods, measure), _sign(measure)
    if not len(moments):
        return _say_none_counts(ax, instance)
    losses = {
        method: np.sort([_losses(run, measure, moments) for run in runs], axis=0)
        for method, runs in methods.items()
    }
    if target is None:
        ends = [runs[:, -1] for runs in losses.values()]
        median, best = min(end[len(end) // 2] for end in ends), min(end[0] for end in ends)
        target = sign * (median if np.isfinite(median) else best)
    entries: dict[str, Any] = {}
    for (method, runs), colour in zip(losses.items(), cycle(PALETTE)):
        reached = (runs <= sign * target).mean(axis=0)
        entries[method] = ax.step(moments, reached, where="post", color=colour)[0]
    ax.set(ylim=(-0.03, 1.03), ylabel="runs that have reached it")
    ax.yaxis.set_major_formatter("{x:.0%}")
    _finish(ax, f"seconds to {measure} {number(target)} on {shortened(instance)}", moments, entries)


def _sign(measure: str) -> int:
    return -1 if measure in MORE_IS_BETTER else 1


def _moments(methods: dict[str, list[Trial]], measure: str) -> Array:
    """Times from just before the first plan that counts to just after the last run; or none."""
    runs = [run for runs in methods.values() for run in runs]
    firsts = [trace[0][0] for run in runs if (trace := run.trace(measure))]
    if not firsts:
        return np.zeros(0)
    first, last = max(min(firsts), _EARLIEST), max(*(run.runtime for run in runs), _EARLIEST)
    return np.geomspace(0.8 * first, 1.05 * last, _MOMENTS)


def _losses(run: Trial, measure: str, moments: Array) -> Array:
    """The run's figure at each moment, signed so that less is better; infinite before a plan."""
    times, values = np.array(run.trace(measure), float).reshape(-1, 2).T
    losses = np.append(np.inf, _sign(measure) * values)
    return losses[np.searchsorted(times, moments, side="right")]


def _say_none_counts(ax: Axes, instance: str) -> None:
    remark(ax, f"On {shortened(instance)}, every plan breaks constraints.")
    ax.texts[-1].set(**literal())


def _finish(ax: Axes, label: str, moments: Array, entries: dict[str, Any]) -> None:
    ax.set(xscale="log", xlim=(moments[0], moments[-1]))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("{x:g}" if moments[-1] < 10 * moments[0] else "")
    ax.set_xlabel(label, **literal())
    ax.grid(alpha=0.3)
    legend(ax, entries)
