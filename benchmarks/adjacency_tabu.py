"""Compiles and calls the baseline tabu search, adjacency_tabu.c."""

import ctypes
import os
import shlex
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

import fapcore
from fapcore._model.evaluate import Assignment, plan_ticks
from fapcore._model.instance import arrays_of
from fapcore._search.methods.classic import tabu_limits


class _Network(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int32) for name in ("links", "frequencies")),
        *((name, ctypes.c_void_p) for name in ("spectrum", "start", "neighbour", "separation")),
    )


@cache
def _library() -> ctypes.CDLL:
    """Built at the kernels' own optimisation level."""
    source, compiler = Path(__file__).with_suffix(".c"), shlex.split(os.environ.get("CC", "cc"))
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder, "adjacency_tabu.so")
        subprocess.run([*compiler, "-O3", "-shared", "-fPIC", source, "-o", built], check=True)
        return ctypes.CDLL(str(built))


class AdjacencyTabu:
    """The baseline on one tactical scenario."""

    def __init__(self, problem: fapcore.Problem) -> None:
        self._problem, self._search = problem, _library().tabu_search
        arrays, pairs = arrays_of(problem), arrays_of(problem).pairs
        ends = np.concatenate([pairs.a, pairs.b])
        order = np.argsort(ends, kind="stable")
        columns = (
            arrays.spectrum,
            np.searchsorted(ends[order], np.arange(problem.num_links + 1)),
            np.concatenate([pairs.b, pairs.a])[order],
            np.tile(pairs.distance, 2)[order],
        )
        self._columns = [column.astype(np.int32) for column in columns]
        addresses = (column.ctypes.data for column in self._columns)
        self._network = _Network(problem.num_links, len(arrays.spectrum), *addresses)

    def run(self, start: Assignment, iterations: int) -> tuple[int, float]:
        """The iterations made from the plan `start`, and the change in its cost."""
        plan = plan_ticks(self._problem, start).astype(np.int32)
        free_from, moves = np.zeros((2, len(plan)), np.int32)
        recency, share = tabu_limits(fapcore.TabuParams(), len(plan))
        change = ctypes.c_int64()
        made = self._search(
            ctypes.byref(self._network),
            *(array.ctypes for array in (plan, free_from, moves)),
            iterations,
            recency,
            ctypes.c_double(share),
            ctypes.byref(change),
        )
        return made, change.value / 10 ** arrays_of(self._problem).decimals
