"""Giving time to the searches that do best. Work is the measure, so runs repeat exactly."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

_GROWTH = 4  # between a search's lengths, so that there are only a few
_LONGER_DUE = 0.4  # of a longer turn's work, which the leader must have had before it is tried
_JUDGED_BY = 3  # of its best scores, since one may be luck


class Turn(NamedTuple):
    """A search by name, and how many times its shortest length it is to run."""

    name: str
    length: int = 1


@dataclass
class _Record:
    scores: list[float] = field(default_factory=list)
    work: float = 0
    count: int = 0

    @property
    def score(self) -> float:
        return fmean(sorted(self.scores)[:_JUDGED_BY])


@dataclass
class Allocator:
    """Shares work among searches by their scores, of which the lowest is the best.

    The one ranked r gets work in proportion to 1 / r². With `lengthens`, a search is also tried at
    four times its length once the leader has had about that much work, and sooner if it ranks high.
    So long runs come in where they pay, and restarts stay where they do. With a `memory`, only so
    many of the latest scores count.
    """

    lengthens: bool = False
    memory: int | None = None
    _records: dict[Turn, _Record] = field(default_factory=dict)

    def choose(self, names: Iterable[str]) -> Turn:
        """The next turn for one of `names`. Each has a first one, in their order."""
        names = list(names)
        for name in names:
            if Turn(name) not in self._records:
                return Turn(name)
        ranked = [turn for turn in self._ranked() if turn.name in names]
        owed = {}
        for rank, turn in enumerate(ranked, 1):
            record = self._records[turn]
            owed[turn] = record.work * (1 + 0.5 / record.count) * rank**2
        for rank, name in enumerate(self.ranking(names) if self.lengthens else [], 1):
            longest = max(turn for turn in ranked if turn.name == name)
            work = _GROWTH * self._records[longest].work / self._records[longest].count
            owed[Turn(name, _GROWTH * longest.length)] = _LONGER_DUE * work * rank**2
        return min(owed, key=owed.__getitem__)

    def learn(self, turn: Turn, score: float, work: float) -> None:
        record = self._records.setdefault(turn, _Record())
        scores = [*record.scores, score]
        record.scores = scores[-self.memory :] if self.memory else sorted(scores)[:_JUDGED_BY]
        record.work, record.count = record.work + work, record.count + 1

    def ranking(self, names: Iterable[str]) -> list[str]:
        """`names`, from the one with the best scores down to those that have none."""
        names = list(names)
        return list(dict.fromkeys([*(t.name for t in self._ranked() if t.name in names), *names]))

    def _ranked(self) -> list[Turn]:
        records = self._records
        if self.memory:  # searches that have stopped gaining take turns
            return sorted(records, key=lambda turn: (records[turn].score, records[turn].work))
        return sorted(records, key=lambda turn: (records[turn].score, turn.length))
