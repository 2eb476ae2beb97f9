"""Scoring a plan from the problem's own tables, apart from the search's kernels."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from fapcore._errors import InputError
from fapcore._model.families import family_of
from fapcore._model.families.family import Tally
from fapcore._model.instance import (
    Instance,
    arrays_of,
    check_problem,
    link_number,
)
from fapcore._model.labels import Label
from fapcore._model.ticks import MAX_TICKS, Array, as_floats, distinct, from_ticks
from fapcore._model.violation import Naming, Violation

Assignment: TypeAlias = Mapping[Any, float]


@dataclass(frozen=True)
class Evaluation:
    """What a plan costs.

    Attributes
    ----------
    cost, hard_violations
        The problem's own objective over soft constraints, and the hard ones broken.
    span, order
        Highest minus lowest frequency used, and the number of distinct frequencies.
    span_share, order_share
        The same as fractions of what is on offer; None where the channels are left open.
    count, weighted, shortfall, relative
        The other measures, over broken soft constraints: their number, their weights, and
        for separations the sums of the shortfall and of shortfall / separation.
    """

    cost: float
    hard_violations: int
    span: float
    order: int
    span_share: float | None
    order_share: float | None
    count: int
    weighted: float
    shortfall: float
    relative: float
    _problem: Instance = field(repr=False, compare=False)
    _plan: Array = field(repr=False, compare=False)

    def violations(self) -> list[Violation]:
        """The broken constraints, worst first: hard ones, then by cost."""
        arrays = arrays_of(self._problem)
        naming = Naming(self._problem.links, arrays.scale, arrays.origins)
        found = [v for table in arrays.tables for v in table.violations(self._plan, naming)]
        return sorted(found, key=lambda v: (not v.hard, -v.cost, -abs(v.required - v.obtained)))


def evaluate(problem: Instance, assignment: Assignment) -> Evaluation:
    """Score `assignment`, a mapping from every link's label to a frequency that it may use."""
    check_problem(problem)
    return score(problem, plan_ticks(problem, assignment))


def plan_ticks(problem: Instance, assignment: Assignment) -> Array:
    """A whole, legal plan as each link's frequency in ticks."""
    plan, given, legal = partial_plan(problem, assignment)
    if not given.all():
        link, others = problem.links[given.argmin()], int((~given).sum()) - 1
        more = f" and {others} more" if others else ""
        raise InputError(f"the plan gives no frequency to link {link}{more}")
    if not legal.all():
        link = problem.links[legal.argmin()]
        frequency = next(
            f for x, f in assignment.items() if link_number(problem, x) == legal.argmin()
        )
        raise InputError(f"link {link} may not use the frequency {frequency}")
    return plan


def partial_plan(problem: Instance, assignment: Assignment) -> tuple[Array, Array, Array]:
    """For each link: its frequency in ticks, whether it has one, and whether it may use it."""
    if not hasattr(assignment, "items"):
        raise InputError(f"a plan maps links to frequencies; found {type(assignment).__name__}")
    arrays, items = arrays_of(problem), list(assignment.items())
    links = np.array([link_number(problem, link) for link, _ in items], np.intp)
    is_series = hasattr(assignment, "dtype")  # whose items would widen a float32
    floats = as_floats(assignment if is_series else [f for _, f in items], "frequency")
    if floats.ndim != 1:
        raise InputError("a plan gives each link one frequency")
    uses = np.bincount(links, minlength=problem.num_links)
    if uses.max() > 1:
        raise InputError(f"the plan names link {problem.links[uses.argmax()]} twice")
    scaled = np.zeros(problem.num_links)
    scaled[links] = floats.clip(-MAX_TICKS, MAX_TICKS) * 10.0**arrays.decimals
    plan = np.rint(scaled.clip(-MAX_TICKS, MAX_TICKS)).astype(np.int64)
    legal = (uses > 0) & np.isclose(scaled, plan, rtol=1e-8, atol=0)
    legal &= arrays.allows(np.arange(problem.num_links), plan)
    return plan, uses > 0, legal


def to_assignment(problem: Instance, plan: Array) -> dict[Label, float]:
    """A plan in ticks, in the user's labels and units."""
    decimals = arrays_of(problem).decimals
    return {x: from_ticks(f, decimals) for x, f in zip(problem.links, plan.tolist(), strict=True)}


def score(problem: Instance, plan: Array) -> Evaluation:
    """Score a plan given in ticks."""
    arrays = arrays_of(problem)
    scale, spectrum = arrays.scale, arrays.spectrum
    tallies = [table.tally(plan, scale) for table in arrays.tables if len(table)]
    total = Tally(*map(sum, zip(Tally(0, 0, 0, 0), *tallies, strict=True)))
    cost = from_ticks(total.cost, scale.cost_decimals)
    if total.relative_cost:
        cost += total.relative_cost / 10**scale.weight_decimals
    span, order = int(np.ptp(plan)), len(distinct(plan))
    return Evaluation(
        cost=cost,
        hard_violations=total.hard,
        span=from_ticks(span, scale.decimals),
        order=order,
        span_share=span / max(int(np.ptp(spectrum)), 1) if len(spectrum) else None,
        order_share=order / len(spectrum) if len(spectrum) else None,
        count=total.broken,
        weighted=from_ticks(total.weight, scale.weight_decimals),
        shortfall=from_ticks(total.shortfall, scale.decimals),
        relative=total.relative,
        _problem=problem,
        _plan=plan,
    )


def is_clean(violations: Iterable[Violation]) -> bool:
    """Whether none of these is interference. A price, as for a change of frequency, is not."""
    return not any(v.hard or family_of(v).is_interference for v in violations)
