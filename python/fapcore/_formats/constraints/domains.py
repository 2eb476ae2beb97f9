"""The rows of a constraint table that list frequencies."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fapcore._formats.constraints.rows import Rows
from fapcore._formats.frequencies.columns import read_frequencies
from fapcore._model.ticks import Array, distinct
from fapcore._tables.ranges import Ranges


class Listed(NamedTuple):
    """What `link_domains` takes."""

    shared: Array | None
    barred: Array
    own: dict[int, Array]
    blocked: dict[int, Array]


def listed_frequencies(rows: Rows, any_offered: bool) -> Ranges:
    """What the rows about single links list, in the unit of the frequencies on offer."""
    cells = rows.cells["frequency"][rows.listing]
    return read_frequencies(cells, rows.table.title("frequency"), any_offered)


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
