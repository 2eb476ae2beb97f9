"""A plan as its file or its network states it, and in a problem's unit."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from fapcore._errors import InputError
from fapcore._formats.network.links import PRESENT
from fapcore._model.instance import Instance, arrays_of, details_of
from fapcore._model.labels import Label
from fapcore._model.ticks import Array, from_ticks, to_ticks
from fapcore._tables import units
from fapcore._tables.kinds import is_blank
from fapcore._tables.units import MHZ, Unit

Plan: TypeAlias = dict[Label, float | None]  # None for a link that is left unserved


class StatedPlan(Plan):
    """A plan with what its table says besides: its unit."""

    unit: Unit | None = None


def plan_of(links: Iterable[Label], values: Array) -> StatedPlan:
    """The links with their values, of which NaN is none."""
    rows = zip(links, values.tolist(), strict=True)
    return StatedPlan(
        {link: None if math.isnan(f) else int(f) if f.is_integer() else f for link, f in rows}
    )


def in_unit_of(problem: Instance, plan: Plan, doubt: Callable[[str], None] = warnings.warn) -> Plan:
    """A plan as its file stated it, in the unit of the problem's frequencies."""
    if not isinstance(plan, StatedPlan) or plan.unit is None:
        return dict(plan)
    if target := frequency_unit(problem.unit):
        return _converted(plan, plan.unit, target)
    offered, in_mhz = set(problem.frequencies), _converted(plan, plan.unit, MHZ)
    if len(offered.intersection(in_mhz.values())) <= len(offered.intersection(plan.values())):
        return dict(plan)
    doubt(
        "the network's frequencies state no unit; to make the plan fit them, it is converted from "
        f"{plan.unit.name} to MHz: state their unit, as in 470:471:0.025MHz"
    )
    return in_mhz


def present_plan(problem: Instance) -> Plan:
    """The frequencies that the network itself says its links are on; None for a new link."""
    arrays, texts = arrays_of(problem), details_of(problem).get(PRESENT, ())
    values = np.full(problem.num_links, np.nan)
    for number, text in enumerate(texts):
        try:
            values[number] = np.nan if text is None or is_blank(str(text)) else float(text)
        except ValueError:
            raise InputError(
                f"cannot read {text!r}, the present frequency of link {problem.links[number]}; "
                "correct it, or clear it if the link is new"
            ) from None
    held = arrays.present
    values[held.link] = [from_ticks(f, arrays.decimals) for f in held.frequency.tolist()]
    if np.isnan(values).all():
        raise InputError(
            "no plan is given, and the network has no present frequencies; give a plan, or name "
            'their column in the links table with --columns "frequency=HEADER"'
        )
    return dict(plan_of(problem.links, values))


def frequency_unit(name: object) -> Unit | None:
    """The unit of frequency with this name, if it is one."""
    unit = units.named(name) if isinstance(name, str) else None
    return unit if unit and unit.quantity == units.FREQUENCY else None


def _converted(plan: Plan, unit: Unit, target: Unit) -> Plan:
    if unit == target:
        return dict(plan)
    served = {link: f for link, f in plan.items() if f is not None}
    values = units.convert(np.array([*served.values()], float), unit, target)
    ticks, decimals = to_ticks(values, "frequency")
    exact = np.array([from_ticks(tick, decimals) for tick in ticks.tolist()], float)
    return plan | plan_of(served, exact)
