"""The links and the sites that receive the most interference, and where each could go."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

import fapcore._words as words
from fapcore._model.alternatives import Alternative, Alternatives
from fapcore._model.instance import arrays_of, details_of, link_number
from fapcore._model.labels import Label
from fapcore._model.received import received
from fapcore._model.serving import fixed_links
from fapcore._model.ticks import from_ticks
from fapcore._report.findings import Findings

# Constraints times frequencies, over all the links: a few seconds. Later links go without.
_MOST_WORK = 300_000_000
_COST_DIGITS = 6


class Ranking:
    """The `most` worst links and sites: by hard violations received, then by cost received.

    `num_links` and `num_sites` count all that receive any interference.
    """

    def __init__(self, findings: Findings, most: int) -> None:
        self._findings, self._problem = findings, findings.problem
        # Those that were scored, whose ticks are finer where the plan is off the raster.
        self._arrays, self._plan = arrays_of(findings.scored._problem), findings.scored._plan
        self._withdrawn = {link_number(self._problem, link) for link in findings.withdrawn}
        self._fixed = fixed_links(self._arrays)
        self._received = conflicts, hard, cost = received(self._arrays, self._plan)
        for counts in conflicts, hard:
            counts[list(self._withdrawn)] += 1
        ranked = np.lexsort((-conflicts, -cost, -hard))[: np.count_nonzero(conflicts)].tolist()

        details = details_of(self._problem)
        self._site_of = details.get("site") or [None] * self._problem.num_links
        sites = self._ranked_sites(ranked)
        self.num_links, self.num_sites = len(ranked), len(sites)
        self._links: list[int] = ranked[:most]
        self._sites = sites[:most]
        self._alternatives = self._find_alternatives()

    @property
    def links(self) -> list[Label]:
        """The worst links, in the order of their table."""
        return [self._problem.links[link] for link in self._links]

    def link_table(self) -> words.Table:
        """A row for each of the worst links."""
        rows = [
            (
                str(self._problem.links[link]),
                "" if self._site_of[link] is None else str(self._site_of[link]),
                words.number(self._findings.on_air[self._problem.links[link]]),
                *self._figures([link]),
                *self._advice(link),
            )
            for link in self._links
        ]
        return self._table(("link", "site", self._heading("frequency")), rows)

    def site_table(self) -> words.Table:
        """A row for each of the worst sites, with the alternative for its worst link."""
        rows = [
            (
                str(self._site_of[links[0]]),
                str(self._problem.links[links[0]]),
                str(len(links)),
                *self._figures(links),
                *self._advice(links[0]),
            )
            for links in self._sites
        ]
        return self._table(("site", "worst link", "links affected"), rows)

    def members(self) -> list[dict[str, Any]]:
        """The worst links, for JSON."""
        conflicts, hard, cost = self._received
        return [
            {
                "link": self._problem.links[link],
                "frequency": self._findings.on_air[self._problem.links[link]],
                "conflicts": int(conflicts[link]),
                "hard_violations": int(hard[link]),
                "cost": _cost(cost[link]),
                "alternative": self._alternative_members(self._alternatives.get(link)),
            }
            for link in self._links
        ]

    def _ranked_sites(self, ranked: list[int]) -> list[list[int]]:
        """Each site's affected links, the worst first."""
        sites = defaultdict(list)
        for link in ranked:
            if self._site_of[link] is not None:
                sites[self._site_of[link]].append(link)
        _, hard, cost = (column.tolist() for column in self._received)

        def severity(links: list[int]) -> tuple[int, float]:
            return sum(hard[link] for link in links), sum(cost[link] for link in links)

        return sorted(sites.values(), key=severity, reverse=True)

    def _find_alternatives(self) -> dict[int, Alternative | None]:
        """Down both rankings side by side, while the work lasts. None where no move is of use."""
        rows = zip_longest(self._links, (links[0] for links in self._sites))
        wanted = list(dict.fromkeys(link for row in rows for link in row if link is not None))
        found: dict[int, Alternative | None] = {}
        if not wanted:
            return found
        finder = Alternatives(self._arrays, self._plan, np.array(wanted))
        for link in wanted:
            if finder.work <= _MOST_WORK:
                found[link] = self._if_of_use(link, finder.best(link))
        return found

    def _if_of_use(self, link: int, move: Alternative | None) -> Alternative | None:
        """A move that adds no hard violation, or any at all from a withdrawn frequency."""
        if move is None:
            return None
        move = move._replace(hard=move.hard - len(self._withdrawn & set(move.moves)))
        return move if move.hard <= 0 or link in self._withdrawn else None

    def _advice(self, link: int) -> tuple[str, str]:
        """The alternative frequency, and what moving there does."""
        if link not in self._alternatives:
            return "", "not worked out"
        if (move := self._alternatives[link]) is None:
            return "", "fixed" if self._fixed[link] else "no other frequency fits"
        (_, frequency), *partners = self._moves(move)
        effects = ["free" if move.free else "not free"]
        if move.hard:
            effects.append(f"{'mends' if move.hard < 0 else 'breaks'} {abs(move.hard):,} hard")
        if move.cost:
            effects.append(f"{'saves' if move.cost < 0 else 'costs'} {_rounded(abs(move.cost))}")
        effects += [f"with {partner} on {words.number(to)}" for partner, to in partners]
        return words.number(frequency), ", ".join(effects)

    def _alternative_members(self, move: Alternative | None) -> dict[str, Any] | None:
        if move is None:
            return None
        changes = {"hard_change": move.hard, "cost_change": _cost(move.cost)}
        return {"moves": self._moves(move), "free": move.free, **changes}

    def _moves(self, move: Alternative) -> list[tuple[object, float]]:
        labels, decimals = self._problem.links, self._arrays.decimals
        return [(labels[link], from_ticks(to, decimals)) for link, to in move.moves.items()]

    def _figures(self, links: Sequence[int]) -> tuple[str, str, str]:
        conflicts, hard, cost = (column[links].sum() for column in self._received)
        return str(conflicts), str(hard or ""), _rounded(cost) if cost else ""

    def _heading(self, name: str) -> str:
        return words.heading(name, self._problem.unit)

    def _table(self, first: tuple[str, str, str], rows: list[Any]) -> words.Table:
        header = (*first, "conflicts", "hard", "cost", self._heading("alternative"), "effect")
        return words.Table(header, rows, 2, remarks=1).without_empty_columns()


def _rounded(cost: float) -> str:
    """A cost to the few digits that a ranking needs, but whole where it is large."""
    return f"{cost:.0f}" if cost >= 10**_COST_DIGITS else f"{cost:.{_COST_DIGITS}g}"


def _cost(cost: float) -> float:
    """A sum of costs without the noise of its summation."""
    return float(f"{cost:.10g}")
