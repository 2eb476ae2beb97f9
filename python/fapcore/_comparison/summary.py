"""`Comparison`: all the runs, and their summary."""

from __future__ import annotations

import os
import statistics
from dataclasses import dataclass
from typing import Any

from fapcore._comparison.significance import Difference, differences, wins
from fapcore._comparison.trials import MORE_IS_BETTER, Trial
from fapcore._errors import check_choice
from fapcore._tables.sheets import write_table

MEASURES = {"cost": "cost", "time": "runtime", "span": "span", "order": "order"}
_STATISTICS = {"best": min, "worst": max, "mean": statistics.fmean, "deviation": statistics.pstdev}
_REVERSED = _STATISTICS | {"best": max, "worst": min}


@dataclass(frozen=True)
class Comparison:
    """The `trials` of `compare`, by instance, method and seed. `str()` gives a table."""

    trials: tuple[Trial, ...]

    @property
    def measures(self) -> dict[str, str]:
        """What the trials measured, and under which attribute."""
        is_served = any(trial.served is not None for trial in self.trials)
        return {"served": "served", **MEASURES} if is_served else MEASURES

    @property
    def measure(self) -> str:
        """What the methods are judged by: their objective's figure or, if they differ, cost."""
        objectives = {trial.objective for trial in self.trials}
        return next((name for name in self.measures if objectives == {name}), "cost")

    def summary(self) -> list[dict[str, Any]]:
        """One row for each instance and method.

        The keys are ``instance``, ``method``, ``runs``, ``broken`` (the runs that break a hard
        constraint), and for each of ``cost``, ``time``, ``span`` and ``order`` the ``_best``,
        ``_worst``, ``_mean`` and ``_deviation`` (the population's standard deviation). Under
        the objective served there are those of ``served`` too, whose best is the most.

        ``verdict`` is ``"best"`` for the method whose runs rank best on the instance. For the
        others it is ``"worse"``, ``"within noise"`` or ``"too few seeds"``, with the ``p_value``
        of `differences`.
        """
        rows = []
        for instance, methods in by_instance(self).items():
            verdicts = self._verdicts(instance, methods)
            for method, trials in methods.items():
                row: dict[str, Any] = {"instance": instance, "method": method, "runs": len(trials)}
                row["broken"] = sum(trial.hard_violations > 0 for trial in trials)
                for measure, attribute in self.measures.items():
                    values = [getattr(trial, attribute) for trial in trials]
                    taken = _REVERSED if measure in MORE_IS_BETTER else _STATISTICS
                    row |= {f"{measure}_{name}": f(values) for name, f in taken.items()}  # type: ignore[operator]
                row["verdict"], row["p_value"] = verdicts[method]
                rows.append(row)
        return rows

    def differences(self, measure: str | None = None) -> list[Difference]:
        """For each instance and pair of methods, whether one is better by more than noise.

        The runs are ranked by `measure`, by default the objective's, after any broken constraints.
        Each item has the `instance`, the `better` and the `worse` method, the share of pairs of
        runs that the better `wins`, a `p_value` and a `verdict`. The test is Mann and Whitney's,
        two-sided, with Holm's correction over an instance's pairs.
        """
        return [
            difference
            for instance, methods in by_instance(self).items()
            for difference in differences(instance, self._ranks(methods, measure))
        ]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the summary atomically as CSV, TSV or xlsx, by suffix."""
        rows = self.summary()
        write_table(path, list(rows[0]), [list(row.values()) for row in rows])

    def __str__(self) -> str:
        lines = [["instance", "method", "runs", "broken", "measure", *_STATISTICS, "verdict"]]
        judged = self.measure
        for row in self.summary():
            start = [str(row[key]) for key in lines[0][:4]]
            chance = "" if row["p_value"] is None else f" (p = {row['p_value']:.2g})"
            for measure in self.measures:
                digits = ".3f" if measure == "time" else ".8g"
                figures = (round(row[f"{measure}_{name}"], 4) for name in _STATISTICS)
                verdict = row["verdict"] + chance if measure == judged else ""
                lines.append([*start, measure, *(format(f, digits) for f in figures), verdict])
                start = [""] * 4
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        sides = "<<>><>>>><"
        return "\n".join(
            "  ".join(
                f"{x:{side}{n}}" for x, side, n in zip(line, sides, widths, strict=True)
            ).rstrip()
            for line in lines
        )

    def _ranks(self, methods: dict[str, list[Trial]], measure: str | None) -> dict[str, list[Any]]:
        measure = self.measure if measure is None else measure
        check_choice("measure", measure, self.measures)
        attribute = self.measures[measure]
        return {name: [run.rank(attribute) for run in runs] for name, runs in methods.items()}

    def _verdicts(
        self, instance: str, methods: dict[str, list[Trial]]
    ) -> dict[str, tuple[str, float | None]]:
        """How each method stands against the one that ranks best, and the p-value of that."""
        ranks = self._ranks(methods, None)
        pooled = [rank for runs in ranks.values() for rank in runs]
        shares = {method: wins(runs, pooled) for method, runs in ranks.items()}
        leader = max(shares, key=shares.__getitem__)
        verdicts: dict[str, tuple[str, float | None]] = {}
        for _, better, worse, _, p_value, verdict in differences(instance, ranks):
            if leader in (better, worse):
                other, side = (worse, "worse") if better == leader else (better, "better")
                verdicts[other] = side if verdict == "significant" else verdict, p_value
        return verdicts | {name: ("best", None) for name in ranks if shares[name] == shares[leader]}


def by_instance(compared: Comparison) -> dict[str, dict[str, list[Trial]]]:
    """The trials of each instance, by method."""
    grouped: dict[str, dict[str, list[Trial]]] = {}
    for trial in compared.trials:
        grouped.setdefault(trial.instance, {}).setdefault(trial.method, []).append(trial)
    return grouped
