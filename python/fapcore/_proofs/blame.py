"""Finding a small part of the network that has no clean plan."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fapcore._bounds.lower import THOROUGH
from fapcore._model.arrays import Arrays
from fapcore._model.ticks import Array
from fapcore._proofs.counting import PART_WORK, overfull_clique
from fapcore._proofs.formula import SLICE, Formula
from fapcore._proofs.line import Line, Plan, Setback, TooLargeError, best_plan
from fapcore._proofs.parts import (
    closed,
    conflicts,
    crowding,
    has_products,
    neighbourhood,
    part_of,
    part_sizes,
)
from fapcore._proofs.remedies import find_remedies
from fapcore._proofs.terms import cleanliness

_SEEDS = 4  # conflicts round which parts of each size are tried
_PASSES = 3  # over the links that are not yet known to be needed
_MORE_EFFORT = 4  # times as many conflicts in each further pass


class Blame(NamedTuple):
    """These links have no clean plan. If `is_minimal`, they have one without any one of them."""

    links: Array
    is_minimal: bool


def find_blame(arrays: Arrays, line: Line) -> None:
    """Tell of a clean plan, or else of ever smaller parts without one, and then of remedies."""
    arrays = cleanliness(arrays)
    links = overfull_clique(arrays, THOROUGH)
    if links is None and (links := _refuted_part(arrays, line)) is None:
        return
    line.tell(Blame(links, is_minimal=False))
    links = _shrink(arrays, links, line)
    find_remedies(part_of(arrays, links), line)


class _Suspect:
    """Some links, and a formula in which any of them can be switched off."""

    def __init__(self, arrays: Arrays, links: Array) -> None:
        self.links = links
        self.formula = Formula(closed(part_of(arrays, links), len(links)), optional=True)
        self._switch = dict(zip(links.tolist(), self.formula.on, strict=True))

    def fits(self, links: Array, effort: int) -> bool | None:
        return self.formula.solve(effort, [self._switch[link] for link in links.tolist()])

    def refuted(self) -> Array:
        """The links that the last refutation needed."""
        core = self.formula.core()
        return np.array(sorted(link for link, on in self._switch.items() if on in core))


def _refuted_part(arrays: Arrays, line: Line) -> Array | None:
    """Start where the search's plan is in conflict, and keep at all parts that are undecided."""
    waiting, suspects = _suspects(arrays, line), list[_Suspect]()
    while True:
        suspect = next(waiting, None) or (suspects.pop(0) if suspects else None)
        if suspect is None:
            return None
        answer = suspect.fits(suspect.links, SLICE)
        if answer is False:
            return suspect.refuted()
        if answer is None:
            suspects.append(suspect)
        elif len(suspect.links) == arrays.num_links:
            line.tell(Plan(suspect.formula.plan))
            return None


def _suspects(arrays: Arrays, line: Line) -> Iterator[_Suspect]:
    for links in _neighbourhoods(arrays, line):
        try:
            yield _Suspect(arrays, links)
        except TooLargeError as error:
            line.tell(Setback(f"{len(links):,} links are too many to encode: {error}"))
            return


def _neighbourhoods(arrays: Arrays, line: Line) -> Iterator[Array]:
    """Ever larger parts round the worst conflicts, and last the whole network."""
    for size in part_sizes(arrays):
        trouble = conflicts(arrays, best_plan(line)) * (1 + crowding(arrays))
        for _ in range(_SEEDS):
            if trouble.any():
                links = neighbourhood(arrays, int(trouble.argmax()), size)
                trouble[links] = 0
                yield links
    yield np.arange(arrays.num_links)


def _shrink(arrays: Arrays, links: Array, line: Line) -> Array:
    """Leave out each link in turn, the least crowded first, unless the rest then fit."""
    needed: set[int] = set()
    suspect = None
    for effort in SLICE * _MORE_EFFORT ** np.arange(_PASSES):
        for link in links[np.argsort(crowding(part_of(arrays, links)), kind="stable")].tolist():
            if link in needed or link not in links:
                continue
            rest = links[links != link]
            clique = overfull_clique(part_of(arrays, rest), PART_WORK) if len(rest) else None
            if clique is not None:
                links = rest[clique]
                line.tell(Blame(links, is_minimal=False))
                continue
            with suppress(TooLargeError):
                if suspect is None or 2 * len(links) <= len(suspect.links):
                    suspect = _Suspect(arrays, links)
                if answer := suspect.fits(rest, int(effort)):
                    needed.add(link)
                elif answer is False:
                    links = suspect.refuted()
                    line.tell(Blame(links, is_minimal=False))
    is_exact = len(arrays.spectrum) or not has_products(part_of(arrays, links))
    line.tell(Blame(links, is_minimal=bool(is_exact) and len(needed) == len(links)))
    return links
