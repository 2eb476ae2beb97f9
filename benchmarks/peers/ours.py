"""fapcore, with one worker. Its time includes compiling the problem."""

import json
from collections.abc import Callable

import fapcore
from benchmarks.peers.trials import Log, Trace, Trial, trace_of
from fapcore._model.evaluate import plan_ticks


def prepare(problem: fapcore.Problem, trial: Trial) -> Callable[[], object]:
    def search() -> None:
        result = fapcore.solve(
            problem,
            method=trial.solver,
            time_limit=trial.time_limit,
            seed=trial.seed,
            workers=trial.threads,
        )
        history = [(s.runtime, s.cost) for s in result.history if not s.hard_violations]
        print(json.dumps([history, plan_ticks(problem, result.assignment).tolist()]))

    return search


def read_trace(problem: fapcore.Problem, log: Log) -> Trace:
    """The result's history, whose last cost must be the evaluator's for the final plan."""
    history, plan = json.loads(log[-1][1])
    scored = [cost for _, cost in trace_of(problem, [(0, plan)])]
    if scored != [cost for _, cost in history[-1:]]:
        raise AssertionError(f"fapcore claims {history[-1:]}, but its plan costs {scored}")
    return history
