"""Branch and bound on cost tables, by toulbar2."""

from __future__ import annotations

import time
from collections.abc import Sequence
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from fapcore._proofs.tables import CostTables, Scope

SOLVER = "toulbar2"


class Effort(NamedTuple):
    """Limits on one search.

    Virtual arc consistency often settles a large network at once, but where weights lie far apart
    it can take minutes, before the first backtrack.
    """

    backtracks: int
    seconds: int  # of CPU time
    is_virtual: bool


class Outcome(NamedTuple):
    """No values cost less than `bound`. `values` are the best found below the ceiling, if any."""

    bound: int
    is_complete: bool  # then `bound` is the least cost, or the ceiling
    values: dict[int, int] | None


def is_installed() -> bool:
    return find_spec("pytoulbar2") is not None


def minimise(tables: CostTables, scopes: Sequence[Scope], ceiling: int, effort: Effort) -> Outcome:
    """Look for values that cost less than `ceiling` in these tables."""
    import pytoulbar2

    network = pytoulbar2.CFN(ceiling, vac=int(effort.is_virtual))
    network.Option.backtrackLimit = effort.backtracks
    network.Option.weightedTightness = 1  # halves the backtracks on CELAR's networks
    variables = sorted({var for scope in scopes for var in scope})
    number = {var: network.AddVariable(f"x{var}", range(tables.sizes[var])) for var in variables}
    try:
        for scope in scopes:
            costs = np.minimum(tables.table(scope), ceiling).ravel().tolist()
            network.AddFunction([number[var] for var in scope], costs)
    except network.Contradiction:
        return Outcome(ceiling, True, None)
    started = time.process_time()
    found = network.Solve(timeLimit=effort.seconds)
    network.CFN.timerStop()  # or it would cut the next network's search short
    is_in_time = time.process_time() - started < effort.seconds
    values = dict(zip(variables, found[0], strict=True)) if found else None
    least = round(found[1]) if found else ceiling
    if is_in_time and not network.Option.limited and network.GetNbBacktracks() <= effort.backtracks:
        return Outcome(least, True, values)
    return Outcome(min(max(round(network.GetDDualBound()), 0), least), False, values)
