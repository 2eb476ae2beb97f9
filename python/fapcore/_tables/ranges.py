"""Frequencies and ranges of them, as cells and options spell them: 470.1, 1-13, 470:471:25kHz."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fapcore._files.ledger import Band
from fapcore._files.source import Source
from fapcore._model.limits import LIMITS, check_size
from fapcore._model.ticks import Array, distinct, to_ticks
from fapcore._tables import units
from fapcore._tables.grid import Column
from fapcore._tables.measures import HIGHEST_MHZ, Measured, measure, unit_of
from fapcore._tables.numbers import is_number, readings
from fapcore._tables.units import FREQUENCY, MHZ, Unit

Parts = tuple[str, str, str]  # low, high and step; the last two may be empty

_TO = r"\s*(?::|\.{2,3}|…|[\u2013\u2014~]|(?<![eE])-|\bto\b)\s*"
_BY = r"\s*(?::|/|@|,?\s*\b(?:step|by|every)\b)\s*"
_RANGE = re.compile(rf"(.+?){_TO}(.+?)(?:{_BY}(.+))?", re.IGNORECASE)
_SIGN_OF_A_RANGE = re.compile(r"[:…\u2013\u2014~]|\.\.|[^\neE]-|to", re.IGNORECASE)
_LONGEST = 100  # characters of a cell that may be a range
_FAR = 20  # times beyond the band, at which a frequency is more likely a slip than another service
_NOISE = 1e-12  # relative; a conversion of units leaves far less, and no raster is so fine


def parts_of(word: str) -> Parts:
    """The low end, high end and step of a range. Anything else comes back as a low end."""
    found = _RANGE.fullmatch(word) if len(word) <= _LONGEST else None
    if found and all(is_quantity(part) for part in found.groups() if part):
        return found[1], found[2], found[3] or ""
    return word, "", ""


def is_quantity(word: str) -> bool:
    """Whether `word` is a number, with or without a unit."""
    return is_number(units.split_cell(word)[0])


def split_lists(cells: Column, commas_part: bool = False) -> tuple[Column, Array]:
    """Cells such as "1, 6, 11" as one entry each, and the row that each came from.

    If `commas_part`, as where lists are expected, 1,6 is two numbers unless the file's decimal
    mark may be a comma.
    """
    grid = cells.grid
    has_commas = grid.source.decimal == "," or "," in grid.marks or grid.delimiter == ";"
    if not re.search(r"[,;|\s]", "".join(cells.distinct[1])):
        return cells, np.arange(len(cells))
    lists = {word: entries_of(word, commas_part and not has_commas) for word in cells.distinct[1]}
    entries = [lists[word] for word in cells.texts()]
    row = np.repeat(np.arange(len(cells)), [len(listed) for listed in entries])
    return cells[row].retyped([entry for listed in entries for entry in listed]), row


def entries_of(word: str, commas_part: bool) -> list[str]:
    """The frequencies and ranges that one cell lists."""

    def is_entry(text: str) -> bool:
        return is_quantity(parts_of(text)[0])

    parts = word.split(",")
    is_list = commas_part or all(parts_of(part)[1] for part in parts)
    has_thousands = any(re.match(r"0\d\d", part) for part in parts[1:])
    if is_entry(word) and (has_thousands or not is_list or not all(map(is_entry, parts))):
        return [word]
    for parting in r"[;|\n]|,\s", r"[;|\n,]", r"[;|\s]|,\s":
        entries = list(filter(None, map(str.strip, re.split(parting, word.strip("[]{}")))))
        if entries and entries != [word] and all(map(is_entry, entries)):
            return entries
    return [word]


@dataclass(frozen=True)
class Ranges:
    """A frequency or a range for each of some cells. The `step` is 0 where none is given."""

    cells: Column
    low: Array
    high: Array
    step: Array
    unit: Unit | None

    def __getitem__(self, rows: Array) -> Ranges:
        return Ranges(self.cells[rows], self.low[rows], self.high[rows], self.step[rows], self.unit)

    def listed(self, offered: Array | None = None) -> tuple[Array, Array]:
        """Every frequency, with its row. A range with no step takes all `offered` within it."""
        rows = np.flatnonzero(self.high > self.low)
        singles = np.flatnonzero(self.high == self.low)
        runs, total, checked = [self.low[singles]], 0, 0
        for row in rows.tolist():
            is_part = offered is not None and not self.step[row]
            runs.append(self._among(row, offered) if is_part else self._stepped(row))
            total += len(runs[-1])
            check_size("domain entries", 8 * total)  # each is a float until it becomes a flag
            if total > 2 * checked + LIMITS["frequencies"]:  # ranges that overlap count once
                check_size("frequencies", len(distinct(np.concatenate(runs))))
                checked = total
        row_of = np.concatenate([singles, np.repeat(rows, [len(run) for run in runs[1:]])])
        return np.concatenate(runs), row_of.astype(np.intp)

    def _among(self, row: int, frequencies: Any) -> Array:
        """Those of the frequencies that lie between a row's ends."""
        low, high, margin = self.low[row], self.high[row], _NOISE * abs(self.high[row])
        inside: Array = frequencies[(frequencies >= low - margin) & (frequencies <= high + margin)]
        return inside

    def _stepped(self, row: int) -> Array:
        given = np.array([self.low[row], self.high[row], self.step[row] or 1])
        ticks, decimals = to_ticks(given, "frequency")
        low, high, step = ticks.tolist()
        if not self.step[row]:
            self._allow_step_of_one(row, whole=(high - low) % step == 0)
        check_size("frequencies", (high - low) // step + 1)
        stepped: Array = np.arange(low, high + 1, step) / 10**decimals
        return stepped

    def _allow_step_of_one(self, row: int, whole: bool) -> None:
        grid, line = self.cells.grid, self.cells.line[row]
        span = f"{self.low[row]:.13g}:{self.high[row]:.13g}"
        advice = f"add one, as in {span}:0.025 or in a column headed 'step'"
        if not line:  # an option, whose step is 1 unless it says otherwise
            return
        if not whole:
            raise grid.error(f"the range {span} has no step; {advice}", line)
        is_spelt_out = ":" in self.cells[row : row + 1].texts()[0] and self.unit is None
        if is_spelt_out and grid.source.ledger.notes.get("format") == "network":
            grid.source.note("assumed", "a range with no step goes by 1")
        elif self.unit != units.CHANNELS:
            grid.source.doubt(f"the range {span} has no step, so 1 is assumed; {advice}")


def read_ranges(cells: Column, target: Unit | None = None) -> Ranges:
    """Cells that are all filled, in the `target` unit or else in their own."""
    unit = header_unit(cells.title)
    if _SIGN_OF_A_RANGE.search("\n".join(cells.distinct[1])):
        rows = [with_unit(parts_of(word), unit) for word in cells.texts()]
        return ranges_of(cells, rows, target)
    values = measure(cells if unit else cells.titled(""), "frequency", signed=True)
    unit = _unit([values], target)
    low = values.to(unit)
    return Ranges(cells, low, low, np.zeros(len(low)), unit)


def ranges_of(cells: Column, rows: list[Parts], target: Unit | None = None) -> Ranges:
    """The ranges that have these parts, one for each of `cells`."""
    rows, cells = [_sharing_units(cells.grid.source, *parts) for parts in rows], cells.titled("")
    lows = cells.retyped([low for low, _, _ in rows])
    highs = cells.retyped([high or low for low, high, _ in rows])
    steps = cells.retyped([step for _, _, step in rows])
    for column in lows, highs, steps:
        column.retyped([units.split_cell(word)[0] for word in column.texts()]).note_marks()
    ends = [measure(column, "frequency", signed=True) for column in (lows, highs)]
    unit = _unit(ends, target)
    low, high = (end.to(unit) for end in ends)
    step = np.zeros(len(cells))
    step[steps.given] = measure(steps[steps.given], "step").to(unit)
    cells.refuse(high < low, "the range at {} falls; put its low end first")
    cells.refuse(steps.given & (step == 0) & (high > low), "the range at {} has a step of 0")
    return Ranges(cells, low, high, step, unit)


def with_unit(parts: Parts, unit: Unit | None) -> Parts:
    """The parts, with the header's `unit` on them unless the cell has one on an end."""
    if unit is None or any(units.split_cell(end)[1] for end in parts[:2]):
        return parts
    low, high, step = (in_unit(part, unit) for part in parts)
    return low, high, step


def in_unit(word: str, unit: Unit | None) -> str:
    """A plain number with `unit` after it; any other word as it is."""
    return f"{word} {unit.name}" if unit and is_number(word) else word


def _sharing_units(source: Source, low: str, high: str, step: str) -> Parts:
    """In "470-471 MHz", the one unit is that of all the parts."""
    unit = units.split_cell(high)[1] or units.split_cell(low)[1]
    if unit is None and (of_step := units.split_cell(step)[1]) and is_number(high):
        unit = _unit_of_ends(source, low, high, step, of_step)
    return in_unit(low, unit), in_unit(high, unit), in_unit(step, unit)


def _unit_of_ends(source: Source, low: str, high: str, step: str, of_step: Unit) -> Unit:
    """People write 470:471:25kHz for ends in MHz, but 470000:471000:25kHz for ends in kHz."""
    first, last, size = (
        min(readings(units.split_cell(word)[0]).values(), default=0) for word in (low, high, step)
    )
    if of_step.quantity != FREQUENCY or of_step.size >= MHZ.size or last > HIGHEST_MHZ:
        return of_step
    source.note("assumed", "the ends of a range are in MHz")
    if size <= last - first:
        source.doubt(
            f"the ends of {low}:{high}:{step} are taken to be in MHz; to say which is meant, "
            f"write {low}:{high}MHz:{step} or {low}:{high}{of_step.name}:{step}"
        )
    return MHZ


def _unit(ends: list[Measured], target: Unit | None) -> Unit | None:
    if target is not None and target.quantity == FREQUENCY:
        return target
    stated = next(filter(None, (end.usual_unit() for end in ends)), None)
    are_whole = all((end.values == np.rint(end.values)).all() for end in ends)
    return stated or (units.CHANNELS if units.CHANNELS in ends[0].stated and are_whole else None)


def header_unit(title: str) -> Unit | None:
    """The unit that the header of some frequencies states. "Channel frequency" states none."""
    unit = units.in_header(title)
    return None if unit == units.CHANNELS and re.search("(?i)fre?q|cent[er]{2}", title) else unit


def joined(numbers: Column, unit_cells: Column) -> Column:
    """Numbers and their units as one column. A number that has a unit already keeps it."""
    pairs = zip(numbers.texts(), unit_cells.texts(), strict=True)
    return numbers.retyped([f"{n} {u}".strip() if n[-1:].isdigit() else n for n, u in pairs])


def in_units(cells: Column, usual: str = "") -> list[str]:
    """The cells' words, each plain number with its header's unit unless that is the `usual`'s."""
    unit = header_unit(cells.title)
    return [in_unit(word, None if unit == header_unit(usual) else unit) for word in cells.texts()]


def is_among(frequencies: Array, others: Array) -> Array:
    """Which frequencies are among the others, but for the noise that a change of unit leaves."""
    others, slack = np.sort(others), np.abs(frequencies) * _NOISE
    below = np.searchsorted(others, frequencies - slack)
    return np.asarray(below < np.searchsorted(others, frequencies + slack, "right"))


def spelt_ranges(low: Column, high: Column, step: Column) -> Column:
    """Three columns as one of ranges, as a cell spells them. A row with no end is one frequency."""
    high.refuse(high.given & ~low.given, "the range up to {} has no start; fill it in")
    for cells in low, high, step:
        cells.refuse(cells.given & ~cells.where(is_quantity), "{} is no frequency; correct it")
    title = low.title if header_unit(low.title) == header_unit(high.title) else ""
    rows = zip(*(in_units(cells, title) for cells in (low, high, step)), strict=True)
    texts = [f"{a} to {b}" + f" step {by}" * bool(by) if b else a for a, b, by in rows]
    return low.retyped(texts).titled(title)


def with_steps(cells: Column, step: Column) -> Column:
    """The ranges that have no step of their own, with that of their row."""

    def stepped(entry: str, by: str) -> str:
        _, high, own = parts_of(entry)
        return f"{entry} step {by}" if by and high and not own else entry

    rows = zip(cells.texts(), in_units(step), strict=True)
    lists = ([stepped(entry, by) for entry in entries_of(word, False)] for word, by in rows)
    return cells.retyped(list(map("; ".join, lists)))


def read_frequencies(cells: Column, *, count: bool = True, doubts: bool = True) -> Ranges:
    """Filled cells of a table about something else, in the problem's unit.

    If they `count` for the problem, the first unit that they state becomes its own, and there are
    `doubts` about any that lie far outside its band.
    """
    source, stated = cells.grid.source, header_unit(cells.title)
    target = unit_of(source)
    ranges = read_ranges(cells, target)
    if target is None and ranges.unit and count:
        source.note("unit", ranges.unit.name)
        if source.ledger.band and ranges.unit != units.CHANNELS:
            source.note("assumed", f"the frequencies are in {ranges.unit.name}")
    elif target and len(cells) and stated and stated.quantity != target.quantity and count:
        source.doubt(
            f"the column {cells.title!r} cannot be converted to {target.name}, so its numbers are "
            f"taken as they stand; give them in {target.name}"
        )
    return near_the_band(ranges, target, doubts and count)


def band_of(frequencies: Array, unit: Unit | None) -> Band | None:
    """From the lowest of these to the highest."""
    name = unit.name if unit else ""
    return (
        Band(float(frequencies.min()), float(frequencies.max()), name) if len(frequencies) else None
    )


def near_the_band(ranges: Ranges, unit: Unit | None, doubts: bool) -> Ranges:
    """The ranges, with any that were typed in another unit than the band's brought into it."""
    cells, band = ranges.cells, ranges.cells.grid.source.ledger.band
    band = band or (Band(0, HIGHEST_MHZ / _FAR) if unit == MHZ else None)
    if band is None or not len(cells) or band.high <= 0:
        return ranges
    is_far = (ranges.low > _FAR * band.high) | ((ranges.high < band.low / _FAR) & (ranges.high > 0))
    if not is_far.any():
        return ranges
    is_far &= ~cells.where(lambda word: re.search("(?i)hz", "".join(parts_of(word)[:2])))
    for other in units.HERTZ[::-1] if unit in units.HERTZ else ():
        parts = np.array([ranges.low, ranges.high, ranges.step])
        low, high, _ = converted = units.convert(parts, other, unit or MHZ)
        lands = is_far & (low <= 2 * band.high) & (high >= band.low / 2)
        guess = f"is far outside the band, so it is taken to be in {other.name}"
        cells.doubt(lands, f"{{}} {guess}; write its unit after it")
        low, high, step = np.where(lands, converted, parts)
        ranges, is_far = replace(ranges, low=low, high=high, step=step), is_far & ~lands
    cells.doubt(
        is_far & doubts,
        f"{{}} is far outside the frequencies on offer, {band.low:.13g} to {band.high:.13g}, and "
        "is taken as it stands; correct it, or write its unit after it",
    )
    return ranges
