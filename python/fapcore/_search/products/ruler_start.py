"""Placing a set's links on a Golomb ruler, on which no product of three transmitters hits."""

from __future__ import annotations

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget
from fapcore._kernels.search.sieve import Sieve
from fapcore._model.ticks import Array
from fapcore._search.products.packer import Packer
from fapcore._search.products.rulers import rulers_between

# A modular ruler is thinnest when spread over a longer period than the stretch that is cut from
# it, but then has more stretches to choose from.
_PERIODS = 0.9, 1.6
_AMPLE = 4  # times the square of a set's size: a longer ruler has marks to spare
_WIDER_SCALE = 0.25  # the share of rulers that are spread out, to meet other margins as well


def lay_rulers(search: Packer, order: Array, budget: Budget) -> None:
    """Give links of `order` the free marks of a ruler, for each set under three transmitters."""
    sets = search.compiled.product_sets
    numbers = [n for n in search.rng.permutation(len(sets)) if (sets.rules_of(n)[:, 0] == 3).any()]
    for done, number in enumerate(numbers):
        members = order[np.isin(order, sets.members_of(number))]
        if len(members) and not budget.spent:
            columns = _sieved(search, number, members, budget.part(1 / (len(numbers) - done)))
            search.fit_onto(members, columns, budget)


def _sieved(search: Packer, number: int, members: Array, budget: Budget) -> Array:
    """The columns of the best ruler that `budget` finds within the members' domains."""
    compiled, lattice, rng = search.compiled, search.compiled.lattice, search.rng
    assert lattice is not None
    offered: Array = compiled.variables.allowed[members, : len(search.usable)].sum(axis=0) > 0
    # A link that is in place already must be one of the marks.
    placed = search.state.values[compiled.product_sets.members_of(number)]
    placed = placed[(placed >= 0) & (lattice.point_of[placed] >= 0)]
    pin = rng.choice(placed, min(len(placed), 1))
    offered[pin] = True
    columns = np.flatnonzero(offered & search.usable & (lattice.point_of >= 0)).astype(np.int32)
    if not len(columns):
        return columns
    rules = compiled.product_sets.rules_of(number)
    margins = -(-rules[:, 2] // lattice.step)
    scale = int(margins[rules[:, 0] == 3].max())
    if rng.random() < _WIDER_SCALE:
        scale = int(rng.integers(scale, margins.max() + 1))

    origin = lattice.point_of[np.append(pin, columns)[0]]
    columns = columns[(lattice.point_of[columns] - origin) % scale == 0]
    places = (lattice.point_of[columns] - lattice.point_of[columns[0]]) // scale
    column_at = np.full(places[-1] + 1, -1, np.int32)
    column_at[places] = columns
    length = min(len(column_at), _AMPLE * len(members) ** 2)
    makers = rulers_between(_PERIODS[0] * length, _PERIODS[1] * length)
    ruler = makers[rng.integers(len(makers))]()

    of_two = np.column_stack([rules[:, 1], -(-margins // scale)])[rules[:, 0] == 2]
    separation = -(-_usual_separation(compiled, number) // (lattice.step * scale))
    anchor = int(places[np.isin(columns, pin)].sum())
    column_at, anchor = (
        column_at[max(anchor - ruler.modulus + 1, 0) :],
        min(anchor, ruler.modulus - 1),
    )
    sieve = Sieve(search.state, *ruler, (column_at >= 0).view(np.uint8), separation, of_two)
    sieve.anchor, sieve.is_pinned = anchor, len(pin) > 0
    budget.drive(sieve.start(members), target=-1)
    return column_at[sieve.best]


def _usual_separation(compiled: CompiledProblem, number: int) -> int:
    """The gap that most pairs of a set must keep."""
    members, terms = (
        compiled.product_sets.members_of(number),
        compiled.derive(CompiledProblem.terms),
    )
    ends = compiled.variables.var_of[[terms.a, terms.b]]
    widest_first = -np.sort(-terms.distance[np.isin(ends, members).all(axis=0)])
    half = len(members) * (len(members) - 1) // 4
    return int(widest_first[half]) if half < len(widest_first) else 0
