"""Formulas for the clean plans that take less than a given span or order."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from fapcore._bounds.cliques import find_cliques, separations
from fapcore._model.arrays import Arrays
from fapcore._model.families.pairs import Pairs
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array, distinct
from fapcore._proofs.formula import TRUE, Formula
from fapcore._proofs.parts import (
    closed,
    crowding,
    on_channels,
    on_spectrum,
)

_CLIQUE_WORK = 3_000_000  # a few milliseconds


class Squeeze:
    """A formula for the clean plans whose figure is below `ceiling`, a whole number."""

    formula: Formula

    def __init__(self, arrays: Arrays, ceiling: int) -> None:
        raise NotImplementedError

    @staticmethod
    def figure(plan: Array) -> int:
        raise NotImplementedError

    @staticmethod
    def in_units(figure: int, arrays: Arrays) -> Fraction:
        return Fraction(figure)

    def below(self, figure: int) -> int:
        """A literal that keeps the figure below this, which is at most the ceiling."""
        raise NotImplementedError

    def round_up(self, figure: int) -> int:
        """The least figure that a plan might have, from this one on."""
        return figure


class Span(Squeeze):
    def __init__(self, arrays: Arrays, ceiling: int) -> None:
        if not len(arrays.spectrum):
            arrays = on_channels(arrays, ceiling)
        spectrum = arrays.spectrum
        is_even = len(distinct(np.diff(spectrum))) <= 1 and arrays.domains.all()
        # Then a plan can be shifted to start on the first channel, and turned upside down.
        self._slides = bool(is_even) and not arrays.names_frequencies
        if self._slides:
            spectrum = spectrum[spectrum < spectrum[0] + ceiling]
            arrays = on_spectrum(arrays, spectrum)
        self.formula, self._spectrum = Formula(arrays), spectrum
        self._reaches_up = self._mark_reach(upwards=True)
        self._reaches_down = None if self._slides else self._mark_reach(upwards=False)

    @staticmethod
    def figure(plan: Array) -> int:
        return int(np.ptp(plan))

    @staticmethod
    def in_units(figure: int, arrays: Arrays) -> Fraction:
        return Fraction(figure, 10**arrays.decimals)

    def below(self, figure: int) -> int:
        formula, (literal,) = self.formula, self.formula.new_literals(1)
        too_far = np.searchsorted(self._spectrum, self._spectrum + figure)
        if self._reaches_down is not None:
            formula.add_columns(-literal, -self._reaches_down, -self._reaches_up[too_far])
            return literal
        busiest, width = int(crowding(formula.arrays).argmax()), int(too_far[0])
        formula.add([-literal, -int(self._reaches_up[width])])
        formula.add([-literal, -int(formula.at_least[busiest][(width + 1) // 2])])
        return literal

    def round_up(self, figure: int) -> int:
        raster = int(np.gcd.reduce(np.diff(self._spectrum), initial=0)) or 1
        return -(-figure // raster) * raster

    def _mark_reach(self, *, upwards: bool) -> Array:
        """For each frequency, a literal that holds if a link is on it or beyond it."""
        formula = self.formula
        reach = np.array(formula.new_literals(len(self._spectrum)))
        outer, inner = (reach[1:], reach[:-1]) if upwards else (reach[:-1], reach[1:])
        formula.add_columns(-outer, inner)
        for domain, at_least in zip(formula.domains, formula.at_least, strict=True):
            is_beyond = at_least[:-1] if upwards else -at_least[1:]
            formula.add_columns(-is_beyond, reach[np.searchsorted(self._spectrum, domain)])
        return np.append(reach, -TRUE) if upwards else reach


class Order(Squeeze):
    def __init__(self, arrays: Arrays, ceiling: int) -> None:
        from pysat.card import ITotalizer

        is_plain = arrays.has_only(Pairs) and (arrays.pairs.kind <= Kind.RELATIVE).all()
        is_colouring = is_plain and not len(arrays.spectrum)
        ceiling = min(ceiling, arrays.num_links + 1)
        arrays = _far_apart(arrays, ceiling - 1) if is_colouring else closed(arrays, ceiling - 1)
        self.formula = formula = Formula(arrays)
        used = np.array(formula.new_literals(len(arrays.spectrum)))
        for domain, at in zip(formula.domains, formula.at, strict=True):
            formula.add_columns(-at, used[np.searchsorted(arrays.spectrum, domain)])
        if is_colouring:  # the frequencies are alike, so they are taken in order
            formula.add_columns(-used[1:], used[:-1])
            self._place_a_clique()
            self._exceeds = used.tolist()
            return
        with ITotalizer(used.tolist(), ceiling - 1, formula.variables) as counter:
            formula.variables = max(counter.top_id, formula.variables)
            formula.add(*counter.cnf.clauses)
            self._exceeds = list(counter.rhs)

    @staticmethod
    def figure(plan: Array) -> int:
        return len(distinct(plan))

    def below(self, figure: int) -> int:
        return -int(self._exceeds[figure - 1]) if figure <= len(self._exceeds) else TRUE

    def _place_a_clique(self) -> None:
        arrays = self.formula.arrays
        cliques = find_cliques(arrays.num_links, separations(arrays), _CLIQUE_WORK)
        largest: list[int] = max((clique.links.tolist() for clique in cliques), key=len, default=[])
        for place, link in enumerate(largest):
            at = self.formula.at[link]
            self.formula.add([int(at[place]) if place < len(at) else -TRUE])


def _far_apart(arrays: Arrays, frequencies: int) -> Arrays:
    """Open channels so far apart that links which must keep a gap need only differ."""
    unit, pairs = 10**arrays.decimals, arrays.pairs
    step = -(-int(pairs.distance.max(initial=1)) // unit) * unit
    differ = replace(pairs, distance=np.minimum(pairs.distance, 1))
    return on_spectrum(arrays.with_tables(differ), unit + step * np.arange(frequencies))
