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
from fapcore._control.settings import Options, Settings
from fapcore._errors import InputError, check_choice, check_whole
from fapcore._model.instance import check_problem
from fapcore._search.methods.catalogue import METHODS, Method

Keywords = dict[str, Any]
_PUBLISHED = ("sa", "ts", "dcsa", "dcts", "hybrid")
_OF_SOLVE = ("objective", "method", "preset", "params", "prove")  # the others are its `Options`
_NOT_FOR_ONE_METHOD = {
    "seed": "every method gets the same ones, from seeds",
    "checkpoint": "each run would continue from the one before",
    "executor": "give it to compare itself",
}


def compare(
    problems: Problem | Iterable[Problem] | Mapping[str, Problem],
    methods: Iterable[str] | Mapping[str, Mapping[str, Any]] = _PUBLISHED,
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
        Names as for `solve`, by default sa, ts, dcsa, dcts and hybrid. A name may carry its own
        preset, as in ``"dcts:classic"``. Or a mapping from any names to `solve`'s keywords, which
        override those below; without the keyword `method`, a name that is a method's means it.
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
    limits = {"time_limit": time_limit, "max_iterations": max_iterations, "workers": workers}
    if not np.iterable(seeds):
        check_whole("seeds", seeds, least=1, most=1_000_000)
    seeds = list(range(1, seeds + 1) if isinstance(seeds, int | np.integer) else seeds)
    for seed in seeds:
        Settings(seed=seed, **limits)  # type: ignore[arg-type]
    if not isinstance(methods, Mapping):
        methods = {name: {} for name in _checked_names(methods)}
    common = {"objective": objective, **limits}
    named = {str(name): _keywords(str(name), own, preset, common) for name, own in methods.items()}
    with_served = any(keywords["objective"] == "served" for keywords in named.values())
    runs = [
        partial(_trial, instance, problem, name, keywords | {"seed": seed}, with_served)
        for instance, problem in _by_name(problems).items()
        for name, keywords in named.items()
        for seed in seeds
    ]
    if not runs:
        raise InputError("a comparison needs at least one problem, one method and one seed")

    from tqdm import tqdm

    done: dict[int, Trial] = {}
    try:
        longest = max(keywords["time_limit"] or 0 for keywords in named.values())
        finished = _in_turn(runs) if executor is None else _on_executor(runs, executor, longest)
        with closing(finished):
            bar = tqdm(finished, total=len(runs), unit="run", leave=False, disable=not progress)
            done.update(bar)
    except KeyboardInterrupt as interrupt:
        so_far = Comparison(tuple(done[number] for number in sorted(done))) if done else None
        interrupt.result = so_far  # type: ignore[attr-defined]
        raise
    return Comparison(tuple(done[number] for number in sorted(done)))


def _checked_names(methods: Iterable[str]) -> list[str]:
    names = [methods] if isinstance(methods, str) else list(methods)
    for name in names:
        check_choice("method", str(name).partition(":")[0], METHODS)
    return names


def _keywords(name: str, own: Mapping[str, Any] | None, preset: str, common: Keywords) -> Keywords:
    """All of `solve`'s keywords for one entry, checked before any time is spent on the others."""
    try:
        if not isinstance(own, Mapping | None):
            raise InputError(f"expected a mapping of solve's keywords, not {own!r}")
        own = own or {}
        for keyword in own:
            if keyword in _NOT_FOR_ONE_METHOD:
                raise InputError(f"leave out {keyword}: {_NOT_FOR_ONE_METHOD[keyword]}")
            check_choice("a keyword", keyword, [*_OF_SOLVE, *Options.__annotations__])
        method, _, named_preset = name.partition(":")
        if "method" in own or method not in METHODS:
            method, named_preset = own.get("method", "auto"), ""
        preset = named_preset or ("tuned" if method == "auto" else preset)
        keywords = {**common, "method": method, "preset": preset, **own}
        check_choice("objective", keywords["objective"], OBJECTIVES)
        Method(method, keywords["preset"], keywords.get("params"))
        Settings(**{key: value for key, value in keywords.items() if key not in _OF_SOLVE})
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return keywords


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
    instance: str, problem: Problem, name: str, keywords: Keywords, with_served: bool
) -> Trial:
    return Trial.of(instance, name, solve(problem, **keywords), with_served)


def _in_turn(runs: list[partial[Trial]]) -> Generator[tuple[int, Trial], None, None]:
    return ((number, run()) for number, run in enumerate(runs))


def _on_executor(
    runs: list[partial[Trial]], executor: Any, time_limit: float
) -> Generator[tuple[int, Trial], None, None]:
    """The trials as they finish. While the executor is silent, this thread runs them too."""
    from fapcore._cluster.courier import START_UP, Courier, as_executor, warn
    from fapcore._control.threads import POLL

    waiting, patience = dict(enumerate(runs)), START_UP + time_limit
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
