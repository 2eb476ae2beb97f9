"""COST 259 scenarios: GSM cells, their carriers, and the relations between cells."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from fapcore._io.grid import Column
from fapcore._io.options import Options
from fapcore._io.source import Source
from fapcore._io.split import split
from fapcore._model.assemble import assemble
from fapcore._model.carriers import (
    carrier_labels,
    carrier_pairs,
    count_carrier_pairs,
    first_carriers,
    spread,
)
from fapcore._model.limits import LIMITS, check_size
from fapcore._model.problem import Problem
from fapcore._model.tables import Kind, Pairs
from fapcore._model.ticks import Array

_OPEN, _CLOSE, _STOP = 1, 2, 3
_SIGNS = {"{": _OPEN, "}": _CLOSE, ";": _STOP}


@dataclass(frozen=True)
class _Blocks:
    """Blocks of the form ``names { statement; ... }``, as places among the file's words.

    Block k opens at `opening[k]`. Statement s is `words[first[s] : stop[s]]`, in `block[s]`.
    """

    words: Column
    opening: Array
    first: Array
    stop: Array
    block: Array

    def keyed(self, key: str) -> tuple[Array, Array, Column]:
        """The values of each block's first `key` statement: their block, place and words."""
        found = np.flatnonzero(self.words[self.first].among(key.lower()))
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


class _Scenario:
    """A file's sections."""

    def __init__(self, source: Source) -> None:
        self.words = words = _words(source)
        self.sign = words.convert(lambda distinct: [_SIGNS.get(w, 0) for w in distinct], np.int8)
        step = (self.sign == _OPEN).astype(np.int8) - (self.sign == _CLOSE)
        self.depth = np.cumsum(step, dtype=np.int32)
        words.refuse(
            (self.depth < 0) | (self.depth > 2), "this {} has no partner; check the braces"
        )
        words[-1:].refuse(self.depth[-1:] > 0, "the file ends inside a section; copy all of it")

    def section(self, name: str, names: int) -> _Blocks:
        """A section's blocks, each led by `names` words; with none, the section is the block."""
        opening = np.flatnonzero((self.sign == _OPEN) & (self.depth == 1))
        opening = opening[self.words[opening - 1].among(name.lower())]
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
        return _Blocks(words, at[sign == _OPEN], (at - length)[stops], at[stops], block[stops])


def read_cost259(source: Source, options: Options) -> Problem:
    """A scenario, with a link for each carrier."""
    options.allow("a COST 259 scenario")
    scenario = _Scenario(source)
    general, cells = scenario.section("GENERAL_INFORMATION", 0), scenario.section("CELLS", 1)
    relations = scenario.section("CELL_RELATIONS", 2)
    del scenario
    names = cells.words[cells.opening - 1].distinct_labels("cell")
    site, demand = _sites_and_demands(cells)
    number = {name: i for i, name in enumerate(names)}
    ends = [relations.words[relations.opening - back] for back in (2, 1)]
    a, b = (end.look_up(number, "unknown cell {}; add it to CELLS") for end in ends)
    ends[0].refuse(a == b, "cell {} is related to itself; remove the relation")
    _check_total(relations, site, demand, a, b)
    domains, domain_of = _domains(general, cells, demand)
    hard = Pairs.join(
        *_site_separations(general, site, demand),
        *_related_separations(general, relations, demand, a, b),
    )
    pairs = Pairs.join(hard.widest_once(), _interference(general, relations, demand, a, b))
    del general, cells, relations, ends
    links = carrier_labels(names, demand)
    return Problem(links, assemble(len(links), domains, pairs, domain_of=domain_of))


def _words(source: Source) -> Column:
    # The slower pattern, which knows |annotations|, is needed only as far as the last of them.
    cut = source.text.find("\n", source.text.rfind("|") + 1) + 1 or len(source.text)
    head, tail = source.text[:cut], source.text[cut:]
    head = re.sub(r"\|[^|]*\||#.*", lambda found: "\n" * found[0].count("\n"), head)
    text = head + re.sub("#.*", "", tail)
    text = re.sub(r"\(([^()]*)\)", lambda found: f" {found[1].replace(',', ' ')} ", text)
    for sign in _SIGNS:
        text = text.replace(sign, f" {sign} ")
    grid = replace(split(replace(source, text=text)), source=source)
    lines = np.repeat(grid.line, grid.width)
    return Column(grid, grid.codes[grid.codes > 1], lines)


def _sites_and_demands(cells: _Blocks) -> tuple[Array, Array]:
    counts = np.bincount(cells.block, minlength=len(cells.opening))
    message = "cell {} needs a site, a sector and a demand, each with a ; after it"
    cells.words[cells.opening - 1].refuse(counts < 3, message)
    site = first_carriers(counts)
    third = cells.first[site + 2]
    cells.words[cells.opening - 1].refuse(cells.stop[site + 2] != third + 1, message)
    demand = cells.words[third].whole("demand", 0, LIMITS["carriers in a cell"])
    check_size("links", int(demand.sum()))
    spans = zip(cells.first[site].tolist(), cells.stop[site].tolist(), strict=True)
    number: dict[bytes, int] = {}
    names = (cells.words.codes[first:stop].tobytes() for first, stop in spans)
    return np.array([number.setdefault(name, len(number)) for name in names], np.int64), demand


def _check_total(relations: _Blocks, site: Array, demand: Array, a: Array, b: Array) -> None:
    """Refuse a scenario whose parts are too many together, before any part is made."""
    at_site = np.bincount(site, demand)
    sizes = np.concatenate([demand, at_site]).astype(np.int64)
    groups = np.arange(len(sizes))
    stated = relations.words[relations.first]
    values = np.where(stated.among("da"), relations.stop - relations.first - 1, 0)
    rules = (values + stated.among("s", "h")) * (demand[a] * demand[b])[relations.block]
    check_size("constraints", count_carrier_pairs(sizes, groups, groups) + int(rules.sum()))


def _domains(general: _Blocks, cells: _Blocks, demand: Array) -> tuple[list[Array], Array]:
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


def _site_separations(general: _Blocks, site: Array, demand: Array) -> list[Pairs]:
    """The separations inside each cell, and inside each site, taken as one large cell."""
    site_of = np.repeat(site, demand)
    found = []
    for key, sizes, links in (
        ("DEFAULT_CO_CELL_SEPARATION", demand, np.arange(len(site_of))),
        ("CO_SITE_SEPARATION", np.bincount(site_of), np.argsort(site_of, kind="stable")),
    ):
        groups = np.arange(len(sizes))
        if count_carrier_pairs(sizes, groups, groups):
            _, x, y = carrier_pairs(sizes, groups, groups)
            found.append(Pairs(links[x], links[y], Kind.BELOW, general.setting(key, 1)[0], 0, True))
    return found


def _related_separations(
    general: _Blocks, relations: _Blocks, demand: Array, a: Array, b: Array
) -> list[Pairs]:
    rows, place, words = relations.keyed("S")
    rows, distance = rows[place == 0], words[place == 0].numbers("separation")
    row, x, y = carrier_pairs(demand, a[rows], b[rows])
    found = [Pairs(x, y, Kind.BELOW, distance[row], 0, True)]
    rows = np.unique(relations.keyed("H")[0])
    if len(rows):
        row, x, y = carrier_pairs(demand, a[rows], b[rows])
        bcch = first_carriers(demand)
        types = 2 * (x != bcch[a[rows]][row]) + (y != bcch[b[rows]][row])
        distance = general.setting("HANDOVER_SEPARATION", 4)[types]
        found.append(Pairs(x, y, Kind.BELOW, distance, 0, True))
    return found


def _interference(general: _Blocks, relations: _Blocks, demand: Array, a: Array, b: Array) -> Pairs:
    rows, gap, words = relations.keyed("DA")
    weight = words.numbers("interference")
    least = general.keyed("MINIMAL_SIGNIFICANT_INTERFERENCE")[2].numbers("least interference")
    keep = (weight > 0) & (weight >= least[:1].sum())
    row, x, y = carrier_pairs(demand, a[rows[keep]], b[rows[keep]])
    return Pairs(x, y, Kind.AT, gap[keep][row], weight[keep][row])
