"""Compiling a problem into the arrays that the kernels search."""

from __future__ import annotations

import math
import os
from fractions import Fraction
from functools import cached_property

import numpy as np

from fapcore._engine.charges import Terms, find_charges
from fapcore._engine.memory import check_memory
from fapcore._engine.ties import find_ties
from fapcore._engine.tiling import Tiling, find_tiling, laying_work, may_have_tiles
from fapcore._engine.variables import find_variables
from fapcore._errors import InputError, check_choice
from fapcore._model.evaluate import score
from fapcore._model.problem import Problem
from fapcore._model.tables import Holds, Kind, Triples
from fapcore._model.ticks import Array, distinct
from fapcore._network import TRIPLE, Network, vector_path_available
from fapcore._state import State

_NARROW_ROWS = 2**27  # 32-bit cells keep the rest of their range for surcharges and blocking
# Each measured width is a pass over the spectrum, so a long one gets fewer: milliseconds in all.
_MEASURED_STEPS, _MEASURED_GAPS = 256, 2**23


def simd_path() -> str:
    """The row primitives that a solve would use now: ``"avx2"`` or ``"baseline"``.

    Setting the environment variable ``FAPCORE_SIMD=baseline`` forces the latter.
    """
    wanted = os.environ.get("FAPCORE_SIMD") or "auto"
    check_choice("FAPCORE_SIMD", wanted, ("auto", "avx2", "baseline"))
    return "avx2" if wanted != "baseline" and vector_path_available() else "baseline"


class Model:
    """A compiled problem. It is read-only, so any number of states and threads share one.

    `terms` and `triples` join links of different variables. What a variable pays by itself is in
    `base`, the cost table of the empty plan, where `blocked` is added to a value it may not take.
    """

    def __init__(self, problem: Problem, workers: int = 1) -> None:
        arrays = problem._arrays
        if not len(arrays.spectrum):
            raise InputError(
                "the problem has no frequencies: give channels or frequencies "
                "(--channels K, --frequencies FILE), or ask for the objective span or order"
            )
        check_memory(arrays, workers)
        self.problem = problem
        self.variables = variables = find_variables(arrays)
        charges = find_charges(arrays)
        self.spectrum, self.tick, self.exact = charges.spectrum, charges.tick, charges.exact
        self.cost_unit, self.hard_weight = charges.cost_unit, charges.hard_weight
        self.size = len(variables.values)
        self.everything = np.arange(self.size, dtype=np.int32)
        self.spacing = int(np.diff(self.spectrum).min(initial=self.spectrum[-1] + 1))

        renumbered = np.argsort(variables.links).astype(np.int32)
        terms = charges.terms()
        terms = terms._replace(a=renumbered[terms.a], b=renumbered[terms.b])
        triples = _triple_records(charges.triples, renumbered)
        furthest = int(terms.distance.max(initial=0)) + 1
        self.absent = int(self.spectrum[-1]) + furthest
        self.ticks = np.where(variables.columns < 0, -furthest, self.spectrum[variables.columns])

        self.heaviest_row = self._heaviest_row(terms, triples, charges.holds, renumbered)
        narrow = self.heaviest_row < _NARROW_ROWS and self.absent + furthest < 2**31
        self.blocked = 2**30 if narrow else 2**62
        self.base = ~variables.allowed * (np.int32 if narrow else np.int64)(self.blocked)
        self._charge_holds(charges.holds, renumbered)
        self.terms = self._fold_terms(terms)
        self.triples = self._fold_triples(triples)
        self._weigh_up(self.terms, self.triples, charges.holds)
        self.ties = find_ties(charges.pairs, variables, self.terms)
        self.vector = simd_path() == "avx2"
        self.network = Network(self, self.vector)

    def new_state(self, rng: np.random.Generator) -> State:
        """An empty plan with a random stream of its own."""
        return State(self.network, int(rng.integers(2**63)))

    def plan(self, values: Array) -> Array:
        """Each link's frequency, in the problem's ticks."""
        return self.problem._arrays.spectrum[self.variables.columns_of(values)]

    def values(self, plan: Array, given: Array | bool = True) -> Array:
        """The reverse of `plan`; -1 for a variable with a link that is not `given` or not legal."""
        spectrum = self.problem._arrays.spectrum
        columns = np.searchsorted(spectrum, plan).clip(max=len(spectrum) - 1)
        return self.variables.values_of(np.where(given & (spectrum[columns] == plan), columns, -1))

    def figures(self, total: int, values: Array) -> tuple[int, float]:
        """The hard violations and the cost of a plan whose kernel cost is `total`."""
        if not self.exact:
            scored = score(self.problem, self.plan(values))
            return scored.hard_violations, scored.cost
        hard, soft = divmod(total, self.hard_weight)
        return hard, float(soft * self.cost_unit)

    def total(self, cost: float) -> int:
        """The highest kernel cost that means no hard violation and at most `cost`."""
        return min(math.floor(Fraction(str(cost)) / self.cost_unit), self.hard_weight - 1)

    def unsettled(self, state: State) -> Array:
        """The variables that can move, in the connected components that still pay something."""
        component, movable = self._structure
        paying = np.bincount(component, (state.payments() > 0) & movable) > 0
        return self.everything[paying[component] & movable]

    @cached_property
    def present_plan(self) -> Array | None:
        """The present frequencies as values, if there are any; -1 where a variable has none."""
        holds, links = self.problem._arrays.holds, self.problem.num_links
        if not len(holds):
            return None
        plan = np.zeros(links, np.int64)
        plan[holds.link] = holds.frequency
        return self.values(plan, np.bincount(holds.link, minlength=links) > 0)

    @cached_property
    def tiling(self) -> Tiling | None:
        """The layout for quicker annealing, where there is one."""
        return find_tiling(self)

    @property
    def tiling_work(self) -> int:
        """What asking for `tiling` may still take."""
        to_lay = "tiling" not in vars(self) and may_have_tiles(self)
        return laying_work(self, self.size) * to_lay

    @cached_property
    def _structure(self) -> tuple[Array, Array]:
        return self.network.components(), self.variables.allowed.sum(axis=1) > 1

    def reaches(self) -> Array:
        """For each term, the most columns that its distance covers on one side; -1 if near."""
        spectrum, terms = self.spectrum, self.terms
        reach = np.searchsorted(_narrowest_widths(spectrum), terms.distance).astype(np.int32)
        gaps = np.diff(spectrum)
        near = terms.distance <= gaps[gaps > self.spacing].min(initial=2 * self.spacing)
        merged = self.variables.layout > 0
        if merged.any():
            reach[merged[terms.a] | merged[terms.b]] = self.base.shape[1]
            near &= ~(merged[terms.a] | merged[terms.b])
        reach[near] = -1
        return reach

    def triples_by_variable(self) -> tuple[Array, Array]:
        """The triples that each variable is in: offsets by variable, and the triples' numbers."""
        count = len(self.triples)
        members = self.variables.var_of[[self.triples[end] for end in "abc"]].astype(np.int64)
        var, triple = np.divmod(distinct(members * count + np.arange(count)), max(count, 1))
        starts = np.searchsorted(var, np.arange(self.size + 1))
        return starts.astype(np.int32), triple.astype(np.int32)

    def per_variable(self, amounts: Array | None = None) -> Array:
        """For each variable, the sum of `amounts` (by default 1) over its terms."""
        var_of = self.variables.var_of
        return np.asarray(sum(np.bincount(var_of[e], amounts, self.size) for e in self.terms[:2]))

    def _weigh_up(self, terms: Terms, triples: Array, holds: Holds) -> None:
        """Set the scales that searches take their settings from.

        `rigid` is the weight from which a constraint is hard, or as good as hard because nothing
        lighter comes near it. `typical` is the mean cost of breaking any other one outright.
        """
        weights = np.concatenate([terms.weight, triples["weight"], holds.weight])
        worst = np.concatenate([terms.worst(), _worst(triples), holds.weight])
        self.lightest = float(weights[weights > 0].min(initial=self.hard_weight))
        # A hard step may have had soft ones summed into it, so its weight is only about that.
        hard = weights >= self.hard_weight * 0.75
        self.rigid, soft = self.hard_weight, worst[(weights > 0) & ~hard]
        rest = soft[soft < soft.max(initial=0)]
        if len(rest) > len(holds) and soft.max() > max(1000 * rest.max(), rest.sum() / 2):
            self.rigid, soft = int(soft.max()), rest
        self.typical = float(soft.mean() if len(soft) else self.hard_weight)
        self.has_two_tiers = bool(len(soft) and (weights >= self.rigid * 0.75).any())

    def _heaviest_row(self, terms: Terms, triples: Array, holds: Holds, renumbered: Array) -> float:
        worst = terms.worst()
        loads = [(terms.a, worst), (terms.b, worst), (renumbered[holds.link], holds.weight)]
        loads += [(triples[end], _worst(triples)) for end in "abc"]
        var_of = self.variables.var_of
        return float(np.max(sum(np.bincount(var_of[x], w, self.size) for x, w in loads)))

    def _charge_holds(self, holds: Holds, renumbered: Array) -> None:
        variables, spectrum = self.variables, self.problem._arrays.spectrum
        for rows in self._chunks(len(holds)):
            links = renumbered[holds.link[rows]]
            moved = (
                spectrum[variables.columns][variables.layout[links]] != holds.frequency[rows, None]
            )
            self._charge(links, moved * holds.weight[rows, None])

    def _fold_terms(self, terms: Terms) -> Terms:
        """Move the terms inside a variable to `base`, and return the others."""
        inside = self.variables.var_of[terms.a] == self.variables.var_of[terms.b]
        own = terms.take(inside)
        for rows in self._chunks(len(own.a)):
            a, b, *shape = own.take(rows)
            self._charge(a, _prices(self._ticks_of(a) - self._ticks_of(b), *shape))
        return terms.take(~inside) if len(own.a) else terms

    def _fold_triples(self, triples: Array) -> Array:
        """Move the triples inside a variable to `base`, and return the others."""
        a, b, c = (self.variables.var_of[triples[end]] for end in "abc")
        inside = (a == b) & (b == c)
        own = triples[inside]
        fa, fb, fc = (self._ticks_of(own[end]) for end in "abc")
        products = own["lam"][:, None] * (fa - fc) + own["mu"][:, None] * (fb - fc)
        self._charge(own["a"], _prices(products, own["ramp"], own["distance"], own["weight"]))
        return np.asarray(triples[~inside])

    def _ticks_of(self, links: Array) -> Array:
        return self.ticks[self.variables.layout[links]]

    def _charge(self, links: Array, prices: Array) -> None:
        np.add.at(self.base, self.variables.var_of[links], prices.astype(self.base.dtype))

    def _chunks(self, count: int) -> list[Array]:
        """Row numbers in runs that keep a (rows, stride) temporary small."""
        return np.array_split(np.arange(count), count * self.base.shape[1] // 2**20 + 1)


def _narrowest_widths(spectrum: Array) -> Array:
    """Entry r - 1 is the least width of r steps along the spectrum, or a lower bound on it."""
    steps, gaps = np.arange(1, len(spectrum)), np.diff(spectrum)
    if (gaps == gaps[:1]).all():
        return np.asarray(steps * gaps)
    measured = min(len(steps), max(min(_MEASURED_STEPS, _MEASURED_GAPS // len(steps)), 1))
    least = np.array([0, *((spectrum[r:] - spectrum[:-r]).min() for r in steps[:measured])])
    whole_runs, rest = np.divmod(steps, measured)
    return np.asarray(whole_runs * least[measured] + least[rest])


def _worst(triples: Array) -> Array:
    return np.asarray(triples["weight"] * np.where(triples["ramp"], triples["distance"], 1.0))


def _prices(gaps: Array, ramp: Array, distance: Array, weight: Array) -> Array:
    lack = np.maximum(distance[:, None] - np.abs(gaps), 0)
    return np.asarray(np.where(ramp[:, None], lack, lack > 0) * weight[:, None])


def _triple_records(triples: Triples, renumbered: Array) -> Array:
    records = np.zeros(len(triples), TRIPLE)
    for end in "abc":
        records[end] = renumbered[getattr(triples, end)]
    for name in "lam", "mu", "distance", "weight":
        records[name] = getattr(triples, name)
    records["ramp"] = triples.kind == Kind.SHORTFALL
    return records
