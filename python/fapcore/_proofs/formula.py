"""Clean plans as a Boolean formula, for the SAT solver."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array
from fapcore._proofs.line import TooLargeError
from fapcore._proofs.parts import MOST_VALUES, usable_frequencies
from fapcore._proofs.terms import Combination, Gap, Shape, Term, broken_rule_terms, listed_terms

SOLVER = "CaDiCaL"
SLICE = 2_000  # conflicts between two looks at the search: a few tenths of a second
TRUE = 1  # a literal
MOST_CLAUSES = 6_000_000  # about ten seconds to write, and 1 GB in the solver
_MOST_CELLS = 2**24  # combinations of frequencies that are looked at for one pair
_WHOLE_PRODUCT_CELLS = 2**15  # a product with more is forbidden a few combinations at a time
_PRODUCTS_AT_ONCE = 200  # of those that one plan breaks
_CONFLICTS_PER_ROUND = 20  # what a round of adding products is counted as, at least


class Formula:
    """Holds when the links that are `on` have a clean plan. `arrays` has only what that must keep.

    A link has a literal for "on its k-th frequency", and one for "on that or a higher one", so a
    window of any width is forbidden by one clause. Unless links are `optional`, all are on.
    Products are many and seldom bind, so each is added only once a solution breaks it.
    """

    def __init__(self, arrays: Arrays, *, optional: bool = False) -> None:
        import pysat.solvers

        terms = listed_terms(arrays)
        self.arrays, self.domains = arrays, usable_frequencies(arrays, terms)
        pairs = [term for term in terms if len(term.links) == 2]
        self._products = [term for term in terms if len(term.links) > 2]
        self._check_size(pairs)
        self._solver: Any = pysat.solvers.Cadical195()
        self.variables, self._clauses = TRUE, 0
        self.add([TRUE])
        self.on = self.new_literals(arrays.num_links) if optional else [TRUE] * arrays.num_links
        self.at = [np.array(self.new_literals(len(domain)), int) for domain in self.domains]
        self.at_least = [self._order_values(link) for link in range(arrays.num_links)]
        self._windows: dict[tuple[object, ...], tuple[Array, ...]] = {}
        self._literals: dict[int, dict[int, int]] = {}
        for term in pairs:
            self._forbid_pair(term)
        self.plan = np.zeros(arrays.num_links, np.int64)  # the last solution

    def new_literals(self, count: int) -> list[int]:
        self.variables += count
        return list(range(self.variables - count + 1, self.variables + 1))

    def add(self, *clauses: Sequence[int]) -> None:
        self._clauses += len(clauses)
        if self._clauses > 2 * MOST_CLAUSES:  # products and moduli add to the estimate
            raise TooLargeError(f"it takes more than {self._clauses:,} clauses")
        for clause in clauses:
            self._solver.add_clause(clause)

    def add_columns(self, *columns: Array | int) -> None:
        """A clause for each row of these columns of literals."""
        self.add(*np.column_stack(np.broadcast_arrays(*columns)).tolist())

    def guarded(self, pair: Term) -> int:
        """A literal that puts a further constraint on two links in force."""
        (guard,) = self.new_literals(1)
        self._forbid_pair(pair, guard)
        return guard

    @property
    def conflicts(self) -> int:
        """The solver's effort so far."""
        return int(self._solver.accum_stats()["conflicts"])

    def solve(self, conflicts: int, assumptions: Sequence[int] = ()) -> bool | None:
        """Whether there is a solution, which is then in `plan`; None if `conflicts` are too few."""
        while conflicts > 0:
            before = self.conflicts
            self._solver.conf_budget(conflicts)
            answer: bool | None = self._solver.solve_limited(list(assumptions))
            if not answer or self._accept(assumptions):
                return answer
            conflicts -= max(self.conflicts - before, _CONFLICTS_PER_ROUND)
        return None

    def core(self) -> set[int]:
        """The assumptions that the last refutation used."""
        return set(self._solver.get_core() or ())

    def _check_size(self, pairs: list[Term]) -> None:
        sizes = [len(domain) for domain in self.domains]
        if sum(sizes) > MOST_VALUES:
            raise TooLargeError(
                f"its links have {sum(sizes):,} frequencies in all, and the most is {MOST_VALUES:,}"
            )
        clauses = sum(1 if isinstance(t.shape, Combination) else sizes[t.links[0]] for t in pairs)
        if clauses > MOST_CLAUSES:
            raise TooLargeError(f"it takes {clauses:,} clauses, and the most is {MOST_CLAUSES:,}")

    def _order_values(self, link: int) -> Array:
        """The link's literals for "at least", with one more for beyond its highest frequency."""
        at, on = self.at[link], self.on[link]
        if not len(at):
            self.add([-on])
            return np.array([TRUE])
        at_least = np.array([TRUE, *self.new_literals(len(at) - 1), -TRUE])
        this, higher = at_least[:-1], at_least[1:]
        self.add_columns(-higher, this)
        self.add_columns(-at, this)
        self.add_columns(-at, -higher)
        self.add_columns(-on, -this, higher, at)
        return at_least

    def _forbid_pair(self, term: Term, guard: int = TRUE) -> None:
        (a, b), shape = term.links, term.shape
        if isinstance(shape, Combination):  # these come in millions
            first, second = self._literal(a, shape.first), self._literal(b, shape.second)
            self.add([-guard, -first, -second])
            return
        self._forbid(shape, (a, b), guard)
        if isinstance(shape, Gap) and shape.kind == Kind.EXACT:  # so that each end places the other
            self._forbid(shape, (b, a), guard)

    def _literal(self, link: int, frequency: int) -> int:
        if link not in self._literals:
            frequencies, literals = self.domains[link].tolist(), self.at[link].tolist()
            self._literals[link] = dict(zip(frequencies, literals, strict=True))
        return self._literals[link].get(frequency, -TRUE)

    def _forbid(self, shape: Shape, links: tuple[int, ...], guard: int = TRUE) -> None:
        """For all frequencies of the other links, keep the last one out of its windows."""
        domains = [self.domains[link] for link in links]
        key = (shape, *(domain.tobytes() for domain in domains))
        if key not in self._windows:
            self._windows[key] = _windows(shape, domains)
        *places, first, end = self._windows[key]
        others = [-self.at[link][place] for link, place in zip(links, places, strict=False)]
        self._keep_out(links[-1], first, end, [np.full(len(first), -guard), *others])

    def _keep_out(self, link: int, first: Array, end: Array, unless: list[Array]) -> None:
        single, at_least = end - first == 1, self.at_least[link]
        if single.any():
            self.add_columns(*(other[single] for other in unless), -self.at[link][first[single]])
        if (wide := ~single).any():
            below, above = -at_least[first[wide]], at_least[end[wide]]
            self.add_columns(*(other[wide] for other in unless), -self.on[link], below, above)

    def _accept(self, assumptions: Sequence[int]) -> bool:
        """Read the solution into `plan`. If it breaks products, forbid them and refuse it."""
        model = np.array(self._solver.get_model())
        is_true = np.zeros(self.variables + 1, np.bool_)
        is_true[model[model > 0]] = True
        is_on, places = np.isin(self.on, [TRUE, *assumptions]), {}
        for link in np.flatnonzero(is_on).tolist():
            places[link] = int(is_true[self.at[link]].argmax())
            self.plan[link] = self.domains[link][places[link]]
        broken = list(islice(self._broken_products(is_on), _PRODUCTS_AT_ONCE))
        for links, shape, _ in broken:
            if math.prod(len(self.domains[link]) for link in links) <= _WHOLE_PRODUCT_CELLS:
                self._forbid(shape, links)
                continue
            *others, last = links
            chosen = [self.plan[link : link + 1] for link in others]
            *_, first, end = _windows(shape, [*chosen, self.domains[last]])
            unless = [np.full(len(first), -self.at[link][places[link]]) for link in others]
            self._keep_out(last, first, end, unless)
        return not broken

    def _broken_products(self, is_on: Array) -> Iterator[Term]:
        plan, on = self.plan.tolist(), is_on.tolist()
        listed = (
            term
            for term in self._products
            if term.shape.amount(*(plan[link] for link in term.links))
            and all(on[link] for link in term.links)
        )
        return chain(listed, broken_rule_terms(self.arrays, self.plan, is_on))


def _windows(shape: Shape, domains: list[Array]) -> tuple[Array, ...]:
    """The runs of the last link's frequencies that break `shape`.

    For each run: the other links' places in their domains, its first place, and one past its last.
    """
    if len(domains) == 2 and isinstance(shape, Gap) and shape.kind <= Kind.RELATIVE:
        own, other = domains
        first = np.searchsorted(other, own - shape.distance, "right")
        end = np.searchsorted(other, own + shape.distance)
        places = np.flatnonzero(first < end)
        return places, first[places], end[places]
    if (cells := math.prod(map(len, domains))) > _MOST_CELLS:
        raise TooLargeError(f"one constraint has {cells:,} combinations of frequencies")
    is_broken = (shape.amount(*np.ix_(*domains)) > 0).astype(np.int8)
    edges = np.diff(is_broken, prepend=np.int8(0), append=np.int8(0))
    return *np.nonzero(edges > 0), np.nonzero(edges < 0)[-1]
