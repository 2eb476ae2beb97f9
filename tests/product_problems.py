"""Seeded problems under product rules, with every inequality written out as the reference."""

import random
from itertools import combinations, permutations

import fapcore
from small_problems import Case, directed_rule

TYPES = {"2tx3": 1, "2tx5": 2, "2tx7": 3, "3tx3": None}


def inequalities(kind, links):
    """Each distinct inequality of a rule, as its links and their factors."""
    if kind == "3tx3":
        for a, b, c, d in combinations(links, 4):
            yield from (
                (four, (1, 1, -1, -1)) for four in [(a, b, c, d), (a, c, b, d), (a, d, b, c)]
            )
        return
    m = TYPES[kind]
    for a, b, c in permutations(links, 3):
        if m > 1 or b < c:
            yield (a, b, c), (m + 1, -m, -1)


def lack(factors, margin):
    return lambda *plan: max(
        margin - abs(sum(k * f for k, f in zip(factors, plan, strict=True))), 0
    )


def hit(factors, margin):
    missing = lack(factors, margin)
    return lambda *plan: missing(*plan) > 0


def product_case(
    seed, links=6, frequencies=6, *, heavy=1, duplex=True, extras=3, margin=3, directed=False
):
    """Overlapping sets, on a raster with or without holes, with domains and an off-raster link."""
    rng = random.Random(seed)
    step = rng.choice([1, 1, 2, 5])
    spread = rng.choice([1, 1, 2])
    spectrum = sorted(step * k for k in rng.sample(range(1, spread * frequencies + 1), frequencies))
    builder, domains, rules = fapcore.ProblemBuilder(spectrum), [], []
    for link in range(links):
        size = frequencies if rng.random() < 0.7 else rng.randint(1, frequencies)
        domains.append(sorted(rng.sample(spectrum, size)))
        if link < 2 and rng.random() < 0.3:
            domains[-1] = [rng.randint(1, spectrum[-1] + 9)]
        builder.add_link(link, domains[-1])

    def weight():
        return rng.choice([None, rng.randint(1, 9), rng.randint(1, 9) * heavy])

    for _ in range(rng.randint(1, 3)):
        members = sorted(rng.sample(range(links), rng.choice([links, rng.randint(3, links)])))
        for kind in rng.sample(sorted(TYPES), rng.randint(1, 2)):
            d, w = rng.randint(1, margin * step), weight()
            if directed and rng.random() < 0.85:
                rules += directed_rule(builder, kind, members, links, (d, spectrum[-1]), w, rng)
                continue
            builder.product_rule(kind, d, members, weight=w)
            rules += [(ends, hit(factors, d), w) for ends, factors in inequalities(kind, members)]
    for a, b in rng.sample(list(combinations(range(links), 2)), extras):
        d, w = rng.randint(1, 2 * step), weight()
        if duplex and rng.random() < 0.4:
            builder.exact_gap(a, b, step)
            rules.append(((a, b), lambda x, y: abs(x - y) != step, None))
        else:
            builder.separate(a, b, d, weight=w, hard=w is None, penalty="count")
            rules.append(((a, b), hit((1, -1), d), w))
    for _ in range(rng.randint(0, extras)):
        rules.append(single_product(builder, rng, links, rng.randint(1, margin * step), weight()))
    return Case(builder.build(), domains, rules)


def single_product(builder, rng, links, margin, weight):
    kind = rng.choice(sorted(TYPES))
    m, penalty = TYPES[kind], rng.choice(["count", "shortfall"])
    factors = (m + 1, -m, -1) if m else (1, 1, -1, -1)
    ends = rng.sample(range(links), len(factors))
    builder.product(
        kind, ends[:-1], ends[-1], margin, weight=weight, hard=weight is None, penalty=penalty
    )
    return ends, (hit if penalty == "count" else lack)(factors, margin), weight


def duplex_case(seed, pairs=4, frequencies=12):
    """Single products among links that hard exact gaps merge in twos."""
    rng, spectrum = random.Random(seed), list(range(1, frequencies + 1))
    builder, rules = fapcore.ProblemBuilder(spectrum), []
    for link in range(2 * pairs):
        builder.add_link(link)
    for link in range(0, 2 * pairs, 2):
        builder.exact_gap(link, link + 1, 3)
        rules.append(((link, link + 1), lambda x, y: abs(x - y) != 3, None))
    for _ in range(4 * pairs):
        rules.append(single_product(builder, rng, 2 * pairs, rng.randint(1, 5), rng.randint(1, 9)))
    return Case(builder.build(), [spectrum] * (2 * pairs), rules)


def microphones(count, channels, separation, two, three=0, weight=None):
    """One set on the channels 1 to `channels` (None leaves them open), with these margins."""
    builder = fapcore.ProblemBuilder(channels and range(1, channels + 1))
    for link in range(count):
        builder.add_link(link)
    for a, b in combinations(range(count), 2) if separation else ():
        builder.separate(a, b, separation, weight=weight, hard=weight is None)
    for kind, margin in ("2tx3", two), ("3tx3", three):
        if margin:
            builder.product_rule(kind, margin, weight=weight)
    return builder.build()
