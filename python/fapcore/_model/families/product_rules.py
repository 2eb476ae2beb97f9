"""Rules on all the intermodulation products of a set of links, which are never expanded."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise
from typing import Any, ClassVar

import numpy as np

from fapcore._errors import InputError
from fapcore._model.families.family import Family, Spell, Tally
from fapcore._model.families.products import Products
from fapcore._model.labels import Label
from fapcore._model.limits import check_size
from fapcore._model.product_rule import Hit, Rule
from fapcore._model.product_types import PRODUCT_TYPES, ProductType
from fapcore._model.ticks import MAX_TICKS, Array, Scale
from fapcore._model.violation import Naming, Violation

MOST_LISTED = 10_000  # violations of one rule: a hundred links on one frequency make millions
_BATCH_PAIRS = 2**15  # of links, scored at once: they stay in the cache


@dataclass(frozen=True, eq=False)
class ProductRules(Family):
    """A row for each link of each rule's set. Rows with one `rule` agree in all but the link.

    Each distinct inequality among the set's links is charged once.
    """

    name = "product_rules"
    since_version = 2
    saved: ClassVar = {
        "link": "link",
        "rule": "rule",
        "transmitters": "transmitters",
        "multiple": "multiple",
        "distance": "separation",
        "weight": "weight",
    }
    violation_kinds = Products.violation_kinds
    link_columns = ("link",)
    gap_columns: ClassVar[tuple[str, ...]] = ("distance",)
    own_columns: ClassVar[tuple[str, ...]] = ("link",)  # in which a rule's rows may differ
    is_product = True

    link: Any
    rule: Any
    transmitters: Any
    multiple: Any
    distance: Any
    weight: Any = 1
    hard: Any = False

    def rules(self) -> Iterator[Rule]:
        order = np.argsort(self.rule, kind="stable")
        starts = np.unique(self.rule[order], return_index=True)[1]
        first = self.take(order[starts])
        columns = first.transmitters, first.multiple, first.distance, first.weight, first.hard
        for (start, end), (transmitters, multiple, *terms) in zip(
            pairwise([*starts.tolist(), len(self)]), first.rows(*columns), strict=True
        ):
            rows, kind = order[start:end], ProductType(transmitters, multiple)
            yield self._rule(rows, Rule(self.link[rows], kind, *terms))

    def _rule(self, rows: Array, plain: Rule) -> Rule:
        return plain

    def tally(self, plan: Array, scale: Scale) -> Tally:
        hard = broken = weight = 0
        for rule, count in self._counts(plan):
            hard += count * rule.hard
            broken += count * (not rule.hard)
            weight += count * rule.weight
        return Tally(hard, broken, weight, weight * scale.step)

    def _counts(self, plan: Array) -> Iterator[tuple[Rule, int]]:
        return ((rule, _count_hits(plan[rule.links], rule)) for rule in self._batches)

    @cached_property
    def _batches(self) -> list[Rule]:
        """The binding rules, with the links (sets, links) of those that differ in nothing else."""
        alike = defaultdict(list)
        for rule in self.binding():
            terms = rule.kind, rule.distance, rule.weight, rule.hard
            alike[len(rule.links), terms].append(rule.links)
        return [
            Rule(np.array(sets[first : first + step]), *terms, 0)
            for (size, terms), sets in alike.items()
            for step in [max(_BATCH_PAIRS // size**2, 1)]
            for first in range(0, len(sets), step)
        ]

    def violations(self, plan: Array, naming: Naming) -> Iterator[Violation]:
        for rule in self.binding():
            cost = naming.price(rule.weight)
            for places, miss in islice(self.hits(plan[rule.links], rule), MOST_LISTED):
                links, gaps = rule.links[list(places)].tolist(), (rule.margin_of(places[-1]), miss)
                yield naming.violation(rule.kind.name, links, gaps, cost, rule.hard, rule.origin)

    @staticmethod
    def hits(frequencies: Array, rule: Rule) -> Iterator[Hit]:
        """What one of the rules is charged for, where its links are on these frequencies."""
        return (_hits_of_three if rule.kind.transmitters == 3 else _hits_of_two)(frequencies, rule)

    @classmethod
    def describe(cls, violation: Violation, spell: Spell) -> str:
        return Products.describe(violation, spell)

    def most_breaks(self) -> Array:
        """The inequalities that each link is in."""
        _, rule, sizes = np.unique(self.rule, return_inverse=True, return_counts=True)
        others = sizes[rule] - 1
        ordered_pairs = others * (others - 1)
        of_two = np.where(self.multiple == 1, 3 * ordered_pairs // 2, 3 * ordered_pairs)
        return np.where(self.transmitters == 3, ordered_pairs * (others - 2) // 2, of_two)

    @property
    def num_constraints(self) -> int:
        return len(np.unique(self.rule))

    @property
    def num_hard_constraints(self) -> int:
        return len(np.unique(self.rule[self.hard]))

    def check(self, links: Sequence[Label], scale: Scale) -> None:
        super().check(links, scale)
        _, first, rule = np.unique(self.rule, return_index=True, return_inverse=True)
        for name, column in self.columns().items():
            if name not in self.own_columns and (column != column[first][rule]).any():
                raise InputError(f"the rows of one product rule differ in their {name}")
        for members, kind, *_ in self.rules():
            if PRODUCT_TYPES.get(kind.name) != kind:
                raise InputError(f"there is no product of the type {kind.name}")
            if len(np.unique(members)) < len(members):
                raise InputError("a product rule lists a link twice")
            self.check_set_size(kind, len(members))

    @staticmethod
    def check_set_size(kind: ProductType, links: int) -> None:
        """Refuse a set that is too large for its rule."""
        check_size(f"links under one {kind.transmitters}-transmitter rule", links)

    def binding(self) -> Iterator[Rule]:
        """The rules that a plan can break, and pay for."""
        return (rule for rule in self.rules() if rule.can_break)


def _count_hits(frequencies: Array, rule: Rule) -> int:
    """The broken inequalities of sets (sets, links): all near misses, less those in which a link
    stands twice. The sets are laid out of each other's reach, so that one search serves them all.
    """
    f, margin, multiple = np.sort(frequencies), rule.distance, rule.kind.multiple
    f = f - f[:, :1]
    reach = (multiple + 1) * int(f.max()) + margin
    if (len(f) - 1) * reach > MAX_TICKS:
        return sum(_count_hits(half, rule) for half in np.array_split(f, 2))
    f += np.arange(len(f))[:, None] * reach
    a, b = np.triu_indices(f.shape[1], 1)
    gaps = f[:, b] - f[:, a]
    if rule.kind.transmitters == 3:
        sums = np.sort(f[:, a] + f[:, b], axis=None)
        near = np.searchsorted(sums, sums + margin) - np.arange(1, len(sums) + 1)
        return int(near.sum() - (f.shape[1] - 2) * (gaps < margin).sum())
    products, f = np.append(f[:, a] - multiple * gaps, f[:, b] + multiple * gaps), f.ravel()
    near = np.searchsorted(f, products + margin) - np.searchsorted(f, products - margin, "right")
    on_themselves = (multiple * gaps < margin).sum() + ((multiple + 1) * gaps < margin).sum()
    hits = int(near.sum() - 2 * on_themselves)
    return hits // 2 if multiple == 1 else hits  # 2a - b near c is also 2a - c near b


def _hits_of_two(f: Array, rule: Rule) -> Iterator[Hit]:
    multiple, rising = rule.kind.multiple, np.argsort(f, kind="stable")
    products = (multiple + 1) * f[:, None] - multiple * f
    first = np.searchsorted(f[rising], products - rule.distance, "right")
    last = np.searchsorted(f[rising], products + rule.distance)
    np.fill_diagonal(last, 0)
    for a, b in np.argwhere(last > first).tolist():
        for victim in rising[first[a, b] : last[a, b]].tolist():
            if victim not in (a, b) and (multiple > 1 or b < victim):
                yield (a, b, victim), abs(int(products[a, b] - f[victim]))


def _hits_of_three(f: Array, rule: Rule) -> Iterator[Hit]:
    pairs = np.column_stack(np.triu_indices(len(f), 1))
    pairs = pairs[np.argsort(f[pairs].sum(axis=1), kind="stable")]
    sums, listed = f[pairs].sum(axis=1), pairs.tolist()
    for one, end in enumerate(np.searchsorted(sums, sums + rule.distance).tolist()):
        for other in range(one + 1, end):
            if len(set(places := (*listed[one], *listed[other]))) == 4:
                yield places, int(sums[other] - sums[one])
