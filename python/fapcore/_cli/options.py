"""The options that several commands take."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from fapcore._api.solve import OBJECTIVES
from fapcore._search.methods.catalogue import PRESETS

F = TypeVar("F", bound=Callable[..., Any])

PATH = click.Path(path_type=Path, readable=False)  # the readers and writers explain failures better


def together(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    """Several options as one, listed in this order."""

    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def option(name: str, kind: Any, metavar: str, help: str, **more: Any) -> Callable[[F], F]:
    """An option with a value."""
    return click.option(*name.split(), type=kind, metavar=metavar, help=help, **more)


def choice(name: str, choices: Any, help: str, default: str | None = None) -> Callable[[F], F]:
    """An option that is one of a few names."""
    help = f"{help}: {', '.join(choices)}."
    return option(name, click.Choice(choices), "NAME", help, default=default, show_default=True)


instance = click.argument("instance", type=PATH)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
report = option("--report", PATH, "FILE", "Write an HTML page with pictures.")
plan_sheet = option("--plan-sheet", str, "NAME", "The sheet of a workbook that holds the plan.")

aims = together(
    choice("--objective", OBJECTIVES, "What to aim at", "interference"),
    choice("--preset", PRESETS, "The method's settings", "tuned"),
)

limits = together(
    option("--time-limit", float, "SECONDS", "Search for this long, or until the optimum."),
    option("--max-iterations", int, "N", "A budget of iterations; repeatable with a seed."),
    option("--workers", int, "N", "Threads for a search, or tasks at a time on a cluster."),
    option("--scheduler", str, "ADDRESS", "Search on the Dask cluster at tcp://HOST:PORT."),
)

searching = together(
    option(
        "-o --output",
        PATH,
        "FILE",
        "The plan: CSV, TSV, xlsx, JSON or GeoJSON. By default printed.",
    ),
    click.option("--details", is_flag=True, help="Add the links table's own columns to the plan."),
    click.option("--by-cell", is_flag=True, help="Put a cell's carriers on one row of the plan."),
    report,
    as_json,
    click.option("-q", "--quiet", is_flag=True, help="No progress bar and no summary."),
    limits,
    option("--seed", int, "N", "The random seed. By default drawn, and reported."),
    option(
        "--target-cost",
        float,
        "VALUE",
        "Stop at this cost, span or order, or once this much is served.",
    ),
    option("--checkpoint", PATH, "FILE", "Keep the best plan here, and continue from it."),
)
