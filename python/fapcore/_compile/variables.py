"""The search's variables: single links, or links that hard constraints tie into one."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, permutations

import numpy as np

from fapcore._compile.normal_form import Form
from fapcore._model.arrays import Arrays
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array

BLOCK = 8  # rows are whole blocks of cells
_MOST_VALUES = 4  # times the spectrum's size, for a merged variable
_MOST_MEMBERS = 32  # each takes a layout of its own, so longer chains are left to the search

_SITE_SIZES = 3, 4  # more links have too many orders; two gain nothing over a swap
_SITE_CHOICES = 12  # neighbours, among which the rest of a site is looked for

Shape = tuple[tuple[int, int], ...]  # for each member after the first: its parent, and their gap
_SITE: Shape = ((-1, -1),)


@dataclass(frozen=True)
class Variables:
    """How a problem's links map to variables, whose values are the cells of a row.

    Links are renumbered so that a variable's members are consecutive: `links` gives the
    problem's number for each, and `var_of` and `layout` are by the new number. With its variable
    on value k, a link is on the spectrum's column `columns[layout, k]`. Layout 0 is the spectrum
    itself, and a variable's values rise with the frequency of its first member.
    """

    links: Array
    member_start: Array
    var_of: Array
    layout: Array
    columns: Array  # (layouts, stride), padded with -1
    values: Array  # how many each variable has
    allowed: Array  # (variables, stride)

    @property
    def lead_layout(self) -> Array:
        """The layout of each variable's first member."""
        return self.layout[self.member_start[:-1]]

    @cached_property
    def movable(self) -> Array:
        """Which variables have a choice."""
        return np.asarray(self.allowed.sum(axis=1) > 1)

    @cached_property
    def extents(self) -> tuple[Array, Array]:
        """Each variable's first allowed value, and one more than its last."""
        lowest, from_top = self.allowed.argmax(axis=1), self.allowed[:, ::-1].argmax(axis=1)
        return lowest.astype(np.int32), (self.allowed.shape[1] - from_top).astype(np.int32)

    @cached_property
    def lead_of_layout(self) -> Array:
        """For each layout, that of the first member of the variables that have it."""
        leads = np.zeros(len(self.columns), np.intp)
        leads[self.layout] = self.lead_layout[self.var_of]
        return leads

    def banned(self, usable: Array) -> Array:
        """The values (layouts, stride), by first link, that leave the `usable` columns."""
        banned = np.zeros(self.columns.shape, np.bool_)
        np.logical_or.at(banned, self.lead_of_layout, ~usable[self.columns] | (self.columns < 0))
        return banned

    def within(self, usable: Array) -> tuple[Array, Array, Array]:
        """What `State.confine` takes, to keep all links to the `usable` columns."""
        single = self.lead_layout == 0
        low = np.where(single, usable.argmax(), 0).astype(np.int32)
        high = np.where(single, len(usable) - usable[::-1].argmax(), self.values).astype(np.int32)
        return low, high, self.banned(usable).view(np.uint8)

    def columns_of(self, values: Array) -> Array:
        """A plan as the spectrum's column for each of the problem's links."""
        columns = np.empty(len(self.links), np.int32)
        columns[self.links] = self.columns[self.layout, values[self.var_of]]
        return columns

    def values_of(self, columns: Array) -> Array:
        """The reverse of `columns_of`; -1 for a variable that cannot be where its links are."""
        wanted = columns[self.links]
        values = wanted[self.member_start[:-1]].astype(np.int32)
        if len(merged := np.flatnonzero(self.lead_layout)):
            members = np.flatnonzero(self.layout)
            fits = self.columns[self.layout[members]] == wanted[members, None]
            fits = np.logical_and.reduceat(fits, np.searchsorted(self.var_of[members], merged))
            values[merged] = np.where(fits.any(axis=1), fits.argmax(axis=1), -1)
        return np.where(self.allowed[np.arange(len(values)), values], values, np.int32(-1))


def find_variables(arrays: Arrays, form: Form = Form.STATED) -> Variables:
    """Narrow fixed links to their frequency, and merge those that the `form` allows."""
    spectrum, size = arrays.spectrum, len(arrays.domain_of)
    usable = _usable_frequencies(arrays)
    shapes: dict[Shape, Array] = {(): np.arange(len(spectrum))[None]}
    groups = [] if form is Form.UNMERGED else _merge(arrays, usable, shapes)
    if form is Form.NORMAL and len(spectrum) in _SITE_SIZES:
        shapes[_SITE] = np.array(list(permutations(range(len(spectrum))))).T
        groups += _full_sites(arrays, usable, shapes[_SITE], groups)

    lead, place, layout = np.arange(size), np.zeros(size, np.int32), np.zeros(size, np.int32)
    layouts, first_layout = [shapes[()][0]], {}
    for members, shape in groups:
        if shape not in first_layout:
            first_layout[shape] = len(layouts)
            layouts.extend(shapes[shape])
        lead[members], place[members] = members[0], range(len(members))
        layout[members] = first_layout[shape] + place[members]
    sizes = np.array([len(row) for row in layouts], np.int32)
    columns = np.full((len(layouts), -(-sizes.max() // BLOCK) * BLOCK), -1, np.int32)
    for padded, row in zip(columns, layouts, strict=True):
        padded[: len(row)] = row

    links = np.lexsort((place, lead))
    starts = np.flatnonzero(place[links] == 0)
    allowed = np.zeros((len(starts), columns.shape[1]), np.bool_)
    allowed[:, : len(spectrum)] = usable[links[starts]]
    var_of = np.cumsum(place[links] == 0, dtype=np.int32) - 1
    for members, shape in groups:
        row = allowed[np.searchsorted(links[starts], members[0])]
        row[:] = False
        row[: shapes[shape].shape[1]] = _allowed(usable, members, shapes[shape])
    member_start = np.append(starts, size).astype(np.int32)
    values = sizes[layout[links[starts]]]
    return Variables(links, member_start, var_of, layout[links], columns, values, allowed)


def _usable_frequencies(arrays: Arrays) -> Array:
    usable = arrays.domains[arrays.domain_of]
    fixed = arrays.present.take(arrays.present.hard)
    columns = np.searchsorted(arrays.spectrum, fixed.frequency).clip(max=usable.shape[1] - 1)
    possible = (arrays.spectrum[columns] == fixed.frequency) & usable[fixed.link, columns]
    usable[fixed.link[possible]] = False
    usable[fixed.link[possible], columns[possible]] = True
    return usable


def _merge(
    arrays: Arrays, usable: Array, shapes: dict[Shape, Array]
) -> list[tuple[list[int], Shape]]:
    """Grow trees of exact gaps. One that leaves no value, or too many, stays a constraint.

    So does one on a link under a product rule, whose kernels move one link at a time.
    """
    exact = arrays.pairs_where(lambda pairs: pairs.hard & (pairs.kind == Kind.EXACT))
    if len(ruled := arrays.ruled_links):
        exact = exact.take(~np.isin(exact.a, ruled) & ~np.isin(exact.b, ruled))
    tied = defaultdict(list)
    for a, b, gap in zip(exact.a.tolist(), exact.b.tolist(), exact.distance.tolist(), strict=True):
        tied[a].append((b, gap))
        tied[b].append((a, gap))
    groups, taken = [], set()
    for root in sorted(tied):
        if root in taken:
            continue
        taken.add(root)
        members = [root]
        shape: Shape = ()
        for parent, link in enumerate(members):
            for other, gap in tied[link]:
                if other in taken or len(members) == _MOST_MEMBERS:
                    continue
                grown = (*shape, (parent, gap))
                if grown not in shapes:
                    shapes[grown] = _extend(shapes[shape], parent, gap, arrays.spectrum)
                few = shapes[grown].shape[1] <= _MOST_VALUES * len(arrays.spectrum)
                if few and _allowed(usable, [*members, other], shapes[grown]).any():
                    taken.add(other)
                    members.append(other)
                    shape = grown
        if shape:
            groups.append((members, shape))
    return groups


def _full_sites(
    arrays: Arrays, usable: Array, orders: Array, merged: list[tuple[list[int], Shape]]
) -> list[tuple[list[int], Shape]]:
    """Sets of links that must all differ, and are as many as the frequencies.

    None of them can move alone, as with a site's three sectors on the three residues of their
    identities. Together they choose one of the `orders` (members, values).
    """
    apart = arrays.pairs_where(lambda p: p.hard & (p.kind == Kind.BELOW) & (p.distance > 0))
    differs: defaultdict[int, set[int]] = defaultdict(set)
    for a, b in zip(apart.a.tolist(), apart.b.tolist(), strict=True):
        differs[a].add(b)
        differs[b].add(a)
    taken = {link for members, _ in merged for link in members}
    taken.update(arrays.ruled_links.tolist())
    sites = []
    for link in sorted(differs):
        choices = [] if link in taken else sorted(differs[link] - taken)[:_SITE_CHOICES]
        for others in combinations(choices, len(orders) - 1):
            all_differ = all(b in differs[a] for a, b in combinations(others, 2))
            if all_differ and _allowed(usable, [link, *others], orders).any():
                sites.append(([link, *others], _SITE))
                taken.update([link, *others])
                break
    return sites


def _extend(columns: Array, parent: int, gap: int, spectrum: Array) -> Array:
    """The columns (members, values) with one more member, `gap` above or below its parent."""
    wanted = spectrum[columns[parent], None] + np.unique([-gap, gap])
    found = np.searchsorted(spectrum, wanted).clip(max=len(spectrum) - 1)
    value, side = np.nonzero(spectrum[found] == wanted)
    return np.vstack([columns[:, value], found[value, side]])


def _allowed(usable: Array, members: list[int], columns: Array) -> Array:
    return np.asarray(usable[np.array(members)[:, None], columns].all(axis=0))
