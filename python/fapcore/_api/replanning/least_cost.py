"""Replanning for the least interference."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fapcore._api.replanning.old_plan import Limits, OldPlan
from fapcore._api.replanning.pricing import priced
from fapcore._api.result import Result, as_result
from fapcore._api.solve import book
from fapcore._compile.compiled import CompiledProblem
from fapcore._compile.normal_form import Form
from fapcore._control.budget import Budget
from fapcore._control.run import Run
from fapcore._control.settings import Settings
from fapcore._model.instance import Instance, arrays_of
from fapcore._search.capped import Cap, within_cap
from fapcore._search.methods.catalogue import Method
from fapcore._search.side_run import pinned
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
        run.start, compiled = run.start or (old.ticks, old.legal), method.compile(searched, run)
        if cap is None:
            method.run(budget := budget_for(compiled))
        else:
            columns = np.where(old.legal, np.searchsorted(compiled.arrays.spectrum, old.ticks), -2)
            limit = Cap(cap, columns, old.on_air)
            if limit.forced(compiled).sum() > cap:  # then an exact gap that is broken stays so
                compiled = method.compile(searched, run, Form.UNMERGED)
                old.check_cap(limit.forced(compiled)[compiled.variable_of] > 0, cap)
            budget = within_cap(method, budget_for(compiled), limit)
        book(budget, method)

    def budget_for(compiled: CompiledProblem) -> Budget:
        return Budget.of(run, compiled, _DEFAULT_SHARE * method.default_work(compiled))

    def finish(result: Solution) -> Result:
        assert run.best is not None
        changes = old.changes(run.best.plan, result)
        bound = result.cost if result.optimal and not price and not kept.any() else 0
        return as_result(replace(result, changes=changes, lower_bound=bound))

    admit = None if cap is None else lambda plan: len(old.changed(plan)) <= cap
    run = Run(searched, settings, "replan", "interference", shown=problem, admit=admit)
    return run.carry_out(search, finish)
