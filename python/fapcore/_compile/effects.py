"""Handing each family beyond the pairs to its kernel."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

import numpy as np

from fapcore._kernels.state.state import Effect
from fapcore._model.families.family import Family
from fapcore._model.ticks import Array, distinct


class Groups(NamedTuple):
    """The sets of variables that pay for each other's moves through an effect."""

    start: Array  # by variable, into `numbers`
    numbers: Array  # of the groups that each variable is in
    member_start: Array  # by group, into `members`
    members: Array


def effect_of(table: Family, compiled: object) -> Effect:
    """The `EFFECT` of the kernel module that has the family's name, made for `table`."""
    effect: Effect = import_module(f"fapcore._kernels.families.{table.name}").EFFECT(
        table, compiled
    )
    return effect


def find_groups(effects: Sequence[Effect], var_of: Array, size: int) -> Groups:
    """All the effects' groups, numbered one after another, for `size` variables."""
    parts = [effect.groups() for effect in effects]
    sizes = np.concatenate([np.zeros(0, np.int64), *(np.diff(start) for start, _ in parts)])
    members = var_of[np.concatenate([np.zeros(0, np.int32), *(links for _, links in parts)])]
    group, count = np.repeat(np.arange(len(sizes)), sizes), max(len(sizes), 1)
    var, numbers = np.divmod(distinct(members.astype(np.int64) * count + group), count)
    start = np.searchsorted(var, np.arange(size + 1)).astype(np.int32)
    return Groups(start, numbers.astype(np.int32), np.append(0, sizes.cumsum()), members)
