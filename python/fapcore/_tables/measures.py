"""Columns of numbers with units: frequencies and gaps, levels, and costs.

A problem has one unit, the frequencies'. It is kept as the ledger's "unit" note, which
`frequencies.offer` makes where they state one, so a reader calls that before `separations`.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import pairwise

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
_SMALLER = dict(pairwise(units.HERTZ[::-1]))
_WIDTHS_IN_A_CARRIER = 8  # a number that is fewer times its width is a channel's, and no frequency
_LOUDEST_DBM = 100  # ten megawatts
_TO_DBM = {"dBm": 0, "dBW": 30, "dBµV": -107}  # a voltage is taken across 50 ohms
_WATTS = re.compile(r"(?:^|[\d\s(\[_])([pnuµμm]?)W[)\]]?$")
_MILLIWATTS = {"": 1e3, "m": 1, "u": 1e-3, "µ": 1e-3, "μ": 1e-3, "n": 1e-6, "p": 1e-9}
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
                source.note("converted", f"{self.what} from {unit.name} to {target.name}")
        if target and bare.any() and self.stated.keys() - {target}:
            source.doubt(
                f"the {self.what} on line {self.cells.line[bare.argmax()]} has no unit, though "
                f"others have; it is taken to be in {target.name}"
            )
        return values

    def usual_unit(self) -> Unit | None:
        """The frequency unit that the cells state; MHz if they state several."""
        found = [unit for unit in self.stated if unit.quantity == FREQUENCY]
        return MHZ if len(found) > 1 else next(iter(found), None)


def measure(cells: Column, what: str, *, signed: bool = False) -> Measured:
    """Frequencies or gaps between them. A cell's own unit comes before the header's."""
    bare, stated = without_units(cells)
    if unit := units.in_header(cells.title):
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
    return replace(cells, grid=replace(cells.grid, words=bare)), stated


def unit_of(source: Source) -> Unit | None:
    """The unit of the problem in this file, as far as it is known yet."""
    return units.named(source.ledger.notes.get("unit", ""))


def separations(cells: Column, domains: list[Array] | None, what: str = "separation") -> Array:
    """Cells that are all filled, as gaps in the unit of `domains`, the frequencies on offer."""
    gaps, source, header = measure(cells, what), cells.grid.source, cells.title
    # In "Channel spacing", the word may be no unit at all.
    is_hint = units.in_header(header) == CHANNELS and not _PLAINLY_CHANNELS.search(header)
    if is_hint and (gaps.values != np.rint(gaps.values)).any():
        gaps = measure(cells.titled(""), what)
    stated, target = gaps.usual_unit(), unit_of(source)
    if stated and target == CHANNELS:
        warn_of_channel_numbers(source, stated)
        target = stated
    elif stated and target is None:
        target = _assumed_unit(gaps, stated, domains)
        source.note("unit", target.name)
    elif target and target != CHANNELS and len(cells) and not gaps.stated:
        source.note("assumed", f"the {what}s are in {target.name}")
    raster = _raster(gaps, domains) if CHANNELS in gaps.stated else 1
    if is_hint and raster != 1:
        source.doubt(
            f"the column {header!r} is taken to count channels of {raster:g}; to say which is "
            "meant, end its header in (channels) or in a unit such as (MHz)"
        )
    return gaps.to(target, raster)


def warn_of_channel_numbers(source: Source, stated: Unit) -> None:
    """Say what is assumed of separations in a unit, where the channels have none."""
    assumed = f"channels are 1 {stated.name} apart"
    source.note("assumed", assumed)
    source.doubt(
        f"the separations are in {stated.name}, but the channels are plain numbers, so it is "
        f"assumed that {assumed}; if not, give the frequencies, as in 470:471:0.025MHz"
    )


def _assumed_unit(gaps: Measured, stated: Unit, domains: list[Array] | None) -> Unit:
    """The unit of frequencies that state none: the separations', unless that cannot be."""
    source = gaps.cells.grid.source
    if domains is None:
        if stated == MHZ:
            source.note("assumed", "open channels are 1 MHz apart")
        else:
            warn_of_channel_numbers(source, stated)
        return stated
    spectrum, asked = np.concatenate(domains), gaps.values[gaps.values > 0]
    too_fine = channel_width(domains) * stated.size < _FINEST_RASTER_HZ
    too_narrow = len(asked) > 0 and 0 < np.ptp(spectrum) < asked.min()
    unit = MHZ if stated.size < MHZ.size and (too_fine or too_narrow) else stated
    while unit in _SMALLER and spectrum.max() * unit.size > HIGHEST_MHZ * MHZ.size:
        unit = _SMALLER[unit]
    source.note("assumed", f"the frequencies are in {unit.name}")
    is_whole = (spectrum == np.rint(spectrum)).all()
    are_low = spectrum.min() < _WIDTHS_IN_A_CARRIER * asked.max(initial=0)
    if gaps.what == "width" and is_whole and are_low:
        warn_of_channel_numbers(source, stated)
    elif gaps.stated.keys() != {MHZ} or unit != MHZ:
        source.doubt(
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
            source.doubt(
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
    source.note("converted", f"separation from channels, at {size} each")
    return width


def level_unit(cells: Column) -> str:
    """The unit of power that the header states, or else the first that a cell does; or ""."""
    stated = (word for word in cells.distinct[1] if word[-1:].isalpha())
    return next(filter(None, map(unit_of_level, (cells.title, *stated))), "")


def unit_of_level(text: str) -> str:
    """The unit of power in a header or a cell; or ""."""
    if watts := _WATTS.search(text):
        return f"{watts[1]}W"
    unit = units.in_header(text)
    return unit.name if unit and unit.quantity == units.LEVEL else ""


def levels(cells: Column, what: str = "level") -> Array:
    """Filled cells in dBm. A cell's unit comes before the column's, and plain dB stay as typed."""
    bare = cells.reworded(lambda word: re.sub(r"(?i)\s*(?:db.*|[pnuµμm]?w)$", "", word))
    values, usual = bare.numbers(what, signed=True), level_unit(cells)
    own = cells.convert(lambda words: [w[-1].isalpha() and unit_of_level(w) for w in words], object)
    for unit in filter(None, {stated or usual for stated in set(own.tolist())}):
        rows = (own == unit) | (~own.astype(bool) & (unit == usual))
        if unit.startswith("dB"):
            values[rows] += _TO_DBM.get(unit, 0)
        else:
            cells.refuse(rows & (values < 0), f"the {what} {{}} is a power, and cannot be negative")
            with np.errstate(divide="ignore"):
                values[rows] = 10 * np.log10(values[rows] * _MILLIWATTS[unit[:-1]])
        if unit not in ("dBm", "dB"):
            cells.grid.source.note("converted", f"{what} from {unit} to dBm")
    return values


def is_level(cells: Column) -> bool:
    """Whether a column of costs is one of powers, which `costs` brings to milliwatts."""
    unit = level_unit(cells)
    return unit != "" and (unit != "mW" or any(w[-1:].isalpha() for w in cells.distinct[1]))


def costs(cells: Column, what: str) -> Array:
    """Filled cells as numbers that can be added up: plain ones, shares, or levels as milliwatts."""
    if not is_level(cells):
        return shares(cells, what)
    if level_unit(cells) == "dB":
        raise cells.grid.error(
            f"the decibels under {cells.title!r} cannot be added up; give plain costs, or levels "
            "in dBm, dBW or dBµV",
            cells.line[0] if len(cells) else None,
        )
    in_dbm = levels(cells, what)
    cells.refuse(in_dbm > _LOUDEST_DBM, "a level of {} cannot be; is its minus sign missing?")
    cells.grid.source.note("converted", f"{what} from dBm to mW")
    return np.asarray(10 ** (in_dbm / 10))


def shares(cells: Column, what: str) -> Array:
    """Filled cells as numbers. 12% is 0.12, and so is 12 if only the header says per cent."""
    if "%" in "".join(cells.distinct[1]):
        values = cells.reworded(lambda word: word.removesuffix("%").rstrip()).numbers(what)
        is_percent = cells.where(lambda word: word.endswith("%"))
        if "%" in cells.title:
            cells.doubt(~is_percent & (values > 0), "{} is taken as it stands; give it a % too")
        return np.where(is_percent, values / 100, values)
    if "%" not in cells.title:
        return cells.numbers(what)
    cells.grid.source.note("converted", f"{what} from per cent to shares")
    return cells.numbers(what) / 100


def weights(cells: Column, what: str = "weight", default: float = 1) -> Array:
    """A column of weights, prices or priorities, which are plain numbers or shares."""
    if (unit := units.in_header(cells.title)) and unit.quantity == units.LEVEL:
        cells.doubt(
            cells.given,
            f"{{}} under {cells.title!r} is taken for a plain {what}, and not for decibels; give "
            "levels in the interference table, or take the unit out of the header",
        )
    values = np.full(len(cells), default, float)
    values[cells.given] = shares(cells[cells.given].titled(""), what)
    return values


def periods(cells: Column) -> Array:
    """The numbers modulo which two links must differ."""
    values = measure(cells, "modulo").to(unit_of(cells.grid.source))
    cells.refuse(values == 0, "the modulo is {}; it must be above 0, as 3 or 30 are")
    return values
