"""Clean plans by first fit."""

from __future__ import annotations

import time

import numpy as np

from fapcore._control.budget import ENDLESS, Budget
from fapcore._kernels.served.first_fit import FirstFit
from fapcore._kernels.served.partial import PartialPlan
from fapcore._model.ticks import Array
from fapcore._served.stakes import Stakes

_SLICE = 30_000_000  # work, some hundredths of a second: done however little time there is


def first_fit(stakes: Stakes, budget: Budget, wanted: Array | None = None) -> PartialPlan:
    """A new plan: what is clean of the values `wanted`, and then whatever fits. It is offered.

    Variables go by worth. Among equals, those with the fewest constraints go first, since they
    shut out the fewest others.
    """
    meter, compiled = budget.meter, budget.meter.compiled
    plan = PartialPlan(compiled.new_state(meter.run.rng), stakes)
    candidates = plan.candidates
    order = candidates[np.lexsort((compiled.per_variable()[candidates], -stakes.worth[candidates]))]
    passes = [FirstFit(plan)] if wanted is None else [FirstFit(plan, wanted), FirstFit(plan)]
    try:
        for kernel in passes:
            kernel.start(order).run(ENDLESS, _SLICE)
            while not kernel.finished and time.monotonic() < budget.whole.deadline:
                kernel.run(ENDLESS, _SLICE)
    finally:  # a plan that is cut short is clean all the same
        meter.offer(plan.state)
    return plan
