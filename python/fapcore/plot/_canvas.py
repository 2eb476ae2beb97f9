"""What the pictures share: matplotlib itself, their look, and labels that stay text."""

from __future__ import annotations

import importlib.util
import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fapcore._errors import InputError
from fapcore._files.atomic import check_writable, save
from fapcore._files.source import naming
from fapcore._model.evaluate import AnyPlan, Assignment
from fapcore._model.instance import Instance, check_problem
from fapcore._model.labels import Label
from fapcore._solution import Solution, assignment_of
from fapcore._tables.sheets import output_suffix
from fapcore._words import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLUE, ORANGE, RED, GREY = "#2b6cb0", "#e08a1e", "#b42318", "#8a94a0"
PALETTE = (BLUE, ORANGE, "#2f9e6e", "#a05eb5", "#56b4e9", "#8c6d31", "#e377a2", GREY)

_SUFFIXES = (".png", ".svg", ".pdf")
_CJK_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Micro Hei", "WenQuanYi Zen Hei"),
    *("Microsoft YaHei", "Malgun Gothic", "Hiragino Sans", "Arial Unicode MS"),
)


def check_installed() -> None:
    """Refuse to draw where the plot extra is missing."""
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError(
            'pictures and reports need the plot extra: run `pip install ".[plot]"` '
            "in a clone of fapcore"
        )


def plan_of(source: Solution | Instance, plan: AnyPlan | None) -> tuple[Instance, Assignment]:
    """The problem and the plan, from a result or from the two."""
    if isinstance(source, Solution):
        return source.problem, assignment_of(source if plan is None else plan, source.problem)
    check_problem(source)
    if plan is None:
        raise InputError("give a Result, or a Problem and a plan")
    return source, assignment_of(plan, source)


def on_air(plan: Assignment) -> dict[Label, float]:
    """A plan without its unserved links."""
    return {link: frequency for link, frequency in plan.items() if frequency is not None}


def axes(ax: Axes | None, height: float = 3) -> Axes:
    """`ax`, or the axes of a new figure that is so many inches high."""
    if ax is None:
        check_installed()
        from matplotlib.figure import Figure

        ax = Figure(figsize=(9, height), layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def figure_of(ax: Axes) -> Figure:
    """The whole figure, also where `ax` is in a subfigure."""
    return ax.figure.figure


def shortened(label: object, most: int = 40) -> str:
    """A label on one line, without its middle if it is long."""
    text = printable(label)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def literal() -> dict[str, Any]:
    """Text properties under which ``$x$`` is no formula, and CJK finds a font if there is one."""
    from matplotlib import font_manager, rcParams

    installed = set(font_manager.get_font_names())
    families = [*rcParams["font.family"], *(name for name in _CJK_FONTS if name in installed)]
    return {"parse_math": False, "usetex": False, "fontfamily": families}


def legend(ax: Axes, entries: dict[str, Any]) -> None:
    """A legend above the axes. Its texts are set afterwards, or ``_a`` would be left out."""
    box = ax.legend(
        list(entries.values()),
        ["-"] * len(entries),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=5 if max(map(len, entries)) < 16 else 4,
        frameon=False,
        fontsize="small",
        borderaxespad=0.2,
    )
    for text, label in zip(box.get_texts(), entries, strict=True):
        text.set(text=shortened(label), **literal())


def remark(ax: Axes, text: str) -> None:
    """Words in place of a picture that would be empty."""
    ax.set_axis_off()
    ax.text(0.5, 0.5, text, ha="center", va="center", transform=ax.transAxes)


def as_svg(figure: Figure) -> str:
    """The figure as SVG whose text is text, which the viewer sets in its own fonts."""
    from matplotlib import rc_context

    output = io.StringIO()
    with rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(output, format="svg", metadata=unsigned)
    return output.getvalue()


def check_picture_path(path: Path) -> None:
    """Raise InputError, with the cause, unless a picture can be saved at `path`."""
    check_installed()
    check_writable(path)
    with naming(path):
        output_suffix(path, _SUFFIXES)


def save_picture(figure: Figure, path: Path) -> None:
    """Save a figure atomically as PNG, SVG or PDF, by the suffix."""
    suffix, output = output_suffix(path, _SUFFIXES), io.BytesIO()
    if suffix == ".svg":
        output.write(as_svg(figure).encode())
    else:
        figure.savefig(output, format=suffix[1:], dpi=150)
    save(path, output.getvalue())
