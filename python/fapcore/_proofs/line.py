"""What passes between the search and an engine."""

from __future__ import annotations

import time
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, Protocol

from fapcore._model.arrays import Arrays
from fapcore._model.ticks import Array

PAUSE = 0.02  # seconds between two requests for a plan that is not there yet
GREETING = b"fapcore's engine speaks\n"  # whatever Python prints while it starts comes before this


class Plan(NamedTuple):
    """A plan in ticks. It comes from a model that may be relaxed, so it counts once scored."""

    frequencies: Array


class Bound(NamedTuple):
    """No plan is better than `value`, in the user's units. If `is_met`, one that was sent is."""

    value: Fraction
    proof: str
    is_met: bool = False


class Impossible(NamedTuple):
    """No plan meets what the objective demands of one."""

    proof: str


class Setback(NamedTuple):
    """Why there is no proof, or only a weaker one."""

    reason: str


class Line(Protocol):
    """An engine's line to the search."""

    def best(self) -> Array | None:
        """The best plan so far, in ticks."""

    def tell(self, news: object) -> None:
        """Pass on a finding."""

    def seconds_left(self) -> float:
        """Until the engine is stopped."""


Task = Callable[[Arrays, Line], None]


class TooLargeError(Exception):
    """A model would not fit in memory, or take too long to build; the message has its size."""


def best_plan(line: Line) -> Array:
    """The search's best plan, as soon as it has one."""
    while (plan := line.best()) is None:
        time.sleep(PAUSE)
    return plan
