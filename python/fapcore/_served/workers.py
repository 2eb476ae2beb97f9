"""Which search a problem gets."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.team import Worker
from fapcore._search.products.serving import ProductServer
from fapcore._served.searcher import ServingSearcher
from fapcore._served.stakes import Stakes


def choose_workers(
    compiled: CompiledProblem, stakes: Stakes, rngs: Sequence[np.random.Generator]
) -> list[Worker]:
    """A worker for each random stream. A search for one kind of problem is listed here.

    Workers take and return clean plans of the counted problem, with -1 for an unserved link.
    """
    if compiled.products_dominate and not stakes.change_price:
        return [ProductServer(stakes.worth, stakes.fixed, rng) for rng in rngs]
    return [ServingSearcher(stakes, rng) for rng in rngs]
