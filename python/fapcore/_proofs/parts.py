"""Parts of a problem, and the frequencies that an engine needs to look at."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.ticks import Array
from fapcore._model.violation import Naming
from fapcore._proofs.line import TooLargeError
from fapcore._proofs.terms import Term

MOST_VALUES = 1_000_000  # links times frequencies: each takes two variables and four clauses
_FIRST_SIZE, _LARGER = 16, 4  # links in the first part, and times as many in each further one
_SMALL = 0.25  # of the network: a larger part is no quicker to refute than the whole
_GROWTH = 8  # a neighbourhood grows by one part in this many at a time


def part_of(arrays: Arrays, links: Array) -> Arrays:
    """These links alone, numbered in the order given, with all the constraints among them."""
    number = np.full(arrays.num_links, -1, np.int32)
    number[links] = np.arange(len(links))
    used, domain_of = np.unique(arrays.domain_of[links], return_inverse=True)
    return arrays.mapped(
        lambda table: table.among(number >= 0).mapped(table.link_columns, number.take),
        domains=arrays.domains[used],
        domain_of=domain_of,
        priority=arrays.priorities()[links],
    )


def conflicts(arrays: Arrays, plan: Array) -> Array:
    """How many broken constraints each link is in."""
    naming = Naming(range(arrays.num_links), arrays.scale, arrays.origins)
    links = [np.zeros(0, np.intp)]
    for table in arrays.tables:
        if isinstance(table, ProductRules):
            links += [np.array(v.links, np.intp) for v in table.violations(plan, naming)]
        else:
            links += table.charged(plan).ends()
    return np.bincount(np.concatenate(links), minlength=arrays.num_links)


def crowding(arrays: Arrays) -> Array:
    """The sum of each link's separations."""
    pairs, size = arrays.pairs, arrays.num_links
    return np.bincount(pairs.a, pairs.distance, size) + np.bincount(pairs.b, pairs.distance, size)


def neighbourhood(arrays: Arrays, seed: int, size: int) -> Array:
    """Up to `size` links round `seed`: again and again, those most tied to the ones so far."""
    inside = np.zeros(arrays.num_links, np.bool_)
    tables = [table for table in arrays.tables if len(table.link_columns) > 1 and len(table)]
    inside[seed] = True
    while (count := int(inside.sum())) < size:
        ties = np.zeros(arrays.num_links)
        for table in tables:
            members = sum(inside[end].astype(np.int8) for end in table.ends())
            for end in table.ends():
                ties += np.bincount(end, members, arrays.num_links)
        for rules in arrays.rule_tables:
            ties[rules.link[np.isin(rules.rule, rules.rule[inside[rules.link]])]] += 1
        ties[inside] = 0
        closest = np.argsort(-ties, kind="stable")[: min(count // _GROWTH + 1, size - count)]
        if not ties[closest[0]]:
            break
        inside[closest[ties[closest] > 0]] = True
    return np.flatnonzero(inside)


def part_sizes(arrays: Arrays) -> Iterator[int]:
    """Rising numbers of links that are worth a try before the whole network."""
    size = _FIRST_SIZE
    while size <= _SMALL * arrays.num_links:
        yield size
        size *= _LARGER


def usable_frequencies(arrays: Arrays, terms: Iterable[Term]) -> list[Array]:
    """For each link, what its domain has left once the terms on that link alone are kept."""
    shared = [arrays.spectrum[domain] for domain in arrays.domains]
    domains = [shared[number] for number in arrays.domain_of.tolist()]
    for (link, *others), shape, _ in terms:
        if not others:
            domains[link] = domains[link][shape.amount(domains[link]) == 0]
    return domains


def on_spectrum(arrays: Arrays, spectrum: Array) -> Arrays:
    """The problem with every link free to use `spectrum`, and nothing else."""
    domains, domain_of = np.ones((1, len(spectrum)), np.bool_), np.zeros(arrays.num_links)
    return replace(arrays, spectrum=spectrum, domains=domains, domain_of=domain_of)


def on_channels(arrays: Arrays, room: int) -> Arrays:
    """Open channels as a list: all up to the last that a constraint names, and `room` ticks more.

    Above the named ones a plan can be shifted down, so the list loses no span below `room`.
    """
    unit = 10**arrays.decimals
    columns = [getattr(t, name) for t in arrays.tables for name in t.frequency_columns]
    named = max(int(column.max(initial=0)) for column in columns)
    count = (named + room) // unit + 1
    if count > MOST_VALUES:
        raise TooLargeError(f"{count:,} open channels would have to be listed")
    return on_spectrum(arrays, unit * np.arange(1, count + 1))


def has_products(arrays: Arrays) -> bool:
    return any(len(table) and table.is_product for table in arrays.stated)


def closed(arrays: Arrays, order: int) -> Arrays:
    """The problem on a list of frequencies that loses no clean plan on up to `order` of them.

    With open channels, a gap wider than every separation can shrink by a multiple of every
    modulo, and no pair notices. A product would, so there those are left out.
    """
    if len(arrays.spectrum):
        return arrays
    period = math.lcm(10**arrays.decimals, *set(arrays.table(Modulo).period.tolist()))
    widest_gap = int(arrays.pairs.distance.max(initial=0)) + period
    relaxed = arrays.restated(lambda table: table.empty() if table.is_product else table)
    return on_channels(relaxed, order * widest_gap)
