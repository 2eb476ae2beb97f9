"""The options of `read` that shape the problem, and which format takes which."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

from fapcore._errors import InputError
from fapcore._model.penalties import Kind, penalty_kind

TABLE_OPTIONS = ("links", "rules", "interference", "neighbours", "noise")


@dataclass(frozen=True)
class Options:
    """Each is None where it was not given."""

    channels: int | None = None
    frequencies: Any = None
    demands: bool | None = None
    penalty: str | None = None
    sheet: str | None = None
    columns: Any = None
    values: str | None = None
    marks: float | None = None
    links: Any = None
    rules: Any = None
    interference: Any = None
    neighbours: Any = None
    noise: Any = None
    noise_threshold: float | None = None
    noise_price: float | None = None

    @property
    def names_tables(self) -> bool:
        """Whether any of a network's tables is given."""
        return any(getattr(self, name) is not None for name in TABLE_OPTIONS)

    def allow(self, format: str, *names: str) -> None:
        """Refuse any option but `names`, so that none is ignored in silence.

        `columns` may concern the frequency list of any format, and is checked after reading.
        """
        for option in fields(self):
            if option.name not in (*names, "columns") and getattr(self, option.name) is not None:
                raise InputError(
                    f"the {option.name} option does not apply to {format}; leave it out"
                )

    def kind(self, default: str) -> Kind:
        """The kind of separation that the penalty, or the format's own, stands for."""
        return penalty_kind(default if self.penalty is None else self.penalty)
