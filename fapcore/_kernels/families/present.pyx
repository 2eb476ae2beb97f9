"""Present frequencies: a link pays by itself on any other, so no move concerns them."""

cimport cython

from fapcore._kernels.state.state cimport Constraints


@cython.final
cdef class PresentConstraints(Constraints):
    cdef object table, frequencies, layout, runs

    def __init__(self, table, compiled):
        self.table, self.runs = table, compiled.row_runs(len(table))
        self.frequencies = compiled.arrays.spectrum[compiled.variables.columns]
        self.layout = compiled.variables.layout

    def own_costs(self):
        for rows in self.runs:
            part = self.table.take(rows)
            moved = self.frequencies[self.layout[part.link]] != part.frequency[:, None]
            yield part.link, moved * part.weight[:, None]


CONSTRAINTS = PresentConstraints
