"""The account of one reading: what became of each column, row, sheet and file, and the doubts.

Readers only write to it. Warnings, the refusal under `strict`, `info` and `problem.reading` are
made from it when the reading ends.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from traceback import walk_stack
from typing import NamedTuple

from fapcore._errors import InputError
from fapcore._files.choices import Choices

USED, CARRIED, IGNORED = "used", "carried", "ignored"
COLUMN, ROW, SHEET, FILE = "column", "row", "sheet", "file"
BETWEEN_DOUBTS = "\nand "  # in a refusal, which has a line for each
_FIRST_NOTES = ("format", "sheets", "columns", "frequencies", "unit")
_MOST_NAMED = 12  # parts in one note; the ledger has them all


class Entry(NamedTuple):
    """One `part` of the input, as it is `named` there. `meaning` is its use, or why it has none."""

    table: str
    part: str
    name: str
    fate: str
    meaning: str = ""
    unit: str = ""


class Band(NamedTuple):
    """The lowest and the highest frequency on offer, and their unit if they state one."""

    low: float
    high: float
    unit: str = ""


class Reading(dict[str, str]):
    """A reading in a few lines by topic, with the whole `ledger` and the `doubts` behind them."""

    ledger: tuple[Entry, ...] = ()
    doubts: tuple[str, ...] = ()
    files: frozenset[Path] = frozenset()


@dataclass(eq=False)
class Ledger:
    """`band` and `labels` are what the input has shown so far, by which columns are judged."""

    choices: Choices = field(default_factory=Choices)
    strict: bool = False
    band: Band | None = None
    labels: Collection[str] = ()
    entries: list[Entry] = field(default_factory=list)
    files: set[Path] = field(default_factory=set)  # that were opened
    notes: dict[str, str] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    last_steps: list[Callable[[], None]] = field(default_factory=list)

    def enter(self, *fields: str) -> None:
        """Add an entry, by the fields of `Entry`."""
        self.entries.append(Entry(*fields))

    def note(self, what: str, how: str) -> None:
        """Add to a topic such as "converted". There is only one format, and one unit."""
        earlier = None if what in ("format", "unit") else self.notes.get(what)
        if not earlier or how not in earlier:
            self.notes[what] = f"{earlier}; {how}" if earlier else how

    def close(self, failed: bool = False) -> None:
        """End the reading. Its doubts are told even if it `failed`, since they may be the cause."""
        for step in () if failed else self.last_steps:
            step()
        self.last_steps, self.doubts = [], list(dict.fromkeys(self.doubts))
        if self.strict and self.doubts and not failed:
            raise InputError(BETWEEN_DOUBTS.join(f"{doubt} [--strict]" for doubt in self.doubts))
        for doubt in () if self.strict else self.doubts:
            warnings.warn(doubt, stacklevel=_depth_of_caller())

    def reading(self) -> Reading:
        """The account as `Problem.reading` has it."""
        entries = tuple(dict.fromkeys(self.entries))
        used: dict[str, list[str]] = {}
        for entry in entries:
            if (entry.part, entry.fate) == (COLUMN, USED):
                used.setdefault(entry.table, []).append(_as_used(entry))
        listing = [", ".join(used.pop("frequencies", ())), self.notes.get("frequencies", "")]
        is_alone = len(used) == 1 and self.notes.get("format") != "network"
        by_table = [f"{table}: " * (not is_alone) + ", ".join(used[table]) for table in used]
        left = [entry for entry in entries if entry.fate == IGNORED]
        topics = self.notes | {
            "sheets": ", ".join(e.name for e in entries if (e.part, e.fate) == (SHEET, USED)),
            "columns": "; ".join(by_table),
            "frequencies": "; ".join(filter(None, listing)),
            "carried along": ", ".join(e.name for e in entries if e.fate == CARRIED),
            "ignored": _some([f"{e.part} {e.name!r}" for e in left if e.part != FILE]),
            "not read": _some([e.name for e in left if e.part == FILE]),
        }
        reading = Reading({t: topics[t] for t in (*_FIRST_NOTES, *topics) if topics.get(t)})
        reading.ledger, reading.doubts = entries, tuple(self.doubts)
        reading.files = frozenset(self.files)
        return reading


def _depth_of_caller() -> int:
    """The frames from a warning up to the user's own code."""
    frames = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(sys._getframe(1)))
    return 1 + len([*takewhile(lambda name: name.startswith(("fapcore.", "contextlib")), frames)])


def _as_used(entry: Entry) -> str:
    said = entry.name if entry.name in (entry.meaning, "") else f"{entry.meaning}={entry.name}"
    return said if entry.unit.lower() in said.lower() else f"{said} ({entry.unit})"


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
