"""The cell move for span: packing interchangeable carriers, cell by cell."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget
from fapcore._kernels.search.packing import Packing
from fapcore._model.carriers import Ranges
from fapcore._model.ticks import Array
from fapcore._search.moves.cell_finding import first_twins, mixed, row_marks
from fapcore._search.spectrum.fitting import Fitter

_MOST_CELLS, _MOST_REACH = 2048, 128
_TEMPERATURE = 0.3, 3  # in the packing's own measure of what does not fit yet
_TURN = 30_000_000  # work


class PackingLayout(NamedTuple):
    """What `Packing` takes, and the variables that its carriers stand for."""

    carriers: Array
    cell: Array
    shuts: Array
    closed: Array


class CellPacker:
    """It packs the plain variables. The link move then finds room for any others."""

    def __init__(self, fitter: Fitter, layout: PackingLayout) -> None:
        self._fitter, self._carriers = fitter, layout.carriers
        self._packing = Packing(fitter.state, *layout[1:])

    def take_turn(self, budget: Budget) -> None:
        """Search over packings for one channel less than the best plan."""
        fitter, packing, compiled = self._fitter, self._packing, self._fitter.compiled
        packing.goal = fitter.measure(fitter.values) // compiled.spacing - 1
        packing.temperature = fitter.local.between(*_TEMPERATURE)
        fitter.local.note("cell packing", self._carriers)
        budget.part(work=_TURN).drive(packing.start(compiled.everything), target=-1)
        usable = np.arange(len(compiled.spectrum)) <= packing.goal
        if packing.finished and fitter.possible(usable):
            values = np.full(compiled.size, -1, np.int32)
            values[self._carriers] = packing.channels
            fitter.narrow(usable, values)
            fitter.repair(budget.part(work=fitter.unit))
            fitter.harvest()


def find_packing(compiled: CompiledProblem) -> PackingLayout | None:
    """The cells among the plain variables, on an even raster, if they halve the problem's size."""
    terms, size, var_of = compiled.terms(), compiled.size, compiled.variables.var_of
    channels, a, b = len(compiled.spectrum), var_of[terms.a], var_of[terms.b]
    gaps, inside = -(-terms.distance // compiled.spacing), compiled.repelled.copy()
    is_odd = (terms.weight < 0) | (gaps > _MOST_REACH)
    inside[a[is_odd]] = inside[b[is_odd]] = False
    among = inside[a] & inside[b]
    if not among.any() or (np.diff(compiled.spectrum) != compiled.spacing).any():
        return None
    # In a clean plan, whatever a link would pay for by itself is as good as forbidden.
    a, b, gaps, is_open = a[among], b[among], gaps[among], compiled.base[:, :channels] == 0
    links = Ranges(compiled.everything, np.ones(size, np.int64))
    lead = first_twins(links, a, b, mixed(gaps), np.ones(len(a), np.bool_), row_marks(is_open))
    leads, cell = np.unique(np.where(inside, lead, lead[a[0]]), return_inverse=True)
    if 2 * (len(leads) + size - inside.sum()) > size or len(leads) > _MOST_CELLS:
        return None
    apart = np.zeros((len(leads), len(leads)), np.int64)
    np.maximum.at(apart, (cell[a], cell[b]), gaps)
    shuts = [_bits(np.maximum(apart, apart.T) > offset) for offset in range(gaps.max())]
    # Spare channels above the spectrum let the search rank plans that do not fit yet.
    closed = np.pad(~is_open[leads].T, ((0, channels), (0, 0)))
    carriers = compiled.everything[inside][np.argsort(cell[inside], kind="stable")]
    return PackingLayout(
        carriers, cell[carriers].astype(np.int32), np.stack(shuts, 1), _bits(closed)
    )


def _bits(rows: Array) -> Array:
    padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 64)))
    return np.packbits(padded.copy(), axis=1, bitorder="little").view("<u8").astype(np.uint64)
