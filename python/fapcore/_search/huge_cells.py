"""Cells of hundreds or thousands of carriers, whose pairs are too many to list lightly."""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np

from fapcore._bounds.lower import THOROUGH, find_bounds
from fapcore._compile.memory import fits_in_memory
from fapcore._control.budget import Budget
from fapcore._control.run import Run
from fapcore._model.arrays import Arrays
from fapcore._model.cells.broken import pairs_touching
from fapcore._model.evaluate import score
from fapcore._model.instance import arrays_of, link_number, with_arrays
from fapcore._model.serving import UNSERVED, fixed_links
from fapcore._model.ticks import Array
from fapcore._search.cell_fit import CellFit
from fapcore._search.methods.catalogue import Method
from fapcore._search.open_channels import on_channels
from fapcore._search.side_run import SideRun, pinned

# All passes of first fit together place about so many links: a few tenths of a second.
_PLACEMENTS, _PLACEMENTS_A_ROLE = 50_000, 20
_FEWEST_PASSES, _MOST_PASSES = 2, 12
# The general search needs this long for each pair of carriers, to lay its tables and gain a little.
_SECONDS_A_PAIR = 3e-6
_SECONDS_WITHOUT_LIMIT = 6
_SMALL_ROLE = 50  # carriers, up to which the search can move a role beside the huge ones
_MOST_LOOSE_CARRIERS = 200  # of huge cells; each brings its pairs with all the others


def settle_huge_cells(run: Run, method: Method) -> bool:
    """If there are such cells, offer plans by first fit. Returns whether that ends the search.

    It does if a plan is optimal, or if a search of all links is out of reach. Then the huge cells
    are held where first fit put them, and the other links are searched.
    """
    arrays = arrays_of(run.problem)
    if not arrays.huge_cells or (run.objective == "interference" and not len(arrays.spectrum)):
        return False
    fit = CellFit(arrays, only_free=run.objective == "served")
    with run.stage("first fit"):
        if run.objective != "served":
            figure = "cost" if run.objective == "interference" else run.objective
            run.lower_bound = getattr(find_bounds(run.problem, THOROUGH), figure)
        run.conclude()
        run.note_moves({"first fit": arrays.num_links})
        plans = _first_fits(run, fit)
        while not run.halted and (plan := next(plans, None)) is not None:
            _offer(run, plan)
    if run.best is None:
        return False
    if not run.halted and _can_afford_pairs(run, arrays):
        if not len(arrays.spectrum):  # so that the search opens channels enough for this plan
            run.start = run.best.plan.clip(min=0), run.best.plan != UNSERVED
        return False
    if not run.halted and not (run.clean and UNSERVED not in run.best.plan):
        with run.stage("other links"):
            _search_other_links(run, method, fit, run.best.plan)
    return True


def _offer(run: Run, plan: Array) -> None:
    """For served, a link of each constraint that the plan breaks goes off the air first."""
    is_fixed = fixed_links(arrays_of(run.problem))
    for violation in score(run.problem, plan).violations() if run.objective == "served" else ():
        links = np.array([link_number(run.problem, link) for link in violation.links])
        if UNSERVED not in plan[links]:
            plan[links[~is_fixed[links]][-1:]] = UNSERVED
    run.offer_unscored(plan)
    run.conclude()
    run.report()


def _search_other_links(run: Run, method: Method, fit: CellFit, plan: Array) -> None:
    """Those are the small roles, and carriers that a family beyond the pairs joins to others."""
    problem, arrays = run.problem, arrays_of(run.problem)
    assert arrays.cell_pairs is not None
    is_loose = np.repeat(fit.roles.count <= _SMALL_ROLE, fit.roles.count)
    joined = np.zeros(len(plan), np.bool_)
    for table in arrays.stated[1:]:
        if len(table.link_columns) > 1 or not table.frequency_columns:
            joined[np.concatenate(table.ends())] = True
    is_loose[np.flatnonzero(joined & ~is_loose)[:_MOST_LOOSE_CARRIERS]] = True
    on_air = is_loose | (plan != UNSERVED)
    if not len(arrays.spectrum):
        problem = on_channels(problem, 2 * int(plan.max()) // 10**arrays.decimals)
    among_them = arrays_of(problem).with_tables(pairs_touching(arrays.cell_pairs, is_loose))
    problem = with_arrays(problem, among_them.mapped(lambda table: table.among(on_air)))
    problem = pinned(problem, plan, on_air & ~is_loose)
    if not is_loose.any() or not fits_in_memory(arrays_of(problem), run.workers):
        return
    side = SideRun(run, problem, method, only_clean=False)
    side.start = plan.clip(min=0), plan != UNSERVED
    try:
        side.spend(Budget.of(run, side.compiled, method.default_work(side.compiled)))
    finally:  # Ctrl-C must not lose what it found
        if side.best is not None:
            _offer(run, np.where(on_air, side.best.plan, UNSERVED))


def _first_fits(run: Run, fit: CellFit) -> Iterator[Array]:
    """The widest-spaced and largest roles go first; then any that fell short, or any at all."""
    arrays = arrays_of(run.problem)
    worth = arrays.priorities()[fit.roles.first] * (run.objective == "served")
    order = np.lexsort((-fit.roles.count, -fit.inner_gaps(), -worth))
    passes = _PLACEMENTS // (arrays.num_links + _PLACEMENTS_A_ROLE * len(order))
    for done in range(min(max(passes, _FEWEST_PASSES), _MOST_PASSES)):
        if done and time.monotonic() >= run.deadline:
            return
        plan, is_short = fit.complete(_settled_links(run, arrays, keeps_all=not done), order)
        yield plan
        if not is_short.any() or is_short[order[0]]:
            order = run.rng.permutation(order)
        else:
            order = order[np.argsort(~is_short[order], kind="stable")]


def _settled_links(run: Run, arrays: Arrays, keeps_all: bool) -> Array:
    """The fixed links' plan; if it `keeps_all`, also the present and the initial frequencies."""
    plan = np.full(arrays.num_links, UNSERVED)
    present = arrays.present.take(arrays.allows(arrays.present.link, arrays.present.frequency))
    if keeps_all:
        plan[present.link] = present.frequency
        plan = plan if run.start is None else np.where(run.start[1], run.start[0], plan)
    plan[present.link[present.hard]] = present.frequency[present.hard]
    return plan


def _can_afford_pairs(run: Run, arrays: Arrays) -> bool:
    """With no time limit, a clean plan is worth a few seconds more, and any other a long wait."""
    seconds = run.settings.time_limit
    if seconds is None:
        seconds = _SECONDS_WITHOUT_LIMIT if run.clean else np.inf
    is_quick = _SECONDS_A_PAIR * arrays.num_constraints <= seconds
    return is_quick and fits_in_memory(arrays, run.workers)
