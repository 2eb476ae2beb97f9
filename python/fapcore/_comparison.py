"""The runs of a comparison, and their summary."""

from __future__ import annotations

import os
import statistics
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from fapcore._tables.sheets import write_table

MEASURES = {"cost": "cost", "time": "runtime", "span": "span", "order": "order"}
_STATISTICS = {"best": min, "worst": max, "mean": statistics.fmean, "deviation": statistics.pstdev}
_MORE_IS_BETTER = {"best": max, "worst": min}


class _Figures(NamedTuple):
    instance: str
    method: str
    seed: int
    cost: float
    hard_violations: int
    runtime: float
    span: float
    order: int


class Trial(_Figures):
    """One run of a comparison.

    Under the objective served, `served` is that figure. It is no item of the tuple.
    """

    served: float | None = None

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | ({} if self.served is None else {"served": self.served})


@dataclass(frozen=True)
class Comparison:
    """The `trials` of `compare`, by instance, method and seed. `str()` gives a table."""

    trials: tuple[Trial, ...]

    @property
    def measures(self) -> dict[str, str]:
        """What the trials measured, and under which attribute."""
        is_served = any(trial.served is not None for trial in self.trials)
        return {"served": "served", **MEASURES} if is_served else MEASURES

    def summary(self) -> list[dict[str, Any]]:
        """One row for each instance and method.

        The keys are ``instance``, ``method``, ``runs``, ``broken`` (the runs that break a hard
        constraint), and for each of ``cost``, ``time``, ``span`` and ``order`` the ``_best``,
        ``_worst``, ``_mean`` and ``_deviation`` (the population's standard deviation). Under
        the objective served there are those of ``served`` too, whose best is the most.
        """
        rows = []
        for (instance, method), group in groupby(self.trials, key=lambda trial: trial[:2]):
            trials = list(group)
            row: dict[str, Any] = {"instance": instance, "method": method, "runs": len(trials)}
            row["broken"] = sum(trial.hard_violations > 0 for trial in trials)
            for measure, attribute in self.measures.items():
                values = [getattr(trial, attribute) for trial in trials]
                taken = _STATISTICS | _MORE_IS_BETTER if measure == "served" else _STATISTICS
                row |= {f"{measure}_{name}": f(values) for name, f in taken.items()}  # type: ignore[operator]
            rows.append(row)
        return rows

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the summary atomically as CSV, TSV or xlsx, by suffix."""
        rows = self.summary()
        write_table(path, list(rows[0]), [list(row.values()) for row in rows])

    def __str__(self) -> str:
        lines = [["instance", "method", "runs", "broken", "measure", *_STATISTICS]]
        for row in self.summary():
            start = [str(row[key]) for key in lines[0][:4]]
            for measure in self.measures:
                digits = ".3f" if measure == "time" else ".8g"
                figures = (round(row[f"{measure}_{name}"], 4) for name in _STATISTICS)
                lines.append([*start, measure, *(format(f, digits) for f in figures)])
                start = [""] * 4
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        sides = "<<>><>>>>"
        return "\n".join(
            "  ".join(f"{x:{side}{n}}" for x, side, n in zip(line, sides, widths, strict=True))
            for line in lines
        )
