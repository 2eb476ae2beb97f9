"""The span and order objectives: first any clean plan, then one in ever less spectrum."""

from __future__ import annotations

import numpy as np

from fapcore._bounds.lower import THOROUGH, find_bounds
from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget
from fapcore._control.horizon import Horizon
from fapcore._control.run import Run
from fapcore._kernels.published.greedy import Greedy
from fapcore._model.arrays import Arrays
from fapcore._model.families.family import Family
from fapcore._model.families.gaps import GapFamily
from fapcore._model.families.pairs import Pairs
from fapcore._model.instance import Instance, arrays_of, with_arrays
from fapcore._model.limits import LIMITS
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array
from fapcore._search.construction import build
from fapcore._search.loop import Worker
from fapcore._search.methods.basic import TUNED_GREEDY, link_order
from fapcore._search.methods.catalogue import Method
from fapcore._search.open_channels import on_channels
from fapcore._search.spectrum.order import LeastOrder
from fapcore._search.spectrum.span import LeastSpan

_PROVABLE, _PROOF_WORK = 16, 100_000_000  # variables, and work
_PROOF_SHARE = 0.3  # of the budget, so that a failed proof leaves the search most of it
_MOST_DOUBLINGS = 4  # of an open spectrum, past what the greedy plan should need
_BOUNDING_RATE = 2e7  # work on the bounds for each second of the limit: a few hundredths of it
_QUICK_CELLS = 2**21  # links times channels, which take some hundredths of a second
_FEWEST_CHANNELS = 8  # one block of a row, below which fewer save nothing


def least_spectrum(run: Run, method: Method) -> Budget:
    """Search for the run's objective, and return the budget as spent."""
    work = THOROUGH if run.settings.time_limit is None else _BOUNDING_RATE * run.settings.time_limit
    bounds = find_bounds(
        run.problem, THOROUGH if run.settings.repeatable else int(min(work, THOROUGH))
    )
    run.lower_bound = getattr(bounds, run.objective)
    with run.stage("clean plan"):
        compiled = _first_compiled(run, method, bounds.span)
        budget = Budget.of(run, compiled, method.default_work(compiled))
        if not run.clean and not budget.spent:
            with run.until_clean():
                method.run(budget)
    run.conclude()
    if not run.clean or budget.spent:
        return budget
    assert run.best is not None
    with run.stage(f"least {run.objective}"):
        problem, plan = _for_clean_plans(compiled.problem, run, run.best.plan)
        budget = budget.on(compiled := method.compile(problem, run))
        objective, crew = LeastSpan if run.objective == "span" else LeastOrder, method.crew(run)
        values = compiled.values(plan)
        if compiled.size <= _PROVABLE:
            proving = budget.part(_PROOF_SHARE, work=_PROOF_WORK)
            worker = Worker(objective, crew.strategy, run.rng, Horizon.of(proving, 1))
            search = objective(worker, values, proving)
            if search.fitter.prove(search.smaller):
                return budget
            values = search.best
        crew.search(objective, values, budget)
    return budget


def _is_plain(arrays: Arrays) -> bool:
    """Whether only separations count. Then the fewest frequencies may as well lie far apart."""
    pairs = arrays.stated_pairs
    is_separation = (pairs.kind <= Kind.RELATIVE) | (
        (pairs.kind == Kind.AT) & (pairs.distance == 0)
    )
    return bool(is_separation.all()) and arrays.has_only(Pairs)


def _open_step(run: Run) -> int:
    """Between the open channels that are searched."""
    arrays = arrays_of(run.problem)
    widest = -(-int(arrays.stated_pairs.distance.max(initial=1)) // 10**arrays.decimals)
    return widest if run.objective == "order" and _is_plain(arrays) else 1


def _first_compiled(run: Run, method: Method, least_span: float) -> CompiledProblem:
    """Offer a greedy plan on the lowest frequencies, opening channels until that one is clean."""
    arrays = arrays_of(run.problem)
    if len(arrays.spectrum):
        _pack(run, compiled := method.compile(run.problem, run))
        return compiled
    unit, pairs, step = 10**arrays.decimals, arrays.pairs, _open_step(run)
    shut_out = np.minimum(2 * -(-pairs.distance // (unit * step)), 2**32)
    links = run.problem.num_links
    enough = 1 + int(
        max(np.bincount(pairs.a, shut_out, links) + np.bincount(pairs.b, shut_out, links))
    )
    enough += int(_shut_out_by_others(arrays))
    named = [getattr(table, name) for table in arrays.tables for name in table.frequency_columns]
    given = np.concatenate([*named, run.start[0] // step if run.start else [0]])
    count = (
        max(int(min(2 * least_span / step, enough)), _FEWEST_CHANNELS) + int(given.max()) // unit
    )
    while True:
        is_clean = _pack(
            run, compiled := method.compile(on_channels(run.problem, count, step), run)
        )
        too_many = count > enough << _MOST_DOUBLINGS or 2 * count > LIMITS["frequencies"]
        # A plan on too few channels is of no use at all, so small problems are not hurried.
        is_late = count * links > _QUICK_CELLS and Budget.of(run, compiled).uncounted().spent
        if is_clean or too_many or is_late:
            return compiled
        count *= 2


def _shut_out_by_others(arrays: Arrays) -> float:
    """The most channels that the families beyond pairs can close to one link, in a first fit."""
    closed = np.zeros(arrays.num_links)
    for table in arrays.tables:
        if not isinstance(table, Pairs) and table.is_interference:
            widths = sum(getattr(table, name) for name in table.gap_columns) / 10**arrays.decimals
            channels = table.most_breaks() * np.ceil(np.maximum(2 * widths, 1))
            closed += sum(np.bincount(end, channels, len(closed)) for end in table.ends())
    return float(closed.max())


def _pack(run: Run, compiled: CompiledProblem) -> bool:
    """Offer a greedy plan, and say whether it is clean."""
    state, budget = compiled.new_state(run.rng), Budget.of(run, compiled)
    build(state, Greedy(state, "smallest"), link_order(compiled, TUNED_GREEDY, run.rng), budget)
    return not state.cost


def _for_clean_plans(problem: Instance, run: Run, plan: Array) -> tuple[Instance, Array]:
    """The problem with every weight 1, hard only where it merges or fixes links; and a clean plan.

    In a clean plan all constraints hold, so their weights would only mislead the search.
    """
    arrays = arrays_of(problem)

    def even(table: Family) -> Family:
        if not table.is_interference:
            return table
        hard = np.zeros(len(table), np.bool_)
        if isinstance(table, GapFamily):
            hard = table.hard & (table.kind == Kind.EXACT)
            kind = np.where(table.kind == Kind.RELATIVE, Kind.SHORTFALL, table.kind)
            table = table.with_columns(kind=kind)
        weight = ((table.weight > 0) | table.hard) & ~hard
        return table.with_columns(hard=hard, weight=weight.astype(np.int64))

    problem = with_arrays(problem, arrays.mapped(even, weight_decimals=0))
    if len(arrays_of(run.problem).spectrum) or arrays.names_frequencies:
        return problem, plan
    if run.objective == "span":
        return on_channels(problem, int(plan.max()) // 10**arrays.decimals), plan
    if not _is_plain(arrays):
        return problem, plan
    used, rank = np.unique(plan, return_inverse=True)
    problem = on_channels(problem, len(used), _open_step(run))
    return problem, arrays_of(problem).spectrum[rank]
