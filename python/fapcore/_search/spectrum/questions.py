"""Whether a clean plan fits a given span or order, as a system of precedences."""

from __future__ import annotations

from typing import NamedTuple, Self

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._kernels.learning.search import PRECEDENCE
from fapcore._model.families.pairs import Pairs
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array

# A question is written anew for each better plan, which at these sizes takes 0.1 s or more.
_MOST_PAIRS, _MOST_FREQUENCIES = 30_000, 150_000  # the latter summed over the links
TRUE = 1  # the literal of the first flag, which the kernel makes hold


class Laid(NamedTuple):
    """A system as the kernel takes it. Literal l says that a variable is at least `value[l]`."""

    first_literal: Array  # (variables + 1,)
    value: Array
    precedences: Array  # each with its mirror image, between the variables' negatives
    clauses: Array  # (clauses, 3)

    def literals_for(self, values: Array) -> Array:
        """For each variable, its strongest literal that `values` make true, or else its first."""
        first = self.first_literal[:-1]
        reached = self.value <= np.repeat(values, np.diff(self.first_literal))
        counts = np.add.reduceat(reached, first, dtype=np.int32)
        return np.asarray(first + np.maximum(counts - 1, 0), np.int32)


class System:
    """Grows by whole arrays. A literal is a positive number, and minus that is its negation."""

    def __init__(self) -> None:
        self._first_literal = np.zeros(1, np.int32)
        self._values: list[Array] = []
        self._precedences = [np.zeros((0, 4), np.int64)]
        self._clauses = [np.zeros((0, 3), np.int64)]
        self.add_flags(1)

    def add_variables(self, values: Array, allowed: Array) -> tuple[Array, Array]:
        """A variable for each row of `allowed`, which picks at least one of the rising `values`.

        Returns their numbers, and the literals (variables, values + 1) for "at least each value",
        with one more for beyond the last.
        """
        counts, known = allowed.sum(axis=1), self._first_literal
        ends = known[-1] + counts.cumsum()
        below = np.pad(allowed.cumsum(axis=1), ((0, 0), (1, 0)))
        at_least = np.where(below == 0, TRUE, (ends - counts)[:, None] + below)
        at_least[below == counts[:, None]] = -TRUE
        self._first_literal = np.append(known, ends).astype(np.int32)
        self._values.append(np.broadcast_to(values, allowed.shape)[allowed])
        return len(known) - 1 + np.arange(len(allowed)), at_least

    def add_flags(self, count: int) -> tuple[Array, Array]:
        """Variables that are 0 or 1: their numbers, and their literals for 1."""
        numbers, at_least = self.add_variables(np.arange(2), np.ones((count, 2), np.bool_))
        return numbers, at_least[:, 1]

    def add_precedences(
        self, before: Array, after: Array, distance: Array | int, condition: Array | int = TRUE
    ) -> None:
        """Where `condition` holds, the variable `after` is at least `before` plus `distance`."""
        columns = np.broadcast_arrays(distance, condition, before, after)
        self._precedences.append(np.column_stack(columns))

    def add_clauses(self, first: Array | int, second: Array | int, third: Array | int) -> None:
        """In each row one of three literals holds. No two of them may be the same, but `-TRUE`."""
        self._clauses.append(np.column_stack(np.broadcast_arrays(first, second, third)))

    def laid(self) -> Laid:
        literals = 2 * int(self._first_literal[-1])  # the kernel counts negations from the end
        distance, condition, before, after = np.concatenate(self._precedences).T
        precedences = np.zeros(2 * len(distance), PRECEDENCE)
        precedences["distance"] = np.tile(distance, 2)
        precedences["condition"] = np.tile(condition % literals, 2)
        precedences["before"] = np.concatenate([2 * before, 2 * after + 1])
        precedences["after"] = np.concatenate([2 * after, 2 * before + 1])
        clauses = (np.concatenate(self._clauses) % literals).astype(np.int32)
        value = np.concatenate(self._values).astype(np.int64)
        return Laid(self._first_literal, value, precedences, clauses)


class Separations:
    """What a clean plan must keep: each link's `domains` over the `spectrum`, and the `pairs`."""

    def __init__(self, compiled: CompiledProblem, pairs: Pairs) -> None:
        self.spectrum, self.pairs = compiled.arrays.spectrum, pairs
        variables = compiled.variables
        link, value = np.nonzero((compiled.base == 0)[variables.var_of])
        self.domains = np.zeros((len(variables.links), len(self.spectrum)), np.bool_)
        self.domains[variables.links[link], variables.columns[variables.layout[link], value]] = True

    @classmethod
    def of(cls, compiled: CompiledProblem) -> Self | None:
        """None for a large problem, or one with more than separations and exact gaps."""
        arrays = compiled.arrays
        frequencies = arrays.num_links * len(arrays.spectrum)
        if arrays.num_constraints > _MOST_PAIRS or frequencies > _MOST_FREQUENCIES:
            return None
        pairs = arrays.pairs.take(arrays.pairs.hard | (arrays.pairs.weight > 0))
        if not compiled.only_pairs_interact or (pairs.kind == Kind.AT).any():
            return None
        return cls(compiled, pairs)


class Question:
    """A variable for each link's frequency, and a flag for which of each pair is the lower.

    Once all flags are set, the separations are precedences, as between a workshop's tasks. So one
    choice stands for all the plans that differ by sliding links up and down.
    """

    def __init__(self, network: Separations, domains: Array) -> None:
        self.network, self.system = network, System()
        self.links, self._at_least = self.system.add_variables(network.spectrum, domains)
        pairs = network.pairs
        self.flags, rising = self.system.add_flags(len(pairs))
        a, b, exact = self.links[pairs.a], self.links[pairs.b], pairs.kind == Kind.EXACT
        for lower, upper, flag in (a, b, rising), (b, a, -rising):
            self.system.add_precedences(lower, upper, pairs.distance, flag)
            self.system.add_precedences(
                upper[exact], lower[exact], -pairs.distance[exact], flag[exact]
            )

    def values_for(self, plan: Array) -> Array:
        """Each of the system's variables as near as it can be to a plan, which need not fit."""
        pairs = self.network.pairs
        return np.concatenate([[1], plan, plan[pairs.a] < plan[pairs.b], self._own_values(plan)])

    def beyond(self, limit: int) -> Array | None:
        """The literals to forbid for a lower limit; None if that takes a new question."""
        return None

    def _own_values(self, plan: Array) -> Array:
        """The same for the variables that a subclass adds."""
        return np.zeros(0, np.int64)


class LowestWindow(Question):
    """Is there a plan within `width` of the lowest frequency? For plans that shift freely."""

    def __init__(self, network: Separations, width: int) -> None:
        inside = network.spectrum <= network.spectrum[0] + max(width, 0)
        super().__init__(network, network.domains & inside)

    def beyond(self, limit: int) -> Array:
        spectrum = self.network.spectrum
        return self._at_least[:, np.searchsorted(spectrum, spectrum[0] + limit, "right")]

    def values_for(self, plan: Array) -> Array:
        return super().values_for(plan - plan.min() + self.network.spectrum[0])


class AnyWindow(Question):
    """Is there a plan with a span of at most `width`? A variable says where it begins."""

    def __init__(self, network: Separations, width: int) -> None:
        super().__init__(network, network.domains)
        anywhere = np.ones((1, len(network.spectrum)), np.bool_)
        start, _ = self.system.add_variables(network.spectrum, anywhere)
        self.system.add_precedences(start, self.links, 0)
        self.system.add_precedences(self.links, start, -width)

    def _own_values(self, plan: Array) -> Array:
        return np.array([plan.min()])


class FewFrequencies(Question):
    """Is there a plan on at most `most` frequencies?

    Those with the same number in `bundles` are only ever used together. Each bundle has a flag
    for being in use, and a variable that counts the frequencies in use up to it.
    """

    def __init__(self, network: Separations, most: int, bundles: Array) -> None:
        super().__init__(network, network.domains)
        system, self._bundles, self._sizes = self.system, bundles, np.bincount(bundles)
        _, in_use = system.add_flags(len(self._sizes))
        link, column = np.nonzero(network.domains)
        below, above = -self._at_least[link, column], self._at_least[link, column + 1]
        system.add_clauses(below, above, in_use[bundles[column]])
        any_count = np.ones((len(in_use) + 1, most + 1), np.bool_)
        counts, self._counted = system.add_variables(np.arange(most + 1), any_count)
        system.add_precedences(counts[:-1], counts[1:], 0)
        system.add_precedences(counts[:-1], counts[1:], self._sizes, in_use)

    def beyond(self, limit: int) -> Array:
        return self._counted[-1:, limit + 1]

    def _own_values(self, plan: Array) -> Array:
        bundles = self._bundles[np.searchsorted(self.network.spectrum, plan)]
        in_use = np.bincount(bundles, minlength=len(self._sizes)) > 0
        return np.concatenate([in_use, [0], (in_use * self._sizes).cumsum()])


def find_bundles(compiled: CompiledProblem) -> Array:
    """A number for each frequency, shared by those that no variable takes one without the other.

    Where all links are duplex, a frequency and its partner are such a bundle.
    """
    variables, size = compiled.variables, len(compiled.spectrum)
    leads, takers = variables.lead_of_layout, []
    for lead in np.unique(variables.lead_layout):
        values = np.flatnonzero((compiled.base[variables.lead_layout == lead] == 0).any(axis=0))
        layouts = np.intersect1d(np.flatnonzero(leads == lead), variables.layout)
        takes = np.zeros((size, len(values)), np.bool_)
        takes[variables.columns[layouts][:, values], np.arange(len(values))] = True
        takers.append(np.packbits(takes, axis=1))
    return np.unique(np.hstack(takers), axis=0, return_inverse=True)[1].ravel()
