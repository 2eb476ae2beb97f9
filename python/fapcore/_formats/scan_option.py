"""The noise option where it gives a spectrum scan, which goes with a problem of any format."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from fapcore._errors import InputError
from fapcore._files.source import Source, is_open_file
from fapcore._formats import scan, scan_points
from fapcore._formats.options import Options
from fapcore._model.instance import Instance
from fapcore._tables import memory
from fapcore._tables.grid import Grid


def scan_taken_out(
    options: Options, opened: Callable[[Any], Source]
) -> tuple[Options, Grid | None]:
    """The options without a scan and its settings, and that scan; None if there is none."""
    noise, grid = options.noise, None
    if is_open_file(noise) or (isinstance(noise, str | os.PathLike) and Path(noise).exists()):
        listing = opened(noise)
        if not scan.is_scan(listing):
            return replace(options, noise=listing), None  # a stream can be read only once
        grid = scan_points.grid_of(listing)
    elif memory.is_table(noise):
        grid = memory.grid_of(noise, "noise", {})
    if grid is None or not scan_points.is_scan_grid(grid):
        return options, None
    return replace(options, noise=None, noise_threshold=None, noise_price=None), grid


def under_scan(problem: Instance, source: Source, grid: Grid | None, options: Options) -> Instance:
    """The problem under the scan in `grid`, at the options' threshold and price."""
    threshold, price = options.noise_threshold, options.noise_price
    if grid is not None:
        return scan.with_scan_grid(problem, source, grid, threshold=threshold, price=price)
    if threshold is not None or price is not None:
        raise InputError(
            "the options noise_threshold and noise_price concern a scan, and there is none; give "
            "one with the noise option, as frequencies and levels in dBm"
        )
    return problem
