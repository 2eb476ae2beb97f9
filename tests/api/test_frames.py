import pytest

import fapcore
from fapcore import InputError, Problem

pd = pytest.importorskip("pandas")

ROWS = [[0, 5, 0], [5, 0, 0], [0, 0, 0]]


def separated(problem):
    plan = dict.fromkeys(problem.links, 1)
    return [set(v.links) for v in fapcore.evaluate(problem, plan).violations()]


@pytest.mark.parametrize(
    ("frame", "pair"),
    [
        (pd.DataFrame(ROWS, index=[2, 0, 1], columns=[2, 0, 1]), {2, 0}),
        (pd.DataFrame(ROWS, index=[7, 8, 9], columns=["7", "8", "9"]), {7, 8}),
        (pd.DataFrame(ROWS, index=[*"abc"], columns=[*"abc"])[[*"cab"]], {"a", "b"}),
        (pd.DataFrame(ROWS, columns=[*"abc"]), {"a", "b"}),
        (pd.DataFrame(ROWS, index=[*"abc"]), {"a", "b"}),
    ],
)
def test_a_matrix_keeps_a_frames_labels(frame, pair):
    assert separated(Problem.from_matrix(frame, range(1, 7))) == [pair]


def test_rows_and_columns_with_different_labels_are_refused():
    with pytest.raises(InputError, match="row 'c' but no such column"):
        Problem.from_matrix(pd.DataFrame(ROWS, index=[*"abc"], columns=[*"abd"]), [1])


def test_a_float32_series_means_the_numbers_that_it_shows():
    offered = pd.Series([470.1, 470.2], index=["a", "b"], dtype="float32")
    problem = Problem.from_constraints([("a", "b", 0.1)], offered)
    assert problem.frequencies == (470.1, 470.2)
    assert fapcore.evaluate(problem, offered).cost == 0
