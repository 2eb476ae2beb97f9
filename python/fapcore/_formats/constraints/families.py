"""The rows of a constraint table as the model's tables. A row's origin is its line."""

from __future__ import annotations

import numpy as np

from fapcore._formats.constraints.rows import Priced, Rows
from fapcore._formats.frequencies.columns import read_frequencies
from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.families.family import Family
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.families.products import Products
from fapcore._model.families.triples import Triples
from fapcore._model.product_types import MAX_MULTIPLE
from fapcore._model.ticks import Array
from fapcore._tables.grid import Column
from fapcore._tables.measures import measure, unit_of
from fapcore._tables.ranges import Ranges

_ON_ONE = "a link is on one frequency, not on the range {}"


def pairs_of(rows: Rows, priced: Priced) -> Pairs:
    """Separations, exact gaps and interference."""
    chosen = rows.is_pair
    return Pairs(*_of(chosen, *rows.ends[:2], *priced), origin=rows.line[chosen])


def present_of(rows: Rows, frequencies: Ranges) -> PresentFrequencies:
    """Links that are fixed, or that move at a price."""
    held = rows.of("fixed", "present")
    at = frequencies[held[rows.listing]]
    at.cells.refuse(at.high > at.low, _ON_ONE)
    prices = rows.cells["weight"][held].numbers("weight", default=1)
    link, hard, line = _of(held, rows.ends[0], rows.hard, rows.line)
    return PresentFrequencies(link, at.low, prices, hard, origin=line)


def other_tables(rows: Rows, priced: Priced, domains: list[Array] | None) -> list[Family]:
    """Triples, single products, modulo clashes and channel pairs."""
    return [
        _triples(rows, priced),
        _products(rows, priced),
        _modulo(rows, priced),
        _channel_pairs(rows, priced, domains is not None),
    ]


def periods(cells: Column, title: str) -> Array:
    """The numbers modulo which two links must differ."""
    values = measure(cells, "modulo", title).to(unit_of(cells.grid.source))
    cells.refuse(values == 0, "the modulo is {}; it must be above 0, as 3 or 30 are")
    return values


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
    period = periods(rows.cells["modulo"][chosen], rows.table.title("modulo"))
    a, b, weight, hard, line = _of(chosen, *rows.ends[:2], priced.weight, priced.hard, rows.line)
    return Modulo(a, b, period, weight, hard, origin=line)


def _channel_pairs(rows: Rows, priced: Priced, any_offered: bool) -> ChannelPairs:
    chosen, frequencies = rows.of("channel-pair"), []
    for name in "frequency_a", "frequency_b":
        at = read_frequencies(rows.cells[name][chosen], rows.table.title(name), any_offered)
        at.cells.refuse(at.high > at.low, _ON_ONE)
        frequencies.append(at.low)
    a, b, weight, hard, line = _of(chosen, *rows.ends[:2], priced.weight, priced.hard, rows.line)
    return ChannelPairs(a, b, frequencies[0], frequencies[1], weight, hard, origin=line)
