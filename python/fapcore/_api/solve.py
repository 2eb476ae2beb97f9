"""The solvers."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any, Unpack

from fapcore._api.problem import Problem
from fapcore._api.result import Result, as_result
from fapcore._compile.memory import affordable_workers
from fapcore._control.budget import Budget
from fapcore._control.run import Run
from fapcore._control.settings import Options, Settings, usable_cores
from fapcore._errors import InputError, check_choice
from fapcore._model.instance import arrays_of, check_problem, without_prices
from fapcore._proofs.proving import proof_settings, with_proof
from fapcore._search.huge_cells import settle_huge_cells
from fapcore._search.methods.catalogue import Method, Params
from fapcore._search.methods.params import AnnealingParams, DCParams, TabuParams
from fapcore._search.served.most import serve_most
from fapcore._search.spectrum.least import least_spectrum

OBJECTIVES = ("interference", "span", "order", "served")
_SLIVER = 0.05  # of a budget, which the short phases after the main one may leave unspent


def solve(
    problem: Problem,
    *,
    objective: str = "interference",
    method: str = "auto",
    preset: str = "tuned",
    params: Params | None = None,
    executor: Any = None,
    prove: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Find a good plan: by default with the strongest search, on all cores, in a few seconds.

    Parameters
    ----------
    problem
        What to solve.
    objective
        ``"interference"`` (default) minimises the cost. ``"span"`` and ``"order"`` look for an
        interference-free plan in the least spectrum; if none is found, the result has the least
        interference instead, and its `clean` is False. ``"served"`` finds a clean plan for the
        largest sum of priority, and gives the other links None.
    method
        ``"auto"`` (default), ``"dcts"``, ``"dcsa"``, ``"hybrid"``, ``"sa"``, ``"ts"``,
        ``"greedy"``, ``"repeated-greedy"``, ``"random-descent"``, ``"steepest-descent"`` or
        ``"backtracking"``.
    preset
        ``"tuned"`` (default) takes its settings from the problem; ``"classic"`` is the thesis's.
    params
        The method's own settings: `DCParams`, `AnnealingParams`, `TabuParams`, `GreedyParams`
        or `BacktrackingParams`.
    executor
        A `concurrent.futures` executor or a Dask client to search on, instead of threads.
    prove
        Also work on the bound with an exact engine, and stop as optimal when it meets the plan.
        Needs the prove extra. Without a time limit it takes at most 60 s.
    time_limit : float, optional
        Seconds. A tuned search uses them all, unless it reaches the optimum.
    max_iterations : int, optional
        A budget of iterations, over all workers. With the same seed and number of workers it
        gives the same plan every time, as does a solve with no limit at all.
    seed : int, optional
        By default drawn at random, and reported in the result.
    target_cost : float, optional
        Stop at a plan this good. For span and order, it is a target for that figure; for served,
        the least to serve.
    initial : mapping, array or Result, optional
        A plan to start from, which may leave links out. The result is no worse than a whole one
        or, for served, than a clean one.
    callback : callable, optional
        Called on the caller's thread with a `Progress` for each better plan: its figures and
        its `assignment`. If it returns a true value, the search stops.
    progress : bool, default False
        Show a progress bar on standard error.
    workers : int, optional
        Threads, or an executor's tasks at a time. By default all that there are for ``"auto"``,
        with an executor, and for any tuned method that has only a time limit; else 1.
    checkpoint : path, optional
        Keep the best plan in this file, and continue from it if it is there.

    Raises
    ------
    InputError
        If the problem or a setting cannot be used.
    KeyboardInterrupt
        On Ctrl-C. Its attribute `result` is the best result so far, or None if there was no
        plan yet.
    """
    check_problem(problem)
    check_choice("objective", objective, OBJECTIVES)
    chosen, settings = automatic(problem, options, executor, Method(method, preset, params))
    if prove is not False:
        settings = proof_settings(prove, settings, is_local=executor is None)
    settings = settings.recording(
        objective=objective, method=method, preset=preset, params=params, prove=prove, initial=None
    )
    return run_method(problem, chosen, settings, objective, prove=prove)


def solve_dcts(
    problem: Problem,
    *,
    preset: str = "tuned",
    params: DCParams | None = None,
    **options: Unpack[Options],
) -> Result:
    """Divide and conquer over frequency bands, with tabu search. The options are `solve`'s."""
    return solve(problem, method="dcts", preset=preset, params=params, **options)


def solve_dcsa(
    problem: Problem,
    *,
    preset: str = "tuned",
    params: DCParams | None = None,
    **options: Unpack[Options],
) -> Result:
    """Divide and conquer with simulated annealing. The options are `solve`'s."""
    return solve(problem, method="dcsa", preset=preset, params=params, **options)


def solve_hybrid(
    problem: Problem,
    *,
    preset: str = "tuned",
    params: DCParams | None = None,
    **options: Unpack[Options],
) -> Result:
    """Divide and conquer with tabu search in the bands and annealing over all. See `solve`."""
    return solve(problem, method="hybrid", preset=preset, params=params, **options)


def solve_sa(
    problem: Problem,
    *,
    preset: str = "tuned",
    params: AnnealingParams | None = None,
    **options: Unpack[Options],
) -> Result:
    """Simulated annealing alone; the published one if `params` are given. See `solve`."""
    return solve(problem, method="sa", preset=preset, params=params, **options)


def solve_ts(
    problem: Problem,
    *,
    preset: str = "tuned",
    params: TabuParams | None = None,
    **options: Unpack[Options],
) -> Result:
    """Tabu search alone; the published one if `params` are given. See `solve`."""
    return solve(problem, method="ts", preset=preset, params=params, **options)


def automatic(
    problem: Problem, options: Options, executor: Any, method: Method | None = None
) -> tuple[Method, Settings]:
    """The method and the settings, with the workers and their team filled in."""
    method, settings = method or Method(), Settings(**options)
    if executor is None:
        # A named method's repeatable run must not depend on the machine's cores.
        uses_all = method.name == "auto" or (method.open_ended and not settings.repeatable)
        workers = affordable_workers(arrays_of(problem), usable_cores() if uses_all else 1)
    elif method.open_ended:
        from fapcore._cluster.cluster import Cluster, as_executor

        executor, workers = as_executor(executor)
        method = replace(method, team=Cluster(executor))
    else:
        raise InputError("only the tuned searches run on an executor")
    return method, replace(settings, workers=settings.workers or workers)


def run_method(
    problem: Problem, method: Method, settings: Settings, objective: str, *, prove: bool = False
) -> Result:
    """One whole solve."""

    def least_cost(run: Run) -> None:
        compiled = method.compile(problem, run)
        budget = Budget.of(run, compiled, method.default_work(compiled))
        method.run(budget)
        book(budget, method)

    def most_served(run: Run) -> None:
        book(serve_most(run, method), method)

    def least_span_or_order(run: Run) -> None:
        book(least_spectrum(run, method), method)

    searches = {"interference": least_cost, "served": most_served}
    if objective not in searches and not method.open_ended:
        raise InputError(f"the objective {objective} needs a tuned search, such as the method auto")
    search = searches.get(objective, least_span_or_order)

    def cells_first(run: Run) -> None:
        if not (method.open_ended and settle_huge_cells(run, method)):
            search(run)

    ranked = problem if objective == "interference" else without_prices(problem)
    run = Run(ranked, settings, method.name, objective, shown=problem)
    return run.carry_out(with_proof(cells_first) if prove else cells_first, as_result)


def book(budget: Budget, method: Method) -> None:
    """Tell the run why the search ended, if it does not know."""
    run, settings = budget.run, budget.run.settings
    run.conclude()
    slack = _SLIVER if method.open_ended else 0
    if run.deadline - time.monotonic() <= slack * (settings.time_limit or 0):
        run.stop("time_limit")
    if (
        settings.max_iterations is not None
        and run.iterations >= (1 - slack) * settings.max_iterations
    ):
        run.stop("max_iterations")
