"""A plan with the unit that its file states, and that plan in a problem's unit."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from fapcore._model.instance import Instance
from fapcore._model.labels import Label
from fapcore._model.ticks import Array, from_ticks, to_ticks
from fapcore._tables import units
from fapcore._tables.units import MHZ, Unit

Plan: TypeAlias = dict[Label, float | None]  # None for a link that is left unserved


class StatedPlan(Plan):
    """A plan with what its table says besides: its unit, and a column of channel numbers."""

    unit: Unit | None = None
    channels: Plan | None = None


def plan_of(links: Iterable[Label], values: Array) -> StatedPlan:
    """The links with their values, of which NaN is none."""
    rows = zip(links, values.tolist(), strict=True)
    return StatedPlan(
        {link: None if math.isnan(f) else int(f) if f.is_integer() else f for link, f in rows}
    )


def in_unit_of(problem: Instance, plan: Plan) -> Plan:
    """A plan as its file stated it, in the unit of the problem's frequencies."""
    if not isinstance(plan, StatedPlan):
        return plan
    target = units.named(problem.unit or "")
    if plan.unit and target and target.quantity == plan.unit.quantity:
        return _converted(plan, plan.unit, target)
    offered = set(problem.frequencies)
    readings = {"": dict(plan)}
    if plan.channels:
        readings["its column of channel numbers is used"] = dict(plan.channels)
    if plan.unit:
        readings[f"it is converted from {plan.unit.name} to MHz"] = _converted(plan, plan.unit, MHZ)
    best = max(readings, key=lambda how: sum(f in offered for f in readings[how].values()))
    if best:
        message = f"the network's frequencies state no unit; to make the plan fit them, {best}"
        warnings.warn(message, stacklevel=2)
    return readings[best]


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
