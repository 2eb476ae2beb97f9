"""What the cells of a links table tell about columns that its headers leave open."""

from __future__ import annotations

import re

import numpy as np

from fapcore._tables import coordinates, units, vocabulary
from fapcore._tables.headed import Headed
from fapcore._tables.numbers import is_number
from fapcore._tables.ranges import in_unit
from fapcore._tables.vocabulary import NO, YES, Fit, fit, keyword, words_of

FIXED = ("fixed", "locked", "frozen", "pinned")
FREE = ("free", "movable", "moveable", "flexible", "new")

_MAY_MOVE = ("movable", "moveable", "retunable", "canmove", "maymove", "canchange")
_SURE = (Fit.OWN, Fit.ALIAS, Fit.WORDS, Fit.WEAK)
_OF_A_HEMISPHERE = r"^(?:ns|ew|lat|lon|hemi)"
_SAMPLE = 20  # cells that tell what a column holds
_MOST_CARRIERS = 32  # under "TRX", a larger number is a carrier's name and no count
_AXES = {"lat": r"lat(?:itude)?", "lon": r"lon(?:g|gitude)?|lng"}
_HEMISPHERES = {"lat": {"n", "s", "north", "south"}, "lon": {"e", "w", "east", "west"}}
_PARTS_OF_AN_ANGLE = (r"d|deg(?:rees?)?", r"m|min(?:utes?|s)?", r"s|sec(?:onds?|s)?")


def settle_columns(table: Headed) -> None:
    """Let the cells decide what the headers leave open."""
    places = table.places

    def sample(name: str) -> list[str]:
        return table[name][table[name].given][:_SAMPLE].texts()

    _count_carriers(table)
    _find_fixed(table)
    _join_tuning_range(table)
    _find_degrees_on_axes(table)
    for axis in _AXES:
        _join_angle(table, axis)
    if not any(re.search(r"\d\D+\d", word) for word in sample("position")):
        table.leave("position")  # it holds words, such as "yes" under "GPS"
    if "position" not in places and sample("site") and all(map(_is_position, sample("site"))):
        places["position"] = places.pop("site")
    if "link" not in places and "site" in places:
        places["link"] = places["site"]
    if keyword(table.title("frequency")) == "channels" and table.fits["frequency"] != Fit.TOLD:
        if all(map(is_number, sample("frequency"))):
            title = table.title("frequency")
            raise table.rows.error(
                f"the column {title!r} may count carriers or name channels; rename it demand, "
                f'frequencies or frequency, or say which with --columns "demand={title}"'
            )
        places.setdefault("frequencies", places.pop("frequency"))


def _is_position(word: str) -> bool:
    return any(sign in word for sign in ".°") and coordinates.halves(word) is not None


def find_groups(links: Headed, rules: Headed) -> None:
    """With no column of groups, the one that has all the groups of the rules is that."""
    named = {*rules["group"].distinct[1], *rules["other_group"].distinct[1]} - {
        "",
        "*",
        "all",
        "any",
    }
    if named and "group" not in links.places:
        holding = [p for p in links.spare() if named <= set(links.rows.column(p).distinct[1])]
        if len(holding) == 1:
            links.places["group"], links.fits["group"] = holding[0], Fit.LOOSE


def _count_carriers(table: Headed) -> None:
    """Beside a column that names each cell once, small numbers under "TRX" are its demand."""
    title, cells = table.title("link"), table["link"]
    if keyword(title) != "trx" or table.fits["link"] == Fit.TOLD or "demand" in table.places:
        return
    if not all(w.isdecimal() and int(w) <= _MOST_CARRIERS for w in cells.distinct[1] if w):
        return
    others = [p for p, title in table.spare().items() if fit(title, "link", vocabulary.LINK)]
    for place in [*others, *([table.places["site"]] if "site" in table.places else [])]:
        if len(table.rows.column(place).distinct[1]) == len(cells):
            table.places["demand"], table.places["link"] = table.places["link"], place
            if len(cells.distinct[1]) == len(cells):  # they might be names as well
                table.fits["demand"] = Fit.LOOSE
            return


def _find_fixed(table: Headed) -> None:
    """Links may be held by a status, by "Movable: no", or by a "Fixed frequency"."""
    for place, title in table.spare().items() if "fixed" not in table.places else ():
        cells, said, words = table.rows.column(place), table.said_at(place), words_of(title)
        if (
            words & set(FIXED)
            and fit(_without_fixed(title), "frequency", vocabulary.FREQUENCY) in _SURE
        ):
            is_fixed = cells.given
            own, present = units.in_header(title), units.in_header(table.title("frequency"))
            held = [in_unit(word, own if own != present else None) for word in cells.texts()]
            merged = np.where(is_fixed, held, table["frequency"].texts())
            table.derive("frequency", cells.retyped(merged.tolist()), place)
        elif keyword(title).rstrip("?") in _MAY_MOVE and said <= {*YES, *NO}:
            is_fixed = cells.among(*NO)
        elif said & set(FIXED) and said <= {*FIXED, *FREE} and "frequency" in table.places:
            is_fixed = cells.among(*FIXED)
        else:
            continue
        table.derive("fixed", cells.retyped(np.where(is_fixed, "yes", "").tolist()), place)
        return


def _join_tuning_range(table: Headed) -> None:
    """A link's own frequencies may be given as "Min frequency" and "Max frequency"."""
    spare = table.spare() if "frequencies" not in table.places else {}
    spectral = {p: t for p, t in spare.items() if units.in_header(t) or "freq" in t.lower()}
    lows, highs = (
        [place for place, title in spectral.items() if fit(title, "", term) == Fit.WORDS]
        for term in (vocabulary.LOWEST, vocabulary.HIGHEST)
    )
    if len(lows) != 1 or len(highs) != 1:
        return
    low, high = table.rows.column(lows[0]), table.rows.column(highs[0])
    low.refuse(low.given != high.given, "the link's range has only one end; give both, or neither")
    ends = (
        [in_unit(word, units.in_header(spare[place])) for word in cells.texts()]
        for place, cells in ((lows[0], low), (highs[0], high))
    )
    ranges = [f"{a} to {b}" if a else "" for a, b in zip(*ends, strict=True)]
    table.derive("frequencies", low.retyped(ranges), *lows, *highs)


def _without_fixed(title: str) -> str:
    return re.sub("|".join(FIXED), " ", title, flags=re.IGNORECASE)


def _find_degrees_on_axes(table: Headed) -> None:
    """Maps export "X (longitude)" and "Y (latitude)"."""
    for axis, name in ("x", "lon"), ("y", "lat"):
        says_so = any(re.fullmatch(_AXES[name], word) for word in words_of(table.title(axis)))
        if says_so and name not in table.places:
            table.places[name] = table.places.pop(axis)


def _join_angle(table: Headed, axis: str) -> None:
    """Licence registers have degrees, minutes, seconds and the hemisphere in a column each."""
    titles = table.spare() | {p: table.header[p] for n, p in table.places.items() if n == axis}
    whole, minutes, seconds = (
        [
            p
            for p, title in titles.items()
            if re.fullmatch(f"(?:{_AXES[axis]})(?:{part})", _letters(title))
        ]
        for part in _PARTS_OF_AN_ANGLE
    )
    whole = whole or [place for name, place in table.places.items() if name == axis]
    if not whole:
        return
    parts = [whole[0], *minutes[:1], *(seconds[:1] if minutes else [])]
    after = max(parts) + 1
    said = table.said_at(after) if after in titles else set()
    belongs = len(parts) > 1 or re.search(_OF_A_HEMISPHERE, _letters(titles.get(after, "")))
    if said and said <= _HEMISPHERES[axis] and belongs:
        parts.append(after)
    if len(parts) > 1:
        rows = zip(*(table.rows.column(place).texts() for place in parts), strict=True)
        angles = [" ".join(filter(None, row)) for row in rows]
        table.derive(axis, table.rows.column(whole[0]).retyped(angles), *parts)


def _letters(title: str) -> str:
    return re.sub(r"[^a-z]", "", title.lower())
