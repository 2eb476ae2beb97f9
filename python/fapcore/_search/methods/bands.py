"""Cutting the spectrum into bands, and which variable is in which.

A merged variable, such as a duplex pair, is in the band of its first link; its other links
follow wherever their exact gaps put them.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

_MOST_BANDS = 256


@dataclass(frozen=True)
class Bands:
    """Band p is the spectrum's columns from `borders[p]` up to `borders[p + 1]`; none is empty."""

    compiled: CompiledProblem
    borders: Array

    def __len__(self) -> int:
        return len(self.borders) - 1

    @cached_property
    def _cuts(self) -> Array:
        """The borders as values (layouts, bands + 1), by the first link of each layout's group."""
        variables = self.compiled.variables
        lead = np.zeros(len(variables.columns), np.intp)
        lead[variables.layout] = variables.lead_layout[variables.var_of]
        rows = variables.columns[lead]
        return np.array([np.searchsorted(row[row >= 0], self.borders) for row in rows], np.int32)

    @cached_property
    def extent(self) -> Array:
        """The lowest and highest frequency of a layout in each band (layouts, bands, 2)."""
        extent = np.zeros((len(self._cuts), len(self), 2), np.int64)
        for ticks, cuts, ranges in zip(self.compiled.ticks, self._cuts, extent, strict=True):
            for band in np.flatnonzero(np.diff(cuts)):
                inside = ticks[cuts[band] : cuts[band + 1]]
                ranges[band] = inside.min(), inside.max()
        return extent

    def usable(self) -> Array:
        """Whether each variable's domain reaches into each band (variables, bands)."""
        variables = self.compiled.variables
        usable = np.zeros((self.compiled.size, len(self)), np.uint8)
        for layout in np.unique(variables.lead_layout):
            rows, cuts = np.flatnonzero(variables.lead_layout == layout), self._cuts[layout]
            for band in range(len(self)):
                usable[rows, band] = variables.allowed[rows, cuts[band] : cuts[band + 1]].any(
                    axis=1
                )
        return usable

    def holding(self, values: Array) -> Array:
        """The band of each variable's value."""
        columns = _lead_columns(self.compiled, values)
        return np.searchsorted(self.borders, columns, "right").astype(np.int32) - 1

    def confine(self, state: State, band: Array) -> None:
        """Keep each variable inside its `band`."""
        layout = self.compiled.variables.lead_layout
        state.confine(self._cuts[layout, band], self._cuts[layout, band + 1])


def release(state: State, compiled: CompiledProblem) -> None:
    """Let every variable use its whole domain again."""
    state.confine(np.zeros(compiled.size, np.int32), compiled.variables.values)


def split_spectrum(compiled: CompiledProblem, count: int, split: str) -> Bands:
    """Up to `count` bands of about equal ``"count"`` or ``"width"``."""
    spectrum = compiled.spectrum
    count = min(count, len(spectrum), _MOST_BANDS)
    if split == "count":
        inner = np.arange(1, count) * len(spectrum) // count
    else:
        inner = np.searchsorted(spectrum, np.arange(1, count) * (spectrum[-1] / count))
    return _between(compiled, inner)


def rebalance(bands: Bands, values: Array) -> Bands:
    """Shift the borders until the bands hold about equally many variables."""
    compiled = bands.compiled
    below = np.bincount(_lead_columns(compiled, values), minlength=len(compiled.spectrum)).cumsum()
    wanted = np.arange(1, len(bands)) * compiled.size / len(bands)
    return _between(compiled, 1 + np.array([np.abs(below - n).argmin() for n in wanted], np.intp))


def _between(compiled: CompiledProblem, inner: Array) -> Bands:
    return Bands(compiled, np.unique(np.concatenate([[0], inner, [len(compiled.spectrum)]])))


def _lead_columns(compiled: CompiledProblem, values: Array) -> Array:
    return np.asarray(compiled.variables.columns[compiled.variables.lead_layout, values])
