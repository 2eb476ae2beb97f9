"""From numbers in the user's units to a problem's arrays, in exact integers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fapcore._errors import InputError
from fapcore._model.limits import check_size
from fapcore._model.tables import Arrays, Holds, Kind, Pairs, Triples
from fapcore._model.ticks import Array, as_floats, distinct, to_ticks


def assemble(
    num_links: int,
    domains: Sequence[Any] | None,
    pairs: Pairs,
    *,
    domain_of: Any = None,
    triples: Triples | None = None,
    holds: Holds | None = None,
) -> Arrays:
    """Scale a problem's numbers to ticks. `Problem` then validates the whole.

    `domains` lists sets of frequencies, and link i takes `domains[domain_of[i]]` (by default
    the first). The spectrum is their union. None leaves the channels 1, 2, ... open.
    """
    check_size("links", num_links)
    triples = Triples.empty() if triples is None else triples
    holds = Holds.empty() if holds is None else holds
    sets = [as_frequencies(domain) for domain in domains or []]
    if domains is not None and not any(map(len, sets)):
        raise InputError("there are no frequencies; give at least one")
    lengths, decimals = _scale_together(
        [
            as_floats(pairs.distance, "separation"),
            as_floats(triples.distance, "separation"),
            as_floats(holds.frequency, "frequency"),
            *sets,
        ],
        "frequency or separation",
    )
    weights, weight_decimals = _scale_together(
        [np.where(t.hard, 0, as_floats(t.weight, "weight")) for t in (pairs, triples, holds)],
        "weight",
    )
    spectrum, masks = _spectrum_and_masks(lengths[3:])
    return Arrays(
        spectrum,
        masks,
        np.zeros(num_links, np.int32) if domain_of is None else domain_of,
        replace(pairs, kind=_counted_if_hard(pairs), distance=lengths[0], weight=weights[0]),
        replace(triples, kind=_counted_if_hard(triples), distance=lengths[1], weight=weights[1]),
        replace(holds, frequency=lengths[2], weight=weights[2]),
        decimals,
        weight_decimals,
    )


def as_frequencies(frequencies: Any) -> Array:
    """Any collection of numbers as a flat array of floats."""
    if isinstance(frequencies, str | bytes) or not np.iterable(frequencies):
        raise InputError(f"frequencies must be a list of numbers, not {frequencies!r}")
    if isinstance(frequencies, range):
        check_size("frequencies", (frequencies.stop - frequencies.start) // frequencies.step)
    values = frequencies if hasattr(frequencies, "__array__") else list(frequencies)
    floats = as_floats(values, "frequency")
    if floats.ndim != 1:
        raise InputError(f"frequencies must be a flat list, not of shape {floats.shape}")
    check_size("frequencies", len(floats))
    return floats


def _scale_together(columns: list[Array], what: str) -> tuple[list[Array], int]:
    ticks, decimals = to_ticks(np.concatenate(columns), what)
    return np.split(ticks, np.cumsum([len(column) for column in columns])[:-1]), decimals


def _spectrum_and_masks(sets: list[Array]) -> tuple[Array, Array]:
    spectrum = distinct(np.concatenate(sets)) if sets else np.zeros(0, np.int64)
    check_size("frequencies", len(spectrum))
    check_size("domain entries", len(sets) * len(spectrum))
    masks = np.zeros((max(len(sets), 1), len(spectrum)), np.bool_)
    for mask, ticks in zip(masks, sets, strict=False):
        mask[np.searchsorted(spectrum, ticks)] = True
    return spectrum, masks


def _counted_if_hard(table: Pairs | Triples) -> Array:
    return np.where(table.hard & (table.kind <= Kind.RELATIVE), Kind.BELOW, table.kind)
