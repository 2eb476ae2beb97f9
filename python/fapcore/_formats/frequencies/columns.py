"""A column of frequencies in a table about something else, brought to the problem's unit."""

from __future__ import annotations

from fapcore._tables import units, vocabulary
from fapcore._tables.grid import Column
from fapcore._tables.measures import add_note, unit_of
from fapcore._tables.ranges import Ranges, read_ranges
from fapcore._tables.vocabulary import Fit


def read_frequencies(cells: Column, title: str, any_offered: bool) -> Ranges:
    """Filled cells under the header `title`. The first unit stated becomes the problem's."""
    source, header = cells.grid.source, unit_header(title)
    target = unit_of(source)
    ranges = read_ranges(cells, header, target)
    if target is None and ranges.unit:
        source.note("unit", ranges.unit.name)
        if any_offered and ranges.unit != units.CHANNELS:
            add_note(source, "assumed", f"the frequencies are in {ranges.unit.name}")
    elif target and len(cells):
        stated = units.in_header(header)
        if stated and stated.quantity != target.quantity:
            source.warn(
                f"the column {title!r} cannot be converted to {target.name}, so its numbers are "
                "taken as they stand"
            )
    return ranges


def unit_header(title: str) -> str:
    """The header of a column of frequencies, if it states a unit. "Channel frequency" does not."""
    is_adjective = units.in_header(title) == units.CHANNELS and (
        vocabulary.fit(title, "frequency", vocabulary.FREQUENCY) in (Fit.WORDS, Fit.LOOSE)
    )
    return "" if is_adjective else title
