"""The ordinary search for the least interference, as one stage of the objective served."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fapcore._control.budget import Budget, Meter
from fapcore._control.run import OutOfTimeError, Run
from fapcore._control.settings import Settings
from fapcore._control.team import cooperate
from fapcore._methods.catalogue import Method
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.instance import Instance, arrays_of, with_arrays
from fapcore._model.serving import UNSERVED
from fapcore._model.ticks import Array
from fapcore._served.counted import tied
from fapcore._served.stakes import Retuning


class Attempt(Run):
    """A run inside another. It ends with that one, and only that one reports to the caller.

    With `only_clean` it also ends once it knows that no plan is clean.
    """

    def __init__(self, outer: Run, problem: Instance, workers: int, *, only_clean: bool) -> None:
        settings = Settings(
            time_limit=outer.settings.time_limit,
            max_iterations=outer.settings.max_iterations,
            seed=int(outer.rng.integers(2**63)),
            workers=workers,
        )
        super().__init__(problem, settings, outer.method, "interference")
        self._outer, self._only_clean, self.started = outer, only_clean, outer.started

    @property
    def costs_something(self) -> bool:
        """Whether it is proved that every plan does."""
        return bool(self.lower_bound) or (self.stop_reason == "optimal" and not self.clean)

    @property
    def halted(self) -> bool:
        return super().halted or self._outer.halted or (self._only_clean and self.costs_something)

    def report(self) -> None:
        self._outer.report()

    def spend(self, budget: Budget, method: Method) -> None:
        """Run `method` on a part of the outer run's budget."""
        outer = budget.meter
        self.meter = meter = Meter(self, method.compile(self.problem, self))
        meter.iterations, meter.work = outer.iterations, outer.work
        try:
            with suppress(OutOfTimeError):
                method.run(replace(budget, meter=meter, root=None))
        finally:
            outer.iterations, outer.work = meter.iterations, meter.work


def on_this_machine(method: Method, run: Run) -> tuple[Method, int]:
    """The method and the workers for a stage that is too short for an executor."""
    return replace(method, team=cooperate), run.workers if method.team is cooperate else 1


def serving_only(problem: Instance, served: Array, retuning: Retuning | None) -> Instance:
    """A counted problem that binds only the links in a mask, with its exact gaps hard.

    In a replan each change costs 1, and any broken constraint more than all changes.
    """
    arrays = arrays_of(problem).mapped(lambda table: table.among(served))
    if retuning is not None:
        links = np.flatnonzero(served & (retuning.old != UNSERVED))
        arrays = arrays.mapped(lambda t: t.with_columns(weight=t.weight * (len(links) + 1)))
        prices = PresentFrequencies(links, retuning.old[links], 1)
        arrays = arrays.with_tables(PresentFrequencies.join(arrays.present, prices))
    return with_arrays(problem, tied(arrays))
