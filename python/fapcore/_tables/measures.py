"""Columns of frequencies and separations, brought to the one unit that a problem has.

That unit is the frequencies'. It is kept as the file's "unit" note, which `frequencies.offered`
makes where they state one, so a reader calls that before `separations`.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from fapcore._files.source import Source
from fapcore._model.spectrum import channel_width
from fapcore._model.ticks import Array, distinct
from fapcore._tables import units
from fapcore._tables.grid import Column
from fapcore._tables.units import CHANNELS, FREQUENCY, MHZ, Unit

_FINEST_RASTER_HZ = 100  # no radio service has its channels closer
HIGHEST_MHZ = 100_000  # a larger number with no unit is far more likely to be kHz or Hz
_PLAINLY_CHANNELS = re.compile(r"(?i)channels|chans|chs|arfcn|[(\[]\s*ch|[ _]ch$")
_HOW_TO_STATE = "state their unit, in their header or as in 470:471:0.025MHz"


@dataclass(frozen=True)
class Measured:
    """A column's numbers as typed, and the cells that each unit applies to."""

    cells: Column
    what: str
    values: Array
    stated: dict[Unit, Array]

    def to(self, target: Unit | None, raster: float = 1) -> Array:
        """The numbers in `target`. A channel counts as `raster`."""
        values, source = self.values.copy(), self.cells.grid.source
        bare = values != 0
        for unit, rows in self.stated.items():
            bare &= ~rows
            if unit == CHANNELS:
                values[rows] *= raster
            elif target and unit != target and unit.quantity == target.quantity:
                values[rows] = units.convert(values[rows], unit, target)
                add_note(source, "converted", f"{self.what} from {unit.name} to {target.name}")
        if target and bare.any() and self.stated.keys() - {target}:
            source.warn(
                f"the {self.what} on line {self.cells.line[bare.argmax()]} has no unit, though "
                f"others have; it is taken to be in {target.name}"
            )
        return values

    def usual_unit(self) -> Unit | None:
        """The frequency unit that the cells state; MHz if they state several."""
        found = [unit for unit in self.stated if unit.quantity == FREQUENCY]
        return MHZ if len(found) > 1 else next(iter(found), None)


def measure(cells: Column, what: str, header: str = "", *, signed: bool = False) -> Measured:
    """Frequencies or gaps between them. A cell's own unit comes before the header's."""
    bare, stated = without_units(cells)
    if unit := units.in_header(header):
        rest = ~np.any([np.zeros(len(cells), bool), *stated.values()], axis=0)
        if rest.any():
            stated[unit] = stated.get(unit, rest) | rest
    for unit, rows in stated.items():
        if unit.quantity != FREQUENCY and unit != CHANNELS:
            cells.refuse(
                rows,
                f"the {what} {{}} is in {unit.name}, which measures {unit.quantity}; "
                f"a {what} is in Hz, kHz, MHz, GHz or channels",
            )
    return Measured(cells, what, bare.numbers(what, signed=signed), stated)


def without_units(cells: Column) -> tuple[Column, dict[Unit, Array]]:
    """The cells without their units, and the cells that had each unit."""
    codes, words = cells.distinct
    found = {
        code: units.split_cell(word)
        for code, word in zip(codes.tolist(), words, strict=True)
        if not word[-1:].isdigit()
    }
    by_unit: dict[Unit, list[int]] = {}
    for code, (_, unit) in found.items():
        if unit:
            by_unit.setdefault(unit, []).append(code)
    if not by_unit:
        return cells, {}
    bare = list(cells.grid.words)
    for code, (number, _) in found.items():
        bare[code] = number
    stated = {unit: np.isin(cells.codes, group) for unit, group in by_unit.items()}
    return Column(replace(cells.grid, words=bare), cells.codes, cells.line), stated


def unit_of(source: Source) -> Unit | None:
    """The unit of the problem in this file, as far as it is known yet."""
    return units.named(source.notes.get("unit", ""))


def add_note(source: Source, what: str, how: str) -> None:
    """Add to a note on how the file was read."""
    earlier = source.notes.get(what)
    if not earlier or how not in earlier:
        source.note(what, f"{earlier}; {how}" if earlier else how)


def separations(
    cells: Column, header: str, domains: list[Array] | None, what: str = "separation"
) -> Array:
    """Cells that are all filled, as gaps in the unit of `domains`, the frequencies on offer."""
    gaps, source = measure(cells, what, header), cells.grid.source
    # In "Channel spacing", the word may be no unit at all.
    is_hint = units.in_header(header) == CHANNELS and not _PLAINLY_CHANNELS.search(header)
    if is_hint and (gaps.values != np.rint(gaps.values)).any():
        gaps = measure(cells, what)
    stated, target = gaps.usual_unit(), unit_of(source)
    if stated and target == CHANNELS:
        warn_of_channel_numbers(source, stated)
        target = stated
    elif stated and target is None:
        target = _assumed_unit(gaps, stated, domains)
        source.note("unit", target.name)
    elif target and target != CHANNELS and len(cells) and not gaps.stated:
        add_note(source, "assumed", f"the {what}s are in {target.name}")
    raster = _raster(gaps, domains) if CHANNELS in gaps.stated else 1
    if is_hint and raster != 1:
        source.warn(
            f"the column {header!r} is taken to count channels of {raster:g}; to say which is "
            "meant, end its header in (channels) or in a unit such as (MHz)"
        )
    return gaps.to(target, raster)


def warn_of_channel_numbers(source: Source, stated: Unit) -> None:
    """Say what is assumed of separations in a unit, where the channels have none."""
    assumed = f"channels are 1 {stated.name} apart"
    add_note(source, "assumed", assumed)
    source.warn(
        f"the separations are in {stated.name}, but the channels are plain numbers, so it is "
        f"assumed that {assumed}; if not, give the frequencies, as in 470:471:0.025MHz"
    )


def _assumed_unit(gaps: Measured, stated: Unit, domains: list[Array] | None) -> Unit:
    """The unit of frequencies that state none: the separations', unless that cannot be."""
    source = gaps.cells.grid.source
    if domains is None:
        if stated == MHZ:
            add_note(source, "assumed", "open channels are 1 MHz apart")
        else:
            warn_of_channel_numbers(source, stated)
        return stated
    spectrum, asked = np.concatenate(domains), gaps.values[gaps.values > 0]
    too_fine = channel_width(domains) * stated.size < _FINEST_RASTER_HZ
    too_narrow = len(asked) > 0 and 0 < np.ptp(spectrum) < asked.min()
    unit = MHZ if stated.size < MHZ.size and (too_fine or too_narrow) else stated
    add_note(source, "assumed", f"the frequencies are in {unit.name}")
    if gaps.stated.keys() != {MHZ} or spectrum.max() > HIGHEST_MHZ:
        source.warn(
            f"the separations state a unit and the frequencies do not, so these are taken to be "
            f"in {unit.name}; {_HOW_TO_STATE}"
        )
    return unit


def _raster(gaps: Measured, domains: list[Array] | None) -> float:
    """What a separation of one channel comes to."""
    source, width = gaps.cells.grid.source, channel_width(domains)
    unit = unit_of(source)
    if domains is None or unit == CHANNELS:
        return 1
    spectrum = distinct(np.concatenate(domains))
    if unit is None and (spectrum == np.rint(spectrum)).all():
        if width != 1:
            source.warn(
                "the separations are in channels, and the frequencies are taken to be channel "
                f"numbers; if they are not, {_HOW_TO_STATE}"
            )
        return 1
    steps = np.diff(spectrum) / width
    if len(steps) and np.isclose(steps, 1).mean() < 0.5:  # a raster may have holes, but not mostly
        gaps.cells.refuse(
            gaps.stated[CHANNELS],
            "the separation {} is in channels, but the frequencies are not evenly spaced, so a "
            f"channel has no one width; give the separations in {(unit or MHZ).name}",
        )
    size = f"{width:g} {unit.name}" if unit else f"{width:g}"
    add_note(source, "converted", f"separation from channels, at {size} each")
    return width
