"""The frequencies on offer: a count of channels, a range, or a list in a file or a sheet."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fapcore._errors import InputError, check_whole
from fapcore._files.ledger import Band
from fapcore._files.source import FileError, Source, is_open_file, naming, suffix_of
from fapcore._formats.options import Options
from fapcore._model.assemble import as_frequencies
from fapcore._model.spectrum import LEAST_SPACING, channel_width, draw_frequencies
from fapcore._model.ticks import Array, distinct
from fapcore._tables import captions, units, workbook
from fapcore._tables.grid import Column, Grid
from fapcore._tables.kinds import NO, YES
from fapcore._tables.layouts import FREQUENCIES
from fapcore._tables.matcher import Matcher
from fapcore._tables.memory import grid_of, is_table
from fapcore._tables.numbers import is_number
from fapcore._tables.ranges import (
    Ranges,
    band_of,
    in_units,
    is_among,
    is_quantity,
    parts_of,
    ranges_of,
    read_ranges,
    spelt_ranges,
    split_lists,
    with_steps,
)
from fapcore._tables.split import skip_titles, split, split_table, without_comments
from fapcore._tables.table import Table
from fapcore._tables.units import CHANNELS, Unit
from fapcore._tables.vocabulary import Fit

_RANGES = re.compile(r"(?=\D*\d)(?:[\d\s.,:e+\u2013-]|(?<=\d)\s*[kmg]?hz)+", re.IGNORECASE)
DRAW_SEED = 1998
_STRAY = 100  # times the next highest, at which a frequency is more likely in another unit
_FREE = (
    *("available", "free", "ok", "usable", "allowed", "permitted", "clear", "open", "vacant"),
    *("unused", "enabled", "on", "active", "licensed"),
)
_TAKEN = (
    *("unavailable", "not available", "blocked", "barred", "reserved", "excluded", "forbidden"),
    *("prohibited", "not allowed", "occupied", "busy", "taken", "withdrawn", "do not use"),
    *("in use", "used", "unusable", "disabled", "off", "inactive", "closed"),
)
# The spaces inside "470 MHz" and "470 - 471", which do not part two frequencies.
_INNER_SPACE = re.compile(r"(?i) (?=[kmg]?hz\b)| (?=[-\u2013:] )|(?<= [-\u2013:]) ")


def offered(source: Source, options: Options) -> list[Array] | None:
    """The one domain that the options, or else a workbook's own sheet, give every link."""
    listing = given_list(source, options)
    return None if listing is None else [offer(source, listing)]


def offer(source: Source, listing: Listing) -> Array:
    """A list's frequencies, whose unit and band become the problem's."""
    if listing.unit:
        source.note("unit", listing.unit.name)
    source.ledger.band = listing.band
    return listing.listed()


def given_list(source: Source, options: Options) -> Listing | None:
    """The list that the options give, or else a workbook's own sheet."""
    given = options.frequencies
    if options.channels is not None:
        if given is not None:
            raise InputError("give either channels or frequencies, not both")
        check_whole("channels", options.channels, least=1)
        return Listing(as_frequencies(range(1, int(options.channels) + 1)), CHANNELS)
    if (sheet := frequency_sheet(source, options)) is not None:
        source.note("frequencies", f"sheet {sheet}")
        return read_grid(workbook.read_sheet(source, sheet))
    if given is None:
        return None
    if isinstance(given, str) and _RANGES.fullmatch(given):
        return _from_ranges(source, given)
    if isinstance(given, str | os.PathLike) or is_open_file(given):
        return list_in_file(replace(source, encoding=None), given)
    if is_table(given):
        return read_grid(grid_of(given, "frequencies", source))
    return Listing(as_frequencies(given))


def list_in_file(source: Source, file: Any) -> Listing:
    """The list in a file of its own."""
    listing = source.open(file)
    source.note("frequencies", listing.path.name)
    return read_list(listing)


def frequency_sheet(source: Source, options: Options) -> str | None:
    """The sheet of this workbook that lists the frequencies."""
    given = options.frequencies
    if given is None:
        return workbook.named_sheet(source, FREQUENCIES.file_names)
    names = workbook.sheet_names(source) if isinstance(given, str) else []
    return next((name for name in names if name.lower() == given.lower()), None)


def _from_ranges(source: Source, text: str) -> Listing:
    """``low:high:step`` or single frequencies, parted by commas. The step defaults to 1."""
    words = [word.strip() for word in text.split(",")]
    rows = [parts_of(word) for word in words]
    has_singles = not all(high for _, high, _ in rows)
    has_decimal_comma = has_singles and ":" in text and not re.search(r",\s|\.", text)  # 1:9:0,5
    if has_decimal_comma or not all(is_quantity(low) for low, _, _ in rows):
        raise _bad_range(text)
    option = Source(Path("frequencies"), source.ledger, decimal=".")
    cells = Grid.gather(option, [words]).filled()[2]
    try:
        ranges = ranges_of(replace(cells, line=np.zeros_like(cells.line)), rows)
    except FileError:
        raise _bad_range(text) from None
    return Listing.of(ranges)


def _bad_range(text: str) -> InputError:
    return InputError(
        f"cannot read the frequencies {text!r}; write low:high:step, rising and with decimal "
        "points, such as 225:400:0.025 or 470:471MHz:25kHz, and put a comma and a space between "
        "several"
    )


@dataclass(frozen=True)
class Listing:
    """What a list offers and what it marks as not available, before its ranges are spelt out."""

    entries: Ranges | Array
    unit: Unit | None = None
    barred: Ranges | None = None

    @classmethod
    def of(cls, ranges: Ranges, barred: Ranges | None = None) -> Listing:
        if not len(ranges.cells):
            raise ranges.cells.grid.error("there are no frequencies; list one a line")
        every = np.append(ranges.low, barred.low if barred else ())
        for part in filter(None, (ranges, barred)) if (every > 1).sum() > 1 else ():
            part.cells.doubt(
                part.low > _STRAY * np.sort(every[every > 1])[((every > 1).sum() - 1) // 2],
                "{} is far above the other frequencies, and is taken as it stands; correct it",
            )
        return cls(ranges, ranges.unit, barred)

    @property
    def band(self) -> Band | None:
        entries = self.entries
        ends = np.append(entries.low, entries.high) if isinstance(entries, Ranges) else entries
        return band_of(ends, self.unit)

    def listed(self, spectrum: Array | None = None) -> Array:
        """Every frequency. A range with no step is that part of a `spectrum` in the list's unit."""
        ranges = self.entries
        if not isinstance(ranges, Ranges):
            return ranges
        frequencies, row_of = ranges.listed(spectrum)
        if spectrum is not None and len(frequencies):
            is_idle = ranges.high > ranges.low
            is_idle[row_of[is_among(frequencies, spectrum)]] = False
            for low, high in zip(ranges.low[is_idle][:1], ranges.high[is_idle], strict=False):
                ranges.cells.grid.doubt(
                    f"the problem has none of the frequencies given from {low:.13g} to "
                    f"{high:.13g}, and they are not added: the option only narrows its own"
                )
        return as_frequencies(distinct(frequencies[self.allows(frequencies, frequencies)]))

    def allows(self, frequencies: Array, raster: Array) -> Array:
        """Which frequencies no row bars. A range on the list's own `raster` bars all within it."""
        if (barred := self.barred) is None:
            return np.ones(len(frequencies), bool)
        is_whole = barred.step <= channel_width([raster]) * (1 + 1e-9)
        barred = replace(barred, step=np.where(is_whole, 0, barred.step))
        return ~is_among(frequencies, barred.listed(distinct(frequencies))[0])


def read_list(source: Source) -> Listing:
    """The frequencies in a file."""
    matcher = Matcher(FREQUENCIES, source)
    with naming(source.path):
        if source.workbook:
            usual = FREQUENCIES.file_names
            return read_grid(workbook.choose_sheet(source, None, usual, matcher.is_header))
        words = split(source)
        if not re.search(r"\d", source.text):
            raise source.error("there are no frequencies; list one a line")
        if len(words) == 1 and len(line := _one_line(words)) > 1:
            return _from_one_line(line, has_commas="," in "".join(words.row(0)))
        if (rows := _rows_of_numbers(source)) is not None:
            return Listing.of(_ranges_in_rows(rows))
        table = split_table(source, matcher.is_header, 1)
        top = matcher.find(table)
        if top is not None and len(table.row(top)) > 1 and _has_columns(table, top):
            return read_grid(table)
        if top is None:
            matcher.refuse_unknown_header(split_table(source, matcher.is_header, 2))
        _doubt_if_numbered(source)
        # One frequency a line: a comma is then part of the number.
        text = re.sub(r"(?m)(?<![,;\t ])[,;\t ]+$", "", without_comments(source.text))
        return read_grid(replace(split(replace(source, text=text), "\x1f"), source=source))


def read_grid(grid: Grid) -> Listing:
    """The frequencies in a table or a sheet."""
    matcher = Matcher(FREQUENCIES, grid.source)
    if (top := matcher.find(grid)) is not None:
        return _from_table(matcher.read(grid, top))
    if len(grid) > 1 and _are_ranges(grid):
        return Listing.of(_ranges_in_rows(grid))
    if len(grid) == 1:
        return Listing.of(read_ranges(split_lists(grid.filled()[2])[0]))
    matcher.refuse_unknown_header(grid)
    rows = skip_titles(grid, 0, 1)
    rows.expect("one frequency a line, or a column headed 'frequency'", 1)
    top = len(grid) - len(rows)
    titles, around = grid[:top], captions.above(grid, top, FREQUENCIES.name)
    unit = units.in_header(" ".join(titles.texts()))
    in_captions = captions.unit_in(around, FREQUENCIES.named["frequency"], is_bare=True)
    stated = unit.name if unit and unit in units.HERTZ else in_captions
    cells = rows.column(0).titled(stated)
    return Listing.of(read_ranges(split_lists(cells[cells.given])[0]))


def frequencies_in(table: Table, spans: Array) -> Column:
    """Each row's frequencies as one cell: in the rows `spans`, the range between its two ends."""
    single = table["frequency"]
    if not spans.any():
        table.leave("from", "to")
        return single
    ends = [replace(table[name], codes=table[name].codes * spans) for name in ("from", "to")]
    ranges = spelt_ranges(ends[0], ends[1], table.rows.column(None))
    if not single.given[~spans].any():
        table.ignored |= dict.fromkeys(table.places.pop("frequency", ()), "its range is read")
        return ranges
    texts = np.where(spans, ranges.texts(), in_units(single, ranges.title))
    return ranges.retyped(texts.tolist())


def _from_table(table: Table) -> Listing:
    if table.fits.get("frequency") == Fit.LAST and "from" in table:
        table.leave("frequency")  # "Range" is then the range's name
    # Beside a frequency, "from" and "to" are the edges of its channel, unless they are a band's.
    is_band = table["step"].given | bool(re.search("(?i)min", table.title("from")))
    spans = (table["from"].given | table["to"].given) & (~table["frequency"].given | is_band)
    cells = frequencies_in(table, spans)
    if "step" in table and any(parts_of(word)[1] for word in cells.distinct[1]):
        cells = with_steps(cells, table["step"])
    else:
        table.leave("step")
    usable = _usable(table, cells.given)
    if len(usable) and not usable.any():
        raise table.rows.error("no frequency is marked as available; correct the marks")
    entries, row = split_lists(cells[cells.given])
    ranges = read_ranges(entries)
    if usable.all():
        return Listing.of(ranges)
    table.rows.source.note("frequencies", f"{(~usable).sum():,} of its rows not available")
    return Listing.of(ranges[usable[row]], ranges[~usable[row]])


def _from_one_line(line: Column, has_commas: bool) -> Listing:
    """A list, unless it is the tactical format's ``low high count``."""
    source, words = line.grid.source, line.texts()
    if len(words) != 3 or not all(map(is_number, words)):
        return Listing.of(read_ranges(line))
    low, high, third = line.numbers("frequency", signed=True).tolist()
    if suffix_of(source.path) != ".frq":
        fits = third.is_integer() and third >= 1 and (third - 1) * LEAST_SPACING <= high - low
        is_among_them = has_commas and (third >= low or third == 1)  # as in 1, 11, 6
        if third >= high or low >= high or not fits or is_among_them:
            if third < low < high:
                source.doubt(
                    f"`{' '.join(words)}` is read as three frequencies; for a range with that "
                    f"step, write {':'.join(words)}"
                )
            return Listing.of(read_ranges(line))
    count = int(line[2:].whole("count in `low high count`", least=1)[0])
    drawn = draw_frequencies(low, high, count, DRAW_SEED)
    how = f"{count:,} drawn at random between {low:g} and {high:g}"
    source.note("frequencies", how)
    source.doubt(
        f"`{' '.join(words)}` is read as `low high count`, so the frequencies are {how}; for a "
        f"range with that step write {':'.join(words)}, and for three frequencies put one a line"
    )
    return Listing(drawn)


def _has_columns(table: Grid, top: int) -> bool:
    """Spaces also part the words of one header, and a number from its unit."""
    if table.delimiter is not None:
        return bool(table.width[top + 1 :].max(initial=0) > 1)
    last = table.row(len(table) - 1)
    return len(last) > 1 and not parts_of(" ".join(last))[1] and not units.named(last[1])


def _one_line(words: Grid) -> Column:
    text = " ".join(words.row(0))
    if parts_of(text)[1]:
        return words.column(0).retyped([text])
    text = _INNER_SPACE.sub("", text)
    commas_part = ", " in text or (text.count(",") > 1 and not re.search("[ ;]", text))
    commas_part |= all(parts_of(part)[1] for part in text.split(","))
    text = text.replace(";", " ").replace(",", " " if commas_part else ",")
    grid = split(replace(words.source, text="\n" * (words.line[0] - 1) + text))
    return grid.filled()[2]


def _usable(table: Table, filled: Array) -> Array:
    """Which of the `filled` rows the columns "available" and "blocked" leave on offer."""
    usable = np.ones(filled.sum(), bool)
    for name, (for_use, against) in {"available": (YES, NO), "blocked": (NO, YES)}.items():
        cells, title = table[name][filled], table.title(name)
        free, taken = cells.among(*for_use, *_FREE), cells.among(*against, *_TAKEN)
        # A status, or a column such as "Licensed", may be about something else.
        is_open = table.fits.get(name, Fit.OWN) > Fit.ALIAS
        is_telling = ((free | taken) & ~cells.among("active")).any()
        if not cells.given.any() or (is_open and not is_telling):
            table.leave(name)
            continue
        advice = f'write yes or no, or give --columns "ignore={title}"'
        cells.refuse(cells.given & ~free & ~taken, f"the column {title!r} holds {{}}; {advice}")
        crosses = cells.among("x")
        if (cells.among(*YES) & ~crosses).any():  # beside a tick, a cross may well mean no
            cells.refuse(crosses, f"{{}} in the column {title!r} may mean either; {advice}")
        if not cells.given.all():
            if free.any() and taken.any():
                cells.refuse(~cells.given, f"the column {title!r} is empty here; {advice}")
            meaning = "not available" if free.any() else "available"
            table.doubt(f"rows with nothing under {title!r} are taken to be {meaning}; {advice}")
        usable &= free if free.any() else ~taken
    return usable


def _rows_of_numbers(source: Source) -> Grid | None:
    """The rows of a text that has ranges as ``from to step``, or lists, and no header."""
    for delimiter in "\t", ";", ",", None:
        if delimiter and delimiter not in source.text:
            continue
        grid = split(source, delimiter)
        if len(grid) < 2 or grid.filled_width().max() < 3 or not all(map(is_number, grid.row(0))):
            continue
        lines = filter(None, map(str.strip, without_comments(source.text).splitlines()))
        has_thousands = all(map(is_number, lines)) or re.search(r"[, ]0\d\d", source.text)
        if not has_thousands and (delimiter == "," or _are_ranges(grid)):
            return grid
    return None


def _doubt_if_numbered(source: Source) -> None:
    """In 21,474 and 22,482, the comma may part a channel's number from its frequency."""
    lines = without_comments(source.text).split()
    found = [re.fullmatch(r"(\d+),\d{3,}(?:\.\d+)?", line) for line in lines]
    numbers = [int(match[1]) for match in found if match]
    if len(numbers) == len(lines) > 2 and (np.diff(numbers) == 1).all() and not source.decimal:
        source.doubt(
            f"{lines[0]} is read as one number; if it is a channel and its frequency, add the "
            "header channel,frequency"
        )


def _are_ranges(grid: Grid) -> bool:
    """Whether each row has a low end, a high end, and a step that is small beside them."""
    if (grid.filled_width() != 3).any() or not all(map(is_number, grid.filled()[2].distinct[1])):
        return False
    low, high, step = (cells.convert(cells.parse, float) for cells in map(grid.column, range(3)))
    return bool(((step > 0) & (step <= low) & (step <= high - low)).all())


def _ranges_in_rows(grid: Grid) -> Ranges:
    """A range for each row, or else each number as a frequency."""
    if not _are_ranges(grid):
        return read_ranges(grid.filled()[2])
    grid.source.doubt("the rows are read as ranges; to confirm that, head them from, to and step")
    return read_ranges(spelt_ranges(*map(grid.column, range(3))))
