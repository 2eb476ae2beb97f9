"""The options of `read`, which format takes which, and the reading that they start."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from fapcore._errors import InputError, check_choice
from fapcore._files.choices import Choices
from fapcore._files.ledger import Ledger
from fapcore._files.source import Source, naming
from fapcore._model.penalties import Kind, penalty_kind
from fapcore._tables.grid import Grid
from fapcore._tables.layouts import NETWORK

TABLE_OPTIONS = tuple(name for name in NETWORK if name != "constraints")


@dataclass(frozen=True)
class Options:
    """Each is None where it was not given. Those from `columns` on go with any format."""

    channels: int | None = None
    frequencies: Any = None
    demands: bool | None = None
    penalty: str | None = None
    sheet: str | None = None
    values: str | None = None
    marks: float | None = None
    links: Any = None
    rules: Any = None
    interference: Any = None
    neighbours: Any = None
    noise: Any = None

    columns: Choices = field(default_factory=Choices)
    format: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    strict: bool = False
    noise_threshold: float | None = None
    noise_price: float | None = None
    offers_present: bool = False  # where nothing is on offer, the links' present frequencies are
    scans: list[Grid] = field(default_factory=list)  # those found so far

    @property
    def names_tables(self) -> bool:
        """Whether any of a network's tables is given."""
        return any(getattr(self, name) is not None for name in TABLE_OPTIONS)

    def allow(self, format: str, *names: str) -> None:
        """Refuse any option of a format's own but `names`, so that none is ignored in silence."""
        every = [option.name for option in fields(self)]
        for name in every[: every.index("columns")]:
            if name not in names and getattr(self, name) is not None:
                raise InputError(f"the {name} option does not apply to {format}; leave it out")

    def kind(self, default: str) -> Kind:
        """The kind of separation that the penalty, or the format's own, stands for."""
        return penalty_kind(default if self.penalty is None else self.penalty)

    @contextmanager
    def reading(self, path: Path) -> Iterator[Source]:
        """One reading: a source with a new ledger, whose doubts are told when the block ends."""
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))
        if not isinstance(self.strict, bool):
            raise InputError(f"strict must be True or False, not {self.strict!r}")
        ledger = Ledger(self.columns, self.strict)
        try:
            with naming(path):
                yield Source(path, ledger, self.encoding, self.decimal)
        except InputError:
            ledger.close(failed=True)
            raise
        ledger.close()
