"""How far along a row of the cost table each term reaches."""

from __future__ import annotations

import numpy as np

from fapcore._compile.terms import Terms
from fapcore._compile.variables import Variables
from fapcore._model.ticks import Array

NEAR = -1  # the reach of a term that covers at most the adjacent channel
# Each measured width is a pass over the spectrum, so a long one gets fewer: milliseconds in all.
_MEASURED_STEPS, _MEASURED_GAPS = 256, 2**23


def find_reaches(terms: Terms, spectrum: Array, spacing: int, variables: Variables) -> Array:
    """For each term, the most columns that its distance covers on one side, or `NEAR`."""
    reach = np.searchsorted(_narrowest_widths(spectrum), terms.distance).astype(np.int32)
    gaps = np.diff(spectrum)
    near = terms.distance <= gaps[gaps > spacing].min(initial=2 * spacing)
    merged = variables.layout > 0
    if merged.any():  # their values are not in the spectrum's order
        on_merged = merged[terms.a] | merged[terms.b]
        reach[on_merged] = variables.columns.shape[1]
        near &= ~on_merged
    reach[near] = NEAR
    return reach


def _narrowest_widths(spectrum: Array) -> Array:
    """Entry r - 1 is the least width of r steps along the spectrum, or a lower bound on it."""
    steps, gaps = np.arange(1, len(spectrum)), np.diff(spectrum)
    if (gaps == gaps[:1]).all():
        return np.asarray(steps * gaps)
    measured = min(len(steps), max(min(_MEASURED_STEPS, _MEASURED_GAPS // len(steps)), 1))
    least = np.array([0, *((spectrum[r:] - spectrum[:-r]).min() for r in steps[:measured])])
    whole_runs, rest = np.divmod(steps, measured)
    return np.asarray(whole_runs * least[measured] + least[rest])
