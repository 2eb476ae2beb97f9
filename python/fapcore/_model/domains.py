"""Each link's domain, from what is shared, what is its own and what is blocked."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from fapcore._errors import InputError
from fapcore._model.arrays import Arrays
from fapcore._model.instance import Instance, arrays_of
from fapcore._model.labels import Label
from fapcore._model.limits import check_size
from fapcore._model.ticks import Array, from_ticks

_NOTHING = np.zeros(0)


class DomainError(InputError):
    """Link number `link` is left without a frequency."""

    link = 0


def link_domains(
    links: Sequence[Label],
    shared: Array | None,
    barred: Array,
    own: Mapping[int, Array],
    blocked: Mapping[int, Array],
    fixed: Mapping[int, Array] | None = None,
) -> tuple[list[Array] | None, Array]:
    """The distinct domains, and each link's place among them. None leaves the channels open.

    A link may use its `own` frequencies, or else the `shared` ones, except those `blocked`
    for it and those `barred` for all. One that is `fixed` has just those, whatever is barred.
    """
    domain_of = np.zeros(len(links), np.int32)
    fixed = fixed or {}
    if shared is None and not (own or blocked or fixed or len(barred)):
        return None, domain_of
    special = own.keys() | blocked.keys() | fixed.keys()
    ordinary = next((link for link in range(len(links)) if link not in special), None)
    domains: list[Array] = []
    number: dict[tuple[bytes | None, bytes, bool], int] = {}
    entries = 0
    for link in ([] if ordinary is None else [ordinary]) + sorted(special):
        base, lost = fixed.get(link, own.get(link, shared)), blocked.get(link, _NOTHING)
        if base is None:
            raise _error(links, link, "give it a domain, or give frequencies for all links")
        key = (None if base is shared else base.tobytes(), lost.tobytes(), link in fixed)
        if key not in number:
            entries += len(base)
            check_size("domain entries", 8 * entries)  # each is a float until it becomes a flag
            number[key] = len(domains)
            domains.append(base if link in fixed else without(base, np.append(lost, barred)))
            if not len(domains[-1]):
                raise _error(links, link, "unblock one, or widen its domain")
        domain_of[link] = number[key]
    return domains, domain_of


def without(frequencies: Array, lost: Array) -> Array:
    """Those that are not `lost`. Rounding noise is ignored: losing 0.3 loses 0.1 + 0.2."""
    if not len(lost):
        return frequencies
    lost, slack = np.sort(lost), np.abs(frequencies) * 1e-13
    below = np.searchsorted(lost, frequencies - slack)
    left: Array = frequencies[below == np.searchsorted(lost, frequencies + slack, "right")]
    return left


def _error(links: Sequence[Label], link: int, fix: str) -> DomainError:
    error = DomainError(f"link {links[link]} has no frequency that it may use; {fix}")
    error.link = link
    return error


def restricted_links(arrays: Arrays) -> Array:
    """The numbers of the links that may not use the whole spectrum."""
    is_whole = np.asarray(arrays.domains.all(axis=1))
    return np.flatnonzero(~is_whole[arrays.domain_of])


def unusable_fix(problem: Instance) -> tuple[int, str] | None:
    """The first row of `present` that fixes a link on a frequency it may not use, and why."""
    arrays = arrays_of(problem)
    present = arrays.present
    misfits = present.hard & ~arrays.allows(present.link, present.frequency)
    for row in np.flatnonzero(misfits)[:1].tolist():
        link, frequency = problem.links[present.link[row]], present.frequency[row]
        return row, (
            f"link {link} is fixed on {from_ticks(frequency, arrays.decimals)}, which it may not "
            "use; correct the frequency, or add it to the link's domain"
        )
    return None
