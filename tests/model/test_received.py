"""What each link receives, and its best alternative, against plain definitions and brute force."""

import random
from itertools import combinations, permutations

import numpy as np
import pytest

import fapcore
from fapcore._model.alternatives import Alternatives
from fapcore._model.evaluate import is_clean, plan_ticks
from fapcore._model.instance import arrays_of
from fapcore._model.received import in_conflict, received

LINKS, CHANNELS = range(7), range(1, 15)
PRODUCTS = ("2tx3", "3tx3", "2tx5", "2tx7")


def builder_of(links=LINKS, channels=CHANNELS):
    builder = fapcore.ProblemBuilder(channels)
    for link in links:
        builder.add_link(link)
    return builder


def mixed_network(rng, duplex):
    """A problem with some of every family, and a plan that keeps links 0 and 1 three apart."""
    builder = builder_of()
    additions = [
        lambda a, b, c, d, w: builder.separate(a, b, 3, weight=w),
        lambda a, b, c, d, w: builder.separate(a, b, 4, weight=w, penalty="relative"),
        lambda a, b, c, d, w: builder.separate(a, b, 2, hard=True),
        lambda a, b, c, d, w: builder.exact_gap(a, b, 2, weight=w),
        lambda a, b, c, d, w: builder.interference(a, b, w, 0.25),
        lambda a, b, c, d, w: builder.intermodulation(a, b, c, 3, lam=2, weight=w),
        lambda a, b, c, d, w: builder.product("2tx5", [a, b], c, 3, weight=w),
        lambda a, b, c, d, w: builder.product("3tx3", [a, b, c], d, 2, hard=True),
        lambda a, b, c, d, w: builder.product_rule(rng.choice(PRODUCTS), 2, {a, b, c, d, 0}),
        lambda a, b, c, d, w: builder.product_rule(rng.choice(PRODUCTS), 1, weight=w),
        lambda a, b, c, d, w: builder.modulo(a, b, 3, weight=w),
        lambda a, b, c, d, w: builder.channel_pair(a, c + 1, b, d + 1, weight=w),
        lambda a, b, c, d, w: builder.noise(range(b, b + 5), w, a),
    ]
    for add in rng.choices(additions, k=rng.randint(4, 16)):
        add(*rng.sample(LINKS, 4), rng.choice([0.5, 1, 7]))
    builder.present(6, 4, 2)
    plan = {link: rng.choice(CHANNELS[:-3]) for link in LINKS}
    if duplex:
        builder.exact_gap(0, 1, 3)
    return builder.build(), plan | {1: plan[0] + 3, 5: rng.choice([None, plan[5]])}


def figures(problem, plan):
    scored = fapcore.evaluate(problem, plan)
    return scored.hard_violations, round(scored.cost, 9)


@pytest.mark.parametrize("duplex", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_the_alternative_is_the_best_of_all_other_frequencies(seed, duplex):
    problem, plan = mixed_network(random.Random(seed), duplex)
    finder = Alternatives(arrays_of(problem), plan_ticks(problem, plan), np.array(LINKS))
    for link in [0] if duplex else [0, 3, 6]:
        tries = [{link: f} for f in CHANNELS if f != plan[link]]
        if duplex:
            tries = [t | {1: f} for t in tries for f in CHANNELS if abs(f - t[0]) == 3]
        found = finder.best(link)
        before, after = figures(problem, plan), figures(problem, plan | found.moves)
        assert after == min(figures(problem, plan | moves) for moves in tries)
        assert (found.hard, found.cost) == pytest.approx(np.subtract(after, before))
        broken = fapcore.evaluate(problem, plan | found.moves).violations()
        assert found.free == is_clean(v for v in broken if set(v.links) & set(found.moves))


def test_of_free_frequencies_the_nearest_is_taken():
    problem = builder_of("ab", range(300_000)).separate("a", "b", 5).build()
    finder = Alternatives(arrays_of(problem), np.array([1001, 1000]), np.array([0]))
    assert finder.best(0) == ({0: 1005}, 0, -4, True)


def test_open_channels_have_an_alternative_beyond_those_in_use():
    problem = fapcore.Problem.from_constraints([("a", "b", 9)], None)
    assert Alternatives(arrays_of(problem), np.array([1, 1]), np.array([0])).best(0).moves == {
        0: 10
    }


@pytest.mark.parametrize("name", PRODUCTS)
@pytest.mark.parametrize("seed", range(6))
def test_a_link_receives_each_product_that_lands_on_it(name, seed):
    rng = random.Random(seed)
    f, margin = [rng.randrange(3 + 15 * seed) for _ in LINKS], rng.randint(1, 3)
    problem = builder_of(LINKS, range(80)).product_rule(name, margin, weight=0.5).build()

    def landing(others):
        if name == "3tx3":
            pairs = combinations(others, 2)
            return [f[a] + f[b] - f[c] for a, b in pairs for c in others if c not in (a, b)]
        m = int(name[3:]) // 2
        return [(m + 1) * f[a] - m * f[b] for a, b in permutations(others, 2)]

    hits = [sum(abs(p - f[v]) < margin for p in landing(set(LINKS) - {v})) for v in LINKS]
    found = received(arrays_of(problem), np.array(f))
    assert found.conflicts.tolist() == hits == (2 * found.cost).tolist()
    involved = {
        x for v in fapcore.evaluate(problem, dict(enumerate(f))).violations() for x in v.links
    }
    assert set(np.flatnonzero(in_conflict(arrays_of(problem), np.array(f)))) == involved


def costs_received(builder, plan):
    return received(arrays_of(builder.build()), np.array(plan)).cost.tolist()


def test_both_links_receive_a_mutual_conflict_and_only_the_victim_a_product():
    builder = builder_of("abc").interference("a", "b", 5).product("2tx3", ["a", "b"], "c", 2)
    assert costs_received(builder.present("a", 9, 100), [3, 3, 4]) == [5, 5, 1]


def test_where_each_direction_has_its_value_the_first_link_is_the_victim():
    builder = builder_of("abc").interference("a", "b", 5).interference("b", "a", 2)
    assert costs_received(builder.interference("a", "c", 1), [3, 3, 3]) == [6, 2, 0]
