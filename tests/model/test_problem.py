import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fapcore import InputError, Problem
from fapcore._model.instance import arrays_of
from fapcore._model.ticks import from_ticks, to_ticks
from sample_files import every_type

ROWS = [(0, 1, 2), (0, 2, 3), (1, 2, 1)]
MATRIX = [[0, 2, 3], [2, 0, 1], [3, 1, 0]]
DTYPES = [np.int8, np.uint64, ">i4", np.float16, np.float32, np.longdouble, object]


@given(st.lists(st.integers(-(10**12), 10**12), min_size=1), st.integers(0, 9))
def test_typed_decimals_become_exact_ticks(digits, places):
    values = [number / 10**places for number in digits]
    ticks, decimals = to_ticks(np.array(values), "number")
    assert [from_ticks(tick, decimals) for tick in ticks] == values


@pytest.mark.parametrize(
    ("values", "ticks", "decimals"),
    [([0.1 + 0.2, 1], [3, 10], 1), ([1 / 3], [333333333], 9), ([1e8, 1e-4], [10**12, 1], 4)],
)
def test_ticks_drop_rounding_noise_and_keep_the_fewest_decimals(values, ticks, decimals):
    found, places = to_ticks(np.array(values), "number")
    assert (found.tolist(), places) == (ticks, decimals)


@pytest.mark.parametrize("dtype", DTYPES)
def test_arrays_of_any_dtype_and_stride_give_the_same_problem(dtype):
    def strided(values):
        array = np.repeat(np.array(values, dtype), 2, axis=-1)[..., ::2]
        array.flags.writeable = False
        return array

    expected = Problem.from_constraints(ROWS, [1, 2, 4], penalty="count")
    frequencies = strided([4, 2, 1, 2])[::-1]
    assert Problem.from_constraints(strided(ROWS), frequencies, penalty="count") == expected
    assert Problem.from_matrix(strided(MATRIX).T, frequencies) == expected


def test_either_triangle_of_a_matrix_is_enough():
    whole = Problem.from_matrix(MATRIX, [1])
    assert Problem.from_matrix(np.triu(MATRIX), [1]) == whole
    assert Problem.from_matrix(np.tril(MATRIX), [1]) == whole


def test_a_pair_s_widest_separation_counts_and_each_weighted_one():
    rows = [("a", "b", 1), ("b", "a", 3), ("a", "b", 2, 5), ("a", "b", 2, 5)]
    assert Problem.from_constraints(rows, [1]) == Problem.from_constraints(
        rows[1:], [1], links=["a", "b"]
    )


def test_a_lone_link_with_one_frequency_is_a_problem():
    problem = Problem.from_constraints([], [5], links=["a"])
    assert (problem.num_links, problem.num_constraints, problem.domain("a")) == (1, 0, (5,))


def test_a_problem_does_not_follow_changes_to_its_inputs():
    matrix, frequencies = np.array(MATRIX, float), np.array([1.0, 2.0])
    problem = Problem.from_matrix(matrix, frequencies)
    matrix[:], frequencies[:] = 0, 0
    assert problem == Problem.from_matrix(MATRIX, [1, 2])


def test_a_pickled_problem_is_equal_and_still_read_only():
    copy = pickle.loads(pickle.dumps(every_type()))
    assert (copy, hash(copy), copy.name) == (every_type(), hash(every_type()), "every type")
    assert not arrays_of(copy).pairs.distance.flags.writeable


@pytest.mark.parametrize(
    ("rows", "frequencies", "options", "message"),
    [
        (ROWS, [], {}, "no frequencies"),
        (ROWS, [math.nan], {}, "must be finite"),
        (ROWS, "123", {}, "list of numbers"),
        (ROWS, [[1, 2]], {}, "flat list"),
        (ROWS, [1j], {}, "must be a number"),
        (ROWS, range(10**9), {}, "limit"),
        (ROWS, [1e18], {}, "overflow"),
        (ROWS, [1e9, 1e-9], {}, "overflow"),
        (ROWS, [1], {"penalty": "steep"}, "penalty must be one of"),
        (ROWS, [1], {"links": [0, 1]}, "unknown link 2"),
        ([], [1], {}, "no links"),
        ([("a", "b")], [1], {}, "constraint 1 is"),
        ([("a", "a", 1)], [1], {}, "constrained to itself"),
        ([("a", "b", -1)], [1], {}, "negative"),
        ([("a", "b", 1, -1)], [1], {}, "negative"),
        ([("a", "b", None)], [1], {}, "finite|number"),
        ([("a", "b", 1e10, 1e10)], [1], {}, "overflow"),
        ([(7, "7", 1)], [1], {}, "labels must differ"),
        ([(1.5, "b", 1)], [1], {}, "text or a whole number"),
    ],
)
def test_bad_constraints_are_refused_with_the_cause(rows, frequencies, options, message):
    with pytest.raises(InputError, match=message):
        Problem.from_constraints(rows, frequencies, **options)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[0, 1]], "square"),
        ([[0, 1], [0]], "must be a number"),
        ([[0, 1], [2, 0]], "symmetric"),
        ([[1, 0], [0, 0]], "constrained to itself"),
    ],
)
def test_a_bad_matrix_is_refused_with_the_cause(matrix, message):
    with pytest.raises(InputError, match=message):
        Problem.from_matrix(matrix, [1])


def test_metrics_describe_the_scenario():
    rows = [("a", "b", 12.5), ("a", "c", 10), ("a", "d", 2), ("a", "d", 1, 3)]
    problem = Problem.from_constraints(rows, range(10, 110, 10))
    metrics = problem.metrics()
    assert (metrics.links, metrics.frequencies, metrics.constraints) == (4, 10, 4)
    assert (metrics.co_site_share, metrics.density, metrics.largest_degree) == (0.25, 0.5, 3)
    assert (metrics.largest_co_site_separation, metrics.largest_far_site_separation) == (12.5, 10)
    assert (metrics.spectrum_span, metrics.log10_plans) == (90, 4)
    assert problem.metrics(co_site=5).co_site_share == 0.5
