"""Saving the best plan of a long run, and continuing from it."""

from __future__ import annotations

import os
import time
import warnings
from pathlib import Path

from fapcore._errors import InputError
from fapcore._formats.plans.files import check_plan_path, read_plan, write_plan
from fapcore._model.evaluate import plan_ticks, to_assignment
from fapcore._model.instance import Instance
from fapcore._model.ticks import Array

_LEAST_PAUSE = 0.2
_PAUSE_PER_WRITE = 20  # so that writing takes at most a twentieth of the time


class Checkpoint:
    """An ordinary plan file, replaced atomically as the plan improves. With no path, nothing."""

    def __init__(self, path: str | os.PathLike[str] | None, problem: Instance) -> None:
        self._path, self._problem = None if path is None else Path(path), problem
        self._saved: Array | None = None
        self._due = 0.0
        self._warned = False

    def load(self) -> Array | None:
        """The plan that an earlier run left, in ticks. A file for another problem is refused."""
        if not self._path:
            return None
        check_plan_path(self._path)
        if not self._path.exists() or not self._path.stat().st_size:
            return None
        assignment = read_plan(self._path)
        try:
            return plan_ticks(self._problem, assignment)
        except InputError as error:
            raise InputError(
                f"{self._path}: this checkpoint is not a plan for this problem ({error}); "
                "remove it or name another file"
            ) from None

    def save(self, plan: Array, *, now: bool = False) -> None:
        """Write `plan` if it is new, and either `now` or the last write is long enough ago.

        A write that fails is tried again when the next is due. Only the first failure warns.
        """
        began = time.monotonic()
        if not self._path or plan is self._saved or not (now or began >= self._due):
            return
        try:
            write_plan(to_assignment(self._problem, plan), self._path)
            self._saved = plan
        except (InputError, OSError) as error:
            if not self._warned:
                self._warned = True
                message = f"{error}; the checkpoint may be out of date, but the solve goes on"
                warnings.warn(message, RuntimeWarning, stacklevel=2)
        ended = time.monotonic()
        self._due = ended + max(_LEAST_PAUSE, _PAUSE_PER_WRITE * (ended - began))
