"""Each family's price and wording, against its definition written out plainly."""

import random
from itertools import combinations, permutations

import pytest

import fapcore
from fapcore._model.families import family_of


def builder_of(links, frequencies=range(40)):
    builder = fapcore.ProblemBuilder(frequencies)
    for link in links:
        builder.add_link(link)
    return builder


def plain_hits(name, f, margin):
    if name == "3tx3":
        pairs = combinations(combinations(range(len(f)), 2), 2)
        disjoint = [(a, b, c, d) for (a, b), (c, d) in pairs if len({a, b, c, d}) == 4]
        return sum(abs(f[a] + f[b] - f[c] - f[d]) < margin for a, b, c, d in disjoint)
    m = int(name[3:]) // 2
    hits = sum(abs((m + 1) * a - m * b - c) < margin for a, b, c in permutations(f, 3))
    return hits // 2 if m == 1 else hits


@pytest.mark.parametrize("name", ["2tx3", "3tx3", "2tx5", "2tx9"])
@pytest.mark.parametrize("seed", range(8))
def test_a_product_rule_charges_each_distinct_inequality_once(name, seed):
    rng = random.Random(seed)
    plan, margin = [rng.randrange(2 + 5 * seed) for _ in range(2 + seed)], rng.randint(1, 4)
    problem = builder_of(range(len(plan))).product_rule(name, margin, weight=2).build()
    scored = fapcore.evaluate(problem, dict(enumerate(plan)))
    assert scored.cost == 2 * plain_hits(name, plan, margin) == 2 * len(scored.violations())


def test_every_family_is_priced_worded_and_saved(tmp_path):
    builder = builder_of("ABCD").product("2tx3", ["A", "B"], "C", 3, weight=2)
    builder.product("3tx3", ["A", "B", "C"], "D", 1, hard=True).product_rule(
        "2tx5", 1, ["A", "B", "D"]
    )
    builder.modulo("A", "D", 4, weight=5).channel_pair("A", 10, "B", 7, weight=7).noise([10, 11], 9)
    problem, plan = builder.build(), {"A": 10, "B": 7, "C": 15, "D": 2}
    scored = fapcore.evaluate(problem, plan)
    assert (scored.hard_violations, scored.cost) == (1, 2 + 5 + 7 + 9)
    assert [family_of(v).describe(v, str) for v in scored.violations()] == [
        "A + B − C lands on D",
        "10 is noisy",
        "10 and 7 do not go together",
        "equal modulo 4",
        "2 × A − B lands 2 from C",
    ]
    fapcore.write(problem, tmp_path / "all.json")
    assert fapcore.read(tmp_path / "all.json") == problem


@pytest.mark.parametrize("top", [9, 2**52])
@pytest.mark.parametrize("kind", ["2tx3", "2tx5", "3tx3"])
def test_many_like_sets_score_as_the_sum_of_each_alone(kind, top):
    rng = random.Random(1)
    frequencies = [*range(1, 8), top]
    plan = {link: rng.choice(frequencies) for link in range(200)}

    def cost(sites):
        builder = fapcore.ProblemBuilder(frequencies)
        for link in plan:
            builder.add_link(link)
        for site in sites:
            builder.product_rule(kind, 2, range(5 * site, 5 * site + 5), weight=1)
        return fapcore.evaluate(builder.build(), plan).cost

    assert cost(range(40)) == sum(cost([site]) for site in range(40)) > 0
