"""`fapcore info`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import fapcore
from fapcore._cli import options, terminal
from fapcore._cli.files import Reader
from fapcore._cli.reading_options import reading
from fapcore._files.ledger import FILE
from fapcore._model.metrics import Metrics
from fapcore._words import Facts, Table, bound_facts, number, reading_facts, reading_members


@click.command("info")
@options.instance
@options.option(
    "--co-site", float, "GAP", "Separations above this are co-site.", default=10, show_default=True
)
@options.as_json
@reading
def command(instance: Path, co_site: float, as_json: bool, **given: Any) -> None:
    """Show a network's size, how it was read, its lower bounds and obstacles."""
    reader = Reader.take(given)
    problem = reader.problem(instance)
    reader.finish()
    metrics, bounds = problem.metrics(co_site), fapcore.lower_bounds(problem)
    ledger = getattr(problem.reading, "ledger", ())
    if as_json:
        least = {"cost": bounds.cost, "span": bounds.span, "order": bounds.order}
        members = {"name": problem.name, **reading_members(problem), **vars(metrics)}
        members |= {"ledger": [entry._asdict() for entry in ledger], "lower_bounds": least}
        members["doubts"] = list(getattr(problem.reading, "doubts", ()))
        obstacles = list(map(vars, bounds.obstacles))
        terminal.say_json({**members, "obstacles": obstacles, "simd": fapcore.simd_path()})
        return
    facts = [("problem", problem.name), *reading_facts(problem)]
    facts += [*_facts(metrics), *bound_facts(bounds)]
    terminal.say(terminal.fact_lines([*facts, ("vector path", fapcore.simd_path())]))
    if any(entry.part != FILE for entry in ledger):
        rows = [(f"{e.table} {e.part}".strip(), *e[2:]) for e in ledger]
        table = Table(("part", "name", "is", "as, or why", "unit"), rows, 5)
        terminal.say(["", "How the input was read:", *terminal.table_lines(table)])
    terminal.say(terminal.obstacle_lines(bounds.obstacles))


def _facts(metrics: Metrics) -> Facts:
    offered = f"{metrics.frequencies:,}, spanning {number(metrics.spectrum_span)}"
    return [
        ("links", f"{metrics.links:,}"),
        ("frequencies", offered if metrics.frequencies else "open channels"),
        ("constraints", f"{metrics.constraints:,} ({metrics.hard_constraints:,} hard)"),
        ("density", f"{100 * metrics.density:.3g}% of link pairs"),
        ("largest degree", f"{metrics.largest_degree:,}"),
        ("co-site separations", f"{metrics.co_site_share:.1%}"),
        ("largest co-site separation", number(metrics.largest_co_site_separation)),
        ("largest far-site separation", number(metrics.largest_far_site_separation)),
        *([("plans", f"10^{metrics.log10_plans:.1f}")] if metrics.frequencies else []),
    ]
