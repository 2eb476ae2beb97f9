"""Narrowing the domains of a problem that has its own: "what if this band goes?"."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fapcore._errors import InputError
from fapcore._files.source import Source
from fapcore._formats.frequencies import Listing
from fapcore._model.arrays import Arrays
from fapcore._model.instance import Instance, arrays_of, with_arrays
from fapcore._model.ticks import Array, distinct, from_ticks
from fapcore._tables import units
from fapcore._tables.measures import unit_of
from fapcore._tables.ranges import is_among

_MOST_NAMED = 5  # links, or runs of frequencies, in one message


def narrowed(problem: Instance, source: Source, listing: Listing | None) -> Instance:
    """The problem with each link kept to those of its frequencies that a list offers.

    A range with no step is that part of the problem's spectrum. Only a link that is fixed off
    the raster stays outside. What was removed is noted in `source`.
    """
    if listing is None:
        return problem
    arrays = arrays_of(problem)
    kept = _kept_columns(problem, source, listing)
    fixed, columns = fixed_columns(arrays)
    on_raster = raster_of(arrays)
    lost = ~kept[columns] & on_raster[columns]
    if lost.any():
        where = frequency_runs(arrays, np.isin(np.arange(len(kept)), columns[lost]))
        raise InputError(
            f"{name_links(problem, fixed[lost])} fixed on {where}, which the frequencies given "
            "leave out; offer more, or free the link"
        )
    removed = on_raster & ~kept
    domains = arrays.domains & ~removed
    if len(stranded := np.flatnonzero(~np.asarray(domains.any(axis=1))[arrays.domain_of])):
        own = frequency_runs(arrays, arrays.domains[arrays.domain_of[stranded[0]]])
        raise InputError(
            f"{name_links(problem, stranded)} left with no frequency: link "
            f"{problem.links[stranded[0]]} may use only {own}; offer one of those too"
        )
    note = f"removed {removed.sum():,} of {on_raster.sum():,} frequencies"
    if removed.any():
        touched = np.asarray((arrays.domains & removed).any(axis=1))[arrays.domain_of]
        note += f" ({frequency_runs(arrays, removed)}) from {touched.sum():,} links"
    if len(outside := fixed[~kept[columns]]):
        note += f"; {name_links(problem, outside)} fixed off the raster, and not affected"
    source.note("narrowed", note)
    return with_domains(problem, domains, arrays.domain_of)


def with_domains(problem: Instance, domains: Array, domain_of: Array) -> Instance:
    """The problem on these domains, without the frequencies that no link has any more."""
    used, domain_of = np.unique(domain_of, return_inverse=True)
    arrays, left = arrays_of(problem), domains[used].any(axis=0)
    arrays = replace(
        arrays, spectrum=arrays.spectrum[left], domains=domains[used][:, left], domain_of=domain_of
    )
    return with_arrays(problem, arrays)


def fixed_columns(arrays: Arrays) -> tuple[Array, Array]:
    """The links that are fixed on a frequency that they may use, and its column in the spectrum."""
    present = arrays.present
    fixed = present.take(present.hard & arrays.allows(present.link, present.frequency))
    return fixed.link, np.searchsorted(arrays.spectrum, fixed.frequency)


def raster_of(arrays: Arrays) -> Array:
    """Which frequencies are on offer, as against there for some fixed link alone."""
    has_choice = np.ones(arrays.num_links, np.bool_)
    fixed, _ = fixed_columns(arrays)
    has_choice[fixed] = arrays.domains.sum(axis=1)[arrays.domain_of[fixed]] > 1
    return np.asarray(arrays.domains[np.unique(arrays.domain_of[has_choice])].any(axis=0))


def frequency_runs(arrays: Arrays, chosen: Array) -> str:
    """The masked columns of the spectrum, as in "2 to 6, 14"."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    runs = []
    for first, end in edges[:_MOST_NAMED].tolist():
        low, high = (from_ticks(arrays.spectrum[k], arrays.decimals) for k in (first, end - 1))
        runs.append(f"{low:.13g}" if low == high else f"{low:.13g} to {high:.13g}")
    return ", ".join(runs + ["..."] * (len(edges) > _MOST_NAMED))


def name_links(problem: Instance, links: Array) -> str:
    """The start of a sentence: "link a is", or "links a, b are"."""
    named = ", ".join(str(problem.links[link]) for link in links[:_MOST_NAMED].tolist())
    more = f" and {len(links) - _MOST_NAMED:,} more" * (len(links) > _MOST_NAMED)
    return f"link {named} is" if len(links) == 1 else f"links {named}{more} are"


def _kept_columns(problem: Instance, source: Source, listing: Listing) -> Array:
    """Which of the problem's frequencies the list offers."""
    spectrum, unit = np.array(problem.frequencies, float), listing.unit
    own_unit = unit_of(source) or units.named(problem.unit or "")
    if unit and own_unit and unit.quantity == own_unit.quantity:
        spectrum = units.convert(spectrum, own_unit, unit)
    elif unit and (own_unit or unit != units.CHANNELS):
        source.doubt(
            f"the frequencies given are in {unit.name}, and the problem's are "
            f"{f'in {own_unit.name}' if own_unit else 'plain numbers'}; they are compared as typed"
        )
    listed = distinct(listing.listed(spectrum))
    if foreign := np.count_nonzero(~is_among(listed, spectrum)):
        source.note("narrowed", f"{foreign:,} of those given are not on offer, nor added")
    return is_among(spectrum, listed)
