"""The plans that a run starts from: the caller's, and a checkpoint's."""

from __future__ import annotations

import numpy as np

from fapcore._control.checkpoint import Checkpoint
from fapcore._errors import InputError
from fapcore._model.evaluate import AnyPlan, Assignment, assignment_of, partial_plan, score
from fapcore._model.instance import Instance
from fapcore._model.serving import UNSERVED
from fapcore._model.ticks import Array


def starting_plans(
    problem: Instance, initial: AnyPlan | None, checkpoint: Checkpoint
) -> list[Array]:
    """Those that there are, in ticks, the checkpoint's last. A link left out is `UNSERVED`."""
    plans = [] if initial is None else [_in_ticks(problem, assignment_of(initial, problem))]
    saved = checkpoint.load()
    return plans if saved is None else [*plans, saved]


def could_be_result(problem: Instance, objective: str, plan: Array) -> bool:
    """Whether a plan is whole or, for the objective served, clean. Any other is only a start."""
    if objective != "served":
        return bool((plan != UNSERVED).all())
    scored = score(problem, plan)
    return not (scored.hard_violations or scored.cost)


def _in_ticks(problem: Instance, assignment: Assignment) -> Array:
    plan, given, legal = partial_plan(problem, assignment)
    if (given & ~legal).any():
        link = problem.links[(given & ~legal).argmax()]
        raise InputError(f"the initial plan gives link {link} a frequency that it may not use")
    return np.where(given, plan, UNSERVED)
