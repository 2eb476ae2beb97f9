"""Column names as people type them."""

from __future__ import annotations

import difflib
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from fapcore._io.grid import Column, Grid
from fapcore._io.split import find_row

_MOST_COLUMNS = 256  # that are looked at, since each row of a wide matrix might be a header


@lru_cache(4096)
def keyword(word: str) -> str:
    """A name without its case, spaces, punctuation and unit: "Gap (MHz)" is "gap"."""
    word = unicodedata.normalize("NFKC", word[:100]).lower()
    bare = re.sub(r"[(\[].*?[)\]]|[ _/](?:in )?[kmg]?hz$", "", word)
    return re.sub(r"[\s_.:#*-]", "", bare or word.strip("()[]"))


@dataclass(frozen=True)
class Layout:
    """A table's columns, each with its other names. The first `required` make a header."""

    names: dict[str, str]
    required: int

    def matches(self, row: list[str]) -> dict[str, list[int]]:
        """Where in `row` each column stands. Its own name wins over its other names."""
        keys = [keyword(word) for word in row[:_MOST_COLUMNS]]
        found = {}
        for name, others in self.names.items():
            own = [i for i, key in enumerate(keys) if key == keyword(name)]
            if places := own or [i for i, key in enumerate(keys) if key in others.split()]:
                found[name] = places
        return found

    def is_header(self, row: list[str]) -> bool:
        return self.matches(row).keys() >= set(list(self.names)[: self.required])

    def columns(self, grid: Grid) -> dict[str, Column] | None:
        """The cells below the header, by column; None if there is no header."""
        top = find_row(grid, self.is_header)
        if top is None:
            return None
        header, rows = grid.row(top), grid[top + 1 :]
        found = self.matches(header)
        for name, places in found.items():
            if len(places) > 1:
                twins = " and ".join(repr(header[place]) for place in places[:2])
                message = f"the columns {twins} could both be the {name}; rename one"
                raise grid.error(message, grid.line[top])
        self._warn_of_near_misses(grid, header, found)
        if grid.sheet is None:
            rows.refuse(
                rows.filled_width() > grid.width[top],
                "that is more cells than the header has: put quotes round a cell that holds the "
                "delimiter, as a decimal comma may",
            )
            rows.check_ending()
        return {name: rows.column(found.get(name, [None])[0]) for name in self.names}

    def _warn_of_near_misses(
        self, grid: Grid, header: list[str], found: dict[str, list[int]]
    ) -> None:
        absent = [name for name in self.names if name not in found]
        for place, word in enumerate(header[:_MOST_COLUMNS]):
            close = difflib.get_close_matches(keyword(word), absent, 1, 0.8)
            if close and [place] not in found.values():
                grid.source.warn(f"the column {word!r} is ignored; rename it if it is {close[0]!r}")
