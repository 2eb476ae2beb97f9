"""Workers that search at once and exchange their plans."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Protocol

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget
from fapcore._control.threads import side_by_side
from fapcore._model.ticks import Array

# A round must outweigh rebuilding each worker's state, which takes a sweep and some Python.
_LEAST_ROUND, _ROUND_SWEEPS = 60_000_000, 100


class Worker(Protocol):
    """A search that can pause between rounds, and be pickled there."""

    rng: np.random.Generator

    def advance(self, plans: list[Array], budget: Budget) -> Array:
        """Search on from `plans`, its own first, and return its best plan."""


Team = Callable[[Sequence[Worker], Array, Budget], list[Array]]


def first_round(compiled: CompiledProblem) -> float:
    """The work of the first round. Each later one is twice as long as the one before."""
    return max(_LEAST_ROUND, _ROUND_SWEEPS * compiled.sweep_work)


def cooperate(workers: Sequence[Worker], values: Array, budget: Budget) -> list[Array]:
    """Spend `budget` on threads, from the plan `values`; return each worker's best plan.

    Against the clock the workers never wait: they pick up each other's plans from the run.
    A repeatable run cannot depend on who is faster, so there they exchange between rounds. A round
    either spends half of its work or is the last, so the rounds always come to an end.
    """
    plans, work = [values] * len(workers), first_round(budget.compiled)
    in_rounds = len(workers) > 1 and budget.run.settings.repeatable
    while not budget.spent:
        tasks = [
            partial(worker.advance, plans[number:] + plans[:number])
            for number, worker in enumerate(workers)
        ]
        this_round = budget.part(work=work) if in_rounds else budget
        allotted = this_round.work_left
        found = side_by_side(tasks, this_round)
        plans = [old if new is None else new for old, new in zip(plans, found, strict=True)]
        if not in_rounds or this_round.work_left > allotted / 2:
            break
        work *= 2
    return plans
