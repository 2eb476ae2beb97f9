"""Cells that need several carriers. Each carrier is a link, labelled CELL#1, CELL#2, ..."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fapcore._model.limits import check_size
from fapcore._model.ticks import Array


class CarrierPairs(NamedTuple):
    """Pairs of link numbers, each with the row of the pair of cells that it came from."""

    row: Array
    a: Array
    b: Array


def carrier_labels(cells: Iterable[object], demand: Array) -> tuple[str, ...]:
    """The links of all the cells, cell by cell."""
    check_size("carriers in a cell", int(demand.max(initial=0)))
    check_size("links", int(demand.sum()))
    counts = zip(cells, demand.tolist(), strict=True)
    return tuple(f"{cell}#{k}" for cell, count in counts for k in range(1, count + 1))


def first_carriers(demand: Array) -> Array:
    """The link number of each cell's first carrier."""
    first: Array = np.cumsum(demand) - demand
    return first


def count_carrier_pairs(demand: Array, a: Array, b: Array) -> int:
    """How many pairs `carrier_pairs` would make."""
    return int(np.where(a == b, demand[a] * (demand[a] - 1) // 2, demand[a] * demand[b]).sum())


def carrier_pairs(demand: Array, a: Array, b: Array) -> CarrierPairs:
    """Each carrier of cell `a[row]` with each of `b[row]`; inside one cell, each pair once."""
    check_size("constraints", count_carrier_pairs(demand, a, b))
    row, within = spread(demand[a] * demand[b])
    i, j = np.divmod(within, demand[b][row])
    keep = (a != b)[row] | (i < j)
    row, first = row[keep], first_carriers(demand)
    return CarrierPairs(row, first[a][row] + i[keep], first[b][row] + j[keep])


def spread(counts: Array) -> tuple[Array, Array]:
    """For groups of these sizes laid end to end: each item's group, and its place in it."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - first_carriers(counts)[group]
