"""The span and order objectives: first any clean plan, then one in ever less spectrum."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np

from fapcore._bounds.lower import THOROUGH, find_bounds
from fapcore._engine.budget import Budget
from fapcore._engine.model import Model
from fapcore._engine.run import Run
from fapcore._engine.team import Worker
from fapcore._greedy import Greedy
from fapcore._methods.basic import build
from fapcore._methods.catalogue import Method
from fapcore._methods.orders import link_order
from fapcore._model.limits import check_size
from fapcore._model.problem import Problem
from fapcore._model.tables import Kind, Pairs, Triples
from fapcore._model.ticks import Array
from fapcore._params import GreedyParams
from fapcore._spectrum.order import OrderSearcher
from fapcore._spectrum.span import SpanSearcher

_Gaps = TypeVar("_Gaps", Pairs, Triples)

_MOST_DOUBLINGS = 4  # of an open spectrum, past what the greedy plan should need


def without_prices(problem: Problem) -> Problem:
    """The problem without its prices for changing frequency, which are not interference."""
    holds = problem._arrays.holds
    if holds.hard.all():
        return problem
    return replace(problem, _arrays=replace(problem._arrays, holds=holds.take(holds.hard)))


def least_spectrum(run: Run, method: Method) -> Budget:
    """Search for the run's objective, and return the budget as spent."""
    work = THOROUGH if run.settings.time_limit is None else 2e7 * run.settings.time_limit
    bounds = find_bounds(
        run.problem, THOROUGH if run.settings.repeatable else int(min(work, THOROUGH))
    )
    run.lower_bound = getattr(bounds, run.objective)
    with run.stage("clean plan"):
        model = _first_model(run, method, bounds.span)
        budget = Budget.of(run, model, method.default_work(model))
        if not run.clean and not budget.spent:
            with run.until_clean():
                method.run(budget)
    run.conclude()
    if not run.clean or budget.spent:
        return budget
    assert run.best is not None
    with run.stage(f"least {run.objective}"):
        budget = budget.on(model := method.compile(_counted(model.problem, run), run))
        kind = SpanSearcher if run.objective == "span" else OrderSearcher
        workers: list[Worker] = [kind(rng) for rng in run.rng.spawn(run.workers)]
        values = model.values(run.best.plan)
        if not kind.proves(values, budget):
            method.team(workers, model.values(run.best.plan), budget)
    return budget


def _first_model(run: Run, method: Method, least_span: float) -> Model:
    """Offer a greedy plan on the lowest frequencies, opening channels until it is clean."""
    arrays = run.problem._arrays
    if len(arrays.spectrum):
        return _pack(run, method.compile(run.problem, run))
    unit, pairs = 10**arrays.decimals, arrays.pairs
    widest = -(-int(pairs.distance.max(initial=1)) // unit)
    plain = (pairs.kind <= Kind.RELATIVE).all() and not len(arrays.triples) + len(arrays.holds)
    # Where only separations count, the fewest frequencies may as well lie far apart.
    step = widest if plain and run.objective == "order" and run.start is None else 1
    shut_out = np.minimum(2 * -(-pairs.distance // (unit * step)), 2**32)
    links = run.problem.num_links
    enough = 1 + int(
        max(np.bincount(pairs.a, shut_out, links) + np.bincount(pairs.b, shut_out, links))
    )
    given = np.concatenate([arrays.holds.frequency, run.start[0] if run.start else [0]])
    count = max(int(min(2 * least_span / step, enough)), 8) + int(given.max()) // unit
    while True:
        check_size("frequencies", count)
        opened = _on_spectrum(run.problem, (1 + step * np.arange(count)) * unit)
        model = _pack(run, method.compile(opened, run))
        if (
            run.clean
            or count > enough << _MOST_DOUBLINGS
            or Budget.of(run, model).uncounted().spent
        ):
            return model
        count *= 2


def _pack(run: Run, model: Model) -> Model:
    state, order = model.new_state(run.rng), link_order(model, GreedyParams("separation"), run.rng)
    build(state, Greedy(state, "smallest"), order, Budget.of(run, model))
    return model


def _on_spectrum(problem: Problem, spectrum: Array) -> Problem:
    domains = np.ones((len(problem._arrays.domains), len(spectrum)), np.bool_)
    return replace(problem, _arrays=replace(problem._arrays, spectrum=spectrum, domains=domains))


def _counted(problem: Problem, run: Run) -> Problem:
    """The problem with every weight 1, and hard only what merges or fixes links.

    In a clean plan all constraints hold, so their weights would only mislead the search.
    """
    arrays = problem._arrays

    def even(table: _Gaps) -> _Gaps:
        hard = table.hard & (table.kind == Kind.EXACT)
        kind = np.where(table.kind == Kind.RELATIVE, Kind.SHORTFALL, table.kind)
        weight = ((table.weight > 0) | table.hard) & ~hard
        return replace(table, kind=kind, hard=hard, weight=weight.astype(np.int64))

    pairs, triples = even(arrays.pairs), even(arrays.triples)
    problem = replace(
        problem, _arrays=replace(arrays, pairs=pairs, triples=triples, weight_decimals=0)
    )
    if len(run.problem._arrays.spectrum) or len(arrays.holds) or run.best is None:
        return problem
    if run.objective == "order" and not (arrays.pairs.kind <= Kind.RELATIVE).all():
        return problem
    return _on_spectrum(problem, arrays.spectrum[arrays.spectrum <= run.best.plan.max()])
