"""Each move against brute force, on problems with every family and with fixed and priced links."""

import random
from functools import cache
from itertools import count

import pytest

import fapcore
from fapcore._search import interference
from fapcore._search.moves import cell_layout, residue, shared_prices, tile, tiling
from fapcore._search.strategy import Part, Strategy
from small_problems import Case, add_every_kind

CHANNELS = [1, 2, 3, 4]
ODD, CELL, SINGLE = [0, 1, 2, 3], [4, 5], 6


def mixed_case(seed):
    """Four links under a row of every kind, beside a cell and a link that are only in pairs."""
    rng, builder = random.Random(seed), fapcore.ProblemBuilder(CHANNELS)
    for link in *ODD, *CELL, SINGLE:
        builder.add_link(link)
    rules = add_every_kind(builder, [CHANNELS] * len(ODD), rng)
    for ends in ODD[:2], ODD[2:]:  # of which one outlasts the fixed link's normal form
        builder.modulo(*ends, 2, weight=2)
        rules.append((ends, lambda x, y: (x - y) % 2 == 0, 2))
    builder.separate(*CELL, 2, hard=True).present(CELL[0], 2, 1).noise([4], 2, SINGLE)
    rules += [(CELL, lambda x, y: abs(x - y) < 2, None), (CELL[:1], lambda x: x != 2, 1)]
    rules.append(([SINGLE], lambda x: x == 4, 2))
    for ones, others in (CELL, [*ODD, SINGLE]), ([SINGLE], ODD):
        for other in others:
            weight = rng.randint(1, 9)
            for one in ones:
                builder.separate(one, other, 1, weight=weight)
                rules.append(((one, other), lambda x, y: x == y, weight))
    return Case(builder.build(), [CHANNELS] * (SINGLE + 1), rules)


@cache
def cases():
    """The first ones that have a valid plan, each with its least cost."""
    found = []
    for seed in count():
        case = mixed_case(seed)
        hard = Case(None, case.domains, [rule for rule in case.rules if rule[2] is None])
        if valid := [plan for plan in case.plans() if not hard.score(plan)[0]]:
            found.append((case, min(case.score(plan)[1] for plan in valid)))
        if len(found) == 3:
            return found


@pytest.fixture(params=["link", "tile", "cell", "residue", "shared prices"])
def move(request, monkeypatch):
    """Makes one move apply to the smallest problem, and takes away what could stand in for it.

    The last two settle only a part of the cost, so the link move follows them as usual.
    """
    patch, name = monkeypatch.setattr, request.param
    patch("fapcore._search.methods.tuned._PROVABLE", 0)
    patch(Strategy, "has", lambda self, part: part is not Part.WEIGHTING)
    patch(interference.LeastCost, "_improvement_is_due", lambda self: False)
    if name == "tile":
        patch(tile, "find_tiling", lambda c: tiling.lay_tiles(c, c.everything[c.plain]))
        patch(interference, "_NEARLY_ALL_LINKS", 0)
    elif name == "cell":
        for threshold in "LEAST_SCOPE", "_FEWEST_CARRIERS", "_LEAST_DEMAND":
            patch(cell_layout, threshold, 0)
        patch(interference.LeastCost, "_rows_are_due", lambda self: False)
    elif name == "residue":
        for threshold in "_FEWEST_VARIABLES", "_LEAST_WORK_SHARE", "_LEAST_CLASS":
            patch(residue, threshold, 0)
        patch(interference, "COARSE_MOVES", (residue.ResidueMove,))
    elif name == "shared prices":
        patch(shared_prices, "products_dominate", lambda compiled: compiled.lattice is not None)
    return name


@pytest.mark.parametrize("limit", [{}, {"max_iterations": 400_000}], ids=["no limit", "a limit"])
@pytest.mark.parametrize(("method", "workers"), [("auto", 1), ("auto", 2), ("dcts", 2)])
def test_a_move_reaches_the_optimum(move, method, workers, limit):
    for case, least in cases():
        result = fapcore.solve(case.problem, method=method, workers=workers, seed=1, **limit)
        assert case.score(list(result.assignment.values())) == (0, least) == (0, result.cost)
        assert move in result.moves


def cells():
    rng, builder = random.Random(1), fapcore.ProblemBuilder(range(24))
    for cell in range(80):
        builder.add_cell(cell, 3, separation=2)
        for other in rng.sample(range(cell), min(cell, 20)):
            builder.interference(cell, other, rng.randint(1, 90))
    return builder, [f"{cell}#1" for cell in range(3)]


def dense():
    rng, builder = random.Random(1), fapcore.ProblemBuilder(range(12))
    for link in range(100):
        builder.add_link(link)
        for other in rng.sample(range(link), link // 2):
            builder.separate(link, other, 1, weight=rng.randint(1, 9))
    return builder, [0, 1, 2]


def identities():
    rng, builder = random.Random(1), fapcore.ProblemBuilder(range(504))
    for link in range(100):
        builder.add_link(link)
        for other in rng.sample(range(link), min(link, 8)):
            builder.separate(link, other, 1, hard=True).modulo(link, other, 3, weight=5)
    return builder, [0, 1, 2]


def microphones():
    builder = fapcore.ProblemBuilder(range(120))
    for link in range(40):
        builder.add_link(link)
    return builder.product_rule("2tx3", 2), [0, 1, 2]


ODD_CONSTRAINTS = {
    "fixed": lambda builder, a, b, c: builder.fix(a, 3),
    "price": lambda builder, a, b, c: builder.present(a, 3, 1),
    "soft gap": lambda builder, a, b, c: builder.exact_gap(a, b, 5, weight=1),
    "exact gap": lambda builder, a, b, c: builder.exact_gap(a, b, 5),
    "modulo": lambda builder, a, b, c: builder.modulo(a, b, 7),
    "product": lambda builder, a, b, c: builder.product("2tx3", [a, b], c, 1),
    "channel pair": lambda builder, a, b, c: builder.channel_pair(a, 1, b, 2),
    "noise": lambda builder, a, b, c: builder.noise([1], 1, a),
}


@pytest.mark.parametrize("odd", ODD_CONSTRAINTS)
@pytest.mark.parametrize(
    ("network", "fast", "method"),
    [
        (cells, "cell", "auto"),
        (dense, "tile", "dcts"),
        (identities, "residue", "auto"),
        (microphones, "shared prices", "dcts"),
    ],
)
def test_one_odd_constraint_leaves_the_other_links_their_fast_move(network, fast, method, odd):
    builder, links = network()
    problem = ODD_CONSTRAINTS[odd](builder, *links).build()
    iterations = 150_000 if network is dense else 40_000
    result = fapcore.solve(problem, method=method, seed=1, workers=1, max_iterations=iterations)
    assert result.moves[fast] >= problem.num_links - len(links)
