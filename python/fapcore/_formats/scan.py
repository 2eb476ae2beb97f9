"""Spectrum scans, which go with a problem of any format, as channels that are blocked or priced."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fapcore._errors import InputError, check_number
from fapcore._files.source import Source, is_open_file
from fapcore._formats.narrowing import (
    fixed_columns,
    frequency_runs,
    name_links,
    raster_of,
    with_domains,
)
from fapcore._formats.options import Options
from fapcore._formats.scan_points import Sweep, is_scan, read_sweeps, scan_in
from fapcore._model.arrays import Arrays
from fapcore._model.families.noise import Noise, SharedNoise
from fapcore._model.frames import is_frame
from fapcore._model.instance import Instance, arrays_of, details_of, with_arrays
from fapcore._model.origins import Origins
from fapcore._model.ticks import MAX_DECIMALS, MAX_TICKS, Array, to_ticks
from fapcore._tables import memory, units
from fapcore._tables.grid import Grid
from fapcore._tables.measures import unit_of

_UNIT_RATIOS = (1, 1e-3, 1e-6, 1e-9, 1e3, 1e6, 1e9)  # that are tried where a unit is not stated
_HIGHEST_CHANNEL = 300  # whole numbers below this, with no unit, are seldom frequencies
_TOUCH = 1e-6  # of a channel's width: an overlap this small is rounding
_LEVEL_DECIMALS = 6  # of a difference in dB, to drop the noise of the subtraction
_WEIGHT_DIGITS = 15  # of the heaviest weight with its decimals, which leaves room for their sum


class _Heard(NamedTuple):
    """What the `links` of one width hear on each frequency of the spectrum."""

    links: Array
    level: Array  # minus infinity where no scan reaches
    origin: Array


def with_scans_apart(source: Source, options: Options) -> Options:
    """The options, with the scans that the noise option gives moved to `scans`."""
    given, scans, tables = options.noise, [], []
    is_several = isinstance(given, list | tuple) and all(map(_is_file_or_frame, given))
    for noise in given if is_several else [given] * (given is not None):
        scan = None
        if is_open_file(noise) or (isinstance(noise, str | os.PathLike) and Path(noise).exists()):
            scan = scan_in(noise := source.open(noise))  # a stream can be read only once
        elif memory.is_table(noise) and is_scan(grid := memory.grid_of(noise, "noise", source)):
            scan = grid
        scans += [] if scan is None else [scan]
        tables += [noise] if scan is None else []
    if len(tables) > 1:
        raise InputError(
            "the noise option takes any number of scans, but one table; join the tables"
        )
    return replace(options, noise=tables[0] if tables else None, scans=scans)


def _is_file_or_frame(noise: Any) -> bool:
    return isinstance(noise, str | os.PathLike) or is_open_file(noise) or is_frame(noise)


def under_scans(problem: Instance, source: Source, options: Options) -> Instance:
    """The problem under the options' scans, of which the loudest counts on each channel.

    A channel above the threshold is blocked, or costs the price for each dB above it. With no
    threshold, each costs its level in milliwatts. Fixed links are left alone: a scan may well
    have heard those very links.
    """
    threshold, price, arrays = options.noise_threshold, options.noise_price, arrays_of(problem)
    _check_settings(threshold, price, bool(options.scans))
    if not options.scans:
        return problem
    sweeps, origins = _all_sweeps(problem, source, options.scans)
    if not (raster := raster_of(arrays)).any():
        return problem
    heard = _hear(problem, source, sweeps, raster)
    loudest = np.max([np.full(len(raster), -np.inf), *(part.level for part in heard)], axis=0)
    if (unheard := raster & np.isinf(loudest)).any():
        options.scans[0].doubt(
            f"the scan does not cover {unheard.sum():,} of the {raster.sum():,} frequencies "
            f"({frequency_runs(arrays, unheard)}); they are taken to be quiet: add a scan of them, "
            "or leave them out with --frequencies"
        )
    if threshold is None:
        source.note("scan", "each frequency costs its level in mW, for want of a threshold")
        return _priced(problem, source, heard, [10 ** (part.level / 10) for part in heard], origins)
    loud = raster & (loudest > threshold)
    fate = "blocked" if price is None else f"priced at {price:g} a dB"
    summary = f"{loud.sum():,} of {raster.sum():,} frequencies are above {threshold:g} dBm"
    source.note("scan", f"{summary}, and {fate}")
    if price is None:
        return _blocked(problem, heard, threshold)
    excess = [(part.level - threshold).clip(min=0).round(_LEVEL_DECIMALS) for part in heard]
    return _priced(problem, source, heard, [price * above for above in excess], origins)


def _check_settings(threshold: float | None, price: float | None, has_scan: bool) -> None:
    if not has_scan and (threshold is not None or price is not None):
        raise InputError(
            "the options noise_threshold and noise_price concern a scan, and there is none; give "
            "one with the noise option, as frequencies and levels in dBm"
        )
    if threshold is not None:
        check_number("noise_threshold", threshold)
    if price is not None:
        check_number("noise_price", price, above=0)
        if threshold is None:
            raise InputError("noise_price is charged above a level; give noise_threshold too")


def _all_sweeps(
    problem: Instance, source: Source, scans: list[Grid]
) -> tuple[list[Sweep], Origins]:
    """The sweeps in the problem's unit, with origins for their lines."""
    found, origins = [], arrays_of(problem).origins
    for grid in scans:
        sweeps, unit = read_sweeps(grid)
        if not problem.frequencies:
            raise grid.error("a scan needs frequencies on offer; give them, as in 470:478:0.025MHz")
        name = grid.source.path.name if grid.sheet is None else grid.sheet
        source.note("scan", f"{name}, {sum(len(sweep.line) for sweep in sweeps):,} points")
        origins, start = origins.with_table(name, int(grid.line[-1]))
        ratio = _ratio(sweeps, unit, problem, grid)
        found += [Sweep(f * ratio, dbm, at + start, reach * ratio) for f, dbm, at, reach in sweeps]
    return found, origins


def _ratio(sweeps: list[Sweep], unit: units.Unit | None, problem: Instance, grid: Grid) -> float:
    """The scan's unit in the problem's. One that is not stated puts the most points in the band."""
    own = unit_of(grid.source) or units.named(problem.unit or "")
    low, high = problem.frequencies[0], problem.frequencies[-1]
    points = np.concatenate([sweep.frequency for sweep in sweeps])
    reach = max(sweep.reach for sweep in sweeps)
    stated = [float(unit.size / own.size)] if unit and own in units.HERTZ else []

    def merit(ratio: float) -> tuple[int, bool]:
        inside = np.count_nonzero((points * ratio >= low) & (points * ratio <= high))
        return int(inside), reach * ratio < high  # a step as large as that measures nothing

    first, last = points.min() - reach, points.max() + reach
    overlaps = [r for r in stated or _UNIT_RATIOS if first * r <= high and last * r >= low]
    if not overlaps:
        raise grid.error(
            f"the scan runs from {points.min():.13g} to {points.max():.13g}, and the frequencies "
            f"on offer from {low:.13g} to {high:.13g}; give a scan of that band"
        )
    if (ratio := max(overlaps, key=merit)) != 1 and not stated:
        grid.source.note("assumed", f"1 in the scan is {ratio:g} in the frequencies' unit")
        if unit and high < _HIGHEST_CHANNEL and all(f % 1 == 0 for f in problem.frequencies):
            grid.doubt(
                f"the scan is in {unit.name} and the frequencies look like channel numbers, so it "
                "may not fit them; give both as channels, or both in a unit"
            )
    return ratio


def _hear(problem: Instance, source: Source, sweeps: list[Sweep], raster: Array) -> list[_Heard]:
    """For the free links of each width, the loudest point that reaches into each channel."""
    spectrum = np.array(problem.frequencies, float)
    gaps = np.diff(spectrum[raster])
    channel = float(gaps.min()) if len(gaps) else 0.0
    stated = details_of(problem).get("width", [None] * problem.num_links)
    if not all(stated):
        source.note("assumed", f"a link with no width hears {channel:.6g} of the scan")
    widths = np.array([width or channel for width in stated], float)
    free = np.setdiff1d(np.arange(problem.num_links), fixed_columns(arrays_of(problem))[0])
    heard = []
    for width in np.unique(widths[free]).tolist():
        by_sweep = np.array([_loudest(sweep, spectrum, width) for sweep in sweeps])
        level, origin = by_sweep[:, 0], by_sweep[:, 1].astype(int)
        loudest = level.argmax(axis=0), np.arange(len(spectrum))
        heard.append(_Heard(free[widths[free] == width], level[loudest], origin[loudest]))
    return heard


def _loudest(sweep: Sweep, spectrum: Array, width: float) -> tuple[Array, Array]:
    """A sweep's point must overlap the channel; a lone one counts on its very edge too."""
    half = width / 2 + sweep.reach + _TOUCH * (-sweep.reach or width or 1)
    first = np.searchsorted(sweep.frequency, spectrum - half)
    end = np.searchsorted(sweep.frequency, spectrum + half, "right")
    by_level = np.argsort(sweep.level, kind="stable")
    rank = np.append(np.argsort(by_level), 0)
    loudest = by_level[np.maximum.reduceat(rank, np.column_stack([first, end]).ravel())[::2]]
    return np.where(first < end, sweep.level[loudest], -np.inf), sweep.line[loudest]


def _blocked(problem: Instance, heard: list[_Heard], threshold: float) -> Instance:
    arrays = arrays_of(problem)
    domains, domain_of = [arrays.domains], arrays.domain_of.copy()
    for links, level, _ in heard:
        used, which = np.unique(arrays.domain_of[links], return_inverse=True)
        domain_of[links] = sum(map(len, domains)) + which
        domains.append(arrays.domains[used] & (level <= threshold))
    masks = np.vstack(domains)
    if len(stranded := np.flatnonzero(~np.asarray(masks.any(axis=1))[domain_of])):
        raise InputError(
            f"{name_links(problem, stranded)} left with no frequency at or below {threshold:g} "
            "dBm in the scan; raise the threshold, or price the loud ones with noise_price"
        )
    return with_domains(problem, masks, domain_of)


def _priced(
    problem: Instance, source: Source, heard: list[_Heard], prices: list[Array], origins: Origins
) -> Instance:
    """The problem with a row of noise for each run of frequencies at one price."""
    arrays, ticks = _on_one_scale(arrays_of(problem), np.array(prices), source)
    shared = []
    for (links, _, origin), price in zip(heard, ticks, strict=True):
        first = np.flatnonzero(np.diff(price, prepend=-1))
        last = np.append(first[1:], len(price)) - 1
        first, last = first[price[first] > 0], last[price[first] > 0]
        low, high = arrays.spectrum[first], arrays.spectrum[last]
        shared.append((links, Noise(first, low, high, price[first], origin=origin[first])))
    noise = SharedNoise.of(arrays.table(Noise), shared)
    return with_arrays(problem, replace(arrays.with_tables(noise), origins=origins))


def _on_one_scale(arrays: Arrays, prices: Array, source: Source) -> tuple[Arrays, Array]:
    """The arrays, and the prices as ticks of their weights, with as many decimals as fit."""
    heaviest = max(int(table.weight.max(initial=0)) for table in arrays.stated)
    own = heaviest / 10**arrays.weight_decimals
    room = _WEIGHT_DIGITS - math.ceil(math.log10(max(own, prices.max(initial=0), 1e-3)))
    try:
        ticks, places = to_ticks(prices.ravel(), "price of noise")
    except InputError:
        places = MAX_DECIMALS + 1
    if places > min(room, MAX_DECIMALS):
        places = max(min(room, MAX_DECIMALS), 0)
        ticks = np.rint(prices.ravel() * 10.0**places).clip(max=MAX_TICKS).astype(np.int64)
        source.note("converted", f"the scan's prices rounded to {places} decimals")
        if prices.any() and not ticks.any():
            source.doubt(
                "beside the other weights, the scan's prices round to 0; give --noise-threshold"
            )
    decimals = max(arrays.weight_decimals, places)
    if prices.max(initial=0) * 10.0**decimals >= MAX_TICKS:
        raise InputError(
            "the scan's prices would overflow beside the other weights; lower noise_price"
        )
    finer = 10 ** (decimals - arrays.weight_decimals)
    arrays = arrays.restated(
        lambda t: t.with_columns(weight=t.weight * finer), weight_decimals=decimals
    )
    return arrays, ticks.reshape(prices.shape) * 10 ** (decimals - places)
