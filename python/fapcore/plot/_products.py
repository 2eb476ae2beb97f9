"""Intermodulation products beside the carriers that make them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from fapcore._errors import check_whole
from fapcore._model.evaluate import AnyPlan, Evaluation, evaluate
from fapcore._model.families.products import Products
from fapcore._model.families.triples import Triples
from fapcore._model.instance import Instance, arrays_of, details_of
from fapcore._model.product_hits import hits_received
from fapcore._model.product_rule import Rule
from fapcore._model.product_types import ProductType
from fapcore._model.serving import UNSERVED
from fapcore._model.ticks import Array
from fapcore._solution import Solution
from fapcore._words import counted, heading, listed
from fapcore.plot._canvas import (
    BLUE,
    PALETTE,
    RED,
    axes,
    figure_of,
    legend,
    literal,
    plan_of,
    remark,
    shortened,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLUMNS = 900  # marks of one kind in a row: as many as can be told apart on a page
_MARGIN = 0.1  # of the carriers' span; products further out are near no carrier
_CARRIER_HEIGHT, _PRODUCTS_HEIGHT = 0.85, 0.5  # in rows


@dataclass
class CarrierSet:
    """Links whose products are constrained: by `rules`, or one by one, as `single` frequencies."""

    links: Array
    victims: set[int] = field(default_factory=set)
    rules: list[Rule] = field(default_factory=list)
    single: dict[str, Array] = field(default_factory=dict)


def products(
    source: Solution | Instance,
    plan: AnyPlan | None = None,
    *,
    top: int = 8,
    ax: Axes | None = None,
) -> Figure:
    """Draw carriers as tall lines, and their intermodulation products as short ones.

    Each set of links under a product rule, such as a site, has a row. A carrier is red where a
    product lands too close to it.

    Parameters
    ----------
    source, plan
        A result; or a problem, and a plan for it.
    top
        How many sets to draw, those with the most carriers hit first. Default 8.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    check_whole("top", top, least=1)
    problem, assignment = plan_of(source, plan)
    scored = evaluate(problem, assignment)
    return draw_products(problem, scored, carrier_sets(scored)[:top], ax)


def carrier_sets(scored: Evaluation) -> list[CarrierSet]:
    """The sets of served links that make products, those with the most carriers hit first."""
    arrays, plan = arrays_of(scored._problem), scored._plan
    served = plan != UNSERVED
    by_links: dict[bytes, CarrierSet] = {}
    for rule in (rule for table in arrays.rule_tables for rule in table.among(served).rules()):
        if (
            len(rule.links) >= rule.kind.transmitters
            and rule.distance
            and (rule.hard or rule.weight)
        ):
            carriers = by_links.setdefault(np.sort(rule.links).tobytes(), CarrierSet(rule.links))
            carriers.rules.append(rule)
            carriers.victims.update(rule.links[hits_received(plan[rule.links], rule) > 0].tolist())
    sets = list(by_links.values())
    named, triples = arrays.table(Products).among(served), arrays.table(Triples).among(served)
    if len(named) or len(triples):
        sets.append(_single_products(named, triples, plan))
    return sorted(sets, key=lambda carriers: -len(carriers.victims))


def _single_products(named: Products, triples: Triples, plan: Array) -> CarrierSet:
    """The products that are listed one by one. A triple's is the one that lands near its a."""
    carriers = CarrierSet(np.unique(np.concatenate([*named.ends(), *triples.ends()])))
    carriers.victims.update(named.charged(plan).victim.tolist(), triples.charged(plan).a.tolist())
    landing = named.multiple * (plan[named.a] - plan[named.c]) + plan[named.b]
    kinds = np.column_stack([np.where(named.a == named.b, 2, 3), named.multiple])
    for kind in np.unique(kinds, axis=0).tolist():
        carriers.single[ProductType(*kind).name] = landing[(kinds == kind).all(axis=1)]
    if len(triples):
        b, c = plan[triples.b], plan[triples.c]
        carriers.single["triple"] = c + triples.mu * (c - b) / triples.lam
    return carriers


def draw_products(
    problem: Instance, scored: Evaluation, sets: list[CarrierSet], ax: Axes | None = None
) -> Figure:
    """A row for each of the sets."""
    ax = axes(ax, 1.2 + 0.7 * len(sets))
    if not sets:
        remark(ax, "No constraint is on an intermodulation product.")
        return figure_of(ax)
    plan, tick = scored._plan, 10.0 ** -arrays_of(scored._problem).decimals
    used = plan[np.concatenate([carriers.links for carriers in sets])]
    margin = max(_MARGIN * np.ptp(used), 1)
    edges = used.min() - margin, used.max() + margin

    entries: dict[str, Any] = {}
    next_colour = cycle(PALETTE[1:])
    colours: dict[str, str] = defaultdict(lambda: next(next_colour))

    def mark(name: str, ticks: Array, bottom: float, height: float, **style: Any) -> None:
        """One broken line for all the marks, which keeps an SVG small."""
        if len(x := _thinned(ticks, *edges) * tick):
            y = np.tile([bottom, bottom - height, np.nan], len(x))
            ax.plot(np.repeat(x, 3), y, solid_capstyle="butt", label=name, **style)
            entries[name] = ax.plot([], [], c=style["c"], lw=2)[0]

    for row, carriers in enumerate(sets):
        base, is_hit = row + _CARRIER_HEIGHT / 2, np.isin(carriers.links, list(carriers.victims))
        for name, links, colour in (
            ("carrier", carriers.links[~is_hit], BLUE),
            ("carrier that is hit", carriers.links[is_hit], RED),
        ):
            mark(name, plan[links], base, _CARRIER_HEIGHT, c=colour, lw=1.2, zorder=3)
        kinds = dict(sorted(_products_by_type(carriers, plan)))
        height = _PRODUCTS_HEIGHT / len(kinds)
        for lane, (name, ticks) in enumerate(kinds.items()):
            mark(f"{name} product", ticks, base - lane * height, height, c=colours[name], lw=0.5)
        ax.axhline(base, color="black", alpha=0.2, lw=0.6)

    ax.set_yticks(range(len(sets)), [_name(problem, carriers) for carriers in sets], **literal())
    ax.set(xlim=(edges[0] * tick, edges[1] * tick), ylim=(len(sets) - 0.5, -0.5))
    ax.set_xlabel(heading("frequency", problem.unit))
    ax.ticklabel_format(axis="x", useOffset=False, style="plain")
    legend(ax, dict(sorted(entries.items(), key=lambda entry: entry[0].endswith("product"))))
    return figure_of(ax)


def _products_by_type(carriers: CarrierSet, plan: Array) -> Iterator[tuple[str, Array]]:
    yield from carriers.single.items()
    f = plan[carriers.links]
    for kind in {rule.kind for rule in carriers.rules}:
        if kind.transmitters == 2:
            landing = (kind.multiple + 1) * f[:, None] - kind.multiple * f
            yield kind.name, landing[~np.eye(len(f), dtype=np.bool_)]
        else:
            a, b = (column[:, None] for column in np.triu_indices(len(f), 1))
            c = np.arange(len(f))
            yield kind.name, (f[a] + f[b] - f[c])[(c != a) & (c != b)]


def _thinned(ticks: Array, low: float, high: float) -> Array:
    """One of the frequencies in each column of the picture that has any."""
    inside = ticks[(low <= ticks) & (ticks < high)]
    columns = np.full(_COLUMNS + 1, np.nan)
    columns[((inside - low) / (high - low) * _COLUMNS).astype(np.intp)] = inside
    return np.asarray(columns[~np.isnan(columns)])


def _name(problem: Instance, carriers: CarrierSet) -> str:
    """The site and the group that a set's links have in common, or else its first links."""
    links, details = carriers.links.tolist(), details_of(problem)
    columns = [
        {details[name][link] for link in links} for name in ("site", "group") if name in details
    ]
    shared = [str(*values) for values in columns if len(values) == 1 and None not in values]
    name = ", ".join(shared) or listed([problem.links[link] for link in links], 1)
    return f"{shortened(name, 24)}\n{counted(len(links), 'carrier')}"
