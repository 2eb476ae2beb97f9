"""Noise: a link pays by itself for the frequency that it is on, so no move concerns it."""

cimport cython

from fapcore._kernels.state.state cimport Constraints

import numpy as np


@cython.final
cdef class NoiseConstraints(Constraints):
    cdef object table, spectrum, variables, runs

    def __init__(self, table, compiled):
        self.table = table.take(np.argsort(table.link, kind="stable"))
        self.spectrum, self.variables = compiled.arrays.spectrum, compiled.variables
        noisy = np.flatnonzero(np.bincount(table.link))
        self.runs = [noisy[run] for run in compiled.row_runs(len(noisy)) if len(run)]

    def own_costs(self):
        for links in self.runs:
            first, end = np.searchsorted(self.table.link, [links.min(), links.max() + 1])
            part = self.table.take(slice(first, end))
            row = np.searchsorted(links, part.link)
            # A range raises the price at its first frequency, and lowers it after its last.
            steps = np.zeros((len(links), len(self.spectrum) + 1), np.int64)
            rises = np.searchsorted(self.spectrum, part.low)
            falls = np.searchsorted(self.spectrum, part.high, "right")
            np.add.at(steps, (row, rises), part.weight)
            np.add.at(steps, (row, falls), -part.weight)
            columns = self.variables.columns[self.variables.layout[links]]
            yield links, np.take_along_axis(steps.cumsum(axis=1), columns, axis=1)


CONSTRAINTS = NoiseConstraints
