"""A whole method at work on a problem that stands for a part of the run's own."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fapcore._control.budget import Budget, Meter
from fapcore._control.run import OutOfTimeError, Run
from fapcore._control.settings import Settings
from fapcore._control.team import cooperate
from fapcore._model.instance import Instance, arrays_of, with_arrays
from fapcore._model.ticks import Array
from fapcore._search.methods.catalogue import Method


class SideRun(Run):
    """A search for the least cost inside another run, on this machine. It ends with that run, and
    only that one reports to the caller. With `only_clean` it also ends once no plan can be clean.
    """

    def __init__(self, outer: Run, problem: Instance, method: Method, *, only_clean: bool) -> None:
        settings = Settings(
            time_limit=outer.settings.time_limit,
            max_iterations=outer.settings.max_iterations,
            seed=int(outer.rng.integers(2**63)),
            workers=outer.workers if method.team is cooperate else 1,
        )
        super().__init__(problem, settings, outer.method, "interference")
        self._outer, self._only_clean, self.started = outer, only_clean, outer.started
        self._method = replace(method, team=cooperate)
        self.compiled = self._method.compile(problem, self)

    @property
    def costs_something(self) -> bool:
        """Whether it is proved that every plan does."""
        return bool(self.lower_bound) or (self.stop_reason == "optimal" and not self.clean)

    @property
    def halted(self) -> bool:
        return super().halted or self._outer.halted or (self._only_clean and self.costs_something)

    def report(self) -> None:
        self._outer.report()

    def note_moves(self, moves: Mapping[str, int]) -> None:
        self._outer.note_moves(moves)

    def spend(self, budget: Budget) -> None:
        """Run the method on a part of the outer run's budget."""
        outer = budget.meter
        self.meter = meter = Meter(self, None, outer.iterations, outer.work)
        try:
            with suppress(OutOfTimeError):
                self._method.run(replace(budget, meter=meter, compiled=self.compiled, root=None))
        finally:
            outer.iterations, outer.work = meter.iterations, meter.work


def pinned(problem: Instance, old: Array, kept: Array) -> Instance:
    """The problem with each kept link's domain cut to its old frequency."""
    arrays = arrays_of(problem)
    if not kept.any() or not len(arrays.spectrum):
        return problem
    columns, which = np.unique(np.searchsorted(arrays.spectrum, old[kept]), return_inverse=True)
    domains = np.vstack([arrays.domains, columns[:, None] == np.arange(len(arrays.spectrum))])
    domain_of = arrays.domain_of.copy()
    domain_of[kept] = len(arrays.domains) + which
    return with_arrays(problem, replace(arrays, domains=domains, domain_of=domain_of))
