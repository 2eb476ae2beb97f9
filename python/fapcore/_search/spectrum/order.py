"""Least order: a local search over sets of frequencies, one fewer than the best plan uses."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fapcore._control.budget import Budget
from fapcore._model.ticks import Array
from fapcore._search.loop import Worker
from fapcore._search.spectrum.fitting import Fitter
from fapcore._search.spectrum.learning import Learner

_TRADES = 60  # without a gain, before going back to the best plan
_PLAIN_TABU_CHANCE, _PLAIN_TABU_LENGTH = 0.1, 4  # it suits plain colouring, and needs longer
_TOLERANCE = 0.2  # the most by which a trade may raise the cost, so that trading does not stick
_REAL_GAIN = 0.8  # a cost this much lower renews the patience
_FOR_A_CONFLICT = 0.8  # of the frequencies that are added, those that a link in conflict wants
_DROP_OVERHEAD = 100_000  # work: the Python of choosing what to drop
_FIRST_THINNING, _LEAST_THINNING = 0.4, 4  # a share of the frequencies, and a number of them


@dataclass
class _Trading:
    """A plan on the `usable` columns, which are fewer than those of the best: `origin`."""

    origin: Array
    values: Array
    usable: Array
    cost: int | None = None
    stalled: int = 0


class LeastOrder:
    """One worker's search. It drops a frequency, and trades others while conflicts do not grow."""

    def __init__(self, worker: Worker, values: Array, budget: Budget) -> None:
        self.fitter, self.rng = Fitter(worker, values, budget), worker.rng
        self._learner, self._memory = Learner(self.fitter), worker.memory
        self._trading: _Trading | None = None

    @property
    def best(self) -> Array:
        return self.fitter.values

    def smaller(self, order: int) -> Iterator[Array]:
        """The sets of columns of which a plan with less than this `order` must fit one."""
        size = len(self.fitter.compiled.spectrum)
        return (np.isin(np.arange(size), some) for some in combinations(range(size), order - 1))

    def take_up(self, plan: Array, budget: Budget) -> None:
        self.fitter.keep(plan)

    def take_turn(self, budget: Budget) -> bool:
        return self._learner.take_turn_with(self._trade, budget.aside())

    def _trade(self, budget: Budget) -> bool:
        fitter, state, now = self.fitter, self.fitter.state, self._current_trading(budget)
        now.stalled += 1
        is_first = now.stalled == 1 and not now.cost
        added = now.usable & False if is_first else self._wanted(fitter, now.values, now.usable)
        trial = self._drop(fitter, now.values, now.usable, added, fitter.measure(now.origin) - 1)
        if trial is None:
            now.usable = now.usable | added  # with more to choose from, more can go
            return True
        fitter.narrow(trial, now.values)
        length = fitter.unit * (1 + self._memory["failures"])
        if (trial == now.usable).all() or self.rng.random() < _PLAIN_TABU_CHANCE:
            fitter.conflicts.plain_tabu(budget.part(work=_PLAIN_TABU_LENGTH * length))
        else:
            fitter.repair(budget.part(work=length))
        fitter.harvest()
        if now.cost is None or state.cost <= now.cost * (1 + _TOLERANCE * self.rng.random()):
            now.stalled *= now.cost is None or state.cost >= _REAL_GAIN * now.cost
            now.values, now.usable, now.cost = state.values, trial, state.cost
        return True

    def _current_trading(self, budget: Budget) -> _Trading:
        """A new one, from the best plan, once that has changed or the last one has stalled."""
        fitter, now = self.fitter, self._trading
        if now is None:
            _thin_out(fitter, budget)
            self._memory.setdefault("failures", 0)
        elif now.origin is not fitter.values:
            self._memory["failures"] = 0
        elif now.stalled >= _TRADES:
            self._memory["failures"] += 1
        else:
            return now
        self._trading = _Trading(fitter.values, fitter.values, fitter.used(fitter.values) > 0)
        return self._trading

    def _wanted(self, fitter: Fitter, values: Array, usable: Array) -> Array:
        """The columns of a value that a random variable cannot take now, if it has one."""
        variables, state = fitter.compiled.variables, fitter.state
        paying = np.flatnonzero(state.payments())
        var = self.rng.choice(
            paying if len(paying) and self.rng.random() < _FOR_A_CONFLICT else len(values)
        )
        closed = np.flatnonzero(
            variables.allowed[var] & variables.banned(usable)[variables.lead_layout[var]]
        )
        added = np.zeros(len(usable), np.bool_)
        if len(closed):
            layouts = variables.layout[slice(*variables.member_start[var : var + 2])]
            added[variables.columns[layouts, self.rng.choice(closed)]] = True
        return added & ~usable

    def _drop(
        self, fitter: Fitter, values: Array, usable: Array, added: Array, most: int
    ) -> Array | None:
        """At most `most` columns: with those `added`, and without some little used others."""
        trial = usable | added
        load = (fitter.used(values) + 1) * self.rng.lognormal(0, 1, len(usable))
        for column in np.argsort(load):
            if trial.sum() <= most:
                break
            if trial[column] and not added[column]:
                trial[column] = False
                if fitter.possible(trial):
                    trial = fitter.reachable(trial)
                else:
                    trial[column] = True
        fitter.budget.charge(_DROP_OVERHEAD)
        return trial if trial.sum() <= most else None


def _thin_out(fitter: Fitter, budget: Budget) -> None:
    """Take the easy gains in large steps, keeping frequencies spread as the plan spreads them."""
    share = _FIRST_THINNING
    while not budget.spent and share * (order := fitter.measure(fitter.values)) >= _LEAST_THINNING:
        used = np.flatnonzero(fitter.used(fitter.values))
        usable = np.zeros(len(fitter.compiled.spectrum), np.bool_)
        usable[used[np.linspace(0, order - 1, int(order * (1 - share))).astype(np.intp)]] = True
        if fitter.possible(usable):
            fitter.narrow(usable, fitter.values)
            fitter.repair(budget.part(work=fitter.unit))
        if not fitter.harvest():
            share /= 2
