"""Files and sheets that list frequencies: plainly, as ranges, or marked as available or not."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from fapcore._files.source import Source, naming, suffix_of
from fapcore._formats.frequencies.columns import unit_header
from fapcore._model.assemble import as_frequencies
from fapcore._model.spectrum import LEAST_SPACING, draw_frequencies
from fapcore._model.ticks import Array, to_ticks
from fapcore._tables import units, vocabulary, workbook
from fapcore._tables.grid import Column, Grid
from fapcore._tables.headed import Headed
from fapcore._tables.headers import Layout
from fapcore._tables.measures import add_note
from fapcore._tables.numbers import is_number
from fapcore._tables.ranges import (
    Ranges,
    in_unit,
    parts_of,
    ranges_of,
    read_ranges,
    split_lists,
    with_unit,
)
from fapcore._tables.split import skip_titles, split, split_table, without_comments
from fapcore._tables.units import Unit
from fapcore._tables.vocabulary import NO, YES, Fit

DRAW_SEED = 1998
_DECIMALS = 9  # beyond which two frequencies differ only by a conversion of units
LAYOUT = Layout(
    "frequencies",
    {
        "frequency": replace(
            vocabulary.FREQUENCY, last=f"{vocabulary.FREQUENCY.last} range ranges"
        ),
        "from": vocabulary.LOWEST,
        "to": vocabulary.HIGHEST,
        "step": vocabulary.STEP,
        "available": vocabulary.AVAILABLE,
        "blocked": vocabulary.BLOCKED,
    },
    required=(("frequency",), ("from", "to")),
)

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

Listed = tuple[Array, Unit | None]


def read_list(source: Source, columns: object = None, known: Listed | None = None) -> Listed:
    """The frequencies in a file, and their unit if it states one. See `listed` for `known`."""
    layout = LAYOUT.told(columns)
    with naming(source.path):
        if source.workbook:
            usual = workbook.FREQUENCY_SHEETS
            sheet = workbook.choose_sheet(source, None, usual, layout.is_header)
            return read_grid(sheet, columns, known)
        words = split(source)
        if not re.search(r"\d", source.text):
            raise source.error("there are no frequencies; list one a line")
        if len(words) == 1 and len(line := _one_line(words)) > 1:
            return _from_one_line(line, known, has_commas="," in "".join(words.row(0)))
        if (rows := rows_of_numbers(source)) is not None:
            return listed(ranges_in_rows(rows), known)
        table = split_table(source, layout.is_header, 1)
        top = layout.find(table)
        if top is not None and len(table.row(top)) > 1 and _has_columns(table, top):
            return read_grid(table, columns, known)
        if top is None:
            layout.refuse_unknown_header(split_table(source, layout.is_header, 2))
        warn_if_numbered(source)
        # One frequency a line: a comma is then part of the number.
        text = re.sub(r"(?m)(?<![,;\t ])[,;\t ]+$", "", without_comments(source.text))
        return read_grid(split(replace(source, text=text), "\x1f"), columns, known)


def read_grid(grid: Grid, columns: object = None, known: Listed | None = None) -> Listed:
    """The frequencies in a table or a sheet, and their unit if it states one."""
    layout = LAYOUT.told(columns)
    if table := layout.read(grid):
        return _from_table(table, known)
    if len(grid) > 1 and are_ranges(grid):
        return listed(ranges_in_rows(grid), known)
    if len(grid) == 1:
        cells = grid.filled()[2]
    else:
        layout.refuse_unknown_header(grid)
        titled, grid = grid, skip_titles(grid, 0, 1)
        grid.expect("one frequency a line, or a column headed 'frequency'", 1)
        title = " ".join(word for row in range(len(titled) - len(grid)) for word in titled.row(row))
        unit = units.in_header(title)
        if unit and unit.quantity == units.FREQUENCY:
            return listed(read_ranges(grid.column(0), unit.name), known)
        cells = grid.column(0)
    return listed(read_ranges(split_lists(cells[cells.given])[0]), known)


def _has_columns(table: Grid, top: int) -> bool:
    """Spaces also part the words of one header, and a number from its unit."""
    if table.delimiter is not None:
        return bool(table.width[top + 1 :].max(initial=0) > 1)
    last = table.row(len(table) - 1)
    return len(last) > 1 and not parts_of(" ".join(last))[1] and not units.named(last[1])


def listed(ranges: Ranges, known: Listed | None = None) -> Listed:
    """Every frequency of `ranges`. One with no step is that part of a `known` spectrum."""
    if not len(ranges.cells):
        raise ranges.cells.grid.error("there are no frequencies; list one a line")
    spectrum, unit = known or (None, None)
    if spectrum is not None and unit and ranges.unit and unit.quantity == ranges.unit.quantity:
        spectrum = units.convert(spectrum, unit, ranges.unit)
    frequencies, row_of = ranges.listed(spectrum)
    if spectrum is not None and len(frequencies):
        _warn_of_idle_ranges(ranges, frequencies, row_of, spectrum)
    return as_frequencies(frequencies), ranges.unit


def _warn_of_idle_ranges(ranges: Ranges, listed: Array, row_of: Array, spectrum: Array) -> None:
    """Narrowing adds nothing, so a range outside the problem's spectrum may be a slip."""
    is_offered = np.isin(listed.round(_DECIMALS), spectrum.round(_DECIMALS))
    is_idle = ranges.high > ranges.low
    is_idle[row_of[is_offered]] = False
    if is_idle.any():
        low, high = ranges.low[is_idle][0], ranges.high[is_idle][0]
        ranges.cells.grid.source.warn(
            f"the problem has none of the frequencies given from {low:.13g} to {high:.13g}, and "
            "they are not added: the option only narrows its own"
        )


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


def _from_one_line(line: Column, known: Listed | None, has_commas: bool) -> Listed:
    """A list, unless it is the tactical format's ``low high count``."""
    source, words = line.grid.source, line.texts()
    if len(words) != 3 or not all(map(is_number, words)):
        return listed(read_ranges(line), known)
    low, high, third = line.numbers("frequency", signed=True).tolist()
    if suffix_of(source.path) != ".frq":
        fits = third.is_integer() and third >= 1 and (third - 1) * LEAST_SPACING <= high - low
        is_among_them = has_commas and (third >= low or third == 1)  # as in 1, 11, 6
        if third >= high or low >= high or not fits or is_among_them:
            if third < low < high:
                source.warn(
                    f"`{' '.join(words)}` is read as three frequencies; for a range with that "
                    f"step, write {':'.join(words)}"
                )
            return listed(read_ranges(line), known)
    count = int(line[2:].whole("count in `low high count`", least=1)[0])
    drawn = draw_frequencies(low, high, count, DRAW_SEED)
    how = f"{count:,} drawn at random between {low:g} and {high:g}"
    add_note(source, "frequencies", how)
    source.warn(
        f"`{' '.join(words)}` is read as `low high count`, so the frequencies are {how}; for a "
        f"range with that step write {':'.join(words)}, and for three frequencies put one a line"
    )
    return drawn, None


def _from_table(table: Headed, known: Listed | None) -> Listed:
    ranges, filled = _ranges(table)
    usable = _usable(table, filled)
    source = table.rows.source
    if source.notes.get("format") == "network":
        table.pass_over_remarks()
    add_note(source, "frequencies", table.account())
    if len(usable) and not usable.any():
        raise table.rows.error("no frequency is marked as available; correct the marks")
    frequencies, unit = listed(ranges[usable], known)
    if not usable.all():
        barred = ranges[~usable].listed(frequencies)[0]
        ticks = to_ticks(np.concatenate([frequencies, barred]), "frequency")[0]
        frequencies = frequencies[~np.isin(ticks[: len(frequencies)], ticks[len(frequencies) :])]
        add_note(source, "frequencies", f"{(~usable).sum():,} of its rows not available")
    return frequencies, unit


def _ranges(table: Headed) -> tuple[Ranges, Array]:
    """What each row lists, and the row of each entry."""
    if table.fits.get("frequency") == Fit.LAST and "from" in table.places:
        table.leave("frequency")  # "Range" is then the range's name
    single, header = table.with_units("frequency"), unit_header(table.title("frequency"))
    # Beside a frequency, "from" and "to" are the edges of its channel.
    is_channel = table.fits.get("frequency") == Fit.WEAK
    spans = table["from"].given | table["to"].given
    spans &= ~single.given | (is_channel & table["step"].given)
    filled = single.given | spans
    if not spans.any():
        table.leave("from", "to")
        if "step" not in table.places or not any(parts_of(w)[1] for w in single.distinct[1]):
            table.leave("step")
            entries, row_of = split_lists(single[filled])
            return read_ranges(entries, header), np.flatnonzero(filled)[row_of]
    elif spans[filled].all():
        table.leave("frequency")
    table["to"].refuse(spans & ~table["from"].given, "the range up to {} has no start; fill it in")
    low, high, step = (
        [
            in_unit(word, units.in_header(table.title(name)))
            for word in table.with_units(name).texts()
        ]
        for name in ("from", "to", "step")
    )
    words, rows = single.texts(), []
    for row in np.flatnonzero(filled).tolist():
        own = with_unit(parts_of(words[row]), units.in_header(header))
        first, last, own_step = (low[row], high[row], "") if spans[row] else own
        rows.append((first, last, own_step or step[row]))
    return ranges_of(single[filled].retyped([first for first, _, _ in rows]), rows), np.flatnonzero(
        filled
    )


def _usable(table: Headed, filled: Array) -> Array:
    """Which of the `filled` rows the columns "available" and "blocked" leave on offer."""
    usable = np.ones(len(filled), bool)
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
            table.rows.source.warn(f"rows with nothing under {title!r} are taken to be {meaning}")
        usable &= free if free.any() else ~taken
    return usable


def rows_of_numbers(source: Source) -> Grid | None:
    """The rows of a text that has ranges as ``from to step``, or lists, and no header."""
    for delimiter in "\t", ";", ",", None:
        if delimiter and delimiter not in source.text:
            continue
        grid = split(source, delimiter)
        if len(grid) < 2 or grid.filled_width().max() < 3 or not all(map(is_number, grid.row(0))):
            continue
        lines = filter(None, map(str.strip, without_comments(source.text).splitlines()))
        has_thousands = all(map(is_number, lines)) or re.search(r"[, ]0\d\d", source.text)
        if not has_thousands and (delimiter == "," or are_ranges(grid)):
            return grid
    return None


def warn_if_numbered(source: Source) -> None:
    """In 21,474 and 22,482, the comma may part a channel's number from its frequency."""
    lines = without_comments(source.text).split()
    found = [re.fullmatch(r"(\d+),\d{3,}(?:\.\d+)?", line) for line in lines]
    numbers = [int(match[1]) for match in found if match]
    if len(numbers) == len(lines) > 2 and (np.diff(numbers) == 1).all() and not source.decimal:
        source.warn(
            f"{lines[0]} is read as one number; if it is a channel and its frequency, add the "
            "header channel,frequency"
        )


def are_ranges(grid: Grid) -> bool:
    """Whether each row has a low end, a high end, and a step that is small beside them."""
    if (grid.filled_width() != 3).any() or not all(map(is_number, grid.filled()[2].distinct[1])):
        return False
    low, high, step = (cells.convert(cells.parse, float) for cells in map(grid.column, range(3)))
    return bool(((step > 0) & (step <= low) & (step <= high - low)).all())


def ranges_in_rows(grid: Grid) -> Ranges:
    """A range for each row, or else each number as a frequency."""
    if not are_ranges(grid):
        return read_ranges(grid.filled()[2])
    grid.source.warn("the rows are read as ranges; to confirm that, head them from, to and step")
    low, high, step = (grid.column(place).texts() for place in range(3))
    return ranges_of(grid.column(0), list(zip(low, high, step, strict=True)))
