"""A row of the rules table on intermodulation, as a rule for each of its sets."""

from __future__ import annotations

from collections import Counter
from typing import TypeVar

import numpy as np

from fapcore._errors import InputError
from fapcore._formats.network.rules import Rule
from fapcore._model.families.directed_rules import DirectedRules
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.product_types import PRODUCT_TYPES
from fapcore._model.ticks import Array

T = TypeVar("T", bound=ProductRules)


def product_tables(
    rule: Rule, links: Array, cells: Array, sets: Array, before: Counter[type]
) -> tuple[ProductRules, DirectedRules]:
    """The rule on those `sets` that can have a victim. `cells` has the cell of each of `links`."""
    order = np.argsort(sets, kind="stable")
    links, cells, sets = links[order], cells[order], np.unique(sets[order], return_inverse=True)[1]
    kind, (margins, filters, offsets) = PRODUCT_TYPES[rule.type], rule.devices
    makes, suffers = np.isin(cells, rule.ours), np.isin(cells, rule.theirs)
    margin = suffers * (rule.amount if margins is None else margins[cells])
    reach = np.full(len(cells), np.nan) if filters is None else filters[cells]
    offset = np.zeros(len(cells)) if offsets is None else suffers * offsets[cells]

    def in_set(chosen: Array) -> Array:
        """For each link, how many of its set are chosen."""
        return np.asarray(np.bincount(sets, chosen)[sets])

    is_directed = in_set(offset != 0) > 0
    is_directed |= rule.names_victims or margins is not None or filters is not None
    heard = in_set(makes) - (makes & (offset == 0))
    has_victim = in_set((heard >= kind.transmitters) & ((margin > 0) | ~is_directed)) > 0
    price, origin = (0.0 if rule.hard else rule.weight, rule.hard), np.int32(rule.line)

    roles = makes, ~np.isnan(reach), np.nan_to_num(reach), offset
    undirected = ProductRules(links, sets, *kind, margin, *price, origin=origin)
    directed = DirectedRules(links, sets, *kind, margin, *price, *roles, origin=origin)
    return (
        _numbered(undirected.take(has_victim & ~is_directed), rule, before),
        _numbered(directed.take(has_victim & is_directed & (makes | (margin > 0))), rule, before),
    )


def _numbered(table: T, rule: Rule, before: Counter[type]) -> T:
    """The table with each set numbered by its first row, after its family's rows `before`."""
    first = np.searchsorted(table.rule, table.rule)
    try:
        table.check_set_size(PRODUCT_TYPES[rule.type], int(np.bincount(first).max(initial=0)))
    except InputError as error:
        raise rule.error(f"{error}; apply the rule to each site, or to a group") from None
    return table.with_columns(rule=before[type(table)] + first)
