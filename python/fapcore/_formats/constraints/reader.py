"""Planners' constraint lists: one constraint a row, under a header."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fapcore._files.source import FileError
from fapcore._formats.constraints.domains import listed_domains, listed_frequencies
from fapcore._formats.constraints.families import other_tables, pairs_of, present_of
from fapcore._formats.constraints.layout import LAYOUT, resembles_header
from fapcore._formats.constraints.rows import Rows
from fapcore._formats.frequencies.offered import offered
from fapcore._formats.options import Options
from fapcore._model.assemble import assemble
from fapcore._model.domains import DomainError, link_domains, unusable_fix
from fapcore._model.duplicates import count_once
from fapcore._model.instance import Instance
from fapcore._model.labels import Label
from fapcore._model.origins import Origins
from fapcore._model.spectrum import channel_width
from fapcore._model.ticks import Array
from fapcore._tables.grid import Grid
from fapcore._tables.ranges import Ranges
from fapcore._tables.split import find_row

_IF_NO_CONSTRAINTS = (
    "If it lists neighbours or interference, give it as --neighbours or --interference, "
    "beside a table of links"
)


def read_table(grid: Grid, options: Options, order: Sequence[Label] | None = None) -> Instance:
    """A constraint list. Its links are those that it names, or all those in `order`."""
    options.allow("a constraint table", "channels", "frequencies", "penalty", "sheet")
    layout = LAYOUT.told(options.columns)
    table = layout.read(grid)
    if table is None:
        error = layout.unknown_header(grid, find_row(grid, resembles_header) or 0)
        if "lacks separation:" in str(error):
            raise FileError(f"{error}. {_IF_NO_CONSTRAINTS}")
        raise error
    if not len(table.rows):
        raise grid.error("there are no rows below the header; export the table again")
    rows = Rows(table)
    if order is not None:
        rows.renumber(order)
    given = offered(grid.source, options)
    frequencies = listed_frequencies(rows, bool(given))
    domains, domain_of = _domains(rows, frequencies, given)
    shared = rows.priced(options.kind("shortfall"), domains, channel_width(domains))
    pairs = count_once(pairs_of(rows, shared), rows.weighted[rows.is_pair])
    present = present_of(rows, frequencies)
    tables = [pairs, present, *other_tables(rows, shared, domains)]
    grid.source.note("columns", table.account())
    links = tuple(rows.links)
    origins, _ = Origins().with_table("constraints", int(table.rows.line[-1]))
    del rows, table, frequencies, shared
    arrays = assemble(len(links), domains, *tables, domain_of=domain_of, origins=origins)
    problem = Instance(links, arrays)
    if misfit := unusable_fix(problem):
        raise grid.error(misfit[1], present.origin[misfit[0]])
    return problem


def _domains(
    rows: Rows, frequencies: Ranges, given: list[Array] | None
) -> tuple[list[Array] | None, Array]:
    try:
        return link_domains(rows.links, *listed_domains(rows, frequencies, given))
    except DomainError as error:
        column = rows.cells["link_a"]
        about = np.logical_or.reduce([end == error.link for end in rows.ends])
        blocking = about & rows.of("allowed", "blocked")
        line = column.line[blocking][-1] if blocking.any() else column.line[about.argmax()]
        raise column.grid.error(str(error), line) from None
