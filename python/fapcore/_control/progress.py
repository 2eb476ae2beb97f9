"""The progress bar."""

from __future__ import annotations

from typing import Any

from fapcore._solution import Progress

_REFRESH = 0.1


class ProgressBar:
    """Seconds spent and the best plan's figures, on standard error, if `shown`."""

    def __init__(self, shown: bool, time_limit: float | None, objective: str) -> None:
        self._objective, self._limit, self._due = objective, time_limit, 0.0
        self._bar: Any = None
        if shown:
            from tqdm import tqdm

            clock = "{bar:24} {n:.1f}/{total:g} s" if time_limit else "{n:.1f} s"
            self._bar = tqdm(total=time_limit, bar_format=clock + "{postfix}", leave=False)

    def show(self, elapsed: float, best: Progress, bound: float | None = None) -> None:
        if self._bar is None or elapsed < self._due:
            return
        self._due = elapsed + _REFRESH
        text = f"best cost {best.cost:.10g}"
        if best.hard_violations:
            text += f", {best.hard_violations} hard broken"
        if self._objective != "interference":
            text += f", {self._objective} {getattr(best, self._objective):.10g}"
        if bound is not None:
            text += f", bound {bound:.10g}"
        self._bar.n = min(elapsed, self._limit or elapsed)
        self._bar.set_postfix_str(text)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
