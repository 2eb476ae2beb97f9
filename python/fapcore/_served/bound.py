"""The most that a clean plan can serve."""

from __future__ import annotations

import numpy as np

from fapcore._bounds.lower import find_bounds
from fapcore._model.instance import Instance, arrays_of, link_number
from fapcore._model.serving import fixed_links
from fapcore._model.ticks import Array


def best_case(problem: Instance, possible: Array, work: int) -> Array:
    """A mask of links that are worth at least as much as those of any clean plan.

    It is the links that are `possible` by themselves, less the cheapest of each clique that
    does not fit. The cliques, which about `work` finds, have no link in common.
    """
    arrays, kept = arrays_of(problem), possible.copy()
    priority, fixed = arrays.priorities(), fixed_links(arrays)
    for obstacle in find_bounds(problem, work).obstacles:
        links = np.array([link_number(problem, link) for link in obstacle.links])
        excess = max(len(links) - obstacle.capacity, 1)
        links = links[~fixed[links]]
        kept[cheapest(links, priority, possible, excess)] = False
    return kept


def cheapest(links: Array, priority: Array, possible: Array, count: int) -> Array:
    """The `count` of `links` whose loss costs least: first those that are lost anyway."""
    return links[np.lexsort((priority[links], possible[links]))[:count]]
