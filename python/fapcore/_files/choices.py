"""The columns option: which header is which column, and which are to be ignored."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fapcore._errors import InputError

IGNORE = "ignore"

_NEXT_CHOICE = re.compile(r",(?=\s*[\w. -]+=)")  # any other comma is part of a header
_FORM = 'write NAME=HEADER, as in "link_a=Site,separation=Gap,ignore=Owner"'


class Choice(NamedTuple):
    """The column `name` has this `header`: in one `table`, or in any if that is empty."""

    table: str
    name: str
    header: str


@dataclass(eq=False)
class Choices:
    """All the choices for one reading, which may take in several tables."""

    all: tuple[Choice, ...] = ()
    used: set[Choice] = field(default_factory=set)
    seen: dict[str, str] = field(default_factory=dict)  # the tables read so far, described

    @classmethod
    def of(cls, columns: object) -> Choices:
        """The choices in a mapping, or in text such as "link_a=Site,plan.link=Cell"."""
        if isinstance(columns, Choices):
            return columns
        if columns is None:
            return cls()
        pairs: list[tuple[object, object]]
        if isinstance(columns, str):
            pairs = [part.partition("=")[::2] for part in _NEXT_CHOICE.split(columns)]
        elif isinstance(columns, Mapping):
            pairs = [
                (name, header)
                for name, headers in columns.items()
                for header in (headers if isinstance(headers, list | tuple) else [headers])
            ]
        else:
            raise InputError(f"columns must be a mapping or text, not {columns!r}; {_FORM}")
        return cls(tuple(_choice(*pair) for pair in pairs))

    def about(self, table: str, names: Collection[str]) -> list[Choice]:
        """The choices that may concern a table with these columns."""
        return [c for c in self.all if c.table in ("", table) and c.name in (*names, IGNORE)]

    def ignores(self, name: str) -> bool:
        """Whether the sheet or file of this name is to be left out."""
        found = [c for c in self.about("", ()) if c.header.casefold() == name.casefold()]
        self.used.update(found)
        return bool(found)

    def refuse_unused(self, later: Collection[Choice] = ()) -> None:
        """Refuse a choice that no table took, but for those that one may take `later`."""
        for choice in self.all:
            if choice not in self.used and choice not in later:
                name = ".".join(filter(None, choice[:2]))
                seen = "; ".join(self.seen.values()) or "no table with a header was read"
                raise InputError(
                    f"the columns option (--columns) has {name}={choice.header}, which fits no "
                    f"table: {seen}; correct it or leave it out"
                )


def _choice(name: object, header: object) -> Choice:
    if not (isinstance(name, str) and isinstance(header, str) and name.strip() and header.strip()):
        raise InputError(f"cannot read {name!r} in the columns option; {_FORM}")
    table, _, column = name.strip().lower().rpartition(".")
    typed = unicodedata.normalize("NFC", header.strip())
    return Choice(table, re.sub("[ -]", "_", column.strip()), typed)
