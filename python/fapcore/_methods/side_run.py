"""Searching a smaller problem that stands for a part of the run's own."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace

from fapcore._basic.searches import state_from
from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget, Meter
from fapcore._control.run import Incumbent, OutOfTimeError, Run
from fapcore._control.settings import Settings
from fapcore._methods.divide import Search
from fapcore._model.arrays import Arrays
from fapcore._model.instance import with_arrays
from fapcore._model.ticks import Array

Start = tuple[Array, Array | bool]  # each link's frequency, and which links have one


class SideRun(Run):
    """A run whose plans stay its own. It ends with the `main` one, and keeps that reporting."""

    def __init__(self, main: Run, arrays: Arrays, workers: int) -> None:
        self.main = main
        settings = Settings(
            time_limit=main.settings.time_limit,
            max_iterations=main.settings.max_iterations,
            seed=int(main.rng.integers(2**63)),
            workers=workers,
        )
        super().__init__(with_arrays(main.problem, arrays), settings, main.method, "interference")

    @property
    def halted(self) -> bool:
        return super().halted or self.main.halted

    @property
    def deadline(self) -> float:
        return self.main.deadline

    def report(self) -> None:
        self.main.report()

    def search(self, search: Search, start: Start, budget: Budget) -> Incumbent:
        """Spend the main run's `budget`, from the plan `start` as far as that is allowed here."""
        compiled = CompiledProblem(self.problem)
        self.meter = meter = Meter(self, compiled)
        meter.iterations, meter.work = budget.meter.iterations, budget.meter.work
        own = replace(budget, meter=meter, root=None)
        with suppress(OutOfTimeError):  # there is a plan all the same
            # A first plan that is cut short is worthless, and a whole one is quicker than
            # compiling. So it may take that long again, even past the end of the main run.
            unhurried = replace(own, deadline=max(self.deadline, time.monotonic() + self.elapsed))
            state = state_from(compiled.values(*start), compiled, self.rng, unhurried)
            search.search_all(state, own)
        budget.meter.iterations, budget.meter.work = meter.iterations, meter.work
        assert self.best is not None
        return self.best
