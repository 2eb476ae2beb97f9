"""Changing a live plan as little as possible."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from fapcore._api.problem import Problem
from fapcore._api.result import Result, as_result
from fapcore._api.solve import automatic, book
from fapcore._basic.searches import state_from
from fapcore._compile.charges import fits
from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget
from fapcore._control.run import Run
from fapcore._control.settings import Options
from fapcore._errors import InputError, check_number, check_whole
from fapcore._kernels.tuned.capped import CappedSweeps
from fapcore._methods.catalogue import Method
from fapcore._model.arrays import Arrays
from fapcore._model.evaluate import Assignment, partial_plan
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.instance import arrays_of, check_problem, find_link, link_number, with_arrays
from fapcore._model.labels import Label
from fapcore._model.penalties import Kind
from fapcore._model.ticks import MAX_TICKS, Array, as_floats, to_ticks
from fapcore._solution import Change, Solution, assignment_of

_DEFAULT_SHARE = 0.08  # of a solve's default work: most of the plan is there already
_RELATIVE_DIGITS = 5


def replan(
    problem: Problem,
    old_plan: Assignment | Result,
    *,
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
        frequencies that have been withdrawn.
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
    if options.get("initial") is not None:
        raise InputError("replan starts from old_plan, and takes no initial plan")
    if max_changes is not None:
        check_whole("max_changes", max_changes)
    if price is not None:
        check_number("price", price, least=0)
    assignment = assignment_of(old_plan)
    staying, gone = _split(problem, assignment)
    old, existing, legal = partial_plan(problem, staying)
    kept = _kept(problem, keep, existing, legal)
    searched = _priced(_pinned(problem, old, kept), old, legal & ~kept, price)
    method, settings = automatic(problem, options, executor)
    if settings.target_cost is not None and not price:  # the changes are a fraction of a tick
        tick = 10.0 ** -arrays_of(problem).scale.cost_decimals
        settings = replace(settings, target_cost=settings.target_cost + 0.999 * tick)

    def changes(plan: Array) -> Array:
        return np.flatnonzero(existing & ~(legal & (plan == old)))

    def finish(result: Solution) -> Result:
        assert run.best is not None
        before = {link_number(problem, link): frequency for link, frequency in staying.items()}
        touched = np.append(changes(run.best.plan), np.flatnonzero(~existing)).tolist()
        new = result.assignment
        listed = [Change(problem.links[i], before.get(i), new[problem.links[i]]) for i in touched]
        bound = result.cost if result.optimal and not price and not kept.any() else 0
        return as_result(replace(result, changes=(*listed, *gone), lower_bound=bound))

    def search(run: Run) -> None:
        compiled = method.compile(searched, run)
        run.start = run.start or (old, legal)
        budget = Budget.of(run, compiled, _DEFAULT_SHARE * method.default_work(compiled))
        if max_changes is None:
            method.run(budget)
        else:
            budget = _within_cap(method, budget, old, existing, legal, max_changes)
        book(budget, method)

    admit = None if max_changes is None else lambda plan: len(changes(plan)) <= max_changes
    run = Run(searched, settings, "replan", "interference", shown=problem, admit=admit)
    return run.carry_out(search, finish)


def _split(problem: Problem, assignment: Assignment) -> tuple[dict[Label, float], list[Change]]:
    """The old plan's entries for links that are still there, and the links that are gone."""
    if not hasattr(assignment, "items"):
        raise InputError(f"a plan maps links to frequencies; found {type(assignment).__name__}")
    staying, gone = {}, []
    for link, frequency in assignment.items():
        if find_link(problem, link) is not None:
            staying[link] = frequency
        else:
            gone.append(Change(link, frequency, None))
    if not staying:
        raise InputError("the old plan has no link in common with the problem")
    _warn_of_renamed(problem, staying, gone)
    return staying, gone


def _warn_of_renamed(problem: Problem, staying: Iterable[Label], gone: list[Change]) -> None:
    """A link that is retyped counts as one gone and one new, and so escapes the cap on changes."""

    def skeleton(label: Label) -> str:
        return re.sub(r"[\W_]|(?<!\d)0+(?=\d)", "", str(label).casefold())

    if not gone:
        return
    known = {link_number(problem, link) for link in staying}
    new = {skeleton(x): x for number, x in enumerate(problem.links) if number not in known}
    for old, _, _ in gone:
        if (twin := new.get(skeleton(old))) is not None:
            warnings.warn(
                f"the old plan's link {old!r} counts as gone, and {twin!r} as new; "
                "if they are one link, spell it the same in both",
                stacklevel=4,
            )
            return


def _kept(problem: Problem, keep: Iterable[Label], existing: Array, legal: Array) -> Array:
    if isinstance(keep, str) or not np.iterable(keep):
        raise InputError(f"keep must be a list of links, not {keep!r}")
    kept = np.zeros(problem.num_links, np.bool_)
    for link in keep:
        number = link_number(problem, link)
        if not legal[number]:
            cause = "its frequency is withdrawn" if existing[number] else "the old plan lacks it"
            raise InputError(f"link {link} cannot be kept: {cause}")
        kept[number] = True
    return kept


def _pinned(problem: Problem, old: Array, kept: Array) -> Problem:
    """The problem with each kept link's domain cut to its old frequency."""
    arrays = arrays_of(problem)
    if not kept.any() or not len(arrays.spectrum):
        return problem
    columns, which = np.unique(np.searchsorted(arrays.spectrum, old[kept]), return_inverse=True)
    domains = np.vstack([arrays.domains, columns[:, None] == np.arange(len(arrays.spectrum))])
    domain_of = arrays.domain_of.copy()
    domain_of[kept] = len(arrays.domains) + which
    return with_arrays(problem, replace(arrays, domains=domains, domain_of=domain_of))


def _priced(problem: Problem, old: Array, held: Array, price: float | None) -> Problem:
    """The problem with `price` on each change, plus so little that all together cost no tick.

    Where the weights leave no room for that many more digits, it takes as many as fit.
    """
    arrays, links = arrays_of(problem), np.flatnonzero(held)
    (ticks,), places = to_ticks(as_floats([price or 0], "price"), "price")
    relative = any(Kind.RELATIVE in table.kind for table in arrays.gap_tables)
    digits = len(str(len(links))) + _RELATIVE_DIGITS * relative
    fewest = max(arrays.weight_decimals, places)
    most = max(arrays.scale.cost_decimals, places) + digits
    heaviest = max(int(table.weight.max(initial=1)) for table in arrays.tables)
    for decimals in range(most, fewest - 1, -1):
        factor = 10 ** (decimals - arrays.weight_decimals)
        weight = int(ticks) * 10 ** (decimals - places) + 1
        if max(weight, heaviest * factor) < MAX_TICKS:
            scaled = _with_finer_weights(arrays, decimals)
            changes = PresentFrequencies(links, old[links], weight)
            scaled = scaled.with_tables(PresentFrequencies.join(scaled.present, changes))
            if fits(scaled):
                return with_arrays(problem, scaled)
    raise InputError("the price would overflow beside the problem's weights; round it")


def _with_finer_weights(arrays: Arrays, decimals: int) -> Arrays:
    factor = 10 ** (decimals - arrays.weight_decimals)
    return arrays.mapped(
        lambda table: table.with_columns(weight=table.weight * factor), weight_decimals=decimals
    )


def _within_cap(
    method: Method, budget: Budget, old: Array, existing: Array, legal: Array, cap: int
) -> Budget:
    """Search freely for a while; if the best plan retunes too many, anneal under the cap."""
    run, compiled = budget.meter.run, budget.meter.compiled
    changes = _changes_by_value(compiled, old, existing, legal)
    home = changes.argmin(axis=1).astype(np.int32)
    fewest = changes[compiled.everything, home]
    if fewest.sum() > cap:
        raise InputError(
            f"{fewest.sum()} links must be retuned, since they may no longer be where they are; "
            f"max_changes is {cap}"
        )
    free = (changes == fewest[:, None]).sum(axis=1) == compiled.variables.allowed.sum(axis=1)
    state = state_from(np.where(free, np.int32(-1), home), compiled, run.rng, budget)
    run.start = compiled.plan(state.values), np.ones(len(old), np.bool_)
    for share in 0.3, 0.9:
        method.run(budget.part(share))
        if run.refused_better:
            break
    budget, sweeps = budget.on(compiled), CappedSweeps(state, changes, home, cap)
    with run.stage("within the cap"):
        assert run.best is not None
        state.assign(compiled.everything, compiled.values(run.best.plan))
        state.commit()
        for _ in budget.rounds():
            if state.best_cost <= run.target(compiled):
                break
            sweeps.hot = compiled.typical * np.exp(run.rng.uniform(-5, 0))
            sweeps.cold = max(sweeps.hot / 300, compiled.lightest / 4)
            sweeps.strict = not sweeps.strict
            sweeps.sweeps = int(np.exp(run.rng.uniform(4, 7)))
            budget.drive(sweeps.start(compiled.everything))
            state.rewind()
    return budget


def _changes_by_value(
    compiled: CompiledProblem, old: Array, existing: Array, legal: Array
) -> Array:
    """How many existing links each value retunes (variables, stride); very many if blocked."""
    variables = compiled.variables
    column = np.where(legal, np.searchsorted(compiled.arrays.spectrum, old), -2)
    moved = variables.columns[variables.layout] != column[variables.links, None]
    moved &= existing[variables.links, None]
    changes = np.add.reduceat(moved, variables.member_start[:-1], axis=0, dtype=np.int32)
    return np.where(variables.allowed, changes, np.int32(2**30))
