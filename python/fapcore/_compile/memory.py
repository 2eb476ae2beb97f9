"""Refusing a problem that cannot fit in memory, before anything is allocated for it."""

from __future__ import annotations

import ctypes
import sys

import numpy as np

from fapcore._compile.container import memory_limit
from fapcore._errors import InputError
from fapcore._model.arrays import Arrays
from fapcore._model.penalties import Kind

_SURELY_FITS = 2**27
_CELL_BYTES, _MASK_BYTES = 8, 4  # for each link and frequency: in a wide table, and in all masks
_COMMON_TABLES = 2  # the empty plan's, and that of the state which collects the workers' plans
_PRODUCT_TABLES = 2  # more for each worker, which grows plans on two rasters
_TERM_BYTES, _WEIGHT_BYTES, _NEIGHBOUR_BYTES = 170, 100, 16
_TILE_BYTES, MOST_TILED_TERMS = 500, 400_000  # for each term; more take too long to lay out


def estimate_memory(arrays: Arrays, workers: int) -> int:
    """About the most bytes that a solve takes: cost tables, the constraints' arcs, and tiles."""
    pairs, links, values = arrays.stated_pairs, len(arrays.domain_of), len(arrays.spectrum)
    terms = pairs.num_constraints + int(pairs.most_breaks()[pairs.kind >= Kind.EXACT].sum())
    terms += sum(len(t) if t.link_columns else t.num_constraints for t in arrays.stated[1:])
    tiles = _TILE_BYTES * terms * (terms <= MOST_TILED_TERMS)
    tables, arcs = _COMMON_TABLES + workers, terms * (_TERM_BYTES + _WEIGHT_BYTES * workers)
    neighbours = 0
    if len(arrays.ruled_links):
        tables += _PRODUCT_TABLES * workers + 1
        by_table = (np.unique(rules.rule, return_counts=True)[1] for rules in arrays.rule_tables)
        set_sizes = np.concatenate([*by_table])
        neighbours = min(int(set_sizes @ set_sizes), links * links) * _NEIGHBOUR_BYTES
    return links * values * (_MASK_BYTES + _CELL_BYTES * tables) + arcs + neighbours + tiles


def memory_size() -> int:
    """The bytes that this machine, or the container that this process is in, can give."""
    import psutil

    installed = int(psutil.virtual_memory().total)
    return min(installed, memory_limit() or installed)


def affordable_workers(arrays: Arrays, cores: int) -> int:
    """As many workers as there are `cores`, or as half of the memory holds, but at least one."""
    if estimate_memory(arrays, cores) <= _SURELY_FITS:
        return cores
    half = memory_size() / 2
    return next((n for n in range(cores, 1, -1) if estimate_memory(arrays, n) <= half), 1)


def fits_in_memory(arrays: Arrays, workers: int) -> bool:
    needed = estimate_memory(arrays, workers)
    return needed <= _SURELY_FITS or needed <= memory_size()


def release_freed_memory() -> None:
    """Hand back what glibc keeps of freed arrays, before large tables are laid beside it."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def check_memory(arrays: Arrays, workers: int) -> None:
    """Raise InputError, with the estimate, if a solve would need more memory than there is."""
    if not fits_in_memory(arrays, workers):
        needed, size = estimate_memory(arrays, workers), memory_size()
        raise InputError(
            f"solving {len(arrays.domain_of):,} links on {len(arrays.spectrum):,} frequencies "
            f"with {workers} worker(s) needs about {needed / 1e9:,.1f} GB of memory, and there "
            f"is {size / 1e9:,.1f} GB; use fewer frequencies or workers, or split the network"
        )
