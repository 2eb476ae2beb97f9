"""Changing a live plan as little as possible."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Unpack

from fapcore._api.problem import Problem
from fapcore._api.replanning.least_cost import replan_for_cost
from fapcore._api.replanning.most_served import replan_for_served
from fapcore._api.replanning.old_plan import Limits, OldPlan
from fapcore._api.result import Result
from fapcore._api.solve import automatic
from fapcore._control.settings import Options
from fapcore._errors import InputError, check_choice, check_number, check_whole
from fapcore._formats.plans.stated import present_plan
from fapcore._model.evaluate import AnyPlan, assignment_of
from fapcore._model.instance import check_problem
from fapcore._model.labels import Label

REPLAN_OBJECTIVES = ("interference", "served")


def replan(
    problem: Problem,
    old_plan: AnyPlan | None = None,
    *,
    objective: str = "interference",
    max_changes: int | None = None,
    price: float | None = None,
    keep: Iterable[Label] = (),
    executor: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Bring a plan up to date with a changed problem, retuning as few links as possible.

    The result has the least interference found and, for that, the fewest retuned links. Its
    `changes` list them, with the links that came and went.

    Parameters
    ----------
    problem
        The network as it is now.
    old_plan
        The frequencies in use. It may lack new links, name links that are gone, and use
        frequencies that have been withdrawn. A link that it leaves unserved counts as new. By
        default, the present frequencies that the network's own links table gives.
    objective
        ``"interference"`` (default), or ``"served"``: keep the plan clean and serve as many as
        fit. To take a link off the air is then a change too, and `price` is in priority.
    max_changes
        Retune at most this many existing links, those that must move included.
    price
        Retune a link only where that saves more than this much cost. The result's `cost` leaves
        the price out.
    keep
        Links that must not move.
    executor, **options
        As for `solve`, without `initial`.
    """
    check_problem(problem)
    check_choice("objective", objective, REPLAN_OBJECTIVES)
    if options.get("initial") is not None:
        raise InputError("replan starts from old_plan, and takes no initial plan")
    if max_changes is not None:
        check_whole("max_changes", max_changes)
    if price is not None:
        check_number("price", price, least=0)
    in_use = present_plan(problem) if old_plan is None else assignment_of(old_plan, problem)
    old = OldPlan(problem, in_use)
    limits = Limits(old.kept(keep), price or 0, max_changes)
    search = replan_for_served if objective == "served" else replan_for_cost
    method, settings = automatic(problem, options, executor)
    settings = settings.recording(
        old_plan=dict(in_use.items()),
        objective=objective,
        max_changes=max_changes,
        price=price,
        keep=[problem.links[number] for number in limits.kept.nonzero()[0]],
    )
    return search(problem, old, limits, method, settings)
