"""COST 259: scenarios of GSM cells (.scen) and their plans (.ass), which share one syntax."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from fapcore._files.source import Source
from fapcore._formats.options import Options
from fapcore._model.assemble import assemble
from fapcore._model.carriers import (
    Ranges,
    carrier_labels,
    carrier_pairs,
    carriers_of,
    count_carrier_pairs,
    first_carriers,
    spread,
)
from fapcore._model.cells.pairs import CellPairs
from fapcore._model.duplicates import widest_among
from fapcore._model.families.pairs import Pairs
from fapcore._model.instance import Instance
from fapcore._model.labels import Label
from fapcore._model.limits import LIMITS, check_size
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array
from fapcore._tables.grid import Column, quote
from fapcore._tables.split import split

_OPEN, _CLOSE, _STOP = 1, 2, 3
_SIGNS = {"{": _OPEN, "}": _CLOSE, ";": _STOP}
_LISTS = ("LBC", "GLOBALLY_BLOCKED_CHANNELS")  # these may be empty
_SECTIONS = ("format", "general_information", "cells", "cell_relations")
_MOST_NAMED = 5
_OPENING = re.compile(r"\n[ \t]*(?:FORMAT|GENERAL_INFORMATION)\s*\{")
_COMMENT = r"#(?<![^\s;{}|]#).*"  # inside a name, # is a letter
# Interference on the downlink or uplink, as a share of the area or of the traffic. Published
# costs are those of the first.
_RATINGS = ("DA", "DT", "UA", "UT")
_SETTINGS = (
    "SPECTRUM",
    "GLOBALLY_BLOCKED_CHANNELS",
    "CO_SITE_SEPARATION",
    "DEFAULT_CO_CELL_SEPARATION",
    "HANDOVER_SEPARATION",
    "MINIMAL_SIGNIFICANT_INTERFERENCE",
    "MAXIMAL_TOLERABLE_INTERFERENCE",
    "DEMAND_MODEL",
)
_REMARKS = ("SCENARIO_ID", "NAME", "ANNOTATION", "NETWORK_TYPE", "SITE_LOCATIONS")
_UNNAMED_FIELDS = 3  # a cell begins with its site, sector and demand
_LAYOUT = "write each carrier as (channel, +), or as (channel, 0) if it must not change"


@dataclass(frozen=True)
class Blocks:
    """Blocks of the form ``names { statement; ... }``, as places among the file's words.

    Block k opens at `opening[k]`. Statement s is `words[first[s] : stop[s]]`, in `block[s]`.
    """

    words: Column
    opening: Array
    first: Array
    stop: Array
    block: Array

    @property
    def keys(self) -> Column:
        """The first word of each statement."""
        return self.words[self.first]

    def take(self, statements: Array) -> Blocks:
        """The same blocks with only these statements."""
        first, stop, block = (column[statements] for column in (self.first, self.stop, self.block))
        return replace(self, first=first, stop=stop, block=block)

    def keyed(self, key: str) -> tuple[Array, Array, Column]:
        """The values of each block's first `key` statement: their block, place and words."""
        found = np.flatnonzero(self.keys.among(key.lower()))
        found = found[np.diff(self.block[found], prepend=-1) > 0]
        statement, place = spread(self.stop[found] - self.first[found] - 1)
        found = found[statement]
        return self.block[found], place, self.words[self.first[found] + 1 + place]

    def setting(self, key: str, count: int) -> Array:
        """The `count` numbers of a statement that must be there."""
        values = self.keyed(key)[2].numbers(key)
        if len(values) < count:
            message = f"GENERAL_INFORMATION needs {key} with {count} number(s); add or complete it"
            raise self.words.grid.error(message, self.words.line[self.opening[0]])
        return values[:count]

    def warn_of_unread(self, read: Collection[str], remarks: Collection[str] = ()) -> None:
        """Name the statements that `keyed` will not give, but for the `remarks`."""
        stated = self.take(self.stop > self.first)
        keys = stated.keys
        _warn(keys[~keys.among(*map(str.lower, (*read, *remarks)))], "unknown field")
        for key in read:
            found = stated.take(keys.among(key.lower()))
            _warn(found.keys[np.diff(found.block, prepend=-1) == 0], "repeated field")
            if key not in _LISTS:
                _warn(found.keys[found.stop == found.first + 1], "empty field")


class Sections:
    """A file's sections."""

    def __init__(self, source: Source) -> None:
        self.words = words = _words(source)
        self.sign = np.zeros(len(words), np.int8)
        for word, sign in _SIGNS.items():
            if word in words.grid.words:
                self.sign[words.codes == words.grid.words.index(word)] = sign
        step = (self.sign == _OPEN).astype(np.int8) - (self.sign == _CLOSE)
        self.depth = np.cumsum(step, dtype=np.int32)
        words.refuse(
            (self.depth < 0) | (self.depth > 2), "this {} has no partner; check the braces"
        )
        words[-1:].refuse(self.depth[-1:] > 0, "the file ends inside a section; copy all of it")
        self.opening = np.flatnonzero((self.sign == _OPEN) & (self.depth == 1))
        self.names = words[self.opening - 1]
        _warn(self.names[~self.names.among(*_SECTIONS)], "unknown section")

    def is_type(self, type: str) -> bool:
        """Whether the FORMAT section gives this TYPE."""
        if not self.names.among("format").any():
            return False
        return bool(self.section("FORMAT", 0).keyed("TYPE")[2].among(type.lower()).any())

    def section(self, name: str, names: int) -> Blocks:
        """A section's blocks, each led by `names` words; with none, the section is the block."""
        opening = self.opening[self.names.among(name.lower())]
        if len(opening) != 1:
            count = "more than one" if len(opening) else "no"
            message = f"there is {count} {name} section; copy the whole file, or correct it"
            raise self.words.grid.error(message, self.words.line[-1] if len(self.words) else None)
        start = int(opening[0])
        end = start + int((self.depth[start:] == 0).argmax())
        inside = slice(start + 1, end) if names else slice(start, end + 1)
        words, depth = self.words[inside], self.depth[inside] - bool(names)
        at = np.flatnonzero(self.sign[inside]).astype(np.int32)
        sign, length = self.sign[inside][at], np.diff(at, prepend=np.int32(-1)) - 1
        signs = words[at]
        signs.refuse(
            (sign == _OPEN) & ((length != names) | (depth[at] != 1)),
            f"expected {names} cell name(s) before {{}} in {name}; correct the line",
        )
        signs.refuse((sign == _CLOSE) & (length > 0), "a ; is missing before {}; add it")
        signs.refuse((sign == _STOP) & (depth[at] == 0), "this {} is outside a block; remove it")
        words[-1:].refuse(self.sign[inside][-1:] != _CLOSE, "{} is outside a block; remove it")
        stops, block = sign == _STOP, np.cumsum(sign == _OPEN, dtype=np.int32) - 1
        return Blocks(words, at[sign == _OPEN], (at - length)[stops], at[stops], block[stops])


def is_cost259(head: str) -> bool:
    """Whether the start of a file opens one of the format's first sections."""
    return bool(_OPENING.search("\n" + head))


def _warn(ignored: Column, what: str) -> None:
    if len(ignored):
        names = ", ".join(map(quote, ignored.distinct[1][:_MOST_NAMED]))
        ignored.grid.source.doubt(
            f"the {what} {names} is ignored ({len(ignored):,} in all, from line "
            f"{ignored.line[0]}); correct it or remove it"
        )


def _words(source: Source) -> Column:
    # The slower pattern, which knows |annotations|, is needed only as far as the last of them.
    cut = source.text.find("\n", source.text.rfind("|") + 1) + 1 or len(source.text)
    head, tail = source.text[:cut], source.text[cut:]
    head = re.sub(rf"\|[^|]*\||{_COMMENT}", lambda found: "\n" * found[0].count("\n"), head)
    text = head + re.sub(_COMMENT, "", tail)
    text = re.sub(r"\(([^()]*)\)", lambda found: f" {found[1].replace(',', ' ')} ", text)
    for sign in _SIGNS:
        text = text.replace(sign, f" {sign} ")
    grid = replace(split(replace(source, text=text)), source=source)
    lines = np.repeat(grid.line, grid.width)
    return Column(grid, grid.codes[grid.codes > 1], lines)


def read_cost259(source: Source, options: Options) -> Instance:
    """A scenario, with a link for each carrier."""
    options.allow("a COST 259 scenario", "channels", "frequencies")
    scenario = Sections(source)
    if scenario.is_type("ASSIGNMENT"):
        raise source.error("this is a COST 259 plan, not a network; give its scenario (.scen)")
    general, cells = scenario.section("GENERAL_INFORMATION", 0), scenario.section("CELLS", 1)
    relations = scenario.section("CELL_RELATIONS", 2)
    del scenario
    model = general.keyed("DEMAND_MODEL")[2]
    model.refuse(
        ~model.among("absolute"),
        "the DEMAND_MODEL is {}, so the demands are not numbers of carriers; give each cell its "
        "number of carriers, and write DEMAND_MODEL ABSOLUTE",
    )
    names = cells.words[cells.opening - 1].distinct_labels("cell")
    site, demand = _sites_and_demands(cells)
    cells = _named_fields(cells)
    general.warn_of_unread(_SETTINGS, _REMARKS)
    cells.warn_of_unread(("LBC", "CCS"), ("LOC",))
    relations.warn_of_unread(("S", "H", *_RATINGS))
    rating = _choose_rating(source, relations)
    source.note("format", f"COST 259 scenario, interference from {rating}")
    number = {name: i for i, name in enumerate(names)}
    ends = [relations.words[relations.opening - back] for back in (2, 1)]
    a, b = (end.look_up(number, "unknown cell {}; add it to CELLS") for end in ends)
    ends[0].refuse(a == b, "cell {} is related to itself; remove the relation")
    _check_total(relations, rating, site, demand, a, b)
    domains, domain_of = _domains(general, cells, demand)
    usual = CellPairs.join(
        _cell_separations(general, cells, demand),
        _site_separations(general, site, demand),
        _handover_separations(general, relations, demand, a, b),
    )
    hard = _overruled(usual, _stated_separations(relations, demand, a, b), demand)
    pairs = CellPairs.join(hard, _interference(general, relations, rating, demand, a, b))
    del general, cells, relations, ends
    links = carrier_labels(names, demand)
    return Instance(links, assemble(len(links), domains, pairs, domain_of=domain_of))


def _sites_and_demands(cells: Blocks) -> tuple[Array, Array]:
    counts = np.bincount(cells.block, minlength=len(cells.opening))
    message = "cell {} needs a site, a sector and a demand, each with a ; after it"
    cells.words[cells.opening - 1].refuse(counts < _UNNAMED_FIELDS, message)
    site = first_carriers(counts)
    cells.words[cells.opening - 1].refuse(cells.stop[site] == cells.first[site], message)
    third = cells.first[site + 2]
    cells.words[cells.opening - 1].refuse(cells.stop[site + 2] != third + 1, message)
    demand = cells.words[third].whole("demand", 0, LIMITS["carriers in a cell"])
    check_size("links", int(demand.sum()))
    spans = zip(cells.first[site].tolist(), cells.stop[site].tolist(), strict=True)
    number: dict[bytes, int] = {}
    names = (cells.words.codes[first:stop].tobytes() for first, stop in spans)
    return np.array([number.setdefault(name, len(number)) for name in names], np.int64), demand


def _named_fields(cells: Blocks) -> Blocks:
    """The cells without their unnamed fields, so that a site may be called LBC."""
    _, place = spread(np.bincount(cells.block, minlength=len(cells.opening)))
    return cells.take(place >= _UNNAMED_FIELDS)


def _choose_rating(source: Source, relations: Blocks) -> str:
    """The one rating that is the cost. They measure the same interference, so none is added."""
    keys = relations.keys
    rating, *others = [key for key in _RATINGS if keys.among(key.lower()).any()] or ["DA"]
    if others:
        source.doubt(
            f"the cost is the interference rated {rating}, and {', '.join(others)} is ignored; "
            "to plan by another rating, leave only that one in the file"
        )
    elif rating != "DA":
        source.doubt(f"no interference is rated DA, so the cost is that rated {rating}")
    return rating


def _check_total(
    relations: Blocks, rating: str, site: Array, demand: Array, a: Array, b: Array
) -> None:
    """Refuse a scenario whose parts are too many together, before any part is made."""
    at_site = np.bincount(site, demand)
    sizes = np.concatenate([demand, at_site]).astype(np.int64)
    groups = np.arange(len(sizes))
    stated = relations.keys
    values = np.where(stated.among(rating.lower()), relations.stop - relations.first - 1, 0)
    rules = (values + stated.among("s", "h")) * (demand[a] * demand[b])[relations.block]
    check_size("constraints", count_carrier_pairs(sizes, groups, groups) + int(rules.sum()))


def _domains(general: Blocks, cells: Blocks, demand: Array) -> tuple[list[Array], Array]:
    low, high = map(int, general.setting("SPECTRUM", 2))
    check_size("frequencies", high - low + 1)
    blocked = general.keyed("GLOBALLY_BLOCKED_CHANNELS")[2].whole("blocked channel")
    spectrum = np.setdiff1d(np.arange(low, high + 1), blocked)
    cell, _, words = cells.keyed("LBC")
    local = words.whole("blocked channel").tolist()
    bounds = np.searchsorted(cell, np.arange(len(demand) + 1)).tolist()
    number: dict[tuple[int, ...], int] = {}
    used = np.flatnonzero(demand)
    lists = (tuple(local[bounds[c] : bounds[c + 1]]) for c in used.tolist())
    domain_of = [number.setdefault(channels, len(number)) for channels in lists]
    check_size("domain entries", len(number) * len(spectrum))
    domains = [np.setdiff1d(spectrum, channels) for channels in number]
    cells.words[cells.opening[used] - 1].refuse(
        np.array([not len(domains[d]) for d in domain_of], bool),
        "cell {} has no channel left; unblock one, or widen the SPECTRUM",
    )
    return domains, np.repeat(np.array(domain_of, np.int32), demand[used])


def _cell_separations(general: Blocks, cells: Blocks, demand: Array) -> CellPairs:
    """Inside each cell: its own CCS, or else the default."""
    cell, place, words = cells.keyed("CCS")
    distance = np.full(len(demand), np.nan)
    distance[cell[place == 0]] = words[place == 0].numbers("co-cell separation")
    if (by_default := np.isnan(distance) & (demand > 1)).any():
        distance[by_default] = general.setting("DEFAULT_CO_CELL_SEPARATION", 1)[0]
    every = np.arange(len(demand))
    return _hard(every, every, distance, carriers_of(demand))


def _hard(a: Array, b: Array, distance: Array | float, links: Ranges) -> CellPairs:
    return CellPairs.between(Pairs(a, b, Kind.BELOW, distance, 0, True), links)


def _site_separations(general: Blocks, site: Array, demand: Array) -> CellPairs:
    """Between the carriers of different cells at one site."""
    used = np.flatnonzero(demand)
    sizes, by_site = np.bincount(site[used]), used[np.argsort(site[used], kind="stable")]
    every = np.arange(len(sizes))
    _, x, y = carrier_pairs(sizes, every, every)
    if not len(x):
        return CellPairs.empty()
    distance = general.setting("CO_SITE_SEPARATION", 1)[0]
    return _hard(by_site[x], by_site[y], distance, carriers_of(demand))


def _handover_separations(
    general: Blocks, relations: Blocks, demand: Array, a: Array, b: Array
) -> CellPairs:
    """By the types of the two carriers: BCCH to BCCH, BCCH to TCH, TCH to BCCH, TCH to TCH."""
    rows, _, words = relations.keyed("H")
    rows = np.unique(rows[words.numbers("handover") > 0])
    if not len(rows):
        return CellPairs.empty()
    bcch = np.minimum(demand, 1)
    by_type = carriers_of(np.column_stack([bcch, demand - bcch]).ravel())
    x, y = 2 * a[rows, None] + [0, 0, 1, 1], 2 * b[rows, None] + [0, 1, 0, 1]
    distance = np.tile(general.setting("HANDOVER_SEPARATION", 4), len(rows))
    return _hard(x.ravel(), y.ravel(), distance, by_type)


def _stated_separations(relations: Blocks, demand: Array, a: Array, b: Array) -> CellPairs:
    rows, place, words = relations.keyed("S")
    rows, distance = rows[place == 0], words[place == 0].numbers("separation")
    return _hard(a[rows], b[rows], distance, carriers_of(demand))


def _overruled(usual: CellPairs, stated: CellPairs, demand: Array) -> CellPairs:
    """One separation a pair: a stated one, in either direction, replaces even a wider one."""
    cell_of = np.repeat(np.arange(len(demand)), demand)

    def unordered(pairs: CellPairs) -> Array:
        low, high = np.minimum(pairs.a, pairs.b), np.maximum(pairs.a, pairs.b)
        key: Array = cell_of[low] << 32 | cell_of[high]
        return key

    hard = CellPairs.join(usual.take(~np.isin(unordered(usual), unordered(stated))), stated)
    return widest_among(hard, [hard.hard])


def _interference(
    general: Blocks, relations: Blocks, rating: str, demand: Array, a: Array, b: Array
) -> CellPairs:
    rows, gap, words = relations.keyed(rating)
    weight = words.numbers("interference")
    least = general.keyed("MINIMAL_SIGNIFICANT_INTERFERENCE")[2].numbers("least interference")
    most = general.keyed("MAXIMAL_TOLERABLE_INTERFERENCE")[2].numbers("most interference")
    if len(most) and (excessive := weight > most[0]).any():
        words.grid.source.doubt(
            f"{excessive.sum():,} value(s), from line {words.line[excessive][0]}, exceed the "
            "MAXIMAL_TOLERABLE_INTERFERENCE; they are costs like any other, so give those "
            "relations an S to forbid them"
        )
    keep = (weight > 0) & (weight >= least[:1].sum())
    costs = Pairs(a[rows[keep]], b[rows[keep]], Kind.AT, gap[keep], weight[keep])
    return CellPairs.between(costs, carriers_of(demand))


def read_cost259_plan(source: Source) -> dict[Label, float]:
    """Each carrier's channel, under the label that the scenario's reader gives it."""
    sections = Sections(source)
    if sections.is_type("SCENARIO"):
        raise source.error("this is a COST 259 scenario, not a plan; give an assignment (.ass)")
    source.note("format", "COST 259 plan")
    cells = sections.section("CELLS", 1)
    names = cells.words[cells.opening - 1].distinct_labels("cell")
    lengths = cells.stop - cells.first
    cells.keys.refuse(lengths % 2 == 1, f"the carriers from {{}} on are incomplete; {_LAYOUT}")
    statement, carrier = spread(lengths // 2)
    if not len(statement):
        raise source.error("the plan has no carriers; export it again")
    at = cells.first[statement] + 2 * carrier
    channels, marks = cells.words[at].whole("channel"), cells.words[at + 1]
    marks.refuse(~marks.among("+", "-", "0"), f"the changeability is {{}}; {_LAYOUT}")
    links = carrier_labels(names, np.bincount(cells.block[statement], minlength=len(names)))
    if (fixed := ~marks.among("+")).any():
        source.doubt(
            f"{fixed.sum():,} carrier(s), such as {links[fixed.argmax()]}, are not marked as "
            "changeable, but only the channels are read; to hold them in a replan, use keep"
        )
    return dict(zip(links, channels.tolist(), strict=True))
