"""Where constraints came from: the table and the row, and for a rule its wording."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from fapcore._model.ticks import Array


@dataclass(frozen=True)
class Origins:
    """Names the numbers in the families' `origin` columns. 0 is an unknown origin.

    Row r of `tables[i]` has the number `starts[i] + r`. `rules` words some of those numbers.
    """

    tables: tuple[str, ...] = ()
    starts: tuple[int, ...] = ()
    end: int = 0
    rules: Mapping[int, str] = field(default_factory=dict)

    def with_table(
        self, name: str, last_row: int, rules: Mapping[int, str] | None = None
    ) -> tuple[Origins, int]:
        """These origins and a further table's, and what to add to that table's row numbers."""
        start = self.end
        worded = {**self.rules, **{start + row: text for row, text in (rules or {}).items()}}
        more = Origins((*self.tables, name), (*self.starts, start), start + last_row + 1, worded)
        return more, start

    def is_directed(self, origins: Array) -> Array:
        """Which of these origins are rows of interference, whose first link is the victim."""
        directed = np.array([False, *(name == "interference" for name in self.tables)])
        found: Array = directed[np.searchsorted(self.starts, origins)]
        return found

    def describe(self, origin: int) -> str | None:
        """As in "rules, row 3: separation 0.4 within a site"."""
        if not 0 < origin < self.end:
            return None
        table = bisect_right(self.starts, origin) - 1
        place = f"{self.tables[table]}, row {origin - self.starts[table]}"
        return f"{place}: {self.rules[origin]}" if origin in self.rules else place
