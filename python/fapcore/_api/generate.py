"""Seeded tactical scenarios: radio sites on a plain, with separations that fall with distance."""

from __future__ import annotations

import math

import numpy as np

from fapcore._api.problem import Problem
from fapcore._errors import InputError, check_number, check_whole
from fapcore._model.assemble import as_frequencies, assemble
from fapcore._model.carriers import carrier_pairs, spread
from fapcore._model.families.pairs import Pairs
from fapcore._model.limits import LIMITS, check_size
from fapcore._model.penalties import Kind
from fapcore._model.spectrum import draw_frequencies
from fapcore._model.ticks import Array

# Separations are drawn in tenths of a MHz.
_CO_SITE = (101, 300)
_FAR_SITE = (5, 100)
_LADDERS = 200
_Stream = np.random.RandomState  # unlike Generator's, its numbers stay the same in every NumPy


def generate(
    links: int,
    frequencies: int = 40,
    *,
    seed: int = 0,
    degree: float = 20,
    site_size: int = 4,
    band: tuple[float, float] = (225, 400),
    planted: bool = False,
) -> Problem:
    """A random tactical scenario, in MHz. The same arguments always give the same problem.

    Links at one site must be 10.1 to 30 apart. Links at different sites must be up to 10
    apart, the less the farther the sites are from each other. The cost is the shortfall.

    Parameters
    ----------
    links
        The number of links. They are labelled ``"1"``, ``"2"``, ...
    frequencies
        How many frequencies to draw from the band, at least 0.5 apart. Default 40.
    seed
        Chooses the scenario. Default 0.
    degree
        The mean number of constraints on a link, which sets how far interference reaches.
        Default 20. Links at one site are always constrained, even if that makes it more.
    site_size
        The mean number of links at a site, at least 2. Default 4.
    band
        The lowest and the highest frequency that may be drawn. Default ``(225, 400)``.
    planted
        Narrow the separations until a hidden random plan meets them all, so that a plan of
        cost zero exists. Default False.

    Returns
    -------
    Problem
    """
    return generate_with_plan(links, frequencies, seed, degree, site_size, band, planted)[0]


def generate_with_plan(
    links: int,
    frequencies: int,
    seed: int,
    degree: float,
    site_size: int = 4,
    band: tuple[float, float] = (225, 400),
    planted: bool = True,
) -> tuple[Problem, dict[str, float]]:
    """As `generate`, with the planted plan too; that is empty where none is planted."""
    check_whole("links", links, least=1, most=LIMITS["links"])
    check_whole("frequencies", frequencies, least=1)
    check_whole("seed", seed, most=2**64)
    check_number("degree", degree, least=0)
    check_whole("site_size", site_size, least=2, most=LIMITS["carriers in a cell"])
    if len(edges := as_frequencies(band)) != 2:
        raise InputError(f"band must be the lowest and the highest frequency, not {band!r}")
    wanted = round(links * min(degree, links - 1) / 2)
    check_size("constraints", wanted)

    stream = _Stream(np.random.MT19937(seed))
    spectrum = draw_frequencies(edges[0], edges[1], int(frequencies), int(seed))
    ladders = _ladders(spectrum, 2 * site_size, stream) if planted else None
    sizes = _site_sizes(links, site_size, links if ladders is None else ladders.shape[1], stream)
    plan = None if ladders is None else _plant(ladders, sizes, stream)
    near = _co_site(sizes, stream)
    far = _far_site(sizes, wanted - len(near), plan, stream)
    pairs = Pairs.join(near, far)
    tenths = pairs.distance if plan is None else np.minimum(pairs.distance, _gaps(plan, pairs))

    labels = tuple(str(link) for link in range(1, links + 1))
    arrays = assemble(links, [spectrum], Pairs(pairs.a, pairs.b, Kind.SHORTFALL, tenths / 10))
    hidden = {} if plan is None else dict(zip(labels, plan.tolist(), strict=True))
    return Problem(labels, arrays, f"tactical-{links}"), hidden


def _site_sizes(links: int, mean: int, most: int, stream: _Stream) -> Array:
    """Sites of 2 to `most` links, so that a constraint names every link."""
    if most < min(links, 3):
        raise InputError(
            "a plan cannot be planted, because too few frequencies are over 10 apart; "
            "ask for more frequencies or a wider band"
        )
    drawn = stream.randint(2, 2 * mean - 1, links // 2 + 1, np.int64).clip(max=most)
    ends = np.cumsum(drawn)
    sizes = np.diff(ends[ends < links], prepend=0, append=links)
    if len(sizes) > 1 and sizes[-1] == 1:
        sizes[-2:] = (3, 0) if sizes[-2] == 2 else (sizes[-2] - 1, 2)
    return sizes[sizes > 0]


def _ladders(spectrum: Array, rungs: int, stream: _Stream) -> Array:
    """Random sets of frequencies, one a row, that are far enough apart to share a site."""
    ladders = []
    for _ in range(_LADDERS):
        ladder: list[float] = []
        for frequency in spectrum[stream.randint(0, len(spectrum), 200, np.int64)].tolist():
            if all(abs(frequency - other) * 10 > _CO_SITE[0] - 1e-6 for other in ladder):
                ladder.append(frequency)
                if len(ladder) == rungs:
                    break
        ladders.append(ladder)
    rungs = sorted(map(len, ladders))[_LADDERS // 2]
    return np.array([ladder[:rungs] for ladder in ladders if len(ladder) >= rungs])


def _plant(ladders: Array, sizes: Array, stream: _Stream) -> Array:
    site, place = spread(sizes)
    ladder = stream.randint(0, len(ladders), len(sizes), np.int64)
    shift = stream.randint(0, ladders.shape[1], len(sizes), np.int64)
    plan: Array = ladders[ladder[site], (place + shift[site]) % ladders.shape[1]]
    return plan


def _gaps(plan: Array, pairs: Pairs) -> Array:
    """The whole tenths that the plan leaves between each pair."""
    gaps: Array = np.floor(np.abs(plan[pairs.a] - plan[pairs.b]) * 10 + 1e-6)
    return gaps


def _co_site(sizes: Array, stream: _Stream) -> Pairs:
    sites = np.arange(len(sizes))
    _, a, b = carrier_pairs(sizes, sites, sites)
    return Pairs(
        a, b, Kind.SHORTFALL, stream.randint(_CO_SITE[0], _CO_SITE[1] + 1, len(a), np.int64)
    )


def _far_site(sizes: Array, wanted: int, plan: Array | None, stream: _Stream) -> Pairs:
    """The `wanted` nearest pairs of links at different sites, leaving out those a plan breaks."""
    if wanted <= 0 or len(sizes) < 2:
        return Pairs.empty()
    side = math.isqrt(len(sizes) - 1) + 1
    square = np.column_stack(np.divmod(np.arange(len(sizes)), side))
    position = square + stream.random_sample(square.shape)
    reach = math.sqrt(2 * wanted / (math.pi * sizes.sum() * sizes.mean())) + 0.2
    while True:
        u, v, distance = _sites_within(position, side, reach)
        row, a, b = carrier_pairs(sizes, u, v)
        pairs = Pairs(a, b, Kind.SHORTFALL, distance[row])
        pairs = pairs if plan is None else pairs.take(_gaps(plan, pairs) > 0)
        if len(pairs) >= wanted or reach > 2 * side:
            break
        reach *= 1.15
    pairs = pairs.take(slice(wanted))
    nearness = 1 - pairs.distance / pairs.distance.max(initial=1e-9)
    share = nearness * (0.7 + 0.3 * stream.random_sample(len(pairs)))
    tenths = np.rint(_FAR_SITE[0] + share * (_FAR_SITE[1] - _FAR_SITE[0]))
    return Pairs(pairs.a, pairs.b, Kind.SHORTFALL, tenths).take(np.lexsort((pairs.b, pairs.a)))


def _sites_within(position: Array, side: int, reach: float) -> tuple[Array, Array, Array]:
    """Pairs of sites at most `reach` apart, nearest first. Each site has a square of its own."""
    sites = np.arange(len(position))
    steps = min(math.ceil(reach), side - 1)
    found = []
    for down in range(steps + 1):
        for across in range(-steps if down else 1, steps + 1):
            column, other = sites % side + across, sites + down * side + across
            exists = (column >= 0) & (column < side) & (other < len(sites))
            u, v = sites[exists], other[exists]
            distance = np.sqrt(np.square(position[u] - position[v]).sum(axis=1))
            found.append([values[distance <= reach] for values in (u, v, distance)])
    u, v, distance = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(distance, kind="stable")
    return u[order], v[order], distance[order]
