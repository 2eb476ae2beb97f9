"""Scoring a plan from the problem's own tables, apart from the search's kernels."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeAlias, cast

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
from fapcore._model.serving import UNSERVED, fixed_left_out, tables_in_force, worth_of
from fapcore._model.ticks import MAX_TICKS, Array, as_floats, distinct, from_ticks
from fapcore._model.violation import Naming, Violation

Assignment: TypeAlias = Mapping[Any, float | None]


class HasPlan(Protocol):
    """A solver's result."""

    @property
    def assignment(self) -> Assignment: ...


AnyPlan: TypeAlias = Assignment | HasPlan | Array  # whatever a user may give as a plan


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
    served, unserved
        The sum of the priorities of the links that have a frequency, and the other links.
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

    @property
    def served(self) -> float:
        return worth_of(arrays_of(self._problem), self._plan != UNSERVED)

    @property
    def unserved(self) -> tuple[Label, ...]:
        return tuple(self._problem.links[i] for i in np.flatnonzero(self._plan == UNSERVED))

    def violations(self) -> list[Violation]:
        """The broken constraints, worst first: hard ones, then by cost."""
        arrays = arrays_of(self._problem)
        naming = Naming(self._problem.links, arrays.scale, arrays.origins)
        tables = tables_in_force(arrays, self._plan)
        found = [v for table in tables for v in table.violations(self._plan, naming)]
        absent = fixed_left_out(arrays, self._plan)
        for link, at, origin in absent.rows(absent.link, absent.frequency):
            found.append(naming.violation("unserved", [link], (at, at), 0, True, origin))
        return sorted(found, key=lambda v: (not v.hard, -v.cost, -abs(v.required - v.obtained)))


def evaluate(problem: Instance, assignment: AnyPlan) -> Evaluation:
    """Score a result, a mapping from every link's label to its frequency, or a NumPy array.

    An array is in the order of `problem.links`. A link whose frequency is None, or NaN in an
    array, is unserved. That breaks nothing, unless the link is fixed.
    """
    check_problem(problem)
    return score(problem, plan_ticks(problem, assignment_of(assignment, problem)))


def assignment_of(plan: AnyPlan, problem: Instance) -> Assignment:
    """A result's plan, an array's under the links' labels, or the plan itself."""
    if isinstance(plan, np.ndarray):
        return _labelled(plan, problem)
    if hasattr(plan, "columns"):
        raise InputError(
            "a plan maps links to frequencies; turn a frame into one with fapcore.read_plan(frame)"
        )
    found: Any = plan if hasattr(plan, "items") else getattr(plan, "assignment", plan)
    return cast(Assignment, found)


def _labelled(frequencies: Array, problem: Instance) -> Assignment:
    if frequencies.shape != (problem.num_links,):
        raise InputError(
            f"a plan as an array has one frequency for each of the {problem.num_links} links, "
            f"in the order of problem.links; found the shape {frequencies.shape}"
        )
    cells = frequencies.tolist()  # in which a masked entry is None
    on_air = np.array([cell is not None and cell == cell for cell in cells], np.bool_)
    floats = iter(as_floats(frequencies[on_air], "frequency").tolist())
    values = (next(floats) if is_served else None for is_served in on_air)
    plain = (int(f) if f is not None and f.is_integer() else f for f in values)
    return dict(zip(problem.links, plain, strict=True))


def plan_ticks(problem: Instance, assignment: Assignment) -> Array:
    """A legal plan that names every link, as each one's frequency in ticks, or `UNSERVED`."""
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
    """For each link: its frequency in ticks, whether the plan names it, and whether that is legal.

    A link whose frequency is None is named, legal and `UNSERVED`.
    """
    if not hasattr(assignment, "items"):
        raise InputError(
            "a plan maps links to frequencies, or is a NumPy array of them; "
            f"found {type(assignment).__name__}"
        )
    arrays, items = arrays_of(problem), list(assignment.items())
    links = np.array([link_number(problem, link) for link, _ in items], np.intp)
    on_air = np.array([frequency is not None for _, frequency in items], np.bool_)
    is_series = hasattr(assignment, "dtype") and on_air.all()  # whose items would widen a float32
    frequencies = assignment if is_series else [f for _, f in items if f is not None]
    floats = as_floats(frequencies, "frequency")
    if floats.ndim != 1:
        raise InputError("a plan gives each link one frequency")
    uses = np.bincount(links, minlength=problem.num_links)
    if uses.max() > 1:
        raise InputError(f"the plan names link {problem.links[uses.argmax()]} twice")
    scaled = np.zeros(problem.num_links)
    scaled[links[on_air]] = floats.clip(-MAX_TICKS, MAX_TICKS) * 10.0**arrays.decimals
    plan = np.rint(scaled.clip(-MAX_TICKS, MAX_TICKS)).astype(np.int64)
    legal = (uses > 0) & np.isclose(scaled, plan, rtol=1e-8, atol=0)
    legal &= arrays.allows(np.arange(problem.num_links), plan)
    plan[links[~on_air]], legal[links[~on_air]] = UNSERVED, True
    return plan, uses > 0, legal


def to_assignment(problem: Instance, plan: Array) -> dict[Label, float | None]:
    """A plan in ticks, in the user's labels and units."""
    decimals = arrays_of(problem).decimals
    frequencies = (None if f == UNSERVED else from_ticks(f, decimals) for f in plan.tolist())
    return dict(zip(problem.links, frequencies, strict=True))


def score(problem: Instance, plan: Array) -> Evaluation:
    """Score a plan given in ticks."""
    arrays = arrays_of(problem)
    scale, spectrum = arrays.scale, arrays.spectrum
    tallies = [table.tally(plan, scale) for table in tables_in_force(arrays, plan) if len(table)]
    total = Tally(*map(sum, zip(Tally(0, 0, 0, 0), *tallies, strict=True)))
    cost = from_ticks(total.cost, scale.cost_decimals)
    if total.relative_cost:
        cost += total.relative_cost / 10**scale.weight_decimals
    span, order = spectrum_used(plan)
    return Evaluation(
        cost=cost,
        hard_violations=total.hard + len(fixed_left_out(arrays, plan)),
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


def spectrum_used(plan: Array) -> tuple[int, int]:
    """A plan's span in ticks, and its order."""
    used = distinct(plan[plan != UNSERVED])
    return int(used[-1] - used[0]) if len(used) else 0, len(used)


def is_clean(violations: Iterable[Violation]) -> bool:
    """Whether none of these is interference. A price, as for a change of frequency, is not."""
    return not any(v.hard or family_of(v).is_interference for v in violations)
