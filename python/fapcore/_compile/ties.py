"""The exact gaps that merging left between variables: soft ones, and those of long chains."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fapcore._compile.variables import Variables
from fapcore._model.families.pairs import Pairs
from fapcore._model.ticks import Array, distinct

_MOST_CELLS = 2**23  # of the table over which one tree is placed: 64 MB


@dataclass(frozen=True)
class Ties:
    """Read-only arrays for `Chains`. Each tie is listed from both of its ends, by variable."""

    tied: Array  # the variables that have any
    start: Array
    own: Array
    far: Array
    gap: Array
    miss: Array  # the weight
    rising: Array  # (layouts, stride): a layout's values by frequency, then its padding
    counts: Array  # of each layout's values
    largest: int  # variables in one tree
    most_arcs: int  # of any tied variable


def find_ties(exact: Pairs, variables: Variables, most_terms: int) -> Ties | None:
    """The ties among the `exact` gaps, in the kernels' ticks and weights, if there are any.

    No variable has more than `most_terms`.
    """
    if not len(exact):
        return None
    renumbered, var_of = np.argsort(variables.links).astype(np.int32), variables.var_of
    own, far = renumbered[np.append(exact.a, exact.b)], renumbered[np.append(exact.b, exact.a)]
    rows = np.flatnonzero(var_of[own] != var_of[far])
    if not len(rows):
        return None
    rows = rows[np.argsort(var_of[own[rows]], kind="stable")]
    owners, columns = var_of[own[rows]], variables.columns
    tied = distinct(owners)
    return Ties(
        tied=tied,
        start=np.searchsorted(owners, np.arange(len(variables.values) + 1)).astype(np.int32),
        own=own[rows],
        far=far[rows],
        gap=np.tile(exact.distance, 2)[rows],
        miss=np.tile(exact.weight, 2)[rows],
        rising=np.argsort(columns.view(np.uint32), axis=1, kind="stable").astype(np.int32),
        counts=np.count_nonzero(columns >= 0, axis=1).astype(np.int32),
        largest=min(len(tied), max(_MOST_CELLS // columns.shape[1], 2)),
        most_arcs=most_terms + 1,
    )
