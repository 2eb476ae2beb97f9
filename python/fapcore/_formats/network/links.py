"""The links table: each row is a link, or a cell with a demand of carriers."""

from __future__ import annotations

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from fapcore._formats.network.link_columns import settle_links
from fapcore._formats.network.places import Places, read_places
from fapcore._model.carriers import first_carriers, spread
from fapcore._model.instance import Details
from fapcore._model.labels import Label
from fapcore._model.limits import LIMITS, check_size
from fapcore._model.ticks import Array
from fapcore._tables.grid import Column, quote
from fapcore._tables.labels import as_given, as_typed, warn_of_lookalikes
from fapcore._tables.matrix_words import TOTALS, margin
from fapcore._tables.measures import weights
from fapcore._tables.table import Table
from fapcore._tables.vocabulary import hints_at

PRESENT = "present frequency"
_MOST_COMPARED = 20_000  # names that are searched for one like a misspelt name
_EVERY_GROUP = ("*", "all", "any")
_NO_GROUPS = 'give the links a group column, or name it with --columns "group=HEADER"'
_MOST_LISTED = 20  # groups that a message lists


@dataclass(frozen=True)
class Classes:
    """A column such as site or group: its names, and each row's place among them, or -1."""

    names: list[str]
    of: Array

    @classmethod
    def read(cls, cells: Column, what: str) -> Classes:
        place = np.full(len(cells), -1)
        names, place[cells.given] = cells[cells.given].labels(what)
        warn_of_lookalikes(cells.grid, names, f"{what}s")
        return cls(names, place)

    def by_row(self) -> Array:
        named: Array = np.array([*self.names, None], object)[self.of]
        return named


class Cells:
    """The rows of the links table. Without one, they are the names that other tables use.

    Cell i has `demand[i]` links, numbered from `first[i]`.
    """

    def __init__(self, table: Table | None, names: Sequence[Label] = ()) -> None:
        self.table, self.names = table, list(names)
        self.demand = np.ones(len(names), np.int64)
        self.has_carriers = np.zeros(len(names), bool)
        self.sites = self.groups = Classes([], np.full(len(names), -1))
        self.places: Places | None = None
        self.repeater_columns: dict[str, int] = {}  # the places of `offset` and `duplex`
        if table is not None:
            self._read(table)
        self.first = first_carriers(self.demand)
        check_size("links", int(self.demand.sum()))

    def _read(self, table: Table) -> None:
        settle_links(table)
        words = table["link"].distinct_labels()
        warn_of_lookalikes(table.rows, words)
        self.names = as_given(table.rows, words)
        self.has_carriers = table["demand"].given
        self.demand = table["demand"].whole("demand", 0, LIMITS["carriers in a cell"], default=1)
        if margin(words[-1]) == TOTALS:
            table["link"][-1:].refuse(
                self.has_carriers[-1:] & (self.demand[-1] == self.demand[:-1].sum()),
                "{} is a row of totals, and no link; remove it",
            )
            message = f"{quote(words[-1])} is read as a link; if it holds totals, remove the row"
            table.rows.doubt(message, table.rows.line[-1])
        self.sites, self.groups = (Classes.read(table[name], name) for name in ("site", "group"))
        table.rows.source.ledger.labels = set(words)
        self.places = read_places(table)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def links(self) -> tuple[Label, ...]:
        """Every link's label."""
        links: list[Label] = []
        counts = np.where(self.has_carriers, self.demand, -1).tolist()
        for name, count in zip(self.names, counts, strict=True):
            links += [name] if count < 0 else [f"{name}#{k + 1}" for k in range(count)]
        return tuple(links)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        """The cells by name and, numbered on from them, the links."""
        carriers = enumerate(self.links if self.has_carriers.any() else (), len(self))
        numbers = {str(link): number for number, link in carriers}
        return numbers | {str(name): number for number, name in enumerate(self.names)}

    def spans(self, numbers: Array) -> tuple[Array, Array]:
        """The first link, and how many there are, of each thing that `find` found."""
        links = np.arange(len(self.links))
        first, count = np.append(self.first, links), np.append(self.demand, np.ones_like(links))
        return first[numbers], count[numbers]

    def find(self, cells: Column) -> Array:
        """The number of the cell that each word names; a single carrier's is beyond the cells'."""
        cells.refuse(~cells.given, "a link is missing; fill it in or remove the row")
        numbers = cells.convert(
            lambda words: self.numbers_of(as_given(cells.grid, words)), np.int32
        )
        if (numbers < 0).any():
            word = cells[numbers < 0][:1].texts()[0]
            advice = hint(word, list(self._numbers))
            cells.refuse(
                numbers < 0, f"unknown link {{}}; {advice}correct it, or add it to the links table"
            )
        return numbers

    def find_cells(self, cells: Column) -> Array:
        """As `find`, where a single carrier will not do."""
        numbers = self.find(cells)
        cells.refuse(numbers >= len(self), "{} is one carrier of a cell; name the cell itself")
        return numbers

    def numbers_of(self, names: Sequence[Label]) -> Array:
        """As `find`, with -1 for an unknown name."""
        return np.array([self._numbers.get(str(name), -1) for name in names], np.int32)

    def in_groups(self, cells: Column) -> list[Array]:
        """For each word, the numbers of the cells in the groups that it lists; of all, if none."""
        known, order = self.groups.names, np.argsort(self.groups.of, kind="stable")
        parts = np.split(order, np.searchsorted(self.groups.of[order], range(len(known))))
        members = dict(zip(known, parts[1:], strict=True))
        every = np.arange(len(self))

        def unknown(word: str) -> list[str]:
            listed = [word] if word in members else _groups_in(word)
            return [n for n in listed if n not in members and n.lower() not in _EVERY_GROUP]

        for line, word in zip(cells.line.tolist(), cells.texts(), strict=True):
            for name in unknown(word)[:1]:
                listed = ", ".join(map(quote, known[:_MOST_LISTED]))
                advice = f"the links table has {listed}" if known else _NO_GROUPS
                message = f"unknown group {quote(name)}; {hint(name, known)}{advice}"
                raise cells.grid.error(message, line)
        lists = ([word] if word in members else _groups_in(word) or [""] for word in cells.texts())
        return [reduce(np.union1d, (members.get(name, every) for name in n)) for n in lists]

    def seek_groups(self, *naming: Column) -> None:
        """With no column of groups, take the one that has all those that other tables name."""
        words = (word for cells in naming for word in cells.distinct[1])
        named = {name for word in words for name in _groups_in(word)} - {*_EVERY_GROUP}
        if named and self.table is not None and "group" not in self.table:
            self.table.seek("group", lambda cells: named <= set(cells.distinct[1]))
            self.groups = Classes.read(self.table["group"], "group")

    def seek_sites(self) -> str:
        """With no column of sites, take those of the places or of a likely column; else advise."""
        table = self.table
        advice = 'give the links a site column, or name it with --columns "site=HEADER"'
        if table is None or self.sites.names:
            return advice
        if self.places and (sites := self.places.shared()).max() >= 0:
            firsts, place = np.unique(sites[sites >= 0], return_inverse=True)
            sites[sites >= 0] = place
            self.sites = Classes([str(self.names[first]) for first in firsts.tolist()], sites)
            table.rows.source.note("assumed", "links at the same coordinates are one site")
            return ""
        field = table.layout.named["site"]
        found = table.seek("site", lambda cells: hints_at(cells.title, field))
        self.sites = Classes.read(table["site"], "site")
        options = " or ".join(table.option("site", place) for place in found)
        return f"name their one site with {options}" if found else advice

    def links_of(self, cells: Array) -> tuple[Array, Array]:
        """The numbers of these cells' links, and for each the place of its cell among them."""
        place, carrier = spread(self.demand[cells])
        return self.first[cells][place] + carrier, place

    def details(self, widths: Array, present: Array | None) -> Details:
        """The columns that `details_of` documents."""
        if (table := self.table) is None:
            return {}
        columns = {"cell": np.array(self.names, object)} if self.has_carriers.any() else {}
        classes = {"site": self.sites, "group": self.groups}
        columns |= {name: found.by_row() for name, found in classes.items() if found.names}
        numbers = {**(self.places.columns if self.places else {}), "width": widths}
        numbers["priority"] = weights(table["priority"], "priority", np.nan)
        for name, values in numbers.items():
            if not np.isnan(values).all():
                columns[name] = np.where(np.isnan(values), np.array(None), values)
        details = {name: self.for_links(values) for name, values in columns.items()}
        details |= {} if present is None else {PRESENT: present}
        for title, place in table.carried().items():
            title += f" ({place + 1})" * (title in details)
            details[title] = self.for_links(as_typed(table.at(place)))
        return {name: tuple(values.tolist()) for name, values in details.items()}

    def for_links(self, values: Any) -> Array:
        """Each cell's value, for each of its links."""
        return np.repeat(values, self.demand)


def _groups_in(word: str) -> list[str]:
    return [name for part in word.split(";") if (name := part.strip())]


def hint(word: str, known: list[str]) -> str:
    """A question about the known name that is most like `word`, if one is."""
    near = [name for name in known if name.casefold() == word.casefold()]
    near = near or difflib.get_close_matches(word, known[:_MOST_COMPARED], 1, 0.75)
    return f"is it {quote(near[0])}? Otherwise, ".replace("{}", "{ }") if near else ""
