"""The worst conflicts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from fapcore._errors import check_whole
from fapcore._model.evaluate import AnyPlan, evaluate
from fapcore._model.instance import Instance
from fapcore._model.violation import Violation
from fapcore._solution import Solution
from fapcore._words import conflict
from fapcore.plot._canvas import ORANGE, RED, axes, figure_of, literal, plan_of, remark, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ROOM_FOR_CAPTIONS = 2.6  # the width of the axes, in longest bars


def conflicts(
    source: Solution | Instance,
    plan: AnyPlan | None = None,
    *,
    top: int = 12,
    ax: Axes | None = None,
) -> Figure:
    """Draw what the worst broken constraints cost. Hard ones come first, at full length.

    Parameters
    ----------
    source, plan
        A result; or a problem, and a plan for it.
    top
        How many to draw. Default 12.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    check_whole("top", top, least=1)
    problem, assignment = plan_of(source, plan)
    return draw_conflicts(evaluate(problem, assignment).violations()[:top], problem.unit, ax)


def draw_conflicts(worst: Sequence[Violation], unit: str | None, ax: Axes | None = None) -> Figure:
    """One bar for each violation."""
    ax = axes(ax, 0.8 + 0.26 * len(worst))
    if not worst:
        remark(ax, "No constraint is broken.")
        return figure_of(ax)
    longest, rows = max(v.cost for v in worst) or 1, range(len(worst))
    lengths = [longest if v.hard else v.cost for v in worst]
    bars = ax.barh(rows, lengths, 0.7, color=[RED if v.hard else ORANGE for v in worst])
    captions = [_caption(violation, unit) for violation in worst]
    ax.bar_label(bars, captions, padding=4, fontsize="small", **literal())
    names = [", ".join(shortened(link, 44 // len(v.links)) for link in v.links) for v in worst]
    ax.set_yticks(rows, names, **literal())
    ax.set(xlim=(0, _ROOM_FOR_CAPTIONS * longest), ylim=(len(worst) - 0.4, -0.6), xlabel="cost")
    ax.xaxis.set_visible(not all(v.hard for v in worst))
    return figure_of(ax)


def _caption(violation: Violation, unit: str | None) -> str:
    """What is wrong. Letters stand for a product's links, which the axis names in that order."""
    lettered = replace(violation, links=tuple("ABCD"[: len(violation.links)]))
    return "hard: " * violation.hard + conflict(lettered, unit)
