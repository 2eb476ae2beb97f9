"""Refusing a problem that cannot fit in memory, before anything is allocated for it."""

from __future__ import annotations

from fapcore._compile.container import memory_limit
from fapcore._compile.tile_limits import laying_memory
from fapcore._errors import InputError
from fapcore._model.arrays import Arrays
from fapcore._model.penalties import Kind

_SURELY_FITS = 2**27


def estimate_memory(arrays: Arrays, workers: int) -> int:
    """About the most bytes that a solve takes: cost tables, the constraints' arcs, and tiles."""
    pairs, links, values = arrays.pairs, len(arrays.domain_of), len(arrays.spectrum)
    terms = sum(map(len, arrays.tables)) + int((pairs.kind >= Kind.EXACT).sum())
    tiles = laying_memory(links, values, terms)
    return links * values * (4 + 8 * (2 + workers)) + terms * (170 + 100 * workers) + tiles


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


def check_memory(arrays: Arrays, workers: int) -> None:
    """Raise InputError, with the estimate, if a solve would need more memory than there is."""
    needed = estimate_memory(arrays, workers)
    if needed > _SURELY_FITS and needed > (size := memory_size()):
        raise InputError(
            f"solving {len(arrays.domain_of):,} links on {len(arrays.spectrum):,} frequencies "
            f"with {workers} worker(s) needs about {needed / 1e9:,.1f} GB of memory, and there "
            f"is {size / 1e9:,.1f} GB; use fewer frequencies or workers, or split the network"
        )
