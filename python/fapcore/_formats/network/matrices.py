"""A network's interference or separations, given as a matrix."""

from __future__ import annotations

import numpy as np

from fapcore._formats.matrix.frame import Frame
from fapcore._formats.matrix.reader import interference_in, separations_in
from fapcore._formats.network.collected import Collected
from fapcore._formats.network.links import Cells
from fapcore._formats.options import Options
from fapcore._model.ticks import Array
from fapcore._tables.measures import add_note


def add_matrix(
    name: str,
    frame: Frame,
    cells: Cells,
    options: Options,
    domains: list[Array] | None,
    into: Collected,
) -> None:
    """Add the table `name`. Separations are hard, and the diagonal is the gap inside a cell."""
    source = frame.rows.source
    spans = cells.spans(cells.find(frame.rows.column(0).retyped(frame.labels)))
    if frame.demand is not None:
        stated = frame.demand.whole("demand")
        frame.demand.refuse(
            stated != spans[1], "the demand {} is not that in the links table; give it there"
        )
    if name == "interference":
        pairs = interference_in(frame, options)
        into.has_computed_weights |= "mW" in source.notes.get("converted", "")
    else:
        pairs = separations_in(frame, options, domains, has_cells=True)
        pairs = pairs.with_columns(hard=options.penalty is None)
        if options.penalty is None:
            add_note(source, "assumed", "in a network, a matrix's separations are hard")
    into.begin(name, frame.rows)
    into.add(pairs.with_columns(origin=frame.rows.line[np.asarray(pairs.a)]), spans)
