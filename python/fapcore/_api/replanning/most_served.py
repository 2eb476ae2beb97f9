"""Replanning for a clean plan that serves as many as fit."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fapcore._api.replanning.old_plan import Limits, OldPlan
from fapcore._api.result import Result, as_result
from fapcore._api.solve import book
from fapcore._control.run import Run
from fapcore._control.settings import Settings
from fapcore._errors import InputError
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.instance import Instance, arrays_of, with_arrays, without_prices
from fapcore._model.serving import UNSERVED, without_noise, worth_of
from fapcore._model.ticks import Array
from fapcore._search.methods.catalogue import Method
from fapcore._search.served.most import serve_most
from fapcore._search.served.stakes import Retuning
from fapcore._solution import Progress, Solution


def replan_for_served(
    problem: Instance, old: OldPlan, limits: Limits, method: Method, settings: Settings
) -> Result:
    """The most served, less the price of the changes, and for that the fewest changes."""
    kept, price, cap = limits
    withdrawn = int((old.on_air & ~old.legal).sum())
    if cap is not None:
        old.check_cap(old.on_air & ~old.legal, cap)
    old_ticks = np.where(old.legal, old.ticks, UNSERVED)
    retuning = Retuning(old_ticks, price, None if cap is None else cap - withdrawn)

    class RetuningRun(Run):
        def _rank(self, plan: Array, figures: Progress) -> tuple[float, ...]:
            hard, cost, lost, left_out = super()._rank(plan, figures)
            changes = len(old.changed(plan))
            return hard, cost, without_noise(lost + price * changes), changes, left_out

        @property
        def goal(self) -> float:
            return math.inf  # a plan that serves the most may still change too many

    def search(run: Run) -> None:
        run.start = run.start or (old.ticks, old.legal)
        book(serve_most(run, method, retuning), method)
        if run.best is None:
            raise InputError(
                f"no clean plan was found that retunes or drops at most {cap} links; "
                "raise max_changes"
            )

    def finish(result: Solution) -> Result:
        assert run.best is not None
        changes = old.changes(run.best.plan, result)
        is_free = not price and cap is None and not kept.any()
        bound = result.upper_bound if is_free else everything
        return as_result(replace(result, changes=changes, upper_bound=bound))

    searched = _with_fixed(without_prices(problem), old.ticks, kept)
    everything = worth_of(arrays_of(problem), np.ones(problem.num_links, np.bool_))
    admit = None if cap is None else lambda plan: len(old.changed(plan)) <= cap
    run = RetuningRun(searched, settings, "replan", "served", shown=problem, admit=admit)
    return run.carry_out(search, finish)


def _with_fixed(problem: Instance, old: Array, kept: Array) -> Instance:
    """The problem with each kept link fixed on its old frequency."""
    arrays, links = arrays_of(problem), np.flatnonzero(kept)
    fixes = PresentFrequencies(links, old[links], 0, True)
    return with_arrays(problem, arrays.with_tables(PresentFrequencies.join(arrays.present, fixes)))
