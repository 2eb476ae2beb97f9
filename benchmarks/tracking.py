"""Reporting the figures of one measurement as several asv benchmarks."""

from collections.abc import Callable
from typing import Any


def tracked(figure: str, unit: str) -> Callable[..., float]:
    """A benchmark method that reports one entry of the `figures` that its class's setup leaves."""

    def track(self: Any, *_: object) -> float:
        return float(self.figures[figure])

    track.unit = unit
    track.__name__ = f"track_{figure}"
    return track
