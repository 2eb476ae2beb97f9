"""Product rules gathered by the set of links that they hold among."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from fapcore._model.families.product_rules import ProductRules
from fapcore._model.ticks import Array


@dataclass(frozen=True)
class ProductSets:
    """The distinct sets. Each `start` array says where a set's or a variable's entries begin."""

    rule_start: Array
    rules: Array  # (rules, 4): transmitters, multiple, margin, weight
    member_start: Array
    links: Array
    members: Array  # the same as variables
    set_start: Array  # by variable
    sets: Array

    def __len__(self) -> int:
        return len(self.rule_start) - 1

    def members_of(self, number: int) -> Array:
        return self.members[self.member_start[number] : self.member_start[number + 1]]

    def rules_of(self, number: int) -> Array:
        return self.rules[self.rule_start[number] : self.rule_start[number + 1]]


def find_product_sets(table: ProductRules, var_of: Array, size: int) -> ProductSets:
    """The sets of the rules that can be broken, for `size` variables."""
    by_set = defaultdict(list)
    for rule in table.binding():
        by_set[tuple(np.sort(rule.links).tolist())].append((*rule.kind, rule.distance, rule.weight))
    links = np.array([link for members in by_set for link in members], np.int32)
    rules = np.array([rule for rules in by_set.values() for rule in rules], np.int64)
    sizes, members = [len(members) for members in by_set], var_of[links]
    by_variable = np.argsort(members, kind="stable")
    return ProductSets(
        rule_start=_starts([len(rules) for rules in by_set.values()]),
        rules=rules.reshape(-1, 4),
        member_start=_starts(sizes),
        links=links,
        members=members,
        set_start=np.searchsorted(members[by_variable], np.arange(size + 1)).astype(np.int32),
        sets=np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)[by_variable],
    )


def _starts(sizes: list[int]) -> Array:
    return np.cumsum([0, *sizes], dtype=np.int32)
