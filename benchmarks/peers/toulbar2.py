"""toulbar2's variable neighbourhood search, on cost tables with duplex pairs merged."""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise

import numpy as np

import fapcore
from benchmarks.peers.costs import whole_costs
from benchmarks.peers.trials import Log, Trace, Trial, trace_of
from fapcore._compile.variables import find_variables
from fapcore._model.instance import arrays_of
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array

_FIRST_PLAN_BY_TREE_SEARCH = -4  # the default of toulbar2's own command line


def prepare(problem: fapcore.Problem, trial: Trial) -> Callable[[], object]:
    import pytoulbar2

    forbidden = int(arrays_of(problem).worst_cost) + 1
    network = pytoulbar2.CFN(forbidden, vns=_FIRST_PLAN_BY_TREE_SEARCH, seed=trial.seed, verbose=0)
    var_of, ticks = _encode(problem)
    for var, size in sorted({var: len(f) for var, f in zip(var_of, ticks, strict=True)}.items()):
        network.AddVariable(f"x{var}", range(size))

    def post(scope: list[int], costs: Array) -> None:
        network.AddFunction(scope, np.minimum(costs, forbidden).ravel().tolist())

    pairs, holds = whole_costs(problem)
    for link, present, weight, hard in zip(*holds.columns().values(), strict=True):
        post([var_of[link]], (ticks[link] != present) * (forbidden if hard else weight))
    between = defaultdict(list)
    for a, b, *rule in zip(*(column.tolist() for column in pairs.columns().values()), strict=True):
        a, b = sorted((a, b), key=var_of.__getitem__)
        between[var_of[a], var_of[b]].append((ticks[a], ticks[b], rule))
    for (u, v), rules in between.items():
        costs = sum(_costs(abs(fa[:, None] - fb), *rule, forbidden) for fa, fb, rule in rules)
        post(*(([u], np.diagonal(costs)) if u == v else ([u, v], costs)))
    return lambda: network.Solve(showSolutions=1, timeLimit=math.ceil(trial.time_limit))


def read_trace(problem: fapcore.Problem, log: Log) -> Trace:
    """toulbar2 prints each plan's values on the line after "New solution"."""
    var_of, ticks = _encode(problem)
    plans = []
    for (seconds, line), (_, following) in pairwise(log):
        if line.startswith("New solution"):
            values = list(map(int, following.split()))
            plans.append((seconds, [f[values[var]] for var, f in zip(var_of, ticks, strict=True)]))
    return trace_of(problem, plans)


def _encode(problem: fapcore.Problem) -> tuple[list[int], list[Array]]:
    """Each link's variable, and its frequency for each value of that variable."""
    variables, spectrum = find_variables(arrays_of(problem)), arrays_of(problem).spectrum
    places = np.argsort(variables.links)
    var_of = variables.var_of[places].tolist()
    columns = variables.columns[variables.layout[places]]
    return var_of, [spectrum[c[variables.allowed[v]]] for v, c in zip(var_of, columns, strict=True)]


def _costs(gaps: Array, kind: int, distance: int, weight: int, hard: bool, forbidden: int) -> Array:
    if kind in (Kind.EXACT, Kind.AT):
        amount = (gaps == distance) == (kind == Kind.AT)
    else:
        amount = np.maximum(distance - gaps, 0) if kind == Kind.SHORTFALL else gaps < distance
    return (amount > 0) * forbidden if hard else amount * weight
