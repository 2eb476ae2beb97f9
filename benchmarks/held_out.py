"""Generated networks of each kind that the search serves. No setting was tuned on these."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations

import numpy as np

import fapcore


def near_pairs(places: np.ndarray, reach: float) -> Iterator[tuple[int, int, float]]:
    """The pairs of places that are closer than `reach`, each with its share of that distance."""
    shares = np.linalg.norm(places[:, None] - places, axis=2) / reach
    for a, b in np.argwhere(np.triu(shares < 1, 1)).tolist():
        yield a, b, shares[a, b]


def _sectors(sites: int, rng: np.random.Generator) -> np.ndarray:
    """The middles of each site's three sectors, with one site to a unit of area."""
    turns = np.exp(2j * np.pi * np.arange(3) / 3)
    middles = (rng.random((sites, 2)) @ [1, 1j] * sites**0.5)[:, None] + 0.3 * turns
    return middles.reshape(-1, 1).view(float)


def gsm(sites: int, most_carriers: int, channels: int) -> fapcore.Problem:
    """Cells of several carriers, with hard gaps on a site and interference that fades."""
    rng, builder = np.random.default_rng(101), fapcore.ProblemBuilder(range(channels))
    for cell in range(3 * sites):
        builder.add_cell(cell, int(rng.integers(1, most_carriers + 1)), separation=3)
    for a, b, share in near_pairs(_sectors(sites, rng), reach=3):
        if a // 3 == b // 3 or share < 0.08:
            builder.separate(a, b, 1 + (a // 3 == b // 3), hard=True)
        level = round(rng.lognormal() * 0.3 * (1 - share) ** 3, 4)
        builder.interference(a, b, level, round(level / 20, 4))
    return builder.build()


def cell_identities(sites: int = 150, seed: int = 1) -> fapcore.Problem:
    """Three-sector sites on 504 identities: neighbours differ, and pay if equal modulo 3."""
    rng, builder = np.random.default_rng(seed), fapcore.ProblemBuilder(range(504))
    for cell in range(3 * sites):
        builder.add_link(cell)
    for site in range(sites):
        for a, b in combinations(range(3 * site, 3 * site + 3), 2):
            builder.modulo(a, b, 3)
    for a, b, share in near_pairs(_sectors(sites, rng), reach=1.5):
        builder.separate(a, b, 1, hard=True).modulo(a, b, 3, weight=round(100 * (1 - share)) + 1)
    return builder.build()


def duplex(hops: int = 200) -> fapcore.Problem:
    """Duplex hops on two half bands, under separations of four levels of importance."""
    lower = 14 * np.arange(18)
    rng, builder = np.random.default_rng(102), fapcore.ProblemBuilder([*lower, *lower + 300])
    for hop in range(hops):
        builder.add_link(2 * hop).add_link(2 * hop + 1).exact_gap(2 * hop, 2 * hop + 1, 300)
    for a, b, share in near_pairs(rng.random((2 * hops, 2)), reach=0.16):
        if a // 2 != b // 2:
            gap, weight = int(rng.integers(5, 20 + 120 * (1 - share))), 10 ** int(rng.integers(4))
            builder.separate(a, b, gap, weight=weight, penalty="count")
    return builder.build()


def geometric(links: int, reach: float, widest: int, channels: int | None) -> fapcore.Problem:
    """Links in a square, of which near ones pay 1 for missing a random gap."""
    rng = np.random.default_rng(103)
    pairs = near_pairs(rng.random((links, 2)), reach)
    rows = [(a, b, int(rng.integers(1, widest + 1))) for a, b, _ in pairs]
    return fapcore.Problem.from_constraints(rows, channels and range(channels), penalty="count")


HELD_OUT: dict[str, Callable[[], fapcore.Problem]] = {
    "tactical-500": partial(fapcore.generate, 500, 40, seed=107, degree=42),  # nearly clean
    "tactical-600": partial(fapcore.generate, 600, 30, seed=104, degree=60),
    "tactical-6000": partial(fapcore.generate, 6000, 40, seed=105, degree=22, site_size=8),
    "duplex-400": duplex,
    "dense-300": partial(geometric, 300, 0.38, 2, 40),
    "sparse-400": partial(geometric, 400, 0.15, 3, 20),
    "gsm-600": partial(gsm, 130, 2, 30),
    "gsm-1500": partial(gsm, 160, 5, 48),
    "identities-1200": partial(cell_identities, 400, 106),
    "bandwidth-110": partial(geometric, 110, 0.3, 9, None),
    "bandwidth-130": partial(geometric, 130, 0.26, 8, None),
}
