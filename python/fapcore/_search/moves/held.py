"""The variables outside a move's scope: what they make the others pay, and their own sweeps."""

from __future__ import annotations

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import ENDLESS, Budget
from fapcore._kernels.published.greedy import Greedy
from fapcore._kernels.search.link_sweeps import LinkSweeps
from fapcore._kernels.state.network import Network
from fapcore._model.ticks import Array
from fapcore._search.local_search import LocalSearch

_SWEEPS = 8  # at most, in a turn: enough to come to terms with where the others are now
_PAUSE_SWEEPS = 40  # of the whole plan, between turns: handing it to and fro takes about two


def held_network(compiled: CompiledProblem, scope: Array) -> Network:
    """The network without the terms inside `scope`, which a move prices by itself."""
    is_held = np.ones(compiled.size, np.bool_)
    is_held[scope] = False
    return Network(compiled, compiled.terms(touching=is_held))


class HeldLinks:
    """A state on a `held_network`. Its rows for the scope are those variables' *own costs*.

    They hold a domain, a price, noise, and whatever the held links charge where they are. So a
    move needs to know of none of these, nor of any constraint that only held links are in.
    """

    def __init__(self, local: LocalSearch, scope: Array, network: Network) -> None:
        compiled = local.compiled
        self.state, self._local = compiled.new_state(local.rng, network), local
        self.variables = np.setdiff1d(compiled.everything, scope)
        self._movable = self.variables[compiled.variables.movable[self.variables]]
        self._sweeps, self._due = LinkSweeps(self.state), 0
        self._sweeps.rule, self._sweeps.sweeps = local.strategy.rule, _SWEEPS

    def load(self, values: Array) -> None:
        """Take the held variables' values from a plan. Any that it lacks are chosen greedily."""
        self.state.assign(self.variables, values[self.variables])
        missing = self.variables[self.state.values[self.variables] < 0]
        if len(missing):
            Greedy(self.state, "random").start(missing).run(ENDLESS, ENDLESS)

    def into(self, values: Array) -> Array:
        """The plan with the held variables where they are here."""
        values[self.variables] = self.state.values[self.variables]
        return values

    def is_due(self, budget: Budget) -> bool:
        return len(self._movable) > 0 and budget.meter.work >= self._due

    def sweep(self, values: Array, temperature: float, budget: Budget) -> None:
        """Give the held variables a turn of the link move, beside the rest of the plan `values`."""
        compiled = self._local.compiled
        if not len(self._movable):
            return
        self.state.assign(compiled.everything, self.into(values))
        self._sweeps.set_temperature(temperature)
        budget.aside().drive(self._sweeps.start(self._movable), target=-1)
        self._local.note("link", self._movable)
        self._due = budget.meter.work + _PAUSE_SWEEPS * compiled.sweep_work
