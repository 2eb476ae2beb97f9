"""For a part that has no clean plan: the least changes that give it one, and the rules at fault."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.families.family import Family
from fapcore._model.families.noise import Noise
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array
from fapcore._proofs.counting import PART_WORK, overfull_clique
from fapcore._proofs.formula import SLICE, Formula
from fapcore._proofs.line import Line, TooLargeError
from fapcore._proofs.parts import closed, conflicts
from fapcore._proofs.terms import PAIR, Gap, Term, listed_terms

_TRY = 2 * SLICE  # conflicts for one question; with no answer by then, the change does not count
_ALL_TRIES = 8 * SLICE  # for relaxing constraints, of which there may be hundreds to try


class Widening(NamedTuple):
    """The part fits if its links may also use these frequencies, in ticks."""

    frequencies: Array


class Relaxation(NamedTuple):
    """A plan for the part that breaks just one constraint."""

    plan: Array


class Culprits(NamedTuple):
    """The part with only some of its constraints, which still leave it no clean plan."""

    part: Arrays


def find_remedies(part: Arrays, line: Line) -> None:
    for find in (_acquit, _widen, _relax):
        with suppress(TooLargeError):
            find(part, line)


def _widen(part: Arrays, line: Line) -> None:
    """Continue the raster above the links' highest frequency: double, and then bisect."""
    if not len(part.spectrum):
        return
    gaps, counts = np.unique(np.diff(part.spectrum), return_counts=True)
    step = int(gaps[counts.argmax()]) if len(gaps) else 10**part.decimals
    end = int(np.flatnonzero(part.domains.any(axis=0))[-1]) + 1
    widest = max(int(getattr(t, c).max(initial=0)) for t in part.tables for c in t.gap_columns)
    plenty = part.num_links**2 * (widest // step + 1)  # enough for a ruler with no equal gaps

    def fits(count: int) -> bool:
        more = part.spectrum[end - 1] + step * np.arange(1, count + 1)
        domains = np.pad(part.domains[:, :end], ((0, 0), (0, count)), constant_values=True)
        wider = replace(part, spectrum=np.append(part.spectrum[:end], more), domains=domains)
        if overfull_clique(wider, PART_WORK) is not None or not Formula(wider).solve(_TRY):
            return False
        line.tell(Widening(more))
        return True

    too_few, enough = 0, 1
    while not fits(enough):
        if enough > plenty:
            return
        too_few, enough = enough, 2 * enough
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if fits(middle) else (middle, enough)


def _acquit(part: Arrays, line: Line) -> None:
    """Drop each rule, and each family's other rows, without which the part still does not fit."""
    part = _without_distant_noise(part)
    line.tell(Culprits(part))
    worded = list(part.origins.rules)

    def group_of(table: Family) -> Array:
        """A rule's origin, and 0 for the rows that no rule made."""
        return np.where(np.isin(table.origins(), worded), table.origins(), 0)

    groups = [(type(t), group) for t in part.tables for group in np.unique(group_of(t))]
    for family, group in reversed(groups):
        table = part.table(family)
        without = part.with_tables(table.take(group_of(table) != group))
        if _cannot_fit(without):
            part = without
            line.tell(Culprits(part))


def _without_distant_noise(part: Arrays) -> Arrays:
    """Noise on frequencies that its link may not use is to blame for nothing."""
    if not len(part.spectrum):
        return part
    noise = part.table(Noise)
    usable_below = np.cumsum(np.pad(part.domains, ((0, 0), (1, 0))), axis=1)
    domain = part.domain_of[noise.link]
    first, end = np.searchsorted(part.spectrum, [noise.low, noise.high + 1])
    return part.with_tables(noise.take(usable_below[domain, first] < usable_below[domain, end]))


def _cannot_fit(part: Arrays) -> bool:
    if overfull_clique(part, PART_WORK) is not None:
        return True
    return Formula(closed(part, part.num_links)).solve(_TRY) is False


def _relax(part: Arrays, line: Line) -> None:
    """Find the lightest constraint on two links that has to give, and by the least."""
    listed = closed(part, part.num_links)
    pairs = [term for term in listed_terms(listed) if len(term.links) == 2]
    formula = Formula(listed.mapped(lambda t: t.empty() if len(t.link_columns) == 2 else t))
    guards = {formula.guarded(term): term for term in pairs}
    culprits = set(guards)  # one that suffices by itself is in every refutation
    least: tuple[tuple[bool, Fraction], int] | None = None  # a weight, and a shortfall
    for guard, term in sorted(guards.items(), key=lambda item: _weight(item[1])):
        if formula.conflicts > _ALL_TRIES or (least and _weight(term) > least[0]):
            return
        others = [other for other in guards if other != guard]
        while guard in culprits and (eased := _eased(term, least and least[1])) is not None:
            answer = formula.solve(_TRY, [*others, *map(formula.guarded, eased)])
            if answer is False and not eased:
                culprits &= formula.core()
            if not answer or conflicts(part, formula.plan).sum() != len(term.links):
                break
            least = _weight(term), _shortfall(term, formula.plan)
            line.tell(Relaxation(formula.plan.copy()))


def _weight(term: Term) -> tuple[bool, Fraction]:
    return term.price is None, term.price or Fraction(0)


def _separation(term: Term) -> int | None:
    shape = term.shape
    return shape.distance if isinstance(shape, Gap) and shape.kind <= Kind.RELATIVE else None


def _shortfall(term: Term, plan: Array) -> int:
    """Any other constraint is waived outright, which counts as more than any shortfall."""
    distance, (a, b) = _separation(term), term.links
    return np.iinfo(np.int64).max if distance is None else distance - abs(int(plan[a] - plan[b]))


def _eased(term: Term, shortfall: int | None) -> list[Term] | None:
    """What is left of a term that gives by less than `shortfall`; None if it cannot."""
    distance = _separation(term)
    if shortfall is None or (distance is not None and distance < shortfall):
        return []
    if distance is None or shortfall <= 1:
        return None
    return [term._replace(shape=Gap(PAIR, Kind.BELOW, distance - shortfall + 1))]
