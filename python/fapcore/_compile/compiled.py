"""Compiling a problem into the arrays that the kernels search."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from fapcore._compile.charges import find_charges
from fapcore._compile.directed_sets import find_directed_sets, with_plain_rules
from fapcore._compile.families import constraints_of, find_groups
from fapcore._compile.memory import check_memory, release_freed_memory
from fapcore._compile.normal_form import Form, normalised
from fapcore._compile.product_sets import find_lattice, find_product_sets
from fapcore._compile.reach import find_reaches
from fapcore._compile.scales import Scales, find_scales
from fapcore._compile.simd import simd_path
from fapcore._compile.terms import RoleTerms, Terms, as_terms
from fapcore._compile.ties import find_ties
from fapcore._compile.variables import find_variables
from fapcore._errors import InputError
from fapcore._kernels.state.network import Network, pair_work
from fapcore._kernels.state.state import State
from fapcore._model.carriers import Ranges
from fapcore._model.cells.pairs import CellPairs
from fapcore._model.evaluate import score
from fapcore._model.families.directed_rules import DirectedRules
from fapcore._model.families.family import Family
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.instance import Instance, arrays_of
from fapcore._model.penalties import Kind
from fapcore._model.product_rule import Rule
from fapcore._model.ticks import Array

T = TypeVar("T")

_NARROW_ROWS = 2**27  # 32-bit cells keep the rest of their range for weights and blocking
_MANY_TERMS = 300_000  # which take tens of megabytes to list
_RUN_CELLS = 2**20  # in a (rows, stride) temporary


class CompiledProblem:
    """A problem as the kernels search it: read-only, so all states and threads share one.

    Links have the numbers of `variables`. What each variable pays by itself (its domain, a fixed
    frequency, a price, noise) is in `base`, the cost table of the empty plan, where `blocked` is
    added to a value that it may not take. The pairs are `terms`, and `families` has the rest.

    The terms between a cell's carriers are many, so `network` lists them only at first use.
    """

    def __init__(self, problem: Instance, workers: int = 1, form: Form = Form.NORMAL) -> None:
        self.problem, self.form, arrays = problem, form, arrays_of(problem)
        if not len(arrays.spectrum):
            raise InputError(
                "the problem has no frequencies: give channels or frequencies "
                "(--channels K, --frequencies FILE), or ask for the objective span or order"
            )
        check_memory(arrays, workers)
        self.arrays = arrays if form is Form.STATED else normalised(arrays)
        self.variables = variables = find_variables(self.arrays, form)
        self.size, self.stride = map(int, variables.allowed.shape)
        self.everything = np.arange(self.size, dtype=np.int32)
        self.vector = simd_path() == "avx2"
        self._derived: dict[object, Any] = {}
        self._deriving = threading.RLock()
        charges = find_charges(self.arrays)
        self.spectrum, self.tick, self.exact = charges.spectrum, charges.tick, charges.exact
        self.cost_unit, self.hard_weight = charges.cost_unit, charges.hard_weight
        self.spacing = int(np.diff(self.spectrum).min(initial=self.spectrum[-1] + 1))

        self._number = np.argsort(variables.links).astype(np.int32)
        self.variable_of = variables.var_of[self._number]  # by the problem's own link numbers
        self._pairs = cast(Pairs | CellPairs, charges.tables[0])
        self._by_role = self.role_terms()
        others = [t.mapped(t.link_columns, self._number.take) for t in charges.tables[1:] if len(t)]
        others = self._gather_rules(with_plain_rules(others, int(self.spectrum[-1])))

        self._lay_table(others)
        self._fold_merged_links()
        self._family = {type(table): constraints_of(table, self) for table in others}
        self.families = list(self._family.values())
        for family in self.families:
            for links, costs in family.own_costs():
                self._charge(links, costs)
        self.groups = find_groups(self.families, variables.var_of, self.size)
        self.ties = find_ties(self._exact_gaps(), variables, int(self.per_variable().max()))
        self.lightest, self.rigid, self.typical, self.has_two_tiers = self._scales(others)

    def derive(self, make: Callable[[CompiledProblem], T]) -> T:
        """What a function makes of this problem. It is made once, for all threads."""
        if make not in self._derived:
            with self._deriving:
                if make not in self._derived:
                    self._derived[make] = make(self)
        return cast(T, self._derived[make])

    def has_derived(self, make: Callable[[CompiledProblem], object]) -> bool:
        return make in self._derived

    def role_terms(self, borders: Array | None = None) -> RoleTerms:
        """The terms by the problem's own link numbers. A role also begins at each of `borders`."""
        links = self.arrays.num_links
        if isinstance(self._pairs, CellPairs):
            roles, pairs = self._pairs.by_role(links, borders)
        else:
            roles, pairs = Ranges(np.arange(links), np.ones(links, np.int64)), self._pairs
        return RoleTerms(roles, as_terms(pairs, self.spectrum[-1]))

    def terms(self, touching: Array | None = None) -> Terms:
        """The terms between variables: all, or those with an end in a mask of variables."""
        var_of = self.variables.var_of
        if touching is None:
            terms = self._by_role.expanded()
        else:
            terms = self._by_role.touching(touching[self.variable_of])
        if self.size == len(var_of):
            return terms
        terms = terms._replace(a=self._number[terms.a], b=self._number[terms.b])
        return terms.take(var_of[terms.a] != var_of[terms.b])

    @cached_property
    def num_terms(self) -> int:
        return int(self._by_role.times().sum())

    @property
    def network(self) -> Network:
        return self.derive(whole_network)

    @cached_property
    def sweep_work(self) -> int:
        """About the work of moving every variable once, without making the network to see."""
        terms, times = self._by_role.terms, self._by_role.times()
        reach = self.reaches(terms._replace(a=self._leads[terms.a], b=self._leads[terms.b]))
        far = reach >= 0
        pair = terms.a[~far].astype(np.int64) << 32 | terms.b[~far]  # each takes one entry
        near = times[~far][np.unique(pair, return_index=True)[1]]
        return pair_work(self, 2 * int(near.sum()), reach[far], times[far])[1]

    @property
    def only_pairs_interact(self) -> bool:
        """Whether `terms` and `base` are all that a plan pays."""
        return not len(self.groups.members)

    @cached_property
    def plain(self) -> Array:
        """Which variables are single links that are free to move, and in nothing but pairs."""
        variables = self.variables
        alone = (variables.lead_layout == 0) & (np.diff(self.groups.start) == 0)
        return np.asarray(alone & variables.movable)

    @cached_property
    def repelled(self) -> Array:
        """The `plain` variables whose pairs only keep them apart: none is an exact gap."""
        return self.plain & ~np.isin(self.everything, self.ties.tied if self.ties else ())

    def work_share(self, family: type[Family]) -> float:
        """The share of a sweep's work that goes to one family beyond the pairs, and its kinds."""
        kinds = [kernel for kind, kernel in self._family.items() if issubclass(kind, family)]
        return sum(kernel.sweep_work() for kernel in kinds) / self.sweep_work if kinds else 0

    def new_state(self, rng: np.random.Generator, network: Network | None = None) -> State:
        """An empty plan with a random stream of its own."""
        return State(network or self.network, int(rng.integers(2**63)))

    def plan(self, values: Array) -> Array:
        """Each link's frequency, in the problem's ticks."""
        return self.arrays.spectrum[self.variables.columns_of(values)]

    def values(self, plan: Array, given: Array | bool = True) -> Array:
        """The reverse of `plan`; -1 for a variable with a link that is not `given` or not legal."""
        spectrum = self.arrays.spectrum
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

    def total_of(self, values: Array) -> int:
        """A whole plan's kernel cost, by scoring it. That takes no network."""
        scored = score(self.problem, self.plan(values))
        soft = round(Fraction(str(scored.cost)) / self.cost_unit)
        return scored.hard_violations * self.hard_weight + soft

    def unsettled(self, state: State) -> Array:
        """The variables that can move, in the connected components that still pay something."""
        component, movable = self._components, self.variables.movable
        paying = np.bincount(component, (state.payments() > 0) & movable) > 0
        return self.everything[paying[component] & movable]

    @cached_property
    def present_plan(self) -> Array | None:
        """The present frequencies as values, if there are any; -1 where a variable has none."""
        present, links = self.arrays.present, self.arrays.num_links
        if not len(present):
            return None
        plan = np.zeros(links, np.int64)
        plan[present.link] = present.frequency
        return self.values(plan, np.bincount(present.link, minlength=links) > 0)

    @cached_property
    def _components(self) -> Array:
        return self.network.components()

    @cached_property
    def _leads(self) -> Array:
        """The kernels' number for each role's first link."""
        return np.asarray(self._number[self._by_role.roles.first])

    def reaches(self, terms: Terms) -> Array:
        return find_reaches(terms, self.spectrum, self.spacing, self.variables)

    def per_variable(self, *, weighted: bool = False) -> Array:
        """The number of each variable's terms, or the most that they can charge it."""
        amounts = self._by_role.terms.worst() if weighted else 1
        by_link = self._by_role.per_link(amounts)[self.variables.links]
        return np.bincount(self.variables.var_of, by_link, self.size)

    def ticks_of(self, links: Array) -> Array:
        """The frequency of each of `links` on each value of its variable (links, stride)."""
        return self.ticks[self.variables.layout[links]]

    def row_runs(self, count: int) -> list[Array]:
        """Row numbers in runs that keep a (rows, stride) temporary small."""
        return np.array_split(np.arange(count), count * self.stride // _RUN_CELLS + 1)

    def _exact_gaps(self) -> Pairs:
        pairs = self._pairs
        exact = pairs.take((pairs.kind == Kind.EXACT) & (pairs.weight > 0))
        return exact.expanded() if isinstance(exact, CellPairs) else exact

    def _gather_rules(self, tables: list[Family]) -> list[Family]:
        """Find the sets of the product rules. Returns the tables, less those with none to break."""
        variables, span = self.variables, int(self.spectrum[-1])
        binding: dict[type, list[Rule]] = {
            type(table): [*table.binding()] for table in tables if isinstance(table, ProductRules)
        }
        plain, directed = binding.get(ProductRules, []), binding.get(DirectedRules, [])
        self.product_sets = sets = find_product_sets(plain + directed, variables.var_of, self.size)
        self.plain_sets = (
            find_product_sets(plain, variables.var_of, self.size) if directed else sets
        )
        self.directed_sets = find_directed_sets(directed, variables, span) if directed else None
        self.lattice = find_lattice(sets, variables.allowed, self.spectrum) if sets else None
        return [table for table in tables if binding.get(type(table), True)]

    def _lay_table(self, others: list[Family]) -> None:
        """Give each cell its frequency, and make the table as narrow as its heaviest row allows."""
        columns, var_of = self.variables.columns, self.variables.var_of
        furthest = int(self._by_role.terms.distance.max(initial=0)) + 1
        self.absent = int(self.spectrum[-1]) + furthest
        self.ticks = np.where(columns < 0, -furthest, self.spectrum[columns])

        loads = [(end, table.worst(1)) for table in others for end in table.ends()]
        rows = sum(np.bincount(var_of[links], amounts, self.size) for links, amounts in loads)
        self.heaviest_row = float(np.max(rows + self.per_variable(weighted=True)))
        narrow = self.heaviest_row < _NARROW_ROWS and self.absent + furthest < 2**31
        self.blocked = 2**30 if narrow else 2**62
        self.base = ~self.variables.allowed * (np.int32 if narrow else np.int64)(self.blocked)

    def _fold_merged_links(self) -> None:
        """Add the terms inside a variable to `base`."""
        layout, var_of = self.variables.layout, self.variables.var_of
        if not layout.any():
            return
        terms = self._by_role.touching(layout[self._number] > 0)
        terms = terms._replace(a=self._number[terms.a], b=self._number[terms.b])
        own = terms.take(var_of[terms.a] == var_of[terms.b])
        # Duplex pairs and the pieces of a chain repeat a few shapes, so each is priced once.
        shapes = np.column_stack([layout[own.a], layout[own.b], *own[2:]])
        by_shape = np.lexsort(shapes.T)
        borders = np.flatnonzero(np.diff(shapes[by_shape], axis=0).any(axis=1)) + 1
        for alike in np.split(by_shape, borders):
            term = own.take(alike[:1])
            prices = term.prices(self.ticks_of(term.a) - self.ticks_of(term.b))
            self._charge(own.a[alike], prices)

    def _charge(self, links: Array, prices: Array) -> None:
        """Add `prices`, a row for each of `links` or one for all, to their variables' rows."""
        rows = np.broadcast_to(prices.astype(self.base.dtype), (len(links), self.stride))
        for var, row in zip(self.variables.var_of[links].tolist(), rows, strict=True):
            self.base[var] += row

    def _scales(self, others: list[Family]) -> Scales:
        tables = [table.take(~self._folded(table)) for table in others]
        terms, times = self._by_role.terms, self._by_role.times()
        var_of = self.variables.var_of[self._leads]
        between = (var_of[terms.a] != var_of[terms.b]) | (times > 1) | (terms.a == terms.b)
        terms, times = terms.take(between), times[between]
        weights = np.concatenate([terms.weight, *(table.weight for table in tables)])
        worst = [table.worst(1) / table.most_breaks().clip(min=1) for table in tables]
        worst_costs = np.concatenate([terms.worst(), *worst])
        times = np.pad(times, (0, len(weights) - len(times)), constant_values=1)
        return find_scales(weights, worst_costs, times, self.hard_weight, len(self.arrays.present))

    def _folded(self, table: Family) -> Array:
        """Which rows join several links that are all in one variable."""
        members = self.variables.var_of[table.ends()]
        return np.asarray((members == members[0]).all(axis=0) & (len(members) > 1))


def whole_network(compiled: CompiledProblem) -> Network:
    network = Network(compiled, compiled.terms())
    if compiled.num_terms > _MANY_TERMS:
        release_freed_memory()
    return network
