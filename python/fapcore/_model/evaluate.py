"""Scoring a plan from the problem's own tables, apart from the search's kernels."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fapcore._errors import InputError
from fapcore._model.problem import Problem, check_problem
from fapcore._model.tables import Arrays, Kind, Pairs, Triples
from fapcore._model.ticks import MAX_TICKS, Array, as_floats, distinct, from_ticks
from fapcore._model.validate import Label, cost_decimals

Assignment: TypeAlias = Mapping[Any, float]

_NAMES = {Kind.EXACT: "exact gap", Kind.AT: "interference"}


@dataclass(frozen=True)
class Violation:
    """One broken constraint.

    Attributes
    ----------
    kind
        ``"separation"``: the gap should be at least `required`. ``"exact gap"``: it should
        equal it. ``"interference"``: a gap of `required` is what costs (0 is co-channel).
        ``"intermodulation"``: the triple's product should be at least that far off.
        ``"change"``: `required` and `obtained` are the link's present and new frequency.
    links, required, obtained
        Who is involved, the gap asked for, and the gap in the plan.
    cost, hard
        What it adds to the plan's cost: nothing, if it is hard.
    """

    kind: str
    links: tuple[Label, ...]
    required: float
    obtained: float
    cost: float
    hard: bool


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
    _problem: Problem = field(repr=False, compare=False)
    _plan: Array = field(repr=False, compare=False)

    def violations(self) -> list[Violation]:
        """The broken constraints, worst first: hard ones, then by cost."""
        found = _list_violations(self._problem, self._plan)
        return sorted(found, key=lambda v: (not v.hard, -v.cost, -abs(v.required - v.obtained)))


def evaluate(problem: Problem, assignment: Assignment) -> Evaluation:
    """Score `assignment`, a mapping from every link's label to a frequency that it may use."""
    check_problem(problem)
    return score(problem, plan_ticks(problem, assignment))


def plan_ticks(problem: Problem, assignment: Assignment) -> Array:
    """A whole, legal plan as each link's frequency in ticks."""
    plan, given, legal = partial_plan(problem, assignment)
    if not given.all():
        link, others = problem.links[given.argmin()], int((~given).sum()) - 1
        more = f" and {others} more" if others else ""
        raise InputError(f"the plan gives no frequency to link {link}{more}")
    if not legal.all():
        link = problem.links[legal.argmin()]
        frequency = next(f for x, f in assignment.items() if problem._number(x) == legal.argmin())
        raise InputError(f"link {link} may not use the frequency {frequency}")
    return plan


def partial_plan(problem: Problem, assignment: Assignment) -> tuple[Array, Array, Array]:
    """For each link: its frequency in ticks, whether it has one, and whether it may use it."""
    if not hasattr(assignment, "items"):
        raise InputError(f"a plan maps links to frequencies; found {type(assignment).__name__}")
    arrays, items = problem._arrays, list(assignment.items())
    links = np.array([problem._number(link) for link, _ in items], np.intp)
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
    if len(arrays.spectrum):
        column = np.searchsorted(arrays.spectrum, plan).clip(max=len(arrays.spectrum) - 1)
        legal &= (arrays.spectrum[column] == plan) & arrays.domains[arrays.domain_of, column]
    else:
        legal &= (plan > 0) & (plan % 10**arrays.decimals == 0)
    return plan, uses > 0, legal


def to_assignment(problem: Problem, plan: Array) -> dict[Label, float]:
    """A plan in ticks, in the user's labels and units."""
    decimals = problem._arrays.decimals
    return {x: from_ticks(f, decimals) for x, f in zip(problem.links, plan.tolist(), strict=True)}


class _Broken(NamedTuple):
    """The rows of a table that a plan breaks, with the gap that each obtains."""

    table: Pairs | Triples
    gap: Array

    @property
    def lack(self) -> Array:
        separation = (self.table.kind <= Kind.RELATIVE) & ~self.table.hard
        return np.where(separation, self.table.distance - self.gap, 0)

    @property
    def share(self) -> Array:
        share: Array = self.lack / np.maximum(self.table.distance, 1)
        return share


def _broken(arrays: Arrays, plan: Array) -> list[_Broken]:
    p, t = arrays.pairs, arrays.triples
    products = t.lam * (plan[t.a] - plan[t.c]) + t.mu * (plan[t.b] - plan[t.c])
    found = []
    for table, gap in (p, np.abs(plan[p.a] - plan[p.b])), (t, np.abs(products)):
        missed = np.where(
            table.kind <= Kind.RELATIVE,
            gap < table.distance,
            (gap == table.distance) == (table.kind == Kind.AT),
        )
        rows = np.flatnonzero(missed & (table.hard | (table.weight > 0)))
        found.append(_Broken(table.take(rows), gap[rows]))
    return found


def _changed(arrays: Arrays, plan: Array) -> Array:
    holds = arrays.holds
    return np.flatnonzero((plan[holds.link] != holds.frequency) & (holds.hard | (holds.weight > 0)))


def score(problem: Problem, plan: Array) -> Evaluation:
    """Score a plan given in ticks."""
    arrays = problem._arrays
    broken, changed = _broken(arrays, plan), arrays.holds.take(_changed(arrays, plan))
    tables = [changed, *(b.table for b in broken)]
    decimals = cost_decimals(arrays)
    step = 10 ** (decimals - arrays.weight_decimals)
    ticks, fractions = int(changed.weight.sum()) * step, 0.0
    for rows in broken:
        kind, weight = rows.table.kind, rows.table.weight
        relative = kind == Kind.RELATIVE
        ticks += int((np.where(kind == Kind.SHORTFALL, rows.lack, step) * weight)[~relative].sum())
        fractions += math.fsum((rows.share * weight)[relative])
    cost = from_ticks(ticks, decimals)
    span, order, spectrum = int(np.ptp(plan)), len(distinct(plan)), arrays.spectrum
    hard = sum(int(table.hard.sum()) for table in tables)
    return Evaluation(
        cost=cost + fractions / 10**arrays.weight_decimals if fractions else cost,
        hard_violations=hard,
        span=from_ticks(span, arrays.decimals),
        order=order,
        span_share=span / max(int(np.ptp(spectrum)), 1) if len(spectrum) else None,
        order_share=order / len(spectrum) if len(spectrum) else None,
        count=sum(map(len, tables)) - hard,
        weighted=from_ticks(sum(int(t.weight.sum()) for t in tables), arrays.weight_decimals),
        shortfall=from_ticks(sum(sum(b.lack.tolist()) for b in broken), arrays.decimals),
        relative=sum(math.fsum(b.share) for b in broken),
        _problem=problem,
        _plan=plan,
    )


def _list_violations(problem: Problem, plan: Array) -> list[Violation]:
    arrays = problem._arrays

    def violation(
        name: str, links: list[int], wanted: int, got: int, cost: float, hard: bool
    ) -> Violation:
        labels = tuple(problem.links[link] for link in links)
        required, obtained = (from_ticks(ticks, arrays.decimals) for ticks in (wanted, got))
        return Violation(name, labels, required, obtained, cost, bool(hard))

    found = []
    for table, gaps in _broken(arrays, plan):
        ends = [table.a, table.b, table.c] if isinstance(table, Triples) else [table.a, table.b]
        columns = (table.kind, table.distance, gaps, table.weight, table.hard, *ends)
        for kind, wanted, got, weight, hard, *links in zip(*map(list, columns), strict=True):
            cost = from_ticks(weight, arrays.weight_decimals)
            if kind == Kind.SHORTFALL:
                cost = from_ticks(weight * (wanted - got), arrays.weight_decimals + arrays.decimals)
            elif kind == Kind.RELATIVE:
                cost *= int(wanted - got) / int(wanted)
            name = "intermodulation" if len(links) == 3 else _NAMES.get(kind, "separation")
            found.append(violation(name, links, wanted, got, cost, hard))
    changed = arrays.holds.take(_changed(arrays, plan))
    for link, present, weight, hard in zip(*changed.columns().values(), strict=True):
        price = from_ticks(weight, arrays.weight_decimals)
        found.append(violation("change", [link], present, plan[link], price, hard))
    return found
