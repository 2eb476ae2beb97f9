"""From a network's tables to its problem."""

from __future__ import annotations

import numpy as np

from fapcore._errors import InputError
from fapcore._files.ledger import COLUMN, USED
from fapcore._formats.constraints.rows import Rows
from fapcore._formats.matrix.frame import Frame, is_matrix
from fapcore._formats.matrix.reader import check_options, matrix_frame
from fapcore._formats.narrowing import narrowed
from fapcore._formats.network import listed, neighbour_lists
from fapcore._formats.network.collected import Collected
from fapcore._formats.network.devices import release_columns
from fapcore._formats.network.expansion import Expansion
from fapcore._formats.network.gathering import Gathered
from fapcore._formats.network.links import Cells
from fapcore._formats.network.offer import present_frequencies, read_lists, read_offer
from fapcore._formats.network.rules import read_rules
from fapcore._formats.network.sharing import release_carriers
from fapcore._formats.network.stored import stored_tables
from fapcore._formats.options import TABLE_OPTIONS
from fapcore._model.assemble import assemble
from fapcore._model.domains import unusable_fix
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.instance import Instance
from fapcore._model.labels import Label
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array
from fapcore._tables import kinds, units
from fapcore._tables.grid import Grid, interleave
from fapcore._tables.kinds import Verdict
from fapcore._tables.labels import as_given, warn_of_lookalikes
from fapcore._tables.layouts import LINKS, NETWORK, NOISE
from fapcore._tables.matcher import Matcher, words_above_data
from fapcore._tables.matrix_words import labels_a_matrix
from fapcore._tables.measures import separations, weights
from fapcore._tables.ranges import is_quantity, parts_of
from fapcore._tables.split import find_row, split_table
from fapcore._tables.table import Table

_OPTIONS = ("channels", "frequencies", "penalty", "sheet", "demands", *TABLE_OPTIONS)


def read_network(gathered: Gathered) -> Instance:
    """The problem that the tables state."""
    options, source = gathered.options, gathered.source
    gathered.add_options()
    source.note("format", "network")
    lists = read_lists(gathered)
    tables, frames = _find_headers(gathered)
    options.allow("a network", *_OPTIONS, *(("values", "marks") if frames else ()))
    rows = Rows(tables["constraints"], in_network=True) if "constraints" in tables else None
    if tables.keys() >= {"rules", "links"}:
        release_carriers(tables["rules"], tables["links"])
    repeaters = release_columns(tables.get("rules"), tables["links"]) if "links" in tables else {}
    cells = Cells(tables["links"]) if "links" in tables else Cells(None, _names(tables, frames))
    cells.repeater_columns = repeaters
    naming = [tables[name] for name in ("rules", "noise") if name in tables]
    cells.seek_groups(*(table[column] for table in naming for column in ("group", "other_group")))
    if "neighbours" not in tables and (lists_of := neighbour_lists.in_links(cells.table)):
        tables["neighbours"] = lists_of.pairs()

    offer, present = read_offer(gathered, cells, *lists)
    singles = rows and listed.Singles(rows, cells, offer)
    raster, channel = offer.raster(len(cells.links)), offer.channel(len(cells.links))
    kind, collected, widths = options.kind("count"), Collected(), _widths(cells, raster)
    neighbours = None
    if "neighbours" in tables:
        neighbours = listed.read_neighbours(tables["neighbours"], cells)
    rules = read_rules(tables["rules"], cells, raster) if "rules" in tables else []
    if rules:
        collected.begin("rules", tables["rules"].rows, {rule.line: rule.words for rule in rules})
        Expansion(cells, neighbours, widths, channel, kind).add(rules, collected)
    if singles:
        singles.add(kind, raster, channel, collected)
    if "interference" in tables:
        listed.add_interference(tables["interference"], cells, channel, collected)
    for name, frame in frames.items():
        listed.add_matrix(name, frame, cells, options, raster, collected)
    if any("neighbours" in rule.among for rule in rules):
        tables["neighbours"].leave("weight")  # the rules have their own
    elif neighbours is not None:
        listed.add_neighbours(tables["neighbours"], cells, channel, collected)
    domains, domain_of = offer.domains(cells)
    if "noise" in tables:
        listed.add_noise(tables["noise"], cells, domains, collected)
    _add_links(cells, present, channel, collected)

    details = cells.details(widths, present_frequencies(cells))
    arrays = assemble(
        len(cells.links),
        domains,
        *collected.tables(source),
        domain_of=domain_of,
        priority=cells.table and cells.for_links(weights(cells.table["priority"], "priority")),
        origins=collected.origins,
    )
    stored = stored_tables(tables, frames, offer, source)
    problem = Instance(cells.links, arrays, _details=details, _tables=stored)
    if misfit := unusable_fix(problem):
        fix = misfit[1].partition(", which")[0]
        raise InputError(
            f"{fix}, but no frequencies are on offer; give them with the frequencies option, or "
            "name the folder that has all the tables"
        )
    return narrowed(problem, source, offer.narrowing)


def _find_headers(gathered: Gathered) -> tuple[dict[str, Table], dict[str, Frame]]:
    """The tables that have rows under a header, and those that are matrices."""
    tables: dict[str, Table] = {}
    frames: dict[str, Frame] = {}
    source, grids = gathered.source, gathered.grids
    # Of several columns that could name the links, the right one has the names that pairs use.
    of_pairs = grids.keys() - {"links", "rules", "noise"} if "links" in grids else ()
    source.ledger.labels = {word for name in of_pairs for word in grids[name].words}
    for name in filter(grids.__contains__, NETWORK):
        if not len(grid := grids[name]):
            raise grid.error("there is nothing but comments and empty rows; fill in the table")
        matcher = Matcher(NETWORK[name], source)
        top, wordy = matcher.find(grid), words_above_data(grid) or 0
        if name == "links" and wordy > (top or 0) and grid.width[wordy] > len(grid.row(top or 0)):
            top = None  # it is a title, such as "Radio plot"
        may_be_matrix = top is None or labels_a_matrix(grid, top)
        if name in ("interference", "constraints") and may_be_matrix and is_matrix(grid, True):
            check_options(gathered.options)
            frames[name] = matrix_frame(grid)
        elif name != "neighbours" or not _take_lists(grid, tables, bool(frames)):
            table = _unknown(matcher, grid) if top is None else matcher.read(grid, top, dashes=True)
            if len(table.rows):
                tables[name] = table
            elif name == "links":
                raise grid.error("there are no rows below the header; list the links")
            else:
                source.note("empty tables", name)
    return tables, frames


def _unknown(matcher: Matcher, grid: Grid) -> Table:
    """Links or noise with no known header, if their cells tell what they are."""
    if grid.source.text and grid.width.max() == 1 and not is_quantity(grid.row(len(grid) - 1)[0]):
        grid = split_table(grid.source, matcher.is_header, 2)
    layout, top = matcher.layout, words_above_data(grid)
    rows = grid[find_row(grid, lambda row: any(is_quantity(parts_of(w)[0]) for w in row)) or 0 :]
    if layout is LINKS and top is None:
        top = find_row(grid, lambda row: "frequency" in matcher.matches(row))
    if layout is LINKS and top is None and len(rows) == len(grid) and len(grid.row(0)) > 1:
        if not any(map(is_quantity, grid.row(0))):
            top = 0
        elif len(grid.row(0)) > 2:
            raise grid.error("there is no header; add one, such as name,latitude,longitude")
    width = int(rows.filled_width().max())
    is_bare = top is None and width <= 2 and is_quantity(parts_of(rows.row(0)[-1])[0])
    if layout is NOISE and is_bare:
        if width == 2:
            grid.doubt("the rows are read as barred ranges; to confirm that, head them from and to")
        return matcher.read_bare(grid, rows, *NOISE.required[width - 1])
    if layout is LINKS and is_bare:
        table = matcher.read_bare(grid, rows, *("link", "frequency")[-width:])
        has_decimals = not all(map(str.isdecimal, kinds.said(table["frequency"])))
        if table.verdict("frequency") + has_decimals > Verdict.POSSIBLE:
            return table
    elif layout is LINKS and top is not None:
        return matcher.read(grid, top, dashes=True)
    raise matcher.unknown_header(grid, top or 0)


def _take_lists(grid: Grid, tables: dict[str, Table], has_matrix: bool) -> bool:
    """Add the neighbours if they are given as lists, which may also be all that names the links."""
    links = tables.get("links")
    known = set(links["link" if "link" in links else "site"].texts() if links else ())
    lists = neighbour_lists.in_grid(grid, known - {""})
    if lists is None or not any(lists.neighbours):
        return False
    if not has_matrix and not tables.keys() - {"rules"}:
        tables["links"] = lists.links()
    tables["neighbours"] = lists.pairs()
    grid.source.ledger.enter("neighbours", COLUMN, "all", USED, "lists")
    return True


def _widths(cells: Cells, domains: list[Array] | None) -> Array:
    """Each cell's width in the frequencies' unit; NaN where it has none."""
    widths = np.full(len(cells), np.nan)
    if cells.table is not None and "width" in cells.table:
        column = cells.table["width"]
        if units.in_header(column.title) == units.CHANNELS and "(" not in column.title:
            column = column.titled("")  # "Channel width" states no unit
        widths[column.given] = separations(column[column.given], domains, "width")
    return widths


def _names(tables: dict[str, Table], frames: dict[str, Frame]) -> list[Label]:
    """With no links table, the links are those that the tables of pairs name."""
    names: dict[str, Label] = {}
    named_in = [(frame.rows, frame.labels) for frame in frames.values()]
    for name, table in tables.items():
        if name not in ("rules", "noise"):
            ends = [field.name for field in table.layout.fields if field.kind is kinds.LINK]
            named = interleave([table[end] for end in ends if end in table])
            named_in.append((table.rows, named[named.given].labels()[0]))
    for grid, words in named_in:
        warn_of_lookalikes(grid, words)
        for label in as_given(grid, words):
            names.setdefault(str(label), label)
    if not names:
        raise InputError("the network has no links; give a table of them, with the links option")
    return list(names.values())


def _add_links(cells: Cells, present: PresentFrequencies, channel: float, into: Collected) -> None:
    """What the links table itself asks: that links stay, and that a cell's carriers differ."""
    if cells.table is None:
        return
    several = np.flatnonzero(cells.demand > 1)
    lines = cells.table.rows.line[several]
    into.begin("links", cells.table.rows, dict.fromkeys(lines.tolist(), "a cell's carriers differ"))
    into.add(present)
    differ = Pairs(several, several, Kind.BELOW, channel, 0.0, True, origin=lines)
    into.add(differ, (cells.first, cells.demand))
