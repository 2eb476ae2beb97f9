"""Planners' constraint lists: one constraint a row, under a header."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fapcore._files.source import FileError
from fapcore._formats.constraints.rows import Priced, Rows
from fapcore._formats.frequencies import offered
from fapcore._formats.options import Options
from fapcore._model.assemble import assemble
from fapcore._model.domains import DomainError, link_domains, unusable_fix
from fapcore._model.duplicates import count_once
from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.families.family import Family
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.families.products import Products
from fapcore._model.families.triples import Triples
from fapcore._model.instance import Instance
from fapcore._model.labels import Label
from fapcore._model.origins import Origins
from fapcore._model.product_types import MAX_MULTIPLE
from fapcore._model.spectrum import channel_width
from fapcore._model.ticks import Array, distinct
from fapcore._tables.grid import Grid
from fapcore._tables.layouts import CONSTRAINTS
from fapcore._tables.matcher import Matcher
from fapcore._tables.measures import periods, weights
from fapcore._tables.ranges import Ranges, read_frequencies
from fapcore._tables.split import find_row
from fapcore._tables.vocabulary import Fit, keyword

_IF_NO_CONSTRAINTS = (
    "If it lists neighbours or interference, give it as --neighbours or --interference, "
    "beside a table of links"
)
_ON_ONE = "a link is on one frequency, not on the range {}"


def read_table(grid: Grid, options: Options, order: Sequence[Label] | None = None) -> Instance:
    """A constraint list. Its links are those that it names, or all those in `order`."""
    options.allow("a constraint table", "channels", "frequencies", "penalty", "sheet")
    matcher = Matcher(CONSTRAINTS, grid.source)
    if (top := matcher.find(grid)) is None:
        top = find_row(grid, partial(resembles_header, matcher))
        error = matcher.unknown_header(grid, top or 0)
        if "lacks separation:" in str(error):
            raise FileError(f"{error}. {_IF_NO_CONSTRAINTS}")
        raise error
    if not len((table := matcher.read(grid, top)).rows):
        raise grid.error("there are no rows below the header; export the table again")
    rows = Rows(table)
    if order is not None:
        rows.renumber(order)
    given = offered(grid.source, options)
    frequencies = read_frequencies(rows.cells["frequency"][rows.listing])
    domains, domain_of = _domains(rows, frequencies, given)
    shared = rows.priced(options.kind("shortfall"), domains, channel_width(domains))
    pairs = count_once(pairs_of(rows, shared), rows.weighted[rows.is_pair])
    present = present_of(rows, frequencies)
    tables = [pairs, present, *other_tables(rows, shared)]
    links = tuple(rows.links)
    origins, _ = Origins().with_table("constraints", int(table.rows.line[-1]))
    del rows, table, frequencies, shared
    arrays = assemble(len(links), domains, *tables, domain_of=domain_of, origins=origins)
    problem = Instance(links, arrays)
    if misfit := unusable_fix(problem):
        raise grid.error(misfit[1], present.origin[misfit[0]])
    return problem


def resembles_header(matcher: Matcher, row: list[str]) -> bool:
    """Whether `row` is the header of constraints, even if it lacks a column."""
    named = {keyword(word) for word in row[:100]} & set(map(keyword, CONSTRAINTS.required[0]))
    ends = matcher.matches(row) if len(row) == 2 and min(map(len, row)) > 1 else {}
    is_bare_pair = ends.keys() == {"link_a", "link_b"} and ends["link_b"][0] != Fit.LOOSE
    return len(named) > 1 or is_bare_pair or matcher.is_header(row)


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


def pairs_of(rows: Rows, priced: Priced) -> Pairs:
    """Separations, exact gaps and interference."""
    chosen = rows.is_pair
    return Pairs(*_of(chosen, *rows.ends[:2], *priced), origin=rows.line[chosen])


def present_of(rows: Rows, frequencies: Ranges) -> PresentFrequencies:
    """Links that are fixed, or that move at a price."""
    held = rows.of("fixed", "present")
    at = frequencies[held[rows.listing]]
    at.cells.refuse(at.high > at.low, _ON_ONE)
    prices = weights(rows.cells["weight"][held])
    link, hard, line = _of(held, rows.ends[0], rows.hard, rows.line)
    return PresentFrequencies(link, at.low, prices, hard, origin=line)


def other_tables(rows: Rows, priced: Priced) -> list[Family]:
    """Triples, single products, modulo clashes and channel pairs."""
    return [family(rows, priced) for family in (_triples, _products, _modulo, _channel_pairs)]


def _of(chosen: Array, *columns: Array) -> list[Array]:
    return [column[chosen] for column in columns]


def _triples(rows: Rows, priced: Priced) -> Triples:
    chosen, multiples = rows.is_triple, []
    for name in "lambda", "mu":
        cells = rows.cells[name]
        cells.refuse(cells.given & ~chosen, f"a {name} of {{}} needs a link_c")
        multiples.append(cells[chosen].whole(name, 1, MAX_MULTIPLE, default=1))
    ends, terms = _of(chosen, *rows.ends[:3]), _of(chosen, *priced)
    return Triples(*ends, *multiples, *terms, origin=rows.line[chosen])


def _products(rows: Rows, priced: Priced) -> Products:
    """The model has a product of two transmitters as one of three, whose first two are one."""
    chosen = rows.of("2tx", "3tx")
    a, b, c, victim = _of(chosen, *rows.ends)
    of_two = rows.of("2tx")[chosen]
    ends = a, np.where(of_two, a, b), np.where(of_two, b, c), victim
    return Products(*ends, *_of(chosen, rows.multiple, *priced), origin=rows.line[chosen])


def _modulo(rows: Rows, priced: Priced) -> Modulo:
    chosen = rows.of("modulo")
    period = periods(rows.cells["modulo"][chosen])
    a, b, weight, hard, line = _of(chosen, *rows.ends[:2], priced.weight, priced.hard, rows.line)
    return Modulo(a, b, period, weight, hard, origin=line)


def _channel_pairs(rows: Rows, priced: Priced) -> ChannelPairs:
    chosen, frequencies = rows.of("channel-pair"), []
    for name in "frequency_a", "frequency_b":
        at = read_frequencies(rows.cells[name][chosen])
        at.cells.refuse(at.high > at.low, _ON_ONE)
        frequencies.append(at.low)
    a, b, weight, hard, line = _of(chosen, *rows.ends[:2], priced.weight, priced.hard, rows.line)
    return ChannelPairs(a, b, frequencies[0], frequencies[1], weight, hard, origin=line)


class Listed(NamedTuple):
    """What `link_domains` takes."""

    shared: Array | None
    barred: Array
    own: dict[int, Array]
    blocked: dict[int, Array]


def listed_domains(
    rows: Rows, frequencies: Ranges, given: list[Array] | None, others: Iterable[Array] = ()
) -> Listed:
    """What is allowed and blocked. `others` are domains that come from elsewhere.

    Rows that name no link, kept under -1, speak for all.
    """
    allowed, is_shared = rows.of("allowed"), rows.ends[0] < 0
    listed = _by_link(rows, frequencies, allowed & is_shared, given[0] if given else None).get(-1)
    shared = given[0] if given else listed
    own = _by_link(rows, frequencies, allowed & ~is_shared, shared)
    known = [*own.values(), *others, *([] if shared is None else [shared])]
    spectrum = distinct(np.concatenate(known)) if known else None
    blocked = _by_link(rows, frequencies, rows.of("blocked"), spectrum)
    return Listed(shared, blocked.pop(-1, np.zeros(0)), own, blocked)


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
