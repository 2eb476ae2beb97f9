"""The long run: one slow cooling, of a population in which the cheaper plans multiply."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from fapcore._control.budget import Budget
from fapcore._model.ticks import Array
from fapcore._search.moves.move import CoolingMove, Position, Start
from fapcore._search.strategy import Part

_GENERATIONS = 48
_LENGTH_OF_ONE = 40  # units. Plans and turns both grow as the root of the length, counted in these
_MOST_PLANS = 200  # so that the population stays light to send
_PRESSURE = 2  # times Boltzmann's: the best plan is wanted, and not a fair sample
_SAMPLES = 8  # of a plan's cost in each turn: their mean is far steadier than the last


@dataclass
class Population:
    """It can pause after any turn, and travel with its worker.

    In a generation each plan has a turn at one temperature. Plans are then copied or dropped by
    their mean costs, the more harshly the greater the step to the next, so that the time goes to
    those that are settling into deep valleys.
    """

    move: str
    length: float  # the work for each plan
    positions: list[Position]
    temperatures: list[float]  # of this generation and those to come
    costs: list[float] = field(default_factory=list)  # of the plans that have had their turn

    @classmethod
    def of(cls, move: CoolingMove, work: float, budget: Budget) -> Population:
        """Copies of the best plan, to be warmed and cooled with so much `work`."""
        size = min(max(round(math.sqrt(work / move.unit / _LENGTH_OF_ONE)), 1), _MOST_PLANS)
        size = size if move.has_population and move.local.strategy.has(Part.POPULATION) else 1
        temperatures = move.temperatures(Start.SLOW, _GENERATIONS, budget).tolist()
        return cls(move.name, work / size, [Position(move.local.values)] * size, temperatures)

    @property
    def turns_left(self) -> int:
        return len(self.temperatures) * len(self.positions) - len(self.costs)

    def take_turn(self, move: CoolingMove, budget: Budget) -> None:
        """Search on from the next plan, and leave the move paused."""
        place, temperature = len(self.costs), self.temperatures[0]
        move.resume(self.positions[place], Start.SLOW, self.length, budget)
        costs = [move.advance(temperature, budget.part(1 / n)) for n in range(_SAMPLES, 0, -1)]
        self.positions[place] = move.pause(budget)
        self.costs.append(sum(costs) / _SAMPLES)
        if len(self.costs) == len(self.positions):
            self._select(
                _PRESSURE * (1 / self.temperatures[:2][-1] - 1 / temperature), move.local.rng
            )

    def _select(self, pressure: float, rng: np.random.Generator) -> None:
        """Draw the next generation, at evenly spaced marks: equal plans then all survive."""
        weights: Array = np.exp(-pressure * (np.array(self.costs) - min(self.costs))).cumsum()
        marks = (np.arange(len(weights)) + rng.random()) * weights[-1] / len(weights)
        self.positions = [self.positions[place] for place in np.searchsorted(weights[:-1], marks)]
        self.temperatures, self.costs = self.temperatures[1:], []
