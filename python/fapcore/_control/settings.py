"""The options that every solver takes."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

from fapcore._compile.container import cpu_quota
from fapcore._errors import InputError, check_number, check_whole
from fapcore._model.evaluate import AnyPlan
from fapcore._solution import Progress

MOST_WORKERS = 1024
_SHAPE_A_RUN = ("time_limit", "max_iterations", "seed", "target_cost", "workers")


class Options(TypedDict, total=False):
    """The keyword arguments of `Settings`, for type checkers."""

    time_limit: float | None
    max_iterations: int | None
    seed: int | None
    target_cost: float | None
    initial: AnyPlan | None
    callback: Callable[[Progress], object] | None
    progress: bool
    workers: int | None
    checkpoint: str | os.PathLike[str] | None


@dataclass(frozen=True)
class Settings:
    """The options of one solve, checked. `fapcore.solve` documents them."""

    time_limit: float | None = None
    max_iterations: int | None = None
    seed: int | None = None
    target_cost: float | None = None
    initial: AnyPlan | None = None
    callback: Callable[[Progress], object] | None = None
    progress: bool = False
    workers: int | None = None
    checkpoint: str | os.PathLike[str] | None = None
    record: Mapping[str, Any] = field(default_factory=dict)  # for the result's `settings`

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            check_number("time_limit", self.time_limit, above=0)
        if self.max_iterations is not None:
            check_whole("max_iterations", self.max_iterations)
        if self.seed is not None:
            check_whole("seed", self.seed, most=2**64 - 1)
        if self.target_cost is not None:
            check_number("target_cost", self.target_cost, least=0)
        if self.workers is not None:
            check_whole("workers", self.workers, least=1, most=MOST_WORKERS)
        if self.callback is not None and not callable(self.callback):
            raise InputError(f"callback must be a function, not {self.callback!r}")
        if not isinstance(self.checkpoint, str | os.PathLike | None):
            raise InputError(f"checkpoint must be a file's path, not {self.checkpoint!r}")

    def recording(self, **arguments: Any) -> Settings:
        """The settings, with a record of themselves and of a solver's other `arguments`."""
        own = {name: getattr(self, name) for name in _SHAPE_A_RUN}
        return replace(self, record=arguments | own)

    @property
    def repeatable(self) -> bool:
        """Whether the search is paced by counts and not by the clock, so that a seed fixes it."""
        return self.max_iterations is not None or self.time_limit is None


def usable_cores() -> int:
    """The cores that this process may run on, and that its CPU quota, rounded up, keeps busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quota = cpu_quota()
    return min(cores or 1, math.ceil(quota)) if quota else cores or 1
