"""From a network's tables to its problem."""

from __future__ import annotations

import numpy as np

from fapcore._errors import InputError
from fapcore._formats.constraints.rows import ENDS, Rows
from fapcore._formats.matrix.frame import Frame, is_matrix
from fapcore._formats.matrix.reader import check_options, matrix_frame
from fapcore._formats.narrowing import narrowed
from fapcore._formats.network import measurements, neighbour_lists
from fapcore._formats.network.collected import Collected
from fapcore._formats.network.details import carry_columns, link_details, read_widths
from fapcore._formats.network.expansion import Expansion
from fapcore._formats.network.gathering import Gathered
from fapcore._formats.network.layouts import LAYOUTS
from fapcore._formats.network.link_columns import find_groups
from fapcore._formats.network.links import Cells
from fapcore._formats.network.matrices import add_matrix
from fapcore._formats.network.offer import Offer, read_offer
from fapcore._formats.network.rules import Rule, read_rules
from fapcore._formats.network.singles import Singles
from fapcore._formats.network.stored import stored_tables
from fapcore._formats.options import TABLE_OPTIONS
from fapcore._formats.scan_option import under_scan
from fapcore._formats.scan_points import is_scan_grid
from fapcore._model.assemble import assemble
from fapcore._model.domains import unusable_fix
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.instance import Instance
from fapcore._model.labels import Label
from fapcore._model.penalties import Kind
from fapcore._model.product_types import PRODUCT_TYPES
from fapcore._model.spectrum import channel_width
from fapcore._tables.grid import Grid, interleave
from fapcore._tables.headed import Headed
from fapcore._tables.headers import Layout
from fapcore._tables.labels import as_given, warn_of_lookalikes
from fapcore._tables.matrix_words import labels_a_matrix
from fapcore._tables.measures import add_note

_OPTIONS = (
    "channels",
    "frequencies",
    "penalty",
    "sheet",
    "demands",
    *TABLE_OPTIONS,
    "noise_threshold",
    "noise_price",
)
_NAMING_COLUMNS = (*ENDS, "link", "interferer")


def read_network(gathered: Gathered) -> Instance:
    """The problem that the tables state."""
    gathered.add_options()
    gathered.source.note("format", "network")
    is_scan = "noise" in gathered.grids and is_scan_grid(gathered.grids["noise"])
    scan = gathered.grids.pop("noise") if is_scan else None
    tables, frames = _find_headers(gathered)
    options, source = gathered.options, gathered.source
    options.allow("a network", *_OPTIONS, *(("values", "marks") if frames else ()))
    rows = Rows(tables["constraints"], in_network=True) if "constraints" in tables else None
    cells = Cells(tables["links"]) if "links" in tables else Cells(None, _names(tables, frames))
    offer, present = read_offer(gathered, cells)
    singles = rows and Singles(rows, cells, offer)
    raster, channel = offer.raster(len(cells.links)), offer.channel(len(cells.links))
    kind, collected = options.kind("count"), Collected()

    widths = read_widths(cells, raster)
    neighbours = None
    if "neighbours" in tables:
        neighbours = measurements.read_neighbours(tables["neighbours"], cells)
    rules = read_rules(tables["rules"], cells, raster) if "rules" in tables else []
    if rules:
        collected.begin("rules", tables["rules"].rows, {rule.line: rule.words for rule in rules})
        _add_rules(rules, Expansion(cells, neighbours, widths, channel, kind), collected)
    if singles:
        singles.add(kind, raster, channel, collected)
    if "interference" in tables:
        measurements.add_interference(tables["interference"], cells, channel, collected)
    for name, frame in frames.items():
        add_matrix(name, frame, cells, options, raster, collected)
    if any("neighbours" in rule.among for rule in rules):
        tables["neighbours"].leave("weight")  # the rules have their own
    elif neighbours is not None:
        measurements.add_neighbours(tables["neighbours"], cells, channel, collected)
    domains, domain_of = offer.domains(cells)
    if "noise" in tables:
        measurements.add_noise(tables["noise"], cells, domains, collected)
    _add_links(cells, present, channel, collected)
    _warn_of_narrow_channels(gathered, tables, rules, offer, cells)

    if cells.table is not None:
        carry_columns(cells.table)
    for name, table in tables.items():
        table.pass_over_remarks()
        add_note(source, "columns", f"{name}: {table.account()}")
    details = link_details(cells, widths)
    priority = cells.table and cells.for_links(cells.table["priority"].numbers("priority", 1))
    arrays = assemble(
        len(cells.links),
        domains,
        *collected.tables(source),
        domain_of=domain_of,
        priority=priority,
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
    if offer.is_narrowed:
        problem = narrowed(problem, source, options)
    return under_scan(problem, source, scan, options)


def _find_headers(gathered: Gathered) -> tuple[dict[str, Headed], dict[str, Frame]]:
    """The tables that have rows under a header, and those that are matrices."""
    tables: dict[str, Headed] = {}
    frames: dict[str, Frame] = {}
    for name, layout in LAYOUTS.items():
        if (grid := gathered.grids.get(name)) is None:
            continue
        if not len(grid):
            raise grid.error("there is nothing but comments and empty rows; fill in the table")
        layout = layout.told(gathered.options.columns)
        top = layout.find(grid)
        may_be_matrix = top is None or labels_a_matrix(grid, top)
        if name in ("interference", "constraints") and may_be_matrix and is_matrix(grid, True):
            check_options(gathered.options)
            frames[name] = matrix_frame(grid)
            continue
        if name == "neighbours" and _take_lists(grid, layout, tables, bool(frames)):
            continue
        if (table := layout.read(grid)) is None:
            raise layout.unknown_header(grid, 0)
        ends = [table[end] for end in _NAMING_COLUMNS if end in table.places]
        if not any("-" in end.distinct[1] for end in ends if name != "noise"):  # as a label
            table.clear_dashes()
        if len(table.rows):
            tables[name] = table
        elif name == "links":
            raise grid.error("there are no rows below the header; list the links")
        else:
            add_note(gathered.source, "empty tables", name)
    if links := tables.get("links"):
        if "neighbours" not in tables and (lists := neighbour_lists.in_links(links)):
            tables["neighbours"] = lists.pairs()
        if "rules" in tables:
            find_groups(links, tables["rules"])
    return tables, frames


def _take_lists(grid: Grid, layout: Layout, tables: dict[str, Headed], has_matrix: bool) -> bool:
    """Add the neighbours if they are given as lists, which may also be all that names the links."""
    known = set(tables["links"]["link"].texts()) if "links" in tables else set()
    lists = neighbour_lists.in_grid(grid, layout, known - {""})
    if lists is None or not any(lists.neighbours):
        return False
    if not has_matrix and not tables.keys() - {"rules"}:
        tables["links"] = lists.links()
    tables["neighbours"] = lists.pairs()
    return True


def _names(tables: dict[str, Headed], frames: dict[str, Frame]) -> list[Label]:
    """With no links table, the links are those that the tables of pairs name."""
    names: dict[str, Label] = {}
    listed = [(frame.rows, frame.labels) for frame in frames.values()]
    for name, table in tables.items():
        if name not in ("rules", "noise"):
            named = interleave([table[end] for end in _NAMING_COLUMNS if end in table.places])
            listed.append((table.rows, named[named.given].labels()[0]))
    for grid, words in listed:
        warn_of_lookalikes(grid, words)
        for label in as_given(grid, words):
            names.setdefault(str(label), label)
    if not names:
        raise InputError("the network has no links; give a table of them, with the links option")
    return list(names.values())


def _add_rules(rules: list[Rule], expansion: Expansion, into: Collected) -> None:
    cells = expansion.cells
    for rule in rules:
        if rule.type in PRODUCT_TYPES:
            made = into.add(expansion.product_sets(rule, into.rows_of(ProductRules)))
        else:
            made = into.add(expansion.between_cells(rule, into.room), (cells.first, cells.demand))
            into.has_computed_weights |= not np.isnan(rule.falloff)
        if not made:
            rule.row.warn(
                f"the rule ({rule.words}) selects nothing: too few links meet all its conditions; "
                "check its among, group and within, or remove it",
                rule.line,
            )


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


def _warn_of_narrow_channels(
    gathered: Gathered, tables: dict[str, Headed], rules: list[Rule], offer: Offer, cells: Cells
) -> None:
    """A link off the raster narrows the least gap, by which "adjacent" is measured."""
    asks = any(rule.type == "adjacent-channel" and np.isnan(rule.amount) for rule in rules)
    asks |= "interference" in tables and bool(tables["interference"]["adj"].given.any())
    channel, raster = offer.channel(len(cells.links)), channel_width(offer.raster(len(cells.links)))
    if asks and channel < raster:
        gathered.source.warn(
            f"a fixed link is off the raster of {raster:g}, so adjacent channels are taken to be "
            f"{channel:g} apart, the least gap between two frequencies; to keep {raster:g}, give "
            "it as the separation of adjacent-channel rules or constraints"
        )
