"""The problem as the search for clean partial plans sees it."""

from __future__ import annotations

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.families.family import Family
from fapcore._model.families.gaps import GapFamily
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.instance import Instance, arrays_of, with_arrays
from fapcore._model.penalties import Kind
from fapcore._model.serving import UNSERVED
from fapcore._model.ticks import Array
from fapcore._search.served.stakes import Retuning


def counted(problem: Instance) -> Instance:
    """The problem with the same clean plans, in which every broken constraint costs 1.

    A cell of the cost table then counts the links in the way. Only fixed links stay hard, so
    no links are merged, and each of a duplex pair can be served by itself.
    """
    arrays = arrays_of(problem).mapped(_counted, weight_decimals=0)
    return with_arrays(problem, arrays.with_tables(_without_repeats(arrays.pairs)))


def _tied(arrays: Arrays) -> Arrays:
    """A counted problem with its exact gaps hard, so that their links merge."""
    pairs = arrays.pairs
    hard = pairs.kind == Kind.EXACT
    return arrays.with_tables(pairs.with_columns(hard=hard, weight=pairs.weight * ~hard))


def serving_only(problem: Instance, served: Array, retuning: Retuning | None) -> Instance:
    """A counted problem that binds only the links in a mask, with its exact gaps hard.

    In a replan each change costs 1, and any broken constraint more than all changes.
    """
    arrays = arrays_of(problem).mapped(lambda table: table.among(served))
    if retuning is not None:
        links = np.flatnonzero(served & (retuning.old != UNSERVED))
        arrays = arrays.mapped(lambda t: t.with_columns(weight=t.weight * (len(links) + 1)))
        prices = PresentFrequencies(links, retuning.old[links], 1)
        arrays = arrays.with_tables(PresentFrequencies.join(arrays.present, prices))
    return with_arrays(problem, _tied(arrays))


def _counted(table: Family) -> Family:
    if not table.is_interference:
        return table.take(table.hard)
    table = table.take(table.hard | (table.weight > 0)).with_columns(weight=1, hard=False)
    if isinstance(table, GapFamily):
        is_separation = table.kind <= Kind.RELATIVE
        return table.with_columns(kind=np.where(is_separation, Kind.BELOW, table.kind))
    return table


def _without_repeats(pairs: Pairs) -> Pairs:
    """No two rows that the same gap breaks: of a pair's separations the widest is enough."""
    pair = np.minimum(pairs.a, pairs.b).astype(np.int64) << 32 | np.maximum(pairs.a, pairs.b)
    if np.diff(np.sort(pair)).all():
        return pairs
    # By pair, then separations before the rest, and the widest first.
    order = np.lexsort((-pairs.distance, pairs.kind, pair))
    pair, kind, distance = pair[order], pairs.kind[order], pairs.distance[order]
    is_first = _differs(pair)
    first = np.flatnonzero(is_first)[is_first.cumsum() - 1]
    widest = np.where(kind[first] == Kind.BELOW, distance[first], 0)
    covered = (kind == Kind.BELOW) | ((kind == Kind.AT) & (distance < widest))
    is_new = _differs(kind) | _differs(distance)
    return pairs.take(order[is_first | (is_new & ~covered)])


def _differs(column: Array) -> Array:
    """Which entries differ from the one before. None is negative."""
    return np.asarray(np.diff(column, prepend=-1) != 0)
