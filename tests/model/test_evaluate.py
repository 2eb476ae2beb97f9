import pytest

from fapcore import InputError, Problem, evaluate
from sample_files import every_type

ROWS = [("a", "b", 4, 2), ("b", "c", 2, 0.5)]
PLAN = {"a": 1, "b": 2, "c": 2}


def test_a_gap_equal_to_a_decimal_separation_is_enough():
    problem = Problem.from_constraints([("a", "b", 0.2)], [0.1, 0.3])
    assert evaluate(problem, {"a": 0.1, "b": 0.1 + 0.2}).cost == 0


@pytest.mark.parametrize(("penalty", "cost"), [("shortfall", 7), ("count", 2.5), ("relative", 2)])
def test_the_penalty_decides_the_cost_and_leaves_the_other_measures(penalty, cost):
    found = evaluate(Problem.from_constraints(ROWS, range(1, 6), penalty=penalty), PLAN)
    assert found.cost == cost
    assert (found.count, found.weighted, found.shortfall, found.relative) == (2, 2.5, 5, 1.75)
    assert (found.span, found.order, found.span_share, found.order_share) == (1, 2, 0.25, 0.4)


def test_violations_come_worst_first_and_add_up_to_the_cost():
    problem = every_type()
    found = evaluate(problem, dict.fromkeys(problem.links, 240))
    violations = found.violations()
    assert violations == sorted(violations, key=lambda v: (not v.hard, -v.cost))
    assert sum(v.cost for v in violations) == found.cost
    assert sum(v.hard for v in violations) == found.hard_violations == 4
    kinds = {"separation", "exact gap", "interference", "intermodulation", "change"}
    assert {v.kind for v in violations} == kinds


def test_a_violation_gives_the_gap_required_and_the_gap_obtained():
    worst = evaluate(Problem.from_constraints(ROWS, [1, 2]), PLAN).violations()[0]
    assert (worst.links, worst.required, worst.obtained, worst.cost) == (("a", "b"), 4, 1, 6)


def test_a_plan_may_spell_whole_number_labels_as_text():
    assert evaluate(Problem.from_constraints([(1, 2, 3)], None), {"1": 1, 2: 900}).span == 899


@pytest.mark.parametrize(
    ("plan", "frequencies", "message"),
    [
        ({"a": 1}, [1, 2], "no frequency to link b and 1 more"),
        (PLAN | {"z": 1}, [1, 2], "unknown link 'z'"),
        (PLAN | {"a": 3}, [1, 2], "link a may not use the frequency 3"),
        (PLAN | {"a": 1.25}, [1, 2], "may not use"),
        (PLAN | {"a": 0}, None, "may not use"),
        (PLAN | {"a": "high"}, [1, 2], "must be a number"),
        ([1, 2, 2], [1, 2], "maps links to frequencies"),
    ],
)
def test_a_bad_plan_is_refused_with_the_cause(plan, frequencies, message):
    with pytest.raises(InputError, match=message):
        evaluate(Problem.from_constraints(ROWS, frequencies), plan)
