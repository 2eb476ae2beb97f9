"""What a links table or a plan may spread over several columns: names, carriers, pins, places."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from fapcore._formats.network.places import halves
from fapcore._model.carriers import spread
from fapcore._model.ticks import Array
from fapcore._tables import kinds
from fapcore._tables.captions import doubt_rows
from fapcore._tables.grid import Column, Grid
from fapcore._tables.kinds import Verdict
from fapcore._tables.layouts import FREQUENCIES
from fapcore._tables.matrix_words import TOTALS, margin
from fapcore._tables.numbers import is_number
from fapcore._tables.ranges import in_units, is_quantity, spelt_ranges, split_lists, with_steps
from fapcore._tables.table import Table
from fapcore._tables.vocabulary import Fit, fit, keyword, only_describes, words_of

NAMED_BY_FREQUENCY = "each link is named for its frequency"
_MOST_TRX = 32  # under "TRX", a larger number is a carrier's name and no count
_WORDS_OF_A_NOTE = 3  # at least, and two more than the longest name of a full row
_HEADING = re.compile(r".*:|[-=*_~]{2,}.*")
_WORDY = re.compile(r"\D{4,}")  # unlike names such as BV and AP7
_LOWEST_CARRIER = 30  # below this, numbers under "From" and "To" may well be those of sites
_OF_A_HEMISPHERE = r"^(?:ns|ew|lat|lon|hemi)"
_AXES = {"lat": r"lat(?:itude)?", "lon": r"lon(?:g|gitude)?|lng"}
_HEMISPHERES = {"lat": {"n", "s", "north", "south"}, "lon": {"e", "w", "east", "west"}}
_PARTS_OF_AN_ANGLE = (r"d|deg(?:rees?)?", r"m|min(?:utes?|s)?", r"s|sec(?:onds?|s)?")


class Carriers(NamedTuple):
    """The frequencies that a table lists, each with its row and its place in that row's cell."""

    cells: Column
    row: Array
    place: Array


def settle_links(table: Table) -> None:
    """Bring a links table to its plain form, in which each column is one field."""
    _count_trx(table)
    _tell_channels(table)
    drop_notes(table)
    _find_places(table)
    _join_carriers(table)
    name_rows(table)
    _join_pins(table)
    _join_own_range(table)


def name_rows(table: Table) -> None:
    """Give each row a name: the link's, the site's, both, another column's, or its frequency."""
    link, site = table["link"], table["site"]
    if table.fits.get("link", Fit.LAST) <= Fit.OWN or table.verdict("link") > Verdict.UNLIKELY:
        return
    both = [*map("-".join, zip(site.texts(), link.texts(), strict=True))]
    unique = [place for place in table.spare() if table.verdict("link", place) >= Verdict.LIKELY]
    others = [place for place in unique if _may_name(table.at(place), "link" not in table)]
    if "site" in table and ("link" not in table or table.verdict("link", table.places["site"][0])):
        table.bind("link", table.places["site"][0], table.fits["site"])
    elif (site.given & link.given).all() and 0 < len(set(both)) == len(both):
        table.derive("link", link.retyped(both), *table.places["site"])
        table.rows.source.note("assumed", f"a link is named with its site, as in {both[0]!r}")
    elif others and table.layout.carries:
        table.bind("link", others[0], Fit.LOOSE)
    elif "link" not in table and "frequency" in table:
        seen = defaultdict[str, Iterator[int]](partial(count, 1))
        numbered = ((word, next(seen[word])) for word in table["frequency"].texts())
        names = [f"{word} ({k})" if word and k > 1 else word for word, k in numbered]
        table.derive("link", link.retyped(names), *table.places["frequency"])
        table.rows.source.note("assumed", NAMED_BY_FREQUENCY)
    elif "link" not in table:
        titles = ", ".join(map(repr, table.header))
        raise table.rows.error(
            f'the header lacks link: found {titles}; give --columns "link=HEADER"'
        )


def _may_name(cells: Column, is_needed: bool) -> bool:
    is_text = not any(map(is_quantity, kinds.said(cells)))
    is_named = not words_of(cells.title).isdisjoint({"id", "name"})
    return is_named or (is_text and (is_needed or not only_describes(cells.title)))


def drop_notes(table: Table) -> None:
    """Leave out the rows that are notes, headings or totals, and doubt those that may be."""
    rows, first = table.rows, table.rows.column(0)
    is_lone, name = rows.filled_width() == 1, "link" if "link" in table else "site"
    if table.places.get(name, [1])[0] > 0:  # a row that ends before the names is no link's
        is_total = ~table[name].given & first.where(lambda word: margin(word) == TOTALS)
        is_note = (is_lone & (not is_lone.all()) | is_total) if len(table.header) > 1 else is_total
    elif len(rows) < _WORDS_OF_A_NOTE or not is_lone.any():
        return
    else:
        is_note, stands_out = _judge_lone_rows(rows, is_lone, len(table.header))
        first.doubt(
            stands_out & ~is_note & (not table.is_confirmed(name)),
            "{} has nothing else in its row, and is read as a link; if it is a heading or a note, "
            f"begin it with #, or else give {table.option(name, 0)}",
        )
    doubt_rows(rows[is_note], table.layout.name)
    if is_note.all():
        raise rows.error("there are only notes and totals below the header; list the links")
    table.rows = rows[~is_note]
    table.derived = {name: cells[~is_note] for name, cells in table.derived.items()}


def _judge_lone_rows(rows: Grid, is_lone: Array, width: int) -> tuple[Array, Array]:
    """Of the rows that have only a name, those that are plainly notes, and those that stand out."""
    first, full = rows.column(0), rows[~is_lone]
    words = first.convert(lambda texts: [len(text.split()) for text in texts], int)
    usual = words[~is_lone].max() if len(full) else np.median(words)
    is_prose = words >= max(_WORDS_OF_A_NOTE, usual + 2)
    is_apart = np.diff(rows.line, prepend=rows.line[0]) > 1
    is_apart &= 2 * is_apart.sum() < len(rows) - 1  # or else all rows are spaced
    is_capitals = first.where(lambda word: word.isupper() and _WORDY.fullmatch(word))
    is_capitals &= not is_capitals[~is_lone].any()
    lacks = sum(full.column(place).given.all() for place in range(1, width if len(full) else 0))
    is_note = first.where(_HEADING.fullmatch) | is_prose & (is_apart | (lacks > 0))
    heads_rows = np.append(~is_lone[1:], False) & first.where(_WORDY.fullmatch)
    is_odd = is_apart | is_capitals | heads_rows & (lacks > 1)
    stands_out = is_odd & (lacks > 0) | is_prose & (len(full) > 0)
    return is_lone & is_note, is_lone & stands_out


def carriers_in(table: Table) -> Carriers:
    """The frequencies of each row: side by side, listed in a cell, or both."""
    field = "carrier_frequencies"
    if table.fits.get(field) != Fit.TOLD:
        further = [p for p in table.places.pop(field, ()) if _may_be_carriers(table, p)]
        table.places |= {field: further} if further else {}
    columns = [table["frequency"]] if "frequency" in table else []
    others = map(table.at, table.places.get(field, ()))
    columns += sorted(others, key=lambda cells: [*map(int, re.findall("[0-9]{1,9}", cells.title))])
    cells = columns[0] if columns else table["frequency"]
    if len(columns) > 1:
        texts = np.array([in_units(column, cells.title) for column in columns], object).T
        rows = np.repeat(np.arange(len(cells)), len(columns))
        cells = cells[rows].retyped(texts.ravel().tolist())
    filled = np.flatnonzero(cells.given)
    entries, entry = split_lists(cells[filled])
    row, column = np.divmod(filled[entry], max(len(columns), 1))
    place = spread(np.bincount(row, minlength=len(table.rows)))[1]
    # Beside a demand, an empty cell is a carrier that has no frequency.
    is_placed = table["demand"].given[row] & (len(entry) == len(filled))
    return Carriers(entries, row, np.where(is_placed, column, place))


def _may_be_carriers(table: Table, place: int) -> bool:
    verdict = table.verdict("carrier_frequencies", place)
    is_like_the_first = "frequency" not in table or verdict >= table.verdict("frequency")
    return not kinds.said(table.at(place)) or (verdict > Verdict.WRONG and is_like_the_first)


def _join_carriers(table: Table) -> None:
    """A cell's carriers side by side become one list, and tell its demand if nothing else does."""
    if "carrier_frequencies" not in table:
        return
    found, told = carriers_in(table), table.fits["carrier_frequencies"] == Fit.TOLD
    if "carrier_frequencies" not in table:
        return
    lists: list[list[str]] = [[] for _ in range(len(table.rows))]
    for row, word in zip(found.row.tolist(), found.cells.texts(), strict=True):
        lists[row] += [] if kinds.is_blank(word) else [word]
    places = table.places["carrier_frequencies"]
    cells = table.rows.column(0).titled(found.cells.title)
    table.derive("frequency", cells.retyped([*map("; ".join, lists)]), "carrier_frequencies")
    if "demand" not in table and len(table.places["frequency"]) > 1:
        table.derive("demand", cells.retyped([str(len(x) or 1) for x in lists]).titled(""), *places)
        if not told and not re.search("(?i)tch|trx|carrier", table.title_at(places[0])):
            table.doubt(
                f"the column {table.title_at(places[-1])!r} is taken for a further carrier of each "
                f"row; add a demand column, or give {table.option('ignore', places[-1])}"
            )


def _count_trx(table: Table) -> None:
    """Beside a column that names each cell once, small numbers under "TRX" are its demand."""
    cells = table["link"]
    if keyword(cells.title) != "trx" or table.fits["link"] == Fit.TOLD or "demand" in table:
        return
    if all(word.isdecimal() and int(word) <= _MOST_TRX for word in kinds.said(cells)):
        named = [p for p in table.spare() if fit(table.title_at(p), table.layout.named["link"])]
        for place in [*named, *table.places.get("site", ())]:
            if table.verdict("link", place):
                # Numbers that do not repeat might be names as well.
                how = Fit.LOOSE if table.verdict("link") else Fit.WORDS
                table.bind("demand", table.places["link"][0], how)
                table.bind("link", place, Fit.WORDS)
                return


def _tell_channels(table: Table) -> None:
    """Under "Frequency" may stand a link's own range, and under "Channels" a list or a count."""
    cells, name = table["frequency"], "frequencies"
    if table.fits.get("frequency", Fit.TOLD) == Fit.TOLD:
        return
    place, verdict = table.places["frequency"][0], table.verdict("frequency")
    if keyword(cells.title) != "channels":
        if verdict or table.verdict(name, place) < Verdict.LIKELY:
            return
    elif all(map(is_number, kinds.said(cells))):
        name = "demand"
        if verdict != Verdict.UNLIKELY or table.verdict(name, place) < Verdict.LIKELY:
            raise table.rows.error(
                f"the column {cells.title!r} may count carriers or name channels; rename it "
                f"demand, frequencies or frequency, or say which with {table.option(name, place)}"
            )
    table.leave("frequency")
    if name not in table:
        table.bind(name, place, Fit.MAYBE)


def _join_pins(table: Table) -> None:
    """Links may be held by "Movable: no", or by a "Fixed frequency"."""
    for place in table.places.get("fixed_frequency", ()) if "fixed" not in table else ():
        if not table.verdict("fixed_frequency") and table.verdict("fixed", place):
            table.bind("fixed", place, Fit.MAYBE)  # as under "Frequency locked"
    if "frequency" not in table and table.fits.get("fixed", Fit.OWN) >= Fit.LAST:
        table.leave("fixed")
    if "fixed" in table:
        table.leave("movable", "fixed_frequency")
        return
    held, movable = table["fixed_frequency"], table["movable"]
    is_fixed = held.given | movable.among(*kinds.NO) & table["frequency"].given
    marks = held.retyped(np.where(is_fixed, "yes", "").tolist()).titled("")
    if "movable" in table or "fixed_frequency" in table:
        table.derive("fixed", marks, "movable", *table.places.get("fixed_frequency", ()))
    if "fixed_frequency" in table:
        present = table["frequency"].titled(table.title("frequency") or held.title)
        merged = np.where(held.given, in_units(held, present.title), present.texts())
        table.derive("frequency", present.retyped(merged.tolist()), "fixed_frequency")


def _join_own_range(table: Table) -> None:
    """A link's own range may have its ends, or its step, in columns of their own."""
    band = table.rows.source.ledger.band
    for end in ("from", "to") if band and band.low >= _LOWEST_CARRIER else ():
        for place in () if end in table else table.spare():
            is_named = fit(table.title_at(place), FREQUENCIES.named[end]) in (Fit.OWN, Fit.WORDS)
            if is_named and table.verdict("frequency", place) == Verdict.TELLING:
                table.bind(end, place, Fit.MAYBE)
    if "frequencies" not in table and "from" in table and "to" in table:
        low, high = table["from"], table["to"]
        low.refuse(low.given != high.given, "the link's range has one end; give both, or neither")
        table.derive("frequencies", spelt_ranges(low, high, table["step"]), "from", "to", "step")
    elif "step" in table and table.verdict("frequencies"):
        table.derive("frequencies", with_steps(table["frequencies"], table["step"]), "step")
    table.leave("from", "to", "step")


def _find_places(table: Table) -> None:
    """Coordinates may stand under "X (longitude)" or "Location", or have a column for each part."""
    for axis, name in ("x", "lon"), ("y", "lat"):
        says_degrees = any(re.fullmatch(_AXES[name], word) for word in words_of(table.title(axis)))
        if says_degrees and name not in table:
            table.bind(name, table.places.pop(axis)[0], Fit.WORDS)
        _join_angle(table, name)
    if not table.verdict("position"):
        table.leave("position")  # it holds words, such as "yes" under "GPS"
    sites = kinds.said(table["site"])
    are_places = sites and all(re.search("[.°]", word) and halves(word) for word in sites)
    if are_places and "position" not in table:
        table.bind("position", table.places.pop("site")[0], Fit.WORDS)


def _join_angle(table: Table, axis: str) -> None:
    """Licence registers have degrees, minutes, seconds and the hemisphere in a column each."""
    places = [*table.spare(), *table.places.get(axis, ())]
    titles = {place: re.sub("[^a-z]", "", table.title_at(place).lower()) for place in places}
    whole, minutes, seconds = (
        [place for place in places if re.fullmatch(f"(?:{_AXES[axis]})(?:{part})", titles[place])]
        for part in _PARTS_OF_AN_ANGLE
    )
    if not (whole := whole or table.places.get(axis, [])):
        return
    parts = [whole[0], *minutes[:1], *(seconds[:1] if minutes else [])]
    after = max(parts) + 1
    said = kinds.said(table.at(after)) if after in titles else set()
    belongs = len(parts) > 1 or re.search(_OF_A_HEMISPHERE, titles.get(after, ""))
    if said and said <= _HEMISPHERES[axis] and belongs:
        parts.append(after)
    if len(parts) > 1:
        rows = zip(*(table.at(place).texts() for place in parts), strict=True)
        angles = [" ".join(filter(None, row)) for row in rows]
        table.derive(axis, table.at(whole[0]).retyped(angles), *parts)
