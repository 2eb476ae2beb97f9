"""Handing each family beyond the pairs to its kernel."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

import numpy as np

from fapcore._kernels.state.state import Constraints
from fapcore._model.families.family import Family
from fapcore._model.ticks import Array, distinct


class Groups(NamedTuple):
    """The sets of variables that pay for each other's moves through a family beyond the pairs."""

    start: Array  # by variable, into `numbers`
    numbers: Array  # of the groups that each variable is in
    member_start: Array  # by group, into `members`
    members: Array
    on_demand: Array  # by variable: whether some of its costs are not kept in the table


def constraints_of(table: Family, compiled: object) -> Constraints:
    """The `CONSTRAINTS` of the kernel module that has the family's name, made for `table`."""
    make = import_module(f"fapcore._kernels.families.{table.name}").CONSTRAINTS
    constraints: Constraints = make(table, compiled)
    return constraints


def find_groups(families: Sequence[Constraints], var_of: Array, size: int) -> Groups:
    """All the families' groups, numbered one after another, for `size` variables."""
    parts, on_demand = [family.groups() for family in families], np.zeros(size, np.bool_)
    for family, (_, links) in zip(families, parts, strict=True):
        on_demand[var_of[links]] |= family.on_demand
    sizes = np.concatenate([np.zeros(0, np.int64), *(np.diff(start) for start, _ in parts)])
    members = var_of[np.concatenate([np.zeros(0, np.int32), *(links for _, links in parts)])]
    group, count = np.repeat(np.arange(len(sizes)), sizes), max(len(sizes), 1)
    var, numbers = np.divmod(distinct(members.astype(np.int64) * count + group), count)
    start = np.searchsorted(var, np.arange(size + 1)).astype(np.int32)
    return Groups(start, numbers.astype(np.int32), np.append(0, sizes.cumsum()), members, on_demand)
