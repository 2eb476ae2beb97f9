"""The worst conflicts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fapcore._errors import check_whole
from fapcore._model.evaluate import Assignment, evaluate
from fapcore._model.families import family_of
from fapcore._model.instance import Instance
from fapcore._model.violation import Violation
from fapcore._solution import Solution
from fapcore._words import number
from fapcore.plot._canvas import ORANGE, RED, axes, figure_of, literal, plan_of, remark, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def conflicts(
    source: Solution | Instance,
    plan: Assignment | Solution | None = None,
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
    return draw_conflicts(evaluate(*plan_of(source, plan)).violations()[:top], ax)


def draw_conflicts(worst: Sequence[Violation], ax: Axes | None = None) -> Figure:
    """One bar for each violation."""
    ax = axes(ax, 0.8 + 0.26 * len(worst))
    if not worst:
        remark(ax, "No constraint is broken.")
        return figure_of(ax)
    longest, rows = max(v.cost for v in worst) or 1, range(len(worst))
    lengths = [longest if v.hard else v.cost for v in worst]
    bars = ax.barh(rows, lengths, 0.7, color=[RED if v.hard else ORANGE for v in worst])
    ax.bar_label(bars, list(map(_caption, worst)), padding=4, fontsize="small")
    names = [", ".join(shortened(link, 44 // len(v.links)) for link in v.links) for v in worst]
    ax.set_yticks(rows, names, **literal())
    ax.set(xlim=(0, 1.45 * longest), ylim=(len(worst) - 0.4, -0.6), xlabel="cost")
    ax.xaxis.set_visible(not all(v.hard for v in worst))
    return figure_of(ax)


def _caption(violation: Violation) -> str:
    caption = family_of(violation).describe(violation, number)
    return f"hard: {caption}" if violation.hard else caption
