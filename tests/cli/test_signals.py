import json
import os
import signal
from pathlib import Path

import pytest

import fapcore

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

SIGNAL_WHILE_WRITING = """
import signal
from fapcore._formats.plans.writing import PlanWriter
write = PlanWriter.write
PlanWriter.write = lambda *args: (signal.raise_signal(signal.SIGINT), write(*args))
"""

# A condition's wait lets go of its lock just before the `try` that would take it back.
SIGNAL_IN_A_WAIT = """
import signal, threading
release = threading.Condition._release_save
def releasing(condition):
    release(condition)
    if threading.current_thread() is threading.main_thread():
        threading.Condition._release_save = release
        signal.raise_signal(signal.SIGTERM)
threading.Condition._release_save = releasing
"""

SIGNAL_WITH_A_FUTURE_LOCKED = """
import signal, time
from concurrent.futures import _base
acquire, set_result = _base._AcquireFutures.__enter__, _base.Future.set_result
_base._AcquireFutures.__enter__ = lambda self: (acquire(self), signal.raise_signal(signal.SIGTERM))
_base.Future.set_result = lambda *args: (time.sleep(0.2), set_result(*args))
"""

SIGNAL_IN_A_FINALIZER = """
import signal, weakref
from fapcore._control.run import Run
report = Run.report
def reporting(run):
    if run.best:
        Run.report = report
        weakref.finalize(set(), signal.raise_signal, signal.SIGTERM)
Run.report = reporting
"""


def cost_of(problem, path):
    return fapcore.evaluate(problem, fapcore.read_plan(path)).cost


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_gives_130_and_the_best_plan(searching, crowded, name):
    process = searching("-o plan.csv --json --workers 2")
    process.send_signal(getattr(signal, name))
    shown = json.loads(process.communicate()[0])
    assert (process.returncode, shown["stop_reason"]) == (130, "interrupted")
    assert cost_of(crowded, "plan.csv") == shown["cost"]


@pytest.mark.parametrize(
    "prelude",
    [SIGNAL_IN_A_WAIT, SIGNAL_WITH_A_FUTURE_LOCKED, SIGNAL_IN_A_FINALIZER],
    ids=["wait", "future", "finalizer"],
)
def test_a_signal_at_an_awkward_moment_is_obeyed(start, crowded, prelude):
    options = "--method dcts --workers 2"  # whose bands make the threads wait for each other early
    process = start(f"solve crowded.json --time-limit 20 -o plan.csv --json {options}", prelude)
    printed, complaint = process.communicate(timeout=60)
    assert (process.returncode, complaint) == (130, "fapcore: interrupted\n")
    shown = json.loads(printed)
    assert (shown["stop_reason"], shown["cost"]) == ("interrupted", cost_of(crowded, "plan.csv"))


def test_an_interrupt_prints_the_plan_that_has_no_file(searching, crowded):
    process = searching("--workers 1")
    process.send_signal(signal.SIGINT)
    plan, summary = process.communicate()
    Path("printed.csv").write_text(plan)
    assert process.returncode == 130 and "hard violations" in summary
    assert cost_of(crowded, "printed.csv") == cost_of(crowded, "saved.csv")


def test_a_second_interrupt_during_the_write_loses_nothing(searching, crowded):
    process = searching("-o plan.csv --workers 1", SIGNAL_WHILE_WRITING)
    process.send_signal(signal.SIGINT)
    assert "hard violations" in process.communicate()[0]
    assert process.returncode == 130
    assert cost_of(crowded, "plan.csv") == cost_of(crowded, "saved.csv")


def test_a_first_interrupt_during_the_write_waits_for_it(start):
    assert start("solve tactical-200.ctr -o plan.csv", SIGNAL_WHILE_WRITING).wait() == 130
    assert len(fapcore.read_plan("plan.csv")) == 200


def test_an_interrupt_before_any_plan_writes_nothing(run, monkeypatch):
    monkeypatch.setattr(fapcore, "solve", lambda *_, **__: signal.default_int_handler(2, None))
    assert run("solve tactical-12.ctr -o plan.csv", 130).stderr == "fapcore: interrupted\n"
    assert not Path("plan.csv").exists()


def test_a_killed_run_continues_from_its_checkpoint(searching, crowded, run_json):
    again = "solve crowded.json --method greedy --seed 1"
    afresh = run_json(again)["cost"]
    process = searching("--workers 1")
    while cost_of(crowded, "saved.csv") >= afresh:
        assert process.poll() is None
    process.kill()
    assert process.wait() == -signal.SIGKILL
    saved = cost_of(crowded, "saved.csv")
    assert run_json(f"{again} --checkpoint saved.csv")["cost"] <= saved < afresh


SIGNAL_DURING_IMPORT = """
import runpy, signal, sys
class Finder:
    def find_spec(self, name, *_):
        if name == "numpy":
            signal.raise_signal(signal.{name})
sys.meta_path.insert(0, Finder())
"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize("entry", ["", "runpy.run_module('fapcore', run_name='__main__')"])
def test_a_signal_during_import_is_one_line(start, name, entry):
    process = start("info tactical-12.ctr", SIGNAL_DURING_IMPORT.format(name=name) + entry)
    assert (process.communicate()[1], process.returncode) == ("fapcore: interrupted\n", 130)


SIGNAL_WHILE_READING = """
import signal, fapcore
def read(*_, **__):
    try:
        signal.raise_signal(signal.SIGTERM)
    except KeyboardInterrupt:
        raise ImportError("initialization failed") from None
fapcore.read = read
"""


def test_an_interrupt_that_a_library_rewords_is_still_one(start):
    process = start("info tactical-12.ctr", SIGNAL_WHILE_READING)
    assert (process.communicate()[1], process.returncode) == ("fapcore: interrupted\n", 130)
