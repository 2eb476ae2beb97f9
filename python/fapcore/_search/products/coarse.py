"""The problem on a coarser raster, whose step is its narrowest product margin.

There the products' windows tile the band without slivers between them, so plans pack tighter, and
every pass is shorter.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._model.instance import with_arrays


def coarsened(compiled: CompiledProblem) -> CompiledProblem | None:
    """The coarse problem, if there is one that leaves every link a frequency."""
    arrays, lattice, variables = compiled.arrays, compiled.lattice, compiled.variables
    assert lattice is not None
    scale = -(-int(compiled.product_sets.rules[:, 2].min()) // lattice.step)
    if scale == 1 or len(variables.columns) > 1:
        return None
    # It passes through a pinned link, whose products would else leave slivers.
    pins = lattice.point_of[variables.extents[0][~variables.movable]]
    through = pins[pins >= 0][:1].sum()
    kept = (lattice.point_of >= 0) & ((lattice.point_of - through) % scale == 0)
    domains = arrays.domains & kept

    # A link that has no choice gets a domain of its own, which may be off the raster.
    allowed, domain_of = variables.allowed[:, : len(kept)], arrays.domain_of.copy()
    pinned = np.flatnonzero(allowed.sum(axis=1) == 1)
    domain_of[variables.links[pinned]] = len(domains) + np.arange(len(pinned))
    domains = np.vstack([domains, allowed[pinned]])
    in_use, domain_of = np.unique(domain_of, return_inverse=True)
    domains = domains[in_use]
    if not domains.any(axis=1).all():
        return None
    kept = domains.any(axis=0)
    thinned = replace(
        arrays, spectrum=arrays.spectrum[kept], domains=domains[:, kept], domain_of=domain_of
    )
    coarse = CompiledProblem(with_arrays(compiled.problem, thinned))
    return coarse if coarse.lattice is not None else None
