"""Replanning for the least interference."""

from __future__ import annotations

from dataclasses import replace

from fapcore._api.replanning.capped import within_cap
from fapcore._api.replanning.old_plan import Limits, OldPlan
from fapcore._api.replanning.pricing import pinned, priced
from fapcore._api.result import Result, as_result
from fapcore._api.solve import book
from fapcore._control.budget import Budget
from fapcore._control.run import Run
from fapcore._control.settings import Settings
from fapcore._methods.catalogue import Method
from fapcore._model.instance import Instance, arrays_of
from fapcore._solution import Solution

_DEFAULT_SHARE = 0.08  # of a solve's default work: most of the plan is there already
_NEARLY_A_TICK = 0.999


def replan_for_cost(
    problem: Instance, old: OldPlan, limits: Limits, method: Method, settings: Settings
) -> Result:
    """The least interference and, for that, the fewest changes."""
    kept, price, cap = limits
    searched = priced(pinned(problem, old.ticks, kept), old.ticks, old.legal & ~kept, price)
    if settings.target_cost is not None and not price:  # the changes are a fraction of a tick
        tick = 10.0 ** -arrays_of(problem).scale.cost_decimals
        settings = replace(settings, target_cost=settings.target_cost + _NEARLY_A_TICK * tick)

    def search(run: Run) -> None:
        compiled = method.compile(searched, run)
        run.start = run.start or (old.ticks, old.legal)
        budget = Budget.of(run, compiled, _DEFAULT_SHARE * method.default_work(compiled))
        if cap is None:
            method.run(budget)
        else:
            budget = within_cap(method, budget, old, cap)
        book(budget, method)

    def finish(result: Solution) -> Result:
        assert run.best is not None
        changes = old.changes(run.best.plan, result)
        bound = result.cost if result.optimal and not price and not kept.any() else 0
        return as_result(replace(result, changes=changes, lower_bound=bound))

    admit = None if cap is None else lambda plan: len(old.changed(plan)) <= cap
    run = Run(searched, settings, "replan", "interference", shown=problem, admit=admit)
    return run.carry_out(search, finish)
