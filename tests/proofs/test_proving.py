"""`prove=True` from end to end, with the engine in a process of its own."""

import os
import subprocess
import sys
import threading
import time
from _thread import interrupt_main
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import engine_faults
import fapcore
from fapcore._control.settings import Settings
from fapcore._proofs import process, proving, toulbar2
from small_problems import crowded

pytest.importorskip("pysat")
needs_toulbar2 = pytest.mark.skipif(not toulbar2.is_installed(), reason="needs pytoulbar2")

ORPHANING = """
import engine_faults, fapcore, small_problems
from fapcore._proofs import proving
proving.TASKS["interference"] = engine_faults.hang
fapcore.solve(small_problems.crowded(), prove=True, max_iterations=10)
"""


@pytest.fixture(autouse=True)
def no_process_is_left(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = set(psutil.Process().children())
    yield
    assert set(psutil.Process().children()) <= before


def odd_ring(links=41):
    """Neighbours must differ, which takes three frequencies; cliques show only two."""
    return [(link, (link + 1) % links, 1, 3) for link in range(links)]


def await_engine():
    while not Path("engine").exists():
        time.sleep(0.01)
    return psutil.Process(int(Path("engine").read_text()))


@pytest.mark.parametrize(
    ("objective", "channels", "figure", "best"),
    [
        ("interference", 2, "cost", 3),
        pytest.param("served", 2, "served", 40, marks=needs_toulbar2),
        ("span", 6, "span", 2),
        ("order", 6, "order", 3),
    ],
)
def test_every_objective_ends_as_optimal(objective, channels, figure, best):
    problem = fapcore.Problem.from_constraints(odd_ring(), range(channels))
    result = fapcore.solve(problem, objective=objective, prove=True, max_iterations=50, workers=1)
    assert (result.stop_reason, getattr(result, figure), result.gap) == ("optimal", best, 0)
    assert result.proof.startswith(("toulbar2", "CaDiCaL"))


def test_the_engine_improves_a_poor_plan_and_the_bar_shows_its_bound(capsys):
    problem = fapcore.Problem.from_constraints(odd_ring(), range(2))
    poor = dict.fromkeys(problem.links, 0)
    result = fapcore.solve(problem, prove=True, initial=poor, max_iterations=0, progress=True)
    assert result.optimal
    assert result.cost == fapcore.evaluate(problem, result.assignment).cost == 3
    assert result.history[0].cost == 123
    assert "best cost" in capsys.readouterr().err


def test_where_no_plan_is_clean_the_proof_says_so_and_the_search_does_not_linger(monkeypatch):
    monkeypatch.setattr(proving, "_PLAIN_SECONDS", 0)
    problem = fapcore.Problem.from_constraints(odd_ring(), range(2))
    result = fapcore.solve(problem, objective="span", prove=True, workers=1)
    assert result.stop_reason == "finished"
    assert result.proof == "CaDiCaL: no plan is interference-free"


@pytest.mark.parametrize(
    ("task", "words"),
    [
        (engine_faults.crash, "crashed or ran out of memory"),
        (engine_faults.run_out_of_memory, "ran out of memory"),
        (engine_faults.print_and_fail, "RuntimeError: no luck"),
    ],
)
def test_a_failing_engine_costs_only_the_proof(task, words, monkeypatch):
    monkeypatch.setitem(proving.TASKS, "interference", task)
    options = {"max_iterations": 500, "seed": 1, "workers": 1}
    with pytest.warns(UserWarning, match=words) as warned:
        result = fapcore.solve(crowded(), prove=True, **options)
    assert warned[0].filename == __file__
    assert result.assignment == fapcore.solve(crowded(), **options).assignment
    assert (result.optimal, result.proof) == (False, None)


def test_an_engine_that_cannot_start_costs_only_the_proof(monkeypatch):
    monkeypatch.setattr(sys, "executable", str(Path("nowhere").resolve()))
    with pytest.warns(UserWarning, match="did not start"):
        assert fapcore.solve(crowded(), prove=True, max_iterations=50).assignment


@pytest.mark.parametrize("ending", ["end=''", "flush=True", "end='', flush=True"])
def test_what_python_prints_as_it_starts_does_not_reach_the_engines_line(
    ending, tmp_path, monkeypatch
):
    (tmp_path / "sitecustomize.py").write_text(f"print('Welcome to the lab', {ending})")
    monkeypatch.syspath_prepend(tmp_path)
    ring = fapcore.Problem.from_constraints([(i, (i + 1) % 9, 1, 3) for i in range(9)], range(2))
    assert fapcore.solve(ring, prove=True, workers=1, max_iterations=20).proof


def test_an_engines_plan_counts_only_for_what_it_scores(monkeypatch):
    monkeypatch.setitem(proving.TASKS, "interference", engine_faults.send_a_poor_plan)
    assert fapcore.solve(crowded(), prove=True, max_iterations=50).order > 1


def test_the_time_limit_ends_an_engine_that_does_not_answer(monkeypatch):
    monkeypatch.setitem(proving.TASKS, "interference", engine_faults.hang)
    result = fapcore.solve(crowded(), prove=True, time_limit=1, workers=1)
    assert result.stop_reason == "time_limit"


def test_ctrl_c_ends_the_engine_and_keeps_the_plan(monkeypatch):
    monkeypatch.setitem(proving.TASKS, "interference", engine_faults.hang)
    threading.Thread(target=lambda: (await_engine(), interrupt_main()), daemon=True).start()
    with pytest.raises(KeyboardInterrupt) as interrupt:
        fapcore.solve(crowded(), prove=True, max_iterations=10)
    assert interrupt.value.result.stop_reason == "interrupted"


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere an orphan ends a little later")
def test_the_engine_dies_with_a_parent_that_is_killed():
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", ORPHANING], env=environment) as parent:
        engine = await_engine()
        parent.kill()
    give_up = time.monotonic() + 30  # well before its own alarm
    with suppress(psutil.NoSuchProcess):
        while engine.status() != psutil.STATUS_ZOMBIE:  # in a container, nobody may reap it
            assert time.monotonic() < give_up
            time.sleep(0.01)


def test_without_the_extra_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setattr(process, "find_spec", lambda name: None)
    for call in (lambda: fapcore.solve(crowded(), prove=True), lambda: fapcore.explain(crowded())):
        with pytest.raises(fapcore.InputError, match=r"\.\[prove\]"):
            call()
    assert fapcore.solve(crowded(), max_iterations=50).proof is None


def test_prove_is_true_or_false():
    with pytest.raises(fapcore.InputError, match="prove must be True or False"):
        fapcore.solve(crowded(), prove="no")


@pytest.mark.parametrize(("asked", "searching"), [(1, 1), (3, 3), (4, 3), (9, 9)])
def test_the_engine_gets_a_core_and_there_is_always_a_limit(asked, searching, monkeypatch):
    monkeypatch.setattr(proving, "usable_cores", lambda: 4)
    settings = proving.proof_settings(True, Settings(workers=asked))
    assert (settings.workers, settings.time_limit) == (searching, 60)
