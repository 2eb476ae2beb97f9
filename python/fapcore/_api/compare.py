"""Comparing methods over instances and seeds."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np

from fapcore._api.problem import Problem
from fapcore._api.solve import OBJECTIVES, solve
from fapcore._comparison import Comparison, Trial
from fapcore._control.settings import Settings
from fapcore._errors import InputError, check_choice, check_whole
from fapcore._model.instance import check_problem
from fapcore._search.methods.catalogue import Method


def compare(
    problems: Problem | Iterable[Problem] | Mapping[str, Problem],
    methods: Iterable[str] = ("sa", "ts", "dcsa", "dcts", "hybrid"),
    seeds: int | Iterable[int] = 3,
    *,
    preset: str = "tuned",
    objective: str = "interference",
    time_limit: float | None = None,
    max_iterations: int | None = None,
    workers: int = 1,
    executor: Any = None,
    progress: bool = False,
) -> Comparison:
    """Run every method with every seed on every problem.

    Parameters
    ----------
    problems
        One problem, several, or a mapping from names to problems.
    methods
        Names as for `solve`. A name may carry its own preset, as in ``"dcts:classic"``.
    seeds
        The seeds, or a count n for the seeds 1 to n. Default 3.
    preset, objective, time_limit, max_iterations, workers
        For each run, as for `solve`; but `workers` is 1 for every method by default.
    executor
        Run the trials at once on this `concurrent.futures` executor or Dask client. By default
        they run one after another, which keeps their times comparable. Trials that it loses or
        leaves waiting are run here.
    progress
        Show a progress bar on standard error.

    On Ctrl-C the KeyboardInterrupt's `result` is a `Comparison` of the finished trials.
    """
    check_choice("objective", objective, OBJECTIVES)
    limits = {"time_limit": time_limit, "max_iterations": max_iterations, "workers": workers}
    if not np.iterable(seeds):
        check_whole("seeds", seeds, least=1, most=1_000_000)
    seeds = list(range(1, seeds + 1) if isinstance(seeds, int | np.integer) else seeds)
    for seed in seeds:
        Settings(seed=seed, **limits)  # type: ignore[arg-type]
    named = {
        name: _method(name, preset) for name in ([methods] if isinstance(methods, str) else methods)
    }
    runs = [
        partial(_trial, instance, problem, name, method, seed, {"objective": objective, **limits})
        for instance, problem in _by_name(problems).items()
        for name, method in named.items()
        for seed in seeds
    ]
    if not runs:
        raise InputError("a comparison needs at least one problem, one method and one seed")

    from tqdm import tqdm

    done: dict[int, Trial] = {}
    try:
        finished = _in_turn(runs) if executor is None else _on_executor(runs, executor, time_limit)
        with closing(finished):
            bar = tqdm(finished, total=len(runs), unit="run", leave=False, disable=not progress)
            done.update(bar)
    except KeyboardInterrupt as interrupt:
        so_far = Comparison(tuple(done[number] for number in sorted(done))) if done else None
        interrupt.result = so_far  # type: ignore[attr-defined]
        raise
    return Comparison(tuple(done[number] for number in sorted(done)))


def _method(name: str, preset: str) -> Method:
    method, _, own_preset = str(name).partition(":")
    return Method(method, own_preset or ("tuned" if method == "auto" else preset))


def _by_name(problems: Any) -> dict[str, Problem]:
    """The problems under distinct names."""
    if isinstance(problems, str) or not np.iterable(problems):
        problems = [problems]
    items = problems.items() if isinstance(problems, Mapping) else ((None, p) for p in problems)
    named, seen = {}, Counter[str]()
    for name, problem in items:
        check_problem(problem)
        name = str(name or problem.name or "problem")
        seen[name] += 1
        named[name if seen[name] == 1 else f"{name} ({seen[name]})"] = problem
    return named


def _trial(
    instance: str, problem: Problem, name: str, method: Method, seed: int, options: dict[str, Any]
) -> Trial:
    result = solve(problem, method=method.name, preset=method.preset, seed=seed, **options)
    trial = Trial(instance, name, seed, *(getattr(result, field) for field in Trial._fields[3:]))
    if result.objective == "served":
        trial.served = result.served
    return trial


def _in_turn(runs: list[partial[Trial]]) -> Generator[tuple[int, Trial], None, None]:
    return ((number, run()) for number, run in enumerate(runs))


def _on_executor(
    runs: list[partial[Trial]], executor: Any, time_limit: float | None
) -> Generator[tuple[int, Trial], None, None]:
    """The trials as they finish. While the executor is silent, this thread runs them too."""
    from fapcore._cluster.courier import START_UP, Courier, as_executor, warn
    from fapcore._control.threads import POLL

    waiting, patience = dict(enumerate(runs)), START_UP + (time_limit or 0)
    lost: list[int] = []
    error, helped = None, False
    with closing(Courier[Trial](as_executor(executor)[0])) as courier:
        for number, run in waiting.items():
            courier.send(number, run)
        overdue = time.monotonic() + patience
        while waiting:
            if reply := courier.receive(POLL):
                if reply.error is not None:
                    error = reply.error
                    lost.append(reply.number)
                elif waiting.pop(reply.number, None):
                    helped, overdue = True, time.monotonic() + patience
                    yield reply.number, reply.result
            elif lost or time.monotonic() >= overdue:
                number = lost.pop() if lost else next(reversed(waiting))
                if number in waiting:
                    courier.withdraw(number)
                    yield number, waiting.pop(number)()
    cause = f" ({error!r})" if error else " in time"
    if not helped:
        warn(f"no trial of the executor came back{cause}; they ran on this machine")
    elif error:
        warn(f"the executor lost a trial{cause}; it ran on this machine")
