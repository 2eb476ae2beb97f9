"""The interference that each link receives in a plan."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.families.family import Family
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.families.products import Products
from fapcore._model.penalties import Kind
from fapcore._model.product_hits import hits_received, takes_part
from fapcore._model.serving import tables_in_force
from fapcore._model.ticks import Array


class Received(NamedTuple):
    """For each link: the broken constraints that it suffers from, the hard ones, and the cost.

    A constraint with several victims counts in full for each of them.
    """

    conflicts: Array
    hard: Array
    cost: Array


def received(arrays: Arrays, plan: Array) -> Received:
    """What each link receives in a plan in ticks. The price of a change is not interference."""
    size = arrays.num_links
    total = Received(np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size))

    def add(links: Array, count: Array | int, hard: Array | bool, cost: Array | float) -> None:
        for sums, each in zip(total, (1, hard, cost), strict=True):
            np.add.at(sums, links, count * each)

    for table in tables_in_force(arrays, plan):
        if isinstance(table, ProductRules):
            for rule in table.binding():
                price = rule.weight / 10**arrays.weight_decimals
                add(rule.links, hits_received(plan[rule.links], rule), rule.hard, price)
            continue
        rows = table.charged(plan)
        rows = rows if rows.is_interference else rows.take(rows.hard)
        costs = rows.costs(plan, arrays.scale)
        for links, suffers in _victims(rows, arrays):
            add(links[suffers], 1, rows.hard[suffers], costs[suffers])
    return total


def in_conflict(arrays: Arrays, plan: Array) -> Array:
    """A mask of the links that receive or cause interference."""
    troubled = np.zeros(arrays.num_links, np.bool_)
    for table in tables_in_force(arrays, plan):
        if isinstance(table, ProductRules):
            for rule in table.binding():
                troubled[rule.links[takes_part(plan[rule.links], rule)]] = True
        elif table.is_interference:
            troubled[np.concatenate(table.charged(plan).ends())] = True
    return troubled


def _victims(rows: Family, arrays: Arrays) -> list[tuple[Array, Array]]:
    """Columns of links, each with a mask of the rows in which that link suffers."""
    every = np.ones(len(rows), np.bool_)
    if isinstance(rows, Products):
        return [(rows.victim, every)]
    if isinstance(rows, Pairs):
        return [(rows.a, every), (rows.b, ~_is_directed(rows, arrays))]
    return [(links, every) for links in rows.ends()]


def _is_directed(rows: Pairs, arrays: Arrays) -> Array:
    """Which rows are interference that only their first link receives.

    Those of unknown origin are, if the problem gives some pair a value for each direction.
    """
    origins, is_interference = rows.origins(), rows.kind == Kind.AT
    directed = arrays.origins.is_directed(origins)
    if (is_interference & (origins == 0)).any() and _lists_both_ways(arrays.by_role().pairs):
        directed = directed | (origins == 0)
    return np.asarray(is_interference & directed)


def _lists_both_ways(pairs: Pairs) -> bool:
    untraced = (pairs.kind == Kind.AT) & (pairs.origins() == 0) & (pairs.a != pairs.b)
    a, b = pairs.a[untraced].astype(np.int64), pairs.b[untraced].astype(np.int64)
    if not len(a):
        return False
    forwards, backwards = np.sort(a << 32 | b), np.sort(b << 32 | a)
    nearest = np.searchsorted(forwards, backwards).clip(max=len(forwards) - 1)
    return bool((forwards[nearest] == backwards).any())
