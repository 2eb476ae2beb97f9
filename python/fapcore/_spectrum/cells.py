"""Finding interchangeable carriers, and packing them cell by cell."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._kernels.state.state import State
from fapcore._kernels.tuned.packing import Packing
from fapcore._model.ticks import Array

_MOST_CELLS, _MOST_REACH = 2048, 128


@dataclass(frozen=True)
class Cells:
    """A packing search, and the variables that its carriers stand for."""

    packing: Packing
    carriers: Array

    def values(self) -> Array:
        """The last plan packed."""
        values = np.empty(len(self.carriers), np.int32)
        values[self.carriers] = self.packing.channels
        return values


def find_cells(compiled: CompiledProblem, state: State) -> Cells | None:
    """The cells of a problem of plain separations on a raster, if they halve its size."""
    terms, variables = compiled.terms, compiled.variables
    regular = (np.diff(compiled.spectrum) == compiled.spacing).all() and len(variables.columns) == 1
    if not (regular and compiled.only_pairs_interact and len(terms.a)) or terms.weight.min() < 0:
        return None
    gaps = -(-terms.distance // compiled.spacing)
    cell = _interchangeable(compiled, gaps)
    count, reach = int(cell.max()) + 1, int(gaps.max())
    if 2 * count > compiled.size or count > _MOST_CELLS or reach > _MOST_REACH:
        return None
    apart = np.zeros((count, count), np.int64)
    np.maximum.at(apart, (cell[terms.a], cell[terms.b]), gaps)
    shuts = np.stack(
        [_bits(np.maximum(apart, apart.T) > offset) for offset in range(reach)], axis=1
    )
    # Spare channels above the spectrum let the search rank plans that do not fit yet.
    closed = np.zeros((2 * len(compiled.spectrum), count), np.bool_)
    first = np.unique(cell, return_index=True)[1]
    closed[: len(compiled.spectrum)] = ~variables.allowed[first, : len(compiled.spectrum)].T
    carriers = np.argsort(cell, kind="stable")
    return Cells(Packing(state, cell[carriers], shuts, _bits(closed)), carriers)


def _interchangeable(compiled: CompiledProblem, gaps: Array) -> Array:
    """A cell number for each variable: one for all with the same domain and separations.

    Two carriers of a cell have the same sum of random marks over their neighbours, once each
    counts itself at the gap between them. A chance match only costs a rejected plan.
    """
    a, b, rng = compiled.terms.a, compiled.terms.b, np.random.default_rng(0)
    marks = rng.integers(2**63, size=compiled.size, dtype=np.uint64)
    spread = (gaps.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(7) | np.uint64(1)
    domains = np.packbits(compiled.variables.allowed, axis=1)
    sums: Array = domains @ rng.integers(2**63, size=domains.shape[1], dtype=np.uint64)
    np.add.at(sums, a, marks[b] * spread)
    np.add.at(sums, b, marks[a] * spread)
    twins = sums[a] + marks[a] * spread == sums[b] + marks[b] * spread
    first = np.arange(compiled.size, dtype=np.int32)
    np.minimum.at(first, np.maximum(a, b)[twins], np.minimum(a, b)[twins])
    return np.unique(first, return_inverse=True)[1].astype(np.int32)


def _bits(rows: Array) -> Array:
    padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 64)))
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)
