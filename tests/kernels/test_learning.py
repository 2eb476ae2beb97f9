from itertools import permutations, product

import numpy as np
import pytest

from fapcore._compile.compiled import CompiledProblem
from fapcore._kernels.learning.search import Learning
from fapcore._kernels.search.sequencing import Sequencing
from fapcore._search.spectrum.questions import System
from small_problems import advance, crowded

NO_LEADS = np.zeros(0, np.int32)


@pytest.fixture(scope="module")
def compiled():
    return CompiledProblem(crowded(10))


def searched(compiled, system, rng, memory=3000, leads=NO_LEADS, wanted=None):
    laid = system.laid()
    if wanted is None:
        wanted = rng.integers(0, 9, len(laid.first_literal) - 1)
    search = Learning(compiled.new_state(rng), laid, memory)
    search.follow(laid.literals_for(wanted), leads)
    advance(search)
    assert search.finished and not search.out_of_memory
    return search


def apart(gaps, width):
    system, (a, b) = System(), np.nonzero(np.triu(gaps, 1))
    links, _ = system.add_variables(np.arange(width + 1), np.ones((len(gaps), width + 1), bool))
    flags, rising = system.add_flags(len(a))
    system.add_precedences(links[a], links[b], gaps[a, b], rising)
    system.add_precedences(links[b], links[a], gaps[a, b], -rising)
    return system, links, flags


def random_gaps(rng, links):
    gaps = np.triu(rng.integers(1, 9, (links, links)) * (rng.random((links, links)) < 0.9), 1)
    return gaps + gaps.T


def least_span(gaps):
    orders = np.array(list(permutations(range(len(gaps)))), np.int8).T
    channels = np.zeros(orders.shape, np.int16)
    for late in range(len(gaps)):
        for early in range(late):
            gap = gaps[orders[early], orders[late]]
            channels[late] = np.maximum(channels[late], (channels[early] + gap) * (gap > 0))
    return channels.max(axis=0).min()


def shortest_path_through(gaps):
    """By Held and Karp's recursion over sets of links and the last one of each."""
    ends = np.arange(len(gaps))
    lengths = np.full((2 ** len(gaps), len(gaps)), 10**6)
    lengths[1 << ends, ends] = 0
    for visited in range(1, len(lengths)):
        new = ends[visited >> ends & 1 == 0]
        lengths[visited | 1 << new, new] = (lengths[visited, :, None] + gaps[:, new]).min(axis=0)
    return lengths[-1].min()


def is_clean(gaps, channels):
    return (np.abs(channels[:, None] - channels) >= gaps).all()


def test_precedences_and_clauses_are_solved_just_where_brute_force_solves_them(compiled):
    answers = []
    for seed in range(80):
        rng, system = np.random.default_rng(seed), System()
        values = np.sort(rng.choice(12, 4, replace=False))
        allowed = (rng.random((6, 4)) < 0.8) | np.eye(4, dtype=bool)[rng.integers(4, size=6)]
        variables, at_least = system.add_variables(values, allowed)
        plans = np.array(list(product(*(values[row] for row in allowed))))
        sound = np.ones(len(plans), bool)

        def literal(var, rng=rng, at_least=at_least, plans=plans, values=values):
            place, sign = rng.integers(1, 4), rng.choice([-1, 1])
            return sign * at_least[var, place], (plans[:, var] >= values[place]) == (sign > 0)

        for _ in range(12):
            (a, b, c), distance = rng.choice(6, 3, replace=False), rng.integers(-6, 4)
            condition, applies = literal(c)
            system.add_precedences(variables[[a]], variables[[b]], distance, condition)
            sound &= ~applies | (plans[:, b] >= plans[:, a] + distance)
            literals, truths = zip(*map(literal, (a, b, c)), strict=True)
            system.add_clauses(*(np.array([each]) for each in literals))
            sound &= np.any(truths, axis=0)
        search = searched(compiled, system, rng)
        answers.append(search.solved)
        assert search.solved == sound.any()
        assert not search.solved or search.solution[variables].tolist() in plans[sound].tolist()
    assert 10 < sum(answers) < 70


@pytest.mark.parametrize("memory", [5, 3000])
def test_the_least_span_is_found_and_proved_however_little_is_remembered(compiled, memory):
    conflicts = 0
    for seed in range(2):
        rng = np.random.default_rng(seed)
        gaps = np.triu(rng.integers(5, 8, (8, 8)), 1)
        gaps += gaps.T
        least = shortest_path_through(gaps)  # no gap exceeds the sum of two others
        system, links, _ = apart(gaps, least)
        fitting = searched(compiled, system, rng, memory)
        assert fitting.solved and is_clean(gaps, fitting.solution[links])
        narrower = searched(compiled, apart(gaps, least - 1)[0], rng, memory)
        assert not narrower.solved
        conflicts = max(conflicts, narrower.conflicts)
    assert conflicts > 1200  # enough to restart, forget and rescale


@pytest.mark.parametrize("seed", range(5))
def test_forbidding_ever_lower_channels_ends_at_the_least_span(compiled, seed):
    rng = np.random.default_rng(seed)
    gaps = random_gaps(rng, 7)
    system, links, _ = apart(gaps, 60)
    search, first = searched(compiled, system, rng), system.laid().first_literal[links]
    while search.solved:
        channels = search.solution[links]
        assert is_clean(gaps, channels)
        search.forbid(first + np.int32(channels.max()))
        advance(search)
    assert search.finished and channels.max() == least_span(gaps)


def test_leads_keep_the_guides_order_where_they_can(compiled):
    rng = np.random.default_rng(1)
    system, links, flags = apart(2 - 2 * np.eye(6, dtype=int), 10)
    order = rng.permutation(6)
    a, b = np.triu_indices(6, 1)
    wanted = np.concatenate([[1], np.zeros(6, int), order[a] < order[b]])
    search = searched(compiled, system, rng, leads=flags.astype(np.int32), wanted=wanted)
    assert search.solution[links].tolist() == (2 * order).tolist()


@pytest.mark.parametrize("seed", range(5))
def test_sequencing_stays_clean_and_reaches_the_least_span(compiled, seed):
    rng = np.random.default_rng(seed)
    gaps = random_gaps(rng, 7)
    least = least_span(gaps)
    search = Sequencing(compiled.new_state(rng), gaps, np.arange(7), least, 1.0)
    search.start(compiled.everything)
    for _ in range(2000):
        advance(search, 20)
        assert is_clean(gaps, search.channels) and search.channels.max() == search.span >= least
        if search.finished:
            break
    assert search.finished and search.span == least
