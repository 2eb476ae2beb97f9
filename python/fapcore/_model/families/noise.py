"""Prices for being on a frequency, as from a scan of the spectrum."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np

from fapcore._errors import InputError
from fapcore._model.families.family import Family, Spell
from fapcore._model.labels import Label
from fapcore._model.limits import check_size
from fapcore._model.ticks import Array, Scale
from fapcore._model.violation import Naming, Violation

_CELLS = 2**20  # pairs of a link and a row that are compared at a time


@dataclass(frozen=True, eq=False)
class Noise(Family):
    """A link pays the weight on any frequency from `low` to `high`."""

    name = "noise"
    since_version = 2
    saved: ClassVar = {"link": "link", "low": "from", "high": "to", "weight": "weight"}
    violation_kinds = ("noise",)
    link_columns = ("link",)
    frequency_columns = ("low", "high")

    link: Any
    low: Any
    high: Any
    weight: Any = 1
    hard: Any = False

    def broken(self, plan: Array) -> Array:
        return np.asarray((self.low <= plan[self.link]) & (plan[self.link] <= self.high))

    def violations(self, plan: Array, naming: Naming) -> Iterator[Violation]:
        rows = self.charged(plan)
        columns = rows.link, plan[rows.link], rows.weight, rows.hard
        for link, at, weight, hard, origin in rows.rows(*columns):
            yield naming.violation("noise", [link], (at, at), naming.price(weight), hard, origin)

    @classmethod
    def describe(cls, violation: Violation, spell: Spell) -> str:
        return f"{spell(violation.obtained)} is noisy"

    def check(self, links: Sequence[Label], scale: Scale) -> None:
        super().check(links, scale)
        for link in self.link[self.low > self.high][:1]:
            raise InputError(f"a range of noise for link {links[link]} ends below its start")


@dataclass(frozen=True, eq=False)
class SharedNoise(Family):
    """`Noise` in short: each row is paid by all the links of one of the `sets`, as a scan's are.

    The table prices no plan itself: `broken_rows` lists what one breaks.
    """

    name = "noise"
    saved: ClassVar = Noise.saved
    link_columns = ()
    frequency_columns = ("low", "high")

    payers: Any  # numbers of `sets`
    low: Any
    high: Any
    weight: Any = 1
    hard: Any = False
    sets: Any = field(default=(), kw_only=True)  # of link numbers, rising; no column

    @classmethod
    def of(cls, own: Noise, shared: Sequence[tuple[Array, Noise]]) -> SharedNoise:
        """The links' `own` rows, and then for each of some sets of links the rows that all pay."""
        alone, payers = np.unique(own.link, return_inverse=True)
        numbered = [
            rows.with_columns(link=np.full(len(rows), len(alone) + k))
            for k, (_, rows) in enumerate(shared)
        ]
        rows = Noise.join(own.with_columns(link=payers), *numbered)
        sets = (*alone[:, None], *(links for links, _ in shared))
        return cls(*rows.columns().values(), origin=rows.origin, sets=sets)

    @classmethod
    def _names(cls) -> list[str]:
        return super()._names()[:-1]

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), origin=self.origin, sets=self.sets), super().__reduce__()[1]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SharedNoise) or len(self.sets) != len(other.sets):
            return False
        return super().__eq__(other) and all(map(np.array_equal, self.sets, other.sets))

    @property
    def num_constraints(self) -> int:
        return int(self.most_breaks().sum())

    @property
    def num_hard_constraints(self) -> int:
        return int(self.most_breaks()[self.hard].sum())

    def most_breaks(self) -> Array:
        return np.asarray(np.array([len(links) for links in self.sets], np.int64)[self.payers])

    def among(self, served: Array) -> Self:
        return self.with_columns(sets=tuple(links[served[links]] for links in self.sets))

    def expanded(self) -> Noise:
        """A row for each link that pays."""
        check_size("constraints", self.num_constraints)
        return self._for_links(
            (np.tile(rows, len(links)), np.repeat(links, len(rows)))
            for links, rows in self._by_set()
        )

    def broken_rows(self, plan: Array) -> Noise:
        """The rows of `expanded` that a plan breaks."""
        found = []
        for links, rows in self._by_set():
            for run in np.array_split(links, len(links) * len(rows) // _CELLS + 1):
                at = plan[run, None]
                link, row = np.nonzero((self.low[rows] <= at) & (at <= self.high[rows]))
                found.append((rows[row], run[link]))
        return self._for_links(found)

    def _by_set(self) -> Iterator[tuple[Array, Array]]:
        """Each set's links and rows."""
        order = np.argsort(self.payers, kind="stable")
        borders = np.searchsorted(self.payers[order], range(1, len(self.sets)))
        return zip(self.sets, np.split(order, borders), strict=True)

    def _for_links(self, parts: Iterable[tuple[Array, Array]]) -> Noise:
        rows, links = map(np.concatenate, zip(*parts, strict=True))
        _, *columns = (column[rows] for column in self.columns().values())
        return Noise(links, *columns, origin=None if self.origin is None else self.origin[rows])
