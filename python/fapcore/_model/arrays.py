"""A whole problem in exact integers: the interface through which all other code reads one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from fapcore._model.carriers import Ranges
from fapcore._model.cells.pairs import CellPairs, RolePairs
from fapcore._model.families import FAMILIES
from fapcore._model.families.family import Family
from fapcore._model.families.gaps import GapFamily
from fapcore._model.families.noise import Noise, SharedNoise
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.origins import Origins
from fapcore._model.table import frozen
from fapcore._model.ticks import Array, Scale

F = TypeVar("F", bound=Family)

_LEAST_SHARED_NOISE = 200_000  # rows, for all links; fewer take only a few megabytes
_LEAST_PAIRS_A_ROW = 2  # as a mean; with fewer, a table of cells is slower than its expansion


@dataclass(frozen=True, eq=False)
class Arrays:
    """Links by number, and every amount in ticks.

    `spectrum` (F,) is sorted; it is empty where the channels 1, 2, ... are left open.
    Link i may use `spectrum[domains[domain_of[i]]]`, with `domains` boolean (D, F).
    `stated` has one table for each of `FAMILIES`; those that are not given are empty. Where links
    come in cells, `CellPairs` stand there for the `Pairs`, and only `tables` lists those. So may
    `SharedNoise` for the `Noise`.
    Frequencies and distances have `decimals` places, and weights `weight_decimals`.
    `priority` (links,) is what serving each link is worth, as floats; None where all are worth 1.
    """

    spectrum: Array
    domains: Array
    domain_of: Array
    stated: tuple[Family, ...]
    decimals: int
    weight_decimals: int
    priority: Array | None = None
    origins: Origins = field(default_factory=Origins)

    def __post_init__(self) -> None:
        for name, dtype in ("spectrum", np.int64), ("domains", np.bool_), ("domain_of", np.int32):
            object.__setattr__(self, name, frozen(np.asarray(getattr(self, name), dtype)))
        given = {_family(table): _shorter(table) for table in self.stated if len(table)}
        tables = tuple(given.get(family) or family.empty() for family in FAMILIES)
        object.__setattr__(self, "stated", tables)
        priority = self.priorities()
        object.__setattr__(self, "priority", None if (priority == 1).all() else frozen(priority))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, part.name) for part in fields(self))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Arrays)
            and (self.decimals, self.weight_decimals) == (other.decimals, other.weight_decimals)
            and (self.stated == other.stated or self._same_when_expanded(other))
            and np.array_equal(self.priorities(), other.priorities())
            and np.array_equal(self.spectrum, other.spectrum)
            and np.array_equal(self.domains[self.domain_of], other.domains[other.domain_of])
        )

    @property
    def cell_pairs(self) -> CellPairs | None:
        """The constraints on pairs, if they are kept by cells."""
        return self.stated[0] if isinstance(self.stated[0], CellPairs) else None

    @property
    def huge_cells(self) -> CellPairs | None:
        """The same, if the cells are so large that `tables` is a last resort."""
        return self.cell_pairs if self.cell_pairs and self.cell_pairs.is_huge else None

    @cached_property
    def tables(self) -> tuple[Family, ...]:
        """`stated`, with a row for each pair of carriers. That can be far larger."""
        return self.pairs, *self.by_cells[1:]

    @cached_property
    def by_cells(self) -> tuple[Family, ...]:
        """`stated`, with a row of noise for each link that pays it."""
        return tuple(t.expanded() if isinstance(t, SharedNoise) else t for t in self.stated)

    def table(self, family: type[F]) -> F:
        if family is Pairs:
            return cast(F, self.pairs)
        return cast(F, (self.by_cells if family is Noise else self.stated)[FAMILIES.index(family)])

    @cached_property
    def pairs(self) -> Pairs:
        return self.cell_pairs.expanded() if self.cell_pairs else cast(Pairs, self.stated[0])

    @property
    def stated_pairs(self) -> Pairs | CellPairs:
        return self.cell_pairs or self.pairs

    def pairs_where(self, chosen: Callable[[Pairs | CellPairs], Array]) -> Pairs:
        """The pairs of links in the rows that are `chosen` by a mask. No others are expanded."""
        mask = chosen(rows := self.stated_pairs)
        rows = rows if mask.all() else rows.take(np.flatnonzero(mask))
        return rows.expanded() if isinstance(rows, CellPairs) else rows

    def by_role(self, borders: Array | tuple[()] = ()) -> RolePairs:
        """The pairs between runs of links that neither they nor the domains tell apart.

        A run also begins at each of `borders`.
        """
        if self.cell_pairs is None:
            links = np.arange(self.num_links)
            return RolePairs(Ranges(links, np.ones_like(links)), self.pairs)
        borders = np.append(np.flatnonzero(np.diff(self.domain_of)) + 1, np.array(borders, int))
        return self.cell_pairs.by_role(self.num_links, borders)

    @property
    def present(self) -> PresentFrequencies:
        return self.table(PresentFrequencies)

    @property
    def gap_tables(self) -> list[GapFamily]:
        return [table for table in (self.pairs, *self.stated[1:]) if isinstance(table, GapFamily)]

    @property
    def rule_tables(self) -> list[ProductRules]:
        """The product rules, undirected and directed."""
        return [table for table in self.stated if isinstance(table, ProductRules)]

    @property
    def ruled_links(self) -> Array:
        """The links under product rules, some of them repeated."""
        return np.concatenate([table.link for table in self.rule_tables])

    @property
    def num_links(self) -> int:
        return len(self.domain_of)

    @property
    def num_constraints(self) -> int:
        return sum(table.num_constraints for table in self.stated)

    def priorities(self) -> Array:
        """What serving each link is worth."""
        return np.ones(self.num_links) if self.priority is None else np.array(self.priority, float)

    def has_only(self, *families: type[Family]) -> bool:
        """Whether the tables of all other families are empty."""
        return all(_family(table) in families for table in self.stated if len(table))

    @property
    def names_frequencies(self) -> bool:
        """Whether any constraint is on a frequency itself, so that shifting a plan matters."""
        return any(len(table) and table.frequency_columns for table in self.stated)

    @cached_property
    def scale(self) -> Scale:
        """A cost has a weight's decimal places, plus a frequency's if shortfalls are charged."""
        shortfalls = any(table.charges_shortfall() for table in self.stated)
        cost_decimals = self.weight_decimals + self.decimals * shortfalls
        return Scale(self.decimals, self.weight_decimals, cost_decimals)

    @cached_property
    def worst_cost(self) -> float:
        """What a plan that broke every soft constraint outright would cost, in cost ticks."""
        return sum(float(table.worst(self.scale.step).sum()) for table in self.stated)

    def allows(self, links: Array, frequencies: Array) -> Array:
        """Whether each of `links` may use its one of `frequencies`."""
        if not len(self.spectrum):
            return np.asarray((frequencies > 0) & (frequencies % 10**self.decimals == 0))
        column = np.searchsorted(self.spectrum, frequencies).clip(max=len(self.spectrum) - 1)
        on_offer = self.spectrum[column] == frequencies
        return np.asarray(on_offer & self.domains[self.domain_of[links], column])

    def with_tables(self, *tables: Family) -> Arrays:
        """The problem with these in place of its tables of the same families."""
        new = {_family(table): table for table in tables}
        return self.restated(lambda table: new.get(_family(table), table))

    def mapped(self, change: Callable[[Family], Family], **others: Any) -> Arrays:
        """The problem with `change` applied to each table, and with `others` for its fields."""
        return replace(self, stated=tuple(map(change, self.tables)), **others)

    def restated(self, change: Callable[[Family], Family], **others: Any) -> Arrays:
        """As `mapped`, for a `change` that also suits `CellPairs`, so that cells stay cells."""
        return replace(self, stated=tuple(map(change, self.stated)), **others)

    def _same_when_expanded(self, other: Arrays) -> bool:
        """Cells give their carriers' pairs no particular order."""
        if self.num_constraints != other.num_constraints or self.by_cells[1:] != other.by_cells[1:]:
            return False
        in_cells = bool(self.cell_pairs or other.cell_pairs)
        same_rows = self.stated[0] == other.stated[0]
        return same_rows or (in_cells and _sorted(self.pairs) == _sorted(other.pairs))


def _family(table: Family) -> type[Family]:
    return {CellPairs: Pairs, SharedNoise: Noise}.get(type(table), type(table))


def _shorter(table: Family) -> Family:
    """A table in short as rows for each link, if that is hardly longer or takes little room."""
    if isinstance(table, CellPairs) and table.num_constraints < _LEAST_PAIRS_A_ROW * len(table):
        return table.expanded()
    if isinstance(table, SharedNoise) and table.num_constraints < _LEAST_SHARED_NOISE:
        return table.expanded()
    return table


def _sorted(pairs: Pairs) -> Pairs:
    return pairs.take(np.lexsort(tuple(pairs.columns().values())))
