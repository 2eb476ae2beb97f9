"""Every check on a problem. The kernels trust what passes here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from fapcore._errors import InputError, check_whole
from fapcore._model.limits import check_size
from fapcore._model.tables import Arrays, Kind, Pairs, Triples
from fapcore._model.ticks import MAX_DECIMALS, MAX_TICKS, Array, from_ticks

Label: TypeAlias = str | int

MAX_COST = 2**59
MAX_MULTIPLE = 15  # of a triple's lam and mu, so that its sums of ticks fit in 64 bits


def as_label(label: object) -> Label:
    """A plain str or int, which is what a file can hold."""
    if isinstance(label, str):
        if not label.strip():
            raise InputError("a link's label is empty")
        return str(label)
    if isinstance(label, int | np.integer) and not isinstance(label, bool):
        return int(label)
    if isinstance(label, float | np.floating) and float(label).is_integer():
        return int(label)  # a column of a float array
    raise InputError(f"a link's label must be text or a whole number, not {label!r}")


def as_labels(labels: Iterable[object]) -> tuple[Label, ...]:
    """Labels that stay distinct when written as text."""
    if isinstance(labels, str) or not np.iterable(labels):
        raise InputError(f"links must be a list of labels, not {labels!r}")
    links = tuple(map(as_label, labels))
    if not links:
        raise InputError("there are no links; give at least one")
    if len(set(map(str, links))) < len(links):
        twice = Counter(map(str, links)).most_common(1)[0][0]
        raise InputError(f"two links are labelled {twice}; labels must differ, also as text")
    return links


def validate(links: tuple[Label, ...], arrays: Arrays) -> None:
    """Raise InputError unless `arrays` is a sound problem over `links`."""
    check_size("links", len(links))
    check_size("constraints", len(arrays.pairs) + len(arrays.triples))
    check_whole("decimals", arrays.decimals, most=MAX_DECIMALS)
    check_whole("weight decimals", arrays.weight_decimals, most=2 * MAX_DECIMALS)
    _check_spectrum(links, arrays)
    _check_gaps(links, arrays, arrays.pairs, "ab", max(Kind))
    _check_gaps(links, arrays, arrays.triples, "abc", Kind.RELATIVE)
    for multiples in arrays.triples.lam, arrays.triples.mu:
        _check_range(multiples, 1, MAX_MULTIPLE, "a triple's multiple")
    _check_range(arrays.holds.link, 0, len(links) - 1, "a link number")
    _check_range(arrays.holds.frequency, -MAX_TICKS, MAX_TICKS, "a present frequency")
    if (arrays.holds.weight < 0).any():
        link = links[arrays.holds.link[arrays.holds.weight.argmin()]]
        raise InputError(f"the price for changing link {link} is negative")
    _check_range(arrays.holds.weight, 0, MAX_TICKS, "a price")
    if worst_cost(arrays) >= MAX_COST:
        raise InputError(
            "the costs would overflow 64-bit integers; use fewer decimals in the weights "
            "and separations, or make the heaviest constraints hard"
        )


def cost_decimals(arrays: Arrays) -> int:
    """The decimal places of a cost: a weight's, plus a frequency's if shortfalls are charged."""
    shortfalls = any((t.kind == Kind.SHORTFALL).any() for t in (arrays.pairs, arrays.triples))
    return arrays.weight_decimals + arrays.decimals * shortfalls


def worst_cost(arrays: Arrays) -> float:
    """What a plan that broke every soft constraint outright would cost, in cost ticks."""
    step = 10.0 ** (cost_decimals(arrays) - arrays.weight_decimals)
    return float(arrays.holds.weight.sum(dtype=float)) * step + sum(
        float((np.where(t.kind == Kind.SHORTFALL, t.distance, step) * t.weight).sum())
        for t in (arrays.pairs, arrays.triples)
    )


def _check_spectrum(links: tuple[Label, ...], arrays: Arrays) -> None:
    spectrum, domains = arrays.spectrum, arrays.domains
    if spectrum.ndim != 1 or (np.diff(spectrum) <= 0).any():
        raise InputError("the frequencies must be a rising list")
    check_size("frequencies", len(spectrum))
    _check_range(spectrum, -MAX_TICKS, MAX_TICKS, "a frequency")
    if domains.shape[1:] != spectrum.shape or arrays.domain_of.shape != (len(links),):
        raise InputError("the domains do not match the links and frequencies")
    _check_range(arrays.domain_of, 0, len(domains) - 1, "a domain number")
    empty = ~np.asarray(domains.any(axis=1))[arrays.domain_of]
    if len(spectrum) and empty.any():
        raise InputError(f"link {links[empty.argmax()]} has no frequency that it may use")


def _check_gaps(
    links: tuple[Label, ...], arrays: Arrays, table: Pairs | Triples, ends: str, last: Kind
) -> None:
    columns = [getattr(table, end) for end in ends]
    for column in columns:
        _check_range(column, 0, len(links) - 1, "a link number")
    _check_range(table.kind, 0, last, "a constraint's kind")
    for first, second in zip(columns, columns[1:] + columns[:1], strict=True):
        if (first == second).any():
            raise InputError(f"link {links[first[first == second][0]]} is constrained to itself")
    for what, column, decimals in (
        ("separation", table.distance, arrays.decimals),
        ("weight", table.weight, arrays.weight_decimals),
    ):
        if (column < 0).any():
            row = column.argmin()
            names = " and ".join(str(links[end[row]]) for end in columns)
            value = from_ticks(column[row], decimals)
            raise InputError(f"the {what} between links {names} is negative ({value})")
        _check_range(column, 0, MAX_TICKS, f"a {what}")
    if (table.hard & ((table.weight != 0) | np.isin(table.kind, (0, Kind.RELATIVE)))).any():
        raise InputError("a hard constraint is counted; it can have no weight or shortfall cost")


def _check_range(values: Array, least: int, most: int, what: str) -> None:
    if len(values) and (values.dtype.kind != "i" or values.min() < least or values.max() > most):
        raise InputError(f"{what} is not a whole number from {least} to {most}")
