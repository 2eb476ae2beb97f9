"""Planners' constraint lists: one constraint a row, under a header."""

from __future__ import annotations

import numpy as np

from fapcore._formats.constraints.rows import TYPES, Rows
from fapcore._formats.frequencies.lists import frequency_header
from fapcore._formats.frequencies.offered import offered
from fapcore._formats.options import Options
from fapcore._formats.spelling import KINDS
from fapcore._model.assemble import assemble
from fapcore._model.domains import DomainError, link_domains, unusable_fix
from fapcore._model.duplicates import count_once
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.families.triples import Triples
from fapcore._model.instance import Instance
from fapcore._model.penalties import Kind
from fapcore._model.product_types import MAX_MULTIPLE
from fapcore._model.spectrum import channel_width
from fapcore._model.ticks import Array, distinct
from fapcore._tables import units, vocabulary
from fapcore._tables.grid import Grid
from fapcore._tables.headed import Headed
from fapcore._tables.headers import Layout, keyword
from fapcore._tables.measures import add_note, separations, unit_of
from fapcore._tables.ranges import Ranges, read_ranges
from fapcore._tables.split import find_row
from fapcore._tables.units import CHANNELS
from fapcore._tables.vocabulary import Fit

LAYOUT = Layout(
    "constraints",
    {
        "link_a": vocabulary.FIRST_LINK,
        "link_b": vocabulary.SECOND_LINK,
        "separation": vocabulary.SEPARATION,
        "type": vocabulary.TYPE,
        "weight": vocabulary.WEIGHT,
        "hard": vocabulary.HARD,
        "soft": vocabulary.SOFT,
        "frequency": vocabulary.FREQUENCY,
        "link_c": vocabulary.THIRD_LINK,
        "lambda": vocabulary.LAMBDA,
        "mu": vocabulary.MU,
    },
    required=(("link_a", "link_b", "separation"),),
)


def resembles_header(row: list[str], layout: Layout = LAYOUT) -> bool:
    """Whether `row` is a header, even if it lacks a column."""
    named = {keyword(word) for word in row[:100]} & set(map(keyword, LAYOUT.required[0]))
    is_bare_pair = len(row) == 2 and min(map(len, row)) > 1 and _names_ends(layout, row)
    return len(named) > 1 or is_bare_pair or layout.is_header(row)


def _names_ends(layout: Layout, row: list[str]) -> bool:
    found = layout.matches(row)
    return found.keys() == {"link_a", "link_b"} and found["link_b"][0] != Fit.LOOSE


def read_table(grid: Grid, options: Options) -> Instance:
    """A constraint list."""
    options.allow("a constraint table", "channels", "frequencies", "penalty", "sheet")
    layout = LAYOUT.told(options.columns)
    table = layout.read(grid)
    if table is None:
        raise layout.unknown_header(grid, find_row(grid, resembles_header) or 0)
    if not len(table.rows):
        raise grid.error("there are no rows below the header; export the table again")
    _settle_columns(table)
    rows = Rows(table)
    grid.source.note("columns", table.account())
    given = offered(grid.source, options)
    frequencies = _frequencies(rows, given)
    domains, domain_of = _domains(rows, frequencies, given)
    pairs, triples = _constraints(rows, options.kind("shortfall"), domains)
    present = _present(rows, frequencies)
    links = tuple(rows.links)
    held_lines = rows.cells["type"].line[rows.of("fixed", "present")]
    del rows, table, frequencies
    arrays = assemble(len(links), domains, pairs, triples, present, domain_of=domain_of)
    problem = Instance(links, arrays)
    if misfit := unusable_fix(problem):
        raise grid.error(misfit[1], held_lines[misfit[0]])
    return problem


def _settle_columns(table: Headed) -> None:
    """Let the cells decide what the headers leave open."""
    if "type" not in table.places and table.fits.get("frequency", Fit.OWN) > Fit.OWN:
        table.leave("frequency")  # no row could use it
    for place in table.unread() if "hard" not in table.places else ():
        said = {word.lower() for word in table.rows.column(place).distinct[1] if word}
        if said and said <= {"hard", "soft", "mandatory", "optional"}:
            table.places["hard"] = place
            break
    title = table.title("separation")
    is_bare = all(word[-1:].isdigit() for word in table["separation"].distinct[1] if word)
    if is_bare and table.fits["separation"] != Fit.TOLD and vocabulary.may_be_a_length(title):
        table.rows.source.warn(
            f"the column {title!r} is taken for the separation in frequency; confirm that with "
            f'--columns "separation={title}" or, if it is a distance on the ground, add a '
            "column headed 'separation'"
        )


def _constraints(rows: Rows, default: Kind, domains: list[Array] | None) -> tuple[Pairs, Triples]:
    cells, is_co, is_adjacent = rows.cells, rows.of("co-channel"), rows.of("adjacent-channel")
    kinds = KINDS | dict.fromkeys(("co-channel", "adjacent-channel"), Kind.AT)
    kind = np.array([kinds.get(name, default) for name in TYPES], np.int8)[rows.type]
    stated = cells["separation"].given | (rows.on_gaps & ~is_co & ~is_adjacent)
    distance = np.where(is_adjacent, channel_width(domains), 0.0)
    distance[stated] = separations(
        cells["separation"][stated], rows.table.title("separation"), domains
    )
    cells["separation"].refuse(
        is_co & (distance > 0), "a co-channel row charges a gap of 0, not {}; leave the cell empty"
    )
    shared = (kind, distance, cells["weight"].numbers("weight", default=1), rows.hard)
    is_pair, is_triple = rows.on_gaps & ~rows.is_triple, rows.is_triple
    pairs = Pairs(*(column[is_pair] for column in (*rows.ends[:2], *shared)))
    multiples = []
    for name in "lambda", "mu":
        cells[name].refuse(cells[name].given & ~is_triple, f"a {name} of {{}} needs a link_c")
        multiples.append(cells[name][is_triple].whole(name, 1, MAX_MULTIPLE, default=1))
    ends = (rows.ends[end][is_triple] for end in (0, 1, -1))
    triples = Triples(*ends, *multiples, *(column[is_triple] for column in shared))
    return count_once(pairs, rows.weighted[is_pair]), triples


def _frequencies(rows: Rows, given: list[Array] | None) -> Ranges:
    """What the rows about single links list, in the unit of the frequencies on offer."""
    source = rows.table.rows.source
    target = unit_of(source)
    cells = rows.cells["frequency"][rows.listing]
    ranges = read_ranges(cells, frequency_header(rows.table), target)
    if target is None and ranges.unit:
        source.note("unit", ranges.unit.name)
        if given and ranges.unit != CHANNELS:
            add_note(source, "assumed", f"the frequencies are in {ranges.unit.name}")
    elif target and len(cells):
        stated = units.in_header(frequency_header(rows.table))
        if stated and stated.quantity != target.quantity:
            source.warn(
                f"the column {rows.table.title('frequency')!r} cannot be converted to "
                f"{target.name}, so its numbers are taken as they stand"
            )
    return ranges


def _present(rows: Rows, frequencies: Ranges) -> PresentFrequencies:
    held = rows.of("fixed", "present")
    at = frequencies[held[rows.listing]]
    at.cells.refuse(at.high > at.low, "a link is on one frequency, not on the range {}")
    prices = rows.cells["weight"][held].numbers("weight", default=1)
    return PresentFrequencies(rows.ends[0][held], at.low, prices, rows.hard[held])


def _domains(
    rows: Rows, frequencies: Ranges, given: list[Array] | None
) -> tuple[list[Array] | None, Array]:
    """Rows that name no link, kept under -1, speak for all."""
    allowed, is_shared = rows.of("allowed"), rows.ends[0] < 0
    listed = _by_link(rows, frequencies, allowed & is_shared, given[0] if given else None).get(-1)
    shared = given[0] if given else listed
    own = _by_link(rows, frequencies, allowed & ~is_shared, shared)
    known = [*own.values(), *([] if shared is None else [shared])]
    spectrum = distinct(np.concatenate(known)) if known else None
    blocked = _by_link(rows, frequencies, rows.of("blocked"), spectrum)
    barred = blocked.pop(-1, np.zeros(0))
    try:
        return link_domains(rows.links, shared, barred, own, blocked)
    except DomainError as error:
        column = rows.cells["link_a"]
        about = (rows.ends == error.link).any(axis=0)
        blocking = about & rows.of("allowed", "blocked")
        line = column.line[blocking][-1] if blocking.any() else column.line[about][0]
        raise column.grid.error(str(error), line) from None


def _by_link(
    rows: Rows, frequencies: Ranges, chosen: Array, spectrum: Array | None
) -> dict[int, Array]:
    """The frequencies of the `chosen` rows. A range with no step is that part of `spectrum`."""
    values, row = frequencies[chosen[rows.listing]].listed(spectrum)
    named = rows.ends[0][chosen]
    order = np.argsort(named[row], kind="stable")
    links = np.unique(named)  # with those whose ranges hold nothing
    lists = np.split(values[order], np.searchsorted(named[row][order], links))[1:]
    return dict(zip(links.tolist(), lists, strict=True))
