"""What serving each variable is worth and what retuning it costs, as whole numbers."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._errors import InputError
from fapcore._model.families import FAMILIES
from fapcore._model.serving import UNSERVED, fixed_links
from fapcore._model.ticks import Array, to_ticks

_LARGEST_LOSS = 2.0**59  # the kernels' sums then stay clear of 64 bits
_UP_TO_TWO_LINKS = [f for f in FAMILIES if len(f.link_columns) <= 2 and not f.is_product]


class Retuning(NamedTuple):
    """A live plan that is to change little. To take a link off the air is to change it."""

    old: Array  # in ticks; `UNSERVED` for a link that has no frequency to stay on
    price: float = 0  # of one change, in priority
    cap: int | None = None


class Stakes(NamedTuple):
    """By variable: its `worth`, whether it is `fixed`, and its value in a live plan or -1.

    One away from `home` costs `change_price`, and `overrun_price` more if `most_changes` others
    are too. Losses then rank as plans do, unless priorities had to be rounded: not `exact`.
    """

    worth: Array
    fixed: Array
    home: Array
    change_price: int
    overrun_price: int
    most_changes: int
    exact: bool
    conflicts_are_links: bool  # no constraint joins more than two


def find_stakes(compiled: CompiledProblem, retuning: Retuning | None = None) -> Stakes:
    """Priority counts first, then the fewest changes, and last the links of priority 0."""
    variables, links = compiled.variables, compiled.arrays.num_links
    priority = compiled.arrays.priorities()
    old, price, cap = retuning or Retuning(np.full(links, UNSERVED))
    on_air, home = int((old != UNSERVED).sum()), compiled.values(old)

    per_change = int((priority == 0).sum()) + 1
    per_tick = per_change * (on_air + 1)
    room = _LARGEST_LOSS / (per_tick * (1 if cap is None else on_air + 2))
    ticks, exact = _whole_numbers(np.append(priority, price), room, on_air)
    worth = ticks[:-1] * per_tick + (ticks[:-1] == 0)
    change_price = int(ticks[-1]) * per_tick + per_change if on_air else 0
    withdrawn = on_air - int((home >= 0).sum())

    starts = variables.member_start[:-1]
    return Stakes(
        worth=np.add.reduceat(worth[variables.links], starts),
        fixed=np.logical_or.reduceat(fixed_links(compiled.arrays)[variables.links], starts),
        home=home,
        change_price=change_price,
        overrun_price=0 if cap is None else int(worth.sum()) + change_price * on_air + 1,
        most_changes=links if cap is None else min(cap, links) - withdrawn,
        exact=exact,
        conflicts_are_links=compiled.arrays.has_only(*_UP_TO_TWO_LINKS),
    )


def _whole_numbers(amounts: Array, room: float, changes: int) -> tuple[Array, bool]:
    """The priorities and then the price on one scale, and whether that rounded none of them.

    All priorities and the price of all `changes` sum to at most `room`.
    """
    times = np.append(np.ones(len(amounts) - 1), max(changes, 1))
    with suppress(InputError):
        ticks, decimals = to_ticks(amounts, "priority")
        exact = np.allclose(ticks / 10.0**decimals, amounts, rtol=1e-12, atol=0)
        if exact and (ticks * times).sum() <= room:
            return ticks, True
    shares = amounts / amounts.max()
    return np.ceil(shares * (room / (shares * times).sum())).astype(np.int64), False
