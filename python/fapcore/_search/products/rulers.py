"""Modular Golomb rulers from finite fields: marks whose differences are all distinct.

The constructions are Singer's (1938), Bose's (1942) and Ruzsa's (1993).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from fapcore._model.ticks import Array

LARGEST_FIELD = 256  # enough for the largest set under 3tx3, and built in a fraction of a second

Table = list[list[int]]


class ModularRuler(NamedTuple):
    marks: Array
    modulus: int


def rulers_between(low: float, high: float) -> list[Callable[[], ModularRuler]]:
    """A way to make each ruler whose modulus is from `low` to `high`, or else the longest below."""
    makers = sorted(_catalogue(), key=lambda maker: maker[0])
    below = [(modulus, make) for modulus, make in makers if modulus <= high] or makers[:1]
    return [make for modulus, make in below if modulus >= low] or [below[-1][1]]


@lru_cache(1)
def _catalogue() -> list[tuple[int, Callable[[], ModularRuler]]]:
    makers: list[tuple[int, Callable[[], ModularRuler]]] = []
    for q in range(2, LARGEST_FIELD + 1):
        if power := _as_prime_power(q):
            makers += [(q * q + q + 1, partial(singer, q)), (q * q - 1, partial(bose, q))]
            if power[1] == 1:
                makers.append((q * (q - 1), partial(ruzsa, q)))
    return makers


@lru_cache(64)
def singer(q: int) -> ModularRuler:
    """q + 1 marks modulo q² + q + 1: the zeros of a cubic recurrence that is as long as can be."""
    plus, times, modulus = *_field(q), q * q + q + 1
    for a, b, c in _coefficients(q, 3):
        by_a, by_b, by_c = times[a], times[b], times[c]
        x, y, z, marks = 0, 0, 1, []
        for place in range(modulus):
            if x == 0:
                if y == 0 and place:
                    break
                marks.append(place)
            x, y, z = y, z, plus[plus[by_a[x]][by_b[y]]][by_c[z]]
        else:
            if x == y == 0:
                return ModularRuler(np.array(marks, np.int64), modulus)
    raise AssertionError("every finite field has a primitive cubic")


@lru_cache(64)
def bose(q: int) -> ModularRuler:
    """q marks modulo q² - 1: the ones of a quadratic recurrence that is as long as can be."""
    plus, times, modulus = *_field(q), q * q - 1
    for a, b in _coefficients(q, 2):
        by_a, by_b = times[a], times[b]
        x, y, marks = 0, 1, []
        for place in range(modulus):
            if x == 0 and y == 1 and place:
                break
            if x == 1:
                marks.append(place)
            x, y = y, plus[by_a[x]][by_b[y]]
        else:
            return ModularRuler(np.array(marks, np.int64), modulus)
    raise AssertionError("every finite field has a primitive quadratic")


@lru_cache(64)
def ruzsa(p: int) -> ModularRuler:
    """p - 1 marks modulo p(p - 1), for a prime: each pairs a power with its logarithm."""
    modulus, powers = p * (p - 1), _powers_of_generator(p, 1)
    marks = [(p * i + (p - 1) * power) % modulus for i, power in enumerate(powers)]
    return ModularRuler(np.array(marks, np.int64), modulus)


def _coefficients(q: int, degree: int) -> Iterator[list[int]]:
    """Recurrences that can be run backwards. A good share of random ones are primitive."""
    rng = np.random.default_rng(q)
    while True:
        yield [int(rng.integers(1, q)), *rng.integers(q, size=degree - 1).tolist()]


def _as_prime_power(q: int) -> tuple[int, int] | None:
    prime = next(p for p in range(2, q + 1) if q % p == 0)
    exponent = round(math.log(q, prime))
    return (prime, exponent) if prime**exponent == q else None


@lru_cache(4)
def _field(q: int) -> tuple[Table, Table]:
    """The sums and products of the field of q elements, whose digits are a polynomial's terms."""
    prime, exponent = _as_prime_power(q) or (q, 1)
    places = prime ** np.arange(exponent)
    digits = np.arange(q)[:, None] // places % prime
    plus = (digits[:, None] + digits) % prime @ places
    powers = np.array(_powers_of_generator(prime, exponent))
    logarithms = np.argsort(powers)
    times = np.zeros((q, q), np.int64)
    times[1:, 1:] = powers[(logarithms[:, None] + logarithms) % (q - 1)]
    return plus.tolist(), times.tolist()


def _powers_of_generator(prime: int, exponent: int) -> list[int]:
    """1, x, x², ... modulo the first polynomial that makes them all the non-zero elements."""
    for carry in product(range(prime), repeat=exponent):
        digits = [1] + [0] * (exponent - 1)
        powers: dict[int, None] = {}  # in their order, and quick to look up
        while (power := sum(d * prime**i for i, d in enumerate(digits))) and power not in powers:
            powers[power] = None
            top = digits.pop()
            digits = [(d + top * c) % prime for d, c in zip([0, *digits], carry, strict=True)]
        if power == 1 and len(powers) == prime**exponent - 1:
            return list(powers)
    raise AssertionError("every finite field has a generator")
