"""Links that cannot fit, shown by counting. A SAT solver is hopeless at such pigeonholes."""

from __future__ import annotations

from collections import deque

import numpy as np

from fapcore._bounds.cliques import find_cliques, separations
from fapcore._bounds.lower import find_bounds
from fapcore._model.arrays import Arrays
from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.pairs import Pairs
from fapcore._model.instance import Instance
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array

PART_WORK = 300_000  # for the cliques of a few dozen links: about a millisecond


def overfull_clique(arrays: Arrays, work: int) -> Array | None:
    """The fewest links found that must all keep apart, and have no room to.

    `arrays` has only what a clean plan must keep.
    """
    if not len(arrays.spectrum):
        return None
    obstacles = find_bounds(Instance(tuple(range(arrays.num_links)), arrays), work).obstacles
    found = [np.array(obstacle.links[: obstacle.capacity + 1]) for obstacle in obstacles]
    if len(arrays.domains) > 1 or len(arrays.table(ChannelPairs)) or len(arrays.table(Modulo)):
        differ = _must_differ(arrays)
        for clique in find_cliques(arrays.num_links, differ, work):
            if unmatched := _unmatched(arrays.domains[arrays.domain_of[clique.links]]):
                found.append(np.sort(clique.links[unmatched]))
    return min(found, key=len, default=None)


def _must_differ(arrays: Arrays) -> Pairs:
    """A separation of one tick for each pair of links that can share no frequency."""
    pairs, modulo, table = separations(arrays), arrays.table(Modulo), arrays.table(ChannelPairs)
    same = table.take(table.frequency_a == table.frequency_b)
    same = same.take(arrays.allows(same.a, same.frequency_a))
    same = same.take(arrays.allows(same.b, same.frequency_b))
    rows = np.column_stack(
        [np.minimum(same.a, same.b), np.maximum(same.a, same.b), same.frequency_a]
    )
    ends, forbidden = np.unique(np.unique(rows, axis=0)[:, :2], axis=0, return_counts=True)
    one, other = (arrays.domains[arrays.domain_of[end]] for end in ends.T)
    a, b = ends[forbidden == (one & other).sum(axis=1)].T
    a, b = np.concatenate([pairs.a, modulo.a, a]), np.concatenate([pairs.b, modulo.b, b])
    return Pairs(a, b, Kind.BELOW, 1).widest_once()


def _unmatched(usable: Array) -> list[int]:
    """Rows of a mask (links, frequencies) that have fewer frequencies than links among them.

    Links are matched to frequencies along augmenting paths. Where there is no path, the links
    that the search reached are such a set, by Hall's theorem.
    """
    options = [np.flatnonzero(row).tolist() for row in usable]
    holder: dict[int, int] = {}
    held: dict[int, int] = {}
    for link in sorted(range(len(options)), key=lambda link: len(options[link])):
        wanted_by: dict[int, int] = {}
        queue, free = deque([link]), None
        while queue and free is None:
            asking = queue.popleft()
            for frequency in options[asking]:
                if frequency not in wanted_by:
                    wanted_by[frequency] = asking
                    if frequency not in holder:
                        free = frequency
                        break
                    queue.append(holder[frequency])
        if free is None:
            return [link, *(holder[frequency] for frequency in wanted_by)]
        while free is not None:
            taker = holder[free] = wanted_by[free]
            held[taker], free = free, held.get(taker)
    return []
