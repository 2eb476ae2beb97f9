"""Directed product rules gathered by their sources, and their victims by how they listen."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from fapcore._compile.variables import Variables
from fapcore._model.families.directed_rules import DirectedRules
from fapcore._model.families.family import Family
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.product_rule import Rule
from fapcore._model.ticks import Array

Term = tuple[int, ...]  # transmitters, multiple, margin, filter, offset, weight
Receiver = tuple[bool, tuple[Term, ...]]  # whether its links are sources too, and what they suffer


@dataclass(frozen=True)
class DirectedSets:
    """The sets, as directed_rules.pyx describes them. A `start` array says where entries begin."""

    terms: Array
    term_start: Array  # by receiver
    transmits: Array
    receiver_start: Array  # by set
    links: Array
    member_start: Array  # by set, into `links`
    roles: Array  # (links, 2): a set, and a receiver
    role_start: Array  # by variable
    extents: Array  # (sets + receivers, 2): the columns that the sources, or the victims, can be on
    sizes: Array  # and how many they are
    windows: int  # about, that are charged if every link leaves or arrives once


def with_plain_rules(tables: list[Family], span: int) -> list[Family]:
    """The tables, with the directed rules that treat all their links alike as undirected ones.

    Those are priced several times as fast. An inequality then costs as much as all its victims.
    """
    directed = next((t for t in tables if isinstance(t, DirectedRules)), None)
    if directed is None:
        return tables
    _, first, rule = np.unique(directed.rule, return_index=True, return_inverse=True)
    is_odd = (directed.distance != directed.distance[first][rule]) | (directed.makes == 0)
    is_odd |= (directed.offset != 0) | ((directed.filtered > 0) & (directed.filter < span))
    alike = directed.take(is_alike := np.bincount(rule, is_odd)[rule] == 0)
    victims = np.where(alike.transmitters == 3, 4, np.where(alike.multiple == 1, 2, 1))
    plain = next((t for t in tables if type(t) is ProductRules), ProductRules.empty())
    numbers = plain.rule.max(initial=0) + 1 + rule[is_alike]
    terms = alike.transmitters, alike.multiple, alike.distance, alike.weight * victims, alike.hard
    plain = ProductRules.join(plain, ProductRules(alike.link, numbers, *terms))
    others = [table for table in tables if not isinstance(table, ProductRules)]
    return [*others, plain, directed.take(~is_alike)]


def find_directed_sets(rules: list[Rule], variables: Variables, span: int) -> DirectedSets:
    """The sets of the directed `rules`, on a spectrum from 0 to `span`."""
    sets = _by_sources(rules, span)
    receivers = [item for by_receiver in sets.values() for item in by_receiver.items()]
    counts, sizes = [*map(len, sets.values())], [len(links) for _, links in receivers]
    links = np.concatenate([links for _, links in receivers]).astype(np.int32)
    numbers = np.repeat(np.arange(len(sets)), counts), np.arange(len(receivers))
    roles = np.repeat(np.column_stack(numbers), sizes, axis=0).astype(np.int32)
    members = variables.var_of[links]
    by_variable, (lowest, beyond) = np.argsort(members, kind="stable"), variables.extents
    listed = [variables.var_of[list(x)] for x in (*sets, *(links for _, links in receivers))]
    return DirectedSets(
        terms=np.array([term for (_, terms), _ in receivers for term in terms], np.int64),
        term_start=np.cumsum([0, *(len(terms) for (_, terms), _ in receivers)], dtype=np.int32),
        transmits=np.array([transmits for (transmits, _), _ in receivers], np.uint8),
        receiver_start=np.cumsum([0, *counts], dtype=np.int32),
        links=links,
        member_start=np.searchsorted(roles[:, 0], np.arange(len(sets) + 1)),
        roles=roles[by_variable],
        role_start=np.searchsorted(members[by_variable], range(len(lowest) + 1)).astype(np.int32),
        extents=np.array([(lowest[x].min(), beyond[x].max()) for x in listed], np.int32),
        sizes=np.array([*map(len, listed)], np.int64),
        windows=sum(_windows(len(sources), found, span) for sources, found in sets.items()),
    )


def _by_sources(rules: list[Rule], span: int) -> dict[tuple[int, ...], dict[Receiver, list[int]]]:
    """For each distinct set of sources, the links of each receiver."""
    suffered = defaultdict[tuple[int, ...], dict[int, list[Term]]](dict)
    for rule in rules:
        makes, margin, reach, offset = rule.with_roles()
        of_link = suffered[tuple(np.sort(rule.links[makes]).tolist())]
        reach = np.minimum(reach, span + np.abs(offset))
        columns = rule.links, makes, margin, reach, offset
        for link, is_source, *listening in zip(*(c.tolist() for c in columns), strict=True):
            if is_source or listening[0]:
                terms = of_link.setdefault(link, [])
                terms += [(*rule.kind, *listening, rule.weight)] if listening[0] else []
    sets: dict[tuple[int, ...], dict[Receiver, list[int]]] = {}
    for sources, of_link in suffered.items():
        by_receiver, is_among = sets.setdefault(sources, {}), set(sources).__contains__
        for link, terms in of_link.items():
            by_receiver.setdefault((is_among(link), tuple(terms)), []).append(link)
    return sets


def _windows(sources: int, receivers: dict[Receiver, list[int]], span: int) -> int:
    total = 0.0
    for (_, terms), links in receivers.items():
        for transmitters, _, _, reach, _, _ in terms:
            heard = sources * min(1.5 * reach / max(span, 1), 1)  # fewer near the band's ends
            each = 2 if transmitters == 2 else 1.5 * heard
            total += heard * each * (sources + (transmitters + 1) * len(links))
    return round(total)
