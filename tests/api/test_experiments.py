"""What an experiment needs of a solve: plans as arrays, plans in callbacks, and its settings."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest

import fapcore
from small_problems import crowded

DECIMAL = fapcore.Problem.from_constraints([("b", 7, 0.1), (7, "a", 0.1)], [470.1, 470.2, 471])


def test_an_array_is_a_plan_wherever_one_is_taken(tmp_path):
    problem = crowded()
    result = fapcore.solve(problem, max_iterations=300, seed=1)
    plan = result.to_numpy()
    assert plan.tolist() == [result.assignment[link] for link in problem.links]
    assert fapcore.evaluate(problem, plan).cost == result.cost
    assert fapcore.solve(problem, initial=plan, max_iterations=0).cost <= result.cost
    assert fapcore.replan(problem, plan, max_changes=0).assignment == result.assignment
    assert fapcore.plot.spectrum(problem, plan).axes[0].has_data()
    fapcore.write_plan(plan, tmp_path / "plan.json", problem)
    assert fapcore.read_plan(tmp_path / "plan.json") == result.assignment


@pytest.mark.parametrize(
    "plan",
    [
        np.array([470.1, np.nan, 471]),
        np.array([470.1, np.nan, 471], np.float32),
        np.array([470.1, None, 471]),
        np.ma.array([470.1, 470.1, 471], mask=[False, True, False]),
    ],
    ids=["float64", "float32", "objects", "masked"],
)
def test_a_gap_in_an_array_is_an_unserved_link(plan):
    scored = fapcore.evaluate(DECIMAL, plan)
    assert (scored.unserved, scored.span) == ((DECIMAL.links[1],), 0.9)


def test_an_unserved_link_is_nan_in_the_array():
    problem = fapcore.Problem.from_constraints([("a", "b", 1)], [5])
    plan = fapcore.solve(problem, objective="served").to_numpy()
    assert np.isnan(plan).sum() == 1 and np.nanmax(plan) == 5


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (np.zeros(2), "each of the 3 links"),
        (np.zeros((3, 1)), r"shape \(3, 1\)"),
        (np.array(["a", "b", "c"]), "must be a number"),
        (np.array([471, 471, np.inf]), "finite"),
        (np.array([471, 471, 5]), "may not use the frequency 5$"),
    ],
)
def test_a_bad_array_is_refused_with_the_cause(plan, message):
    with pytest.raises(fapcore.InputError, match=message):
        fapcore.evaluate(DECIMAL, plan)


def test_an_array_is_not_written_without_its_problem(tmp_path):
    with pytest.raises(fapcore.InputError, match="give the problem"):
        fapcore.write_plan(np.ones(3), tmp_path / "plan.csv")


@pytest.mark.parametrize("objective", ["interference", "order", "served"])
def test_a_callback_sees_its_own_plan_even_after_the_run(objective):
    problem, seen = crowded(), []
    result = fapcore.solve(problem, objective=objective, max_iterations=3000, callback=seen.append)
    assert len(seen) > 1 and seen == list(result.history)
    for step in pickle.loads(pickle.dumps(seen)):
        scored = fapcore.evaluate(problem, step.assignment)
        assert (scored.cost, scored.order) == (step.cost, step.order)
        assert step.served in (None, scored.served)
    assert all(step.assignment is None for step in result.history)


def test_a_callback_that_asks_for_no_plan_has_none_made(monkeypatch):
    made = []
    monkeypatch.setattr("fapcore._control.run.to_assignment", lambda *_: made.append(1) or {})
    fapcore.solve(crowded(), max_iterations=3000, callback=lambda step: step.cost < 0)
    assert len(made) == 1  # the result's


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"objective": "served", "workers": np.int64(2)},
        {"method": "ts", "initial": {1: crowded().frequencies[2]}, "target_cost": Fraction(1, 2)},
        {"method": "dcsa", "params": fapcore.DCParams(annealing=fapcore.AnnealingParams(2.0))},
    ],
    ids=["auto", "served", "initial", "params"],
)
def test_a_saved_result_repeats_its_run(options, tmp_path):
    problem = crowded()
    first = fapcore.solve(problem, max_iterations=2000, **options)
    first.write(tmp_path / "result.json")
    saved = fapcore.read_result(tmp_path / "result.json", problem)
    assert saved == first and saved.fapcore_version == fapcore.__version__
    again = fapcore.solve(problem, **saved.settings)
    assert (again.assignment, again.settings) == (first.assignment, first.settings)


def test_the_settings_hold_the_plan_that_a_checkpoint_gave(tmp_path):
    problem, options = crowded(), {"checkpoint": tmp_path / "best.csv", "max_iterations": 200}
    first = fapcore.solve(problem, **options)
    second = fapcore.solve(problem, **options)
    assert (first.settings["initial"], second.settings["initial"]) == (None, first.assignment)
    assert fapcore.solve(problem, **second.settings).assignment == second.assignment


def test_a_saved_replan_repeats_its_run(tmp_path):
    problem = crowded()
    old = fapcore.solve(problem, method="greedy")
    first = fapcore.replan(problem, old, max_changes=5, keep=iter([1, 2]), max_iterations=500)
    first.write(tmp_path / "result.json")
    settings = fapcore.read_result(tmp_path / "result.json", problem).settings
    assert first.changes and fapcore.replan(problem, **settings).changes == first.changes


@pytest.mark.parametrize(
    "settings",
    [[], {"params": {"class": "Path"}}, {"params": {}}, {"initial": {"plan": [1]}}],
)
def test_spoilt_settings_are_refused(settings, tmp_path, saved):
    fapcore.solve(DECIMAL).write(tmp_path / "result.json")
    document = json.loads((tmp_path / "result.json").read_bytes()) | {"settings": settings}
    with pytest.raises(fapcore.InputError, match="setting"):
        fapcore.read_result(saved(json.dumps(document)), DECIMAL)
