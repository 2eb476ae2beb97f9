"""Printing facts, tables and JSON, whatever the labels and the terminal's encoding."""

from __future__ import annotations

import json
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from fapcore._bounds.lower import Obstacle
from fapcore._words import Facts, Table, printable

_MOST_OBSTACLES = 5


def say(lines: Iterable[str], *, err: bool = False) -> None:
    """Print lines, escaping what the stream cannot encode and what would steer a terminal."""
    if (stream := sys.stderr if err else sys.stdout) is None:
        return
    text, encoding = "".join(printable(line) + "\n" for line in lines), stream.encoding or "utf-8"
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
    stream.flush()


def complain(message: str) -> None:
    """One line on standard error, in place of any progress bar."""
    with suppress(OSError):
        if on_terminal():
            sys.stderr.write("\r\x1b[K")
        say([f"fapcore: {message}"], err=True)


def say_json(members: dict[str, Any]) -> None:
    """One object on one line of standard output."""
    say([json.dumps(members)])


def on_terminal() -> bool:
    """Whether a person is watching standard error."""
    return sys.stderr is not None and sys.stderr.isatty()


def fact_lines(facts: Facts) -> list[str]:
    """Names on the left, values on the right."""
    width = max(len(name) for name, _ in facts)
    return [f"{name:{width}}  {value}" for name, value in facts]


def table_lines(table: Table) -> list[str]:
    """Words aligned to the left, and numbers to the right."""
    rows = [list(map(printable, row)) for row in (table.header, *table.rows)]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]

    def padded(column: int, cell: str) -> str:
        space = " " * (widths[column] - _width(cell))
        return space + cell if table.is_numeric(column) else cell + space

    return ["  " + "  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in rows]


def obstacle_lines(obstacles: Sequence[Obstacle]) -> list[str]:
    """The first few obstacles, as a paragraph; nothing if there are none."""
    if not obstacles:
        return []
    lines = [f"  - {obstacle}" for obstacle in obstacles[:_MOST_OBSTACLES]]
    if len(obstacles) > _MOST_OBSTACLES:
        lines.append(f"  - and {len(obstacles) - _MOST_OBSTACLES} more: see fapcore info --json")
    return ["", "No plan can be interference-free:", *lines]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(unicodedata.combining(c) > 0 for c in text)
