import numpy as np
import pytest

from fapcore import InputError, Problem, ProblemBuilder, evaluate


@pytest.fixture
def builder():
    return ProblemBuilder(range(1, 10)).add_link("A").add_link("B").add_link("C")


def figures(builder, *frequencies):
    problem = builder.build()
    found = evaluate(problem, dict(zip(problem.links, frequencies, strict=True)))
    return found.cost, found.hard_violations


def test_plain_separations_build_what_from_constraints_does(builder):
    builder.separate("A", "B", np.float32(0.1)).separate("B", "C", 1).separate("C", "B", 3)
    rows = [("A", "B", 0.1), ("C", "B", 3)]
    assert builder.build() == Problem.from_constraints(rows, range(1, 10))


def test_weighted_separations_are_each_charged_and_hard_ones_once(builder):
    for _ in range(2):
        builder.separate("A", "B", 2, weight=1.5).separate("A", "B", 1, hard=True)
    builder.separate("A", "C", 4, penalty="relative").separate("A", "C", 4, penalty="count")
    assert figures(builder, 1, 1, 2) == (6 + 0.75 + 1, 1)


def test_an_exact_gap_is_hard_unless_it_has_a_weight(builder):
    builder.exact_gap("A", "B", 3).exact_gap("A", "C", 3, weight=5)
    assert figures(builder, 4, 1, 7) == (0, 0)
    assert figures(builder, 4, 8, 6) == (5, 1)


def test_the_adjacent_channel_is_the_next_on_the_raster():
    builder = ProblemBuilder([225, 225.025, 225.05]).add_link("A").add_link("B")
    builder.interference("A", "B", co_channel=4, adjacent_channel=0.5)
    assert [figures(builder, 225, f)[0] for f in (225, 225.025, 225.05)] == [4, 0.5, 0]
    assert figures(builder.interference("A", "B", 0, 2, spacing=0.05), 225, 225.05) == (2, 0)


def test_a_triple_measures_its_intermodulation_product(builder):
    builder.intermodulation("A", "B", "C", 2, lam=2, mu=1, weight=10)
    assert [figures(builder, 1, b, 3)[0] for b in (7, 8, 9)] == [20, 10, 0]


def test_a_fixed_link_is_hard_and_a_present_frequency_has_a_price(builder):
    builder.fix("A", 1).present("B", 2, 7).present("C", 99, 0.5)
    assert figures(builder, 1, 2, 3) == (0.5, 0)
    assert figures(builder, 2, 3, 3) == (7.5, 1)


def test_a_cell_s_name_stands_for_all_its_carriers(builder):
    builder.add_cell("X", 3, separation=2).separate("X", "A", 1).intermodulation("X", "X", "X", 1)
    problem = builder.build()
    assert problem.links[3:] == ("X#1", "X#2", "X#3")
    assert problem.num_constraints == 3 + 3 + 3
    assert figures(builder, 1, 1, 1, 1, 1, 1) == (6, 3)


def test_blocked_channels_leave_the_domains():
    builder = ProblemBuilder([0.1, 0.2, 0.1 + 0.2, 0.4]).block([0.3])
    builder.add_link("A", blocked=[0.1]).add_link("B", [0.3, 7]).add_cell("X", 2).block([0.4], "X")
    problem = builder.build()
    assert [problem.domain(link) for link in ("A", "B", "X#2")] == [(0.2, 0.4), (7,), (0.1, 0.2)]


def test_without_frequencies_the_channels_are_open():
    assert ProblemBuilder().add_link("A").fix("A", 3).build().frequencies == ()


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda b: b.add_link("A"), "already a link or cell"),
        (lambda b: b.add_cell("A", 2), "already a link or cell"),
        (lambda b: b.add_cell("X", 10**9), "at most"),
        (lambda b: b.add_link("D", []), "link D has no frequency"),
        (lambda b: b.block(range(1, 10), "B"), "link B has no frequency"),
        (lambda b: b.separate("A", "Z", 1), "unknown link 'Z'"),
        (lambda b: b.separate("A", "A", 1), "constrained to itself"),
        (lambda b: b.separate("A", "B", -1), "at least 0"),
        (lambda b: b.separate("A", "B", 10**400), "number"),
        (lambda b: b.separate("A", "B", "wide"), "finite number"),
        (lambda b: b.separate("A", "B", 1, weight=2, hard=True), "has no weight"),
        (lambda b: b.intermodulation("A", "B", "A", 1), "three different links"),
        (lambda b: b.intermodulation("A", "B", "C", 1, lam=0), "at least 1"),
        (lambda b: b.fix("A", 99), "fixed on 99"),
        (lambda b: b.add_cell("X", 2).fix("X", 1), "several carriers"),
        (lambda b: ProblemBuilder([1]), "no links"),
        (lambda b: ProblemBuilder().add_link("A", [1]).add_link("B"), "link B has no frequency"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(builder, step, message):
    with pytest.raises(InputError, match=message):
        step(builder).build()


@pytest.mark.parametrize("decimals", [4, 99])
def test_equal_gaps_count_alike_on_a_raster_of_thirds(tmp_path, decimals):
    raster = [round(118 + k * 0.025 / 3, decimals) for k in range(9)]
    builder = ProblemBuilder(raster).add_link("a").add_link("b").interference("a", "b", 9, 1)
    problem = builder.separate("a", "b", round(0.05 / 3, decimals), hard=True).build()
    offered = problem.frequencies
    for gap, expected in (1, (1, 1)), (2, (0, 0)):
        scores = [
            evaluate(problem, {"a": f, "b": g})
            for f, g in zip(offered, offered[gap:], strict=False)
        ]
        assert {(score.cost, score.hard_violations) for score in scores} == {expected}
    assert Problem.from_tables(**problem.tables()) == problem
