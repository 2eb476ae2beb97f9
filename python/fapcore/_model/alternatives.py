"""The best other frequency for a link, while all other links stay where they are."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from fapcore._model.arrays import Arrays
from fapcore._model.directed_hits import hits_by_frequency
from fapcore._model.families.family import Family
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.limits import LIMITS
from fapcore._model.penalties import Kind
from fapcore._model.product_hits import hits_with
from fapcore._model.product_rule import Rule
from fapcore._model.serving import UNSERVED, tables_in_force
from fapcore._model.ticks import Array

_CELLS_AT_ONCE = 2**17  # constraints times frequencies, so that the working arrays stay in cache
_CELLS_PER_RULE_LINK = 20  # a rule's binary searches take as long as this many rows
_COST_DIGITS = 12  # sums of the same costs in another order agree to this many digits


class Alternative(NamedTuple):
    """A retuning, in ticks, and what it adds to the plan's hard violations and cost.

    `moves` has the link's new frequency and then, if a hard exact gap ties it to another link,
    that one's. It is `free` if the moved links then neither receive nor cause interference.
    """

    moves: dict[int, int]
    hard: int
    cost: float
    free: bool


class _Trials:
    """Many plans at once, which differ in a few links. Indexing gives one row for each plan."""

    def __init__(self, plan: Array, links: list[int], frequencies: Array) -> None:
        self.plan, self.links, self.frequencies = plan, links, frequencies

    def __getitem__(self, column: Array) -> Array:
        found = np.tile(self.plan[column], (len(self.frequencies), 1))
        for place, link in enumerate(self.links):
            found[:, column == link] = self.frequencies[:, place, None]
        return found


class _Incidence:
    """Finds a link's rows in a table, without a pass over the table for each link."""

    def __init__(self, table: Family, wanted: Array) -> None:
        ends = table.ends()
        rows = [np.flatnonzero(wanted[end]) for end in ends]
        links = np.concatenate([end[found] for end, found in zip(ends, rows, strict=True)])
        order = np.argsort(links)
        self._table, self._links, self._rows = table, links[order], np.concatenate(rows)[order]

    def rows_of(self, links: list[int]) -> Family:
        starts, ends = (np.searchsorted(self._links, links, side) for side in ("left", "right"))
        found = [self._rows[start:end] for start, end in zip(starts, ends, strict=True)]
        return self._table.take(np.unique(np.concatenate(found)))


class Alternatives:
    """Finds alternatives for any of `links`, in a plan in ticks. `work` counts what that took."""

    def __init__(self, arrays: Arrays, plan: Array, links: Array) -> None:
        self.work = 0
        self._arrays, self._plan = arrays, plan
        self._ties = _duplex_ties(arrays, plan)
        wanted = np.zeros(arrays.num_links, np.bool_)
        wanted[links] = True
        wanted[[self._ties[link][0] for link in links.tolist() if link in self._ties]] = True
        self._tables: list[_Incidence] = []
        self._rules: dict[int, list[Rule]] = {}
        self._directed: dict[tuple[int, int], tuple[Array, Array]] = {}
        for table in tables_in_force(arrays, plan, wanted):
            if not isinstance(table, ProductRules):
                self._tables.append(_Incidence(table, wanted))
                continue
            for rule in table.take(np.isin(table.rule, table.rule[wanted[table.link]])).binding():
                for link in rule.links.tolist():
                    self._rules.setdefault(link, []).append(rule)

    def best(self, link: int) -> Alternative | None:
        """The retuning that leaves the best plan, and of equals the nearest; None if there is none.

        It may be worse than staying.
        """
        links, candidates = self._candidates(link)
        self._directed.clear()
        tables = [rows for table in self._tables if len(rows := table.rows_of(links))]
        rule_links = sum(len(rule.links) for x in links for rule in self._rules.get(x, ()))
        cells = 1 + sum(map(len, tables)) + _CELLS_PER_RULE_LINK * rule_links
        step, options = max(_CELLS_AT_ONCE // cells, 1), []
        for start in range(0, len(candidates), step):
            tried = candidates[start : start + step]
            self.work += cells * len(tried)
            hard, cost, conflicts = self._price(_Trials(self._plan, links, tried), tables)
            k = np.lexsort((conflicts > 0, _rounded(cost), hard))[0]
            options.append((hard[k], _rounded(cost[k]), conflicts[k] > 0, start + k))
            if not (hard[k] or cost[k]):  # nothing further away can be better
                break
        if not options:
            return None
        least_hard, least_cost, in_conflict, place = min(options)
        hard, cost, _ = self._price(_Trials(self._plan, links, self._plan[None, links]), tables)
        moves = dict(zip(links, candidates[place].tolist(), strict=True))
        change = float(least_cost - _rounded(cost[0]))
        return Alternative(moves, int(least_hard - hard[0]), change, not in_conflict)

    def _candidates(self, link: int) -> tuple[list[int], Array]:
        """The links that move, and a row of their frequencies for each try, nearest first."""
        offered = self._offered(link)
        offered = offered[np.argsort(np.abs(offered - self._plan[link]), kind="stable")]
        links, tries = [link], offered[:, None]
        if link in self._ties:
            partner, gap = self._ties[link]
            links.append(partner)
            tries = np.repeat(offered, 2)[:, None] + np.tile(
                [[0, gap], [0, -gap]], (len(offered), 1)
            )
            tries = tries[self._arrays.allows(np.full(len(tries), partner), tries[:, 1])]
        return links, tries[tries[:, 0] != self._plan[link]]

    def _offered(self, link: int) -> Array:
        arrays = self._arrays
        if len(arrays.spectrum):
            return np.asarray(arrays.spectrum[arrays.domains[arrays.domain_of[link]]])
        # Open channels: beyond the highest in use, go as far as any gap asks.
        gaps = [getattr(table, name) for table in arrays.stated for name in table.gap_columns]
        reach = int(self._plan.max()) + 2 * max(int(gap.max(initial=0)) for gap in gaps)
        channel: int = 10**arrays.decimals
        return channel * np.arange(1, min(reach // channel + 2, LIMITS["frequencies"]) + 1)

    def _price(self, trials: _Trials, tables: list[Family]) -> Array:
        """For each trial, the moved links' hard violations, cost and conflicts: three rows."""
        scale, plans = self._arrays.scale, cast(Array, trials)
        hard, cost, conflicts = totals = np.zeros((3, len(trials.frequencies)))
        for rows in tables:
            broken = rows.broken(plans)
            hard += broken[:, rows.hard].sum(axis=1)
            cost += (broken * rows.costs(plans, scale)).sum(axis=1)
            interferes = rows.hard | ((rows.weight > 0) & rows.is_interference)
            conflicts += (broken & interferes).sum(axis=1)
        for rule, hits in self._rule_hits(trials):
            hard += hits * rule.hard
            cost += hits * (rule.weight / 10**scale.weight_decimals)
            conflicts += hits
        return totals

    def _rule_hits(self, trials: _Trials) -> Iterator[tuple[Rule, Array]]:
        """The hits that the first link is in, then those that its partner is in without it."""
        link, *partners = trials.links
        for rule in self._rules.get(link, ()):
            if np.isin(partners, rule.links).any():  # each trial then has other neighbours
                each = zip(trials.frequencies[:, :1], trials[rule.links], strict=True)
                yield rule, np.concatenate([_hits_of(link, own, f, rule) for own, f in each])
            else:
                yield rule, self._hits_alone(link, trials.frequencies[:, 0], rule, id(rule))
        for partner in partners:
            for rule in self._rules.get(partner, ()):
                rest = rule.among(rule.links != link)
                yield rule, self._hits_alone(partner, trials.frequencies[:, 1], rest, id(rule))

    def _hits_alone(self, link: int, tried: Array, rule: Rule, key: int) -> Array:
        """A directed rule is as slow to price on one frequency as on all, so those are kept."""
        if rule.roles is None:
            return _hits_of(link, tried, self._plan[rule.links], rule)
        if (link, key) not in self._directed:
            offered = np.union1d(self._offered(link), self._plan[link])
            hits = _hits_of(link, offered, self._plan[rule.links], rule)
            self._directed[link, key] = offered, hits
            self.work += _CELLS_PER_RULE_LINK * len(rule.links) ** rule.kind.transmitters
        offered, hits = self._directed[link, key]
        return np.asarray(hits[np.searchsorted(offered, tried).clip(max=len(hits) - 1)])


def _hits_of(link: int, tried: Array, f: Array, rule: Rule) -> Array:
    """The hits that one link would be in on each of some frequencies, with its set on `f`."""
    if rule.roles is None:
        return hits_with(tried, f[rule.links != link], rule)
    return hits_by_frequency(tried, int((rule.links == link).argmax()), f, rule)


def _duplex_ties(arrays: Arrays, plan: Array) -> dict[int, tuple[int, int]]:
    """Each link's partner and their gap, where the plan keeps a hard exact gap between them."""
    ties = arrays.pairs_where(lambda pairs: pairs.hard & (pairs.kind == Kind.EXACT))
    ties = ties.among(plan != UNSERVED)
    ties = ties.take(~ties.broken(plan))
    found = {}
    for a, b, gap, _ in ties.rows(ties.a, ties.b, ties.distance):
        found[a], found[b] = (b, gap), (a, gap)
    return found


def _rounded(costs: Array) -> Array:
    """Costs without the noise of their summation, so that equal ones tie."""
    mantissa, exponent = np.frexp(costs)
    return np.asarray(np.ldexp(mantissa.round(_COST_DIGITS), exponent))[()]
