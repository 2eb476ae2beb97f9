"""Giving time to the searches that are gaining. Work is the measure, so runs repeat exactly."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

Arm = tuple[str, int]

_GROWTH = 4
_MEMORY = 0.9


@dataclass
class ByGain:
    """Shares work among polishers by their recent gain for each unit of it."""

    names: list[str]
    gain: dict[str, float] = field(default_factory=dict)
    work: dict[str, float] = field(default_factory=dict)
    debt: dict[str, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.names)

    def choose(self) -> str:
        return min(self.names, key=lambda name: self.debt.get(name, 0))

    def learn(self, name: str, gain: float, work: float) -> None:
        # The root keeps one lucky strike from outweighing many steady gains.
        self.gain[name] = _MEMORY * self.gain.get(name, 0) + gain**0.5
        self.work[name] = _MEMORY * self.work.get(name, 0) + work
        top = max(self.gain[other] / self.work[other] for other in self.work)
        share = self.gain[name] / self.work[name] / top if top else 1
        self.debt[name] = self.debt.get(name, 0) + work / (0.15 + share)


@dataclass
class ByResult:
    """Shares work among builders, each at several lengths, by the best plans that they reach.

    An arm is a builder and a length. The arm ranked r gets work in proportion to 1 / r². A
    builder gains an arm four times as long once its longest has had that much work, so long
    runs come in where they pay, and restarts stay where they do.
    """

    names: list[str]
    best: dict[Arm, list[int]] = field(default_factory=dict)
    work: dict[Arm, float] = field(default_factory=dict)

    def choose(self) -> Arm:
        for name in self.names:
            if (name, 2) not in self.best:
                return name, 2
        ranked = sorted(
            self.best, key=lambda arm: (sum(self.best[arm]) / len(self.best[arm]), arm[1])
        )
        owed = {arm: (self.work[arm] + arm[1] / 2) * rank**2 for rank, arm in enumerate(ranked, 1)}
        place = {name: i for i, name in enumerate(dict.fromkeys(name for name, _ in ranked), 1)}
        for name in self.names:
            longer = _GROWTH * max(length for other, length in self.best if other == name)
            owed[name, longer] = 0.4 * longer * place[name] ** 2
        return min(owed, key=lambda arm: owed[arm])

    def ranking(self) -> list[str]:
        """The builders, from the one with the best result down."""
        results = dict.fromkeys(self.names, math.inf)
        for (name, _), costs in self.best.items():
            results[name] = min(results[name], costs[0])
        return sorted(self.names, key=lambda name: results[name])

    def learn(self, arm: Arm, cost: int, work: float) -> None:
        self.best[arm] = sorted([*self.best.get(arm, []), cost])[:3]
        self.work[arm] = self.work.get(arm, 0) + work
