"""From numbers in the user's units to a problem's arrays, in exact integers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from fapcore._errors import InputError
from fapcore._model.arrays import Arrays
from fapcore._model.cells.pairs import CellPairs
from fapcore._model.families.family import Family
from fapcore._model.families.pairs import Pairs
from fapcore._model.limits import check_size
from fapcore._model.origins import Origins
from fapcore._model.spectrum import on_rounded_raster
from fapcore._model.ticks import Array, Scale, as_floats, distinct, to_ticks


def assemble(
    num_links: int,
    domains: Sequence[Any] | None,
    *tables: Family,
    domain_of: Any = None,
    priority: Any = None,
    origins: Origins | None = None,
) -> Arrays:
    """Scale a problem's numbers to ticks. `Instance` then validates the whole.

    `domains` lists sets of frequencies, and link i takes `domains[domain_of[i]]` (by default
    the first). The spectrum is their union. None leaves the channels 1, 2, ... open.
    `tables` has at most one table of each family.
    """
    check_size("links", num_links)
    sets = [as_frequencies(domain) for domain in domains or []]
    if domains is not None and not any(map(len, sets)):
        raise InputError("there are no frequencies; give at least one")
    columns = [
        as_floats(getattr(table, name), table.saved[name])
        for table in tables
        for name in table.tick_columns()
    ]
    ticks, decimals = _scale_together([*sets, *columns], "frequency or separation")
    weights, weight_decimals = _scale_together(
        [np.where(table.hard, 0, as_floats(table.weight, "weight")) for table in tables], "weight"
    )
    spectrum, masks = _spectrum_and_masks(ticks[: len(sets)])
    in_ticks = iter(ticks[len(sets) :])
    scaled = [
        table.with_columns(weight=weight, **{name: next(in_ticks) for name in table.tick_columns()})
        for table, weight in zip(tables, weights, strict=True)
    ]
    raster = max(ticks[: len(sets)], key=len, default=spectrum)
    scaled = [
        on_rounded_raster(t, raster) if isinstance(t, Pairs | CellPairs) else t for t in scaled
    ]
    return Arrays(
        spectrum,
        masks,
        np.zeros(num_links, np.int32) if domain_of is None else domain_of,
        tuple(table.normalised() for table in scaled),
        decimals,
        weight_decimals,
        None if priority is None else as_floats(priority, "priority"),
        origins or Origins(),
    )


def in_user_units(table: Family, scale: Scale) -> Family:
    """A table in ticks as `assemble` takes it."""
    table = table.mapped(table.tick_columns(), lambda ticks: ticks / 10.0**scale.decimals)
    return table.mapped(["weight"], lambda ticks: ticks / 10.0**scale.weight_decimals)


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
    ticks, decimals = to_ticks(np.concatenate([np.zeros(0), *columns]), what)
    return np.split(ticks, np.cumsum([len(column) for column in columns], dtype=int))[:-1], decimals


def _spectrum_and_masks(sets: list[Array]) -> tuple[Array, Array]:
    spectrum = distinct(np.concatenate(sets)) if sets else np.zeros(0, np.int64)
    check_size("frequencies", len(spectrum))
    check_size("domain entries", len(sets) * len(spectrum))
    masks = np.zeros((max(len(sets), 1), len(spectrum)), np.bool_)
    for mask, ticks in zip(masks, sets, strict=False):
        mask[np.searchsorted(spectrum, ticks)] = True
    return spectrum, masks
