"""What the links table says of each link besides, for reports and for plans that are handed on."""

from __future__ import annotations

import difflib
from typing import Any

import numpy as np

from fapcore._formats.network.links import Cells
from fapcore._model.instance import Details
from fapcore._model.ticks import Array
from fapcore._tables import units
from fapcore._tables.headed import Headed
from fapcore._tables.labels import as_given
from fapcore._tables.measures import add_note, separations
from fapcore._tables.vocabulary import NO, keyword, words_of

PRESENT = "present frequency"
_NEAR_HEADER = 0.8  # the likeness at which a header may be a misspelt column's
_SWITCHES = ("active", "enabled", "include", "included", "inservice", "onair")
_HINTS = {  # words that suggest that a column was meant to count
    "fixed": "fixed locked frozen movable",
    "demand": "demand carriers trx trxs",
    "lat": "lat latitude",
    "lon": "lon longitude",
    "priority": "priority",
}


def read_widths(cells: Cells, domains: list[Array] | None) -> Array:
    """Each cell's width in the frequencies' unit; NaN where it has none."""
    widths = np.full(len(cells), np.nan)
    if cells.table is not None and "width" in cells.table.places:
        column, title = cells.table.with_units("width"), cells.table.title("width")
        is_adjective = units.in_header(title) == units.CHANNELS and "(" not in title
        stated = column[column.given]
        widths[column.given] = separations(stated, "" if is_adjective else title, domains, "width")
    return widths


def carry_columns(table: Headed) -> None:
    """Keep the columns that mean nothing here, and say so."""
    carried = table.carried
    absent = [name for name in table.names if name not in table.places]
    for place in table.unread():
        title = table.header[place] if place < len(table.header) else ""
        words = words_of(title)
        near = difflib.get_close_matches(keyword(title), absent, 1, _NEAR_HEADER)
        near += [name for name in absent if words & set(_HINTS.get(name, "").split())]
        if words & {"frequency", "frequencies", "freq", "channels"} and title != PRESENT:
            near.append("frequencies")
        if keyword(title) in _SWITCHES and table.said_at(place) & set(NO):
            table.rows.source.warn(
                f"the column {title!r} is only carried along, and every link gets a frequency; to "
                "leave one out, remove its row or give it a demand of 0"
            )
        for name in near[:1]:
            if table.fits.get(name) is None:
                table.rows.source.warn(
                    f"the column {title!r} is only carried along; if it is the {name}, rename it"
                )
        if title:
            carried[f"{title} ({place + 1})" if title in carried else title] = place
    if carried:
        table.rows.source.note("carried along", ", ".join(carried))


def link_details(cells: Cells, widths: Array) -> Details:
    """The columns that `details_of` documents."""
    if (table := cells.table) is None:
        return {}
    columns: dict[str, Any] = {}
    if cells.has_carriers.any():
        columns["cell"] = np.array(cells.names, object)
    for name, classes in ("site", cells.sites), ("group", cells.groups):
        if classes.names:
            columns[name] = classes.by_row()
    numbers = {**(cells.places.columns if cells.places else {}), "width": widths}
    numbers["priority"] = table["priority"].numbers("priority", default=np.nan)
    for name, values in numbers.items():
        if not np.isnan(values).all():
            columns[name] = np.where(np.isnan(values), None, values)  # type: ignore[call-overload]
    carried = table.carried
    is_loose = table["frequency"].given & ~table["fixed"].given & ~table["price"].given
    if is_loose.any():
        carried = {PRESENT: table.places["frequency"], **carried}
        add_note(table.rows.source, "assumed", "a link that is not fixed or priced moves freely")
    for title, place in carried.items():
        column = table.rows.column(place)
        texts = column.convert(lambda words: _values(table, words), object)
        columns[f"{title} ({place + 1})" if title in columns else title] = texts
    return {name: tuple(cells.for_links(values).tolist()) for name, values in columns.items()}


def _values(table: Headed, words: list[str]) -> list[Any]:
    """Cells as they were given: text stays text, and a number in a frame or a sheet a number."""
    given = iter(as_given(table.rows, list(filter(None, words))))
    values = [next(given) if word else None for word in words]
    exact = table.rows.fractions
    return [float(w) if w in exact else value for w, value in zip(words, values, strict=True)]
