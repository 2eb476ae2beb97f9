import os
import sys
from pathlib import Path

import pytest

import fapcore

SMALL = "tactical-12.ctr"


@pytest.fixture
def no_search(monkeypatch):
    for name in "solve", "replan", "compare":
        monkeypatch.setattr(fapcore, name, lambda *_, **__: pytest.fail("the search began"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve", "Missing argument"),
        ("sovle", "No such command"),
        ("--bogus", "--bogus"),
        ("solve missing.csv", "missing.csv"),
        ("solve network.csv", "--frequencies"),
        (f"solve {SMALL} --method best", "dcts"),
        (f"solve {SMALL} --time-limit nan", "--time-limit must be"),
        (f"check {SMALL} hard.csv", "hard.csv"),
        (f"compare {SMALL} --seeds many", "--seeds"),
        ("generate 0 -o made.ctr", "links must be"),
        (f"convert {SMALL} {SMALL}", "overwrite"),
    ],
)
def test_bad_input_is_one_line_with_the_cause(refusal, line, cause):
    assert cause in refusal(line)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"solve {SMALL} -o nowhere/plan.csv", "does not exist"),
        (f"solve {SMALL} -o plan.doc", ".csv"),
        (f"solve {SMALL} --report nowhere/plan.html", "does not exist"),
        (f"solve {SMALL} -o plan.csv --report plan.csv", ".html"),
        (f"solve {SMALL} -o tactical-12.frq", "overwrite"),
        ("solve hard.csv --channels 9 --checkpoint ./hard.csv", "overwrite"),
        ("solve hard.csv --frequencies frequencies.txt -o frequencies.txt", "overwrite"),
        (f"compare {SMALL} -o nowhere/table.csv", "does not exist"),
        (f"compare {SMALL} --plot methods.doc", ".png"),
    ],
)
def test_outputs_are_checked_before_the_search(refusal, no_search, line, cause):
    assert cause in refusal(line)


@pytest.mark.parametrize(
    ("module", "option", "extra"),
    [("matplotlib", "--report a.html", "plot"), ("distributed", "--scheduler 127.0.0.1", "dask")],
)
def test_a_missing_extra_is_named_before_the_search(
    refusal, no_search, monkeypatch, module, option, extra
):
    monkeypatch.setitem(sys.modules, module, None)
    assert f'pip install ".[{extra}]"' in refusal(f"solve {SMALL} {option}")


def test_a_label_that_no_table_can_hold_is_refused_before_the_search(refusal, no_search):
    fapcore.write(fapcore.Problem.from_constraints([("a\x01", "b", 1)], [1, 2]), "odd.json")
    assert "JSON" in refusal("solve odd.json -o plan.csv")


@pytest.mark.parametrize("error", [MemoryError(), OSError(5, "Input/output error")])
def test_a_failing_machine_is_one_line(refusal, monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(fapcore, "solve", fail)
    assert refusal(f"solve {SMALL}").startswith("fapcore: error: ")


@pytest.mark.filterwarnings("default")
def test_a_readers_warning_is_one_line(run):
    Path("cases.csv").write_text("link_a,link_b,separation\nMill,B,1\nmill,B,1\n")
    (line,) = run("info cases.csv").stderr.splitlines()
    assert line.startswith("fapcore: warning: cases.csv")


def test_labels_that_a_terminal_cannot_print_are_escaped(run):
    problem = fapcore.Problem.from_constraints([("東京", "\x1b[2J", 5)], [1, 2])
    fapcore.write(problem, "odd.json")
    shown = run("info odd.json", charset="ascii").stdout
    assert r"\u6771\u4eac" in shown and r"\x1b[2J" in shown


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_is_one_line_and_the_plan_is_saved(start):
    reader, writer = os.pipe()
    os.close(reader)
    process = start("solve tactical-200.ctr -o plan.csv", stdout=writer)
    os.close(writer)
    assert len(process.communicate()[1].splitlines()) == 1
    assert process.returncode == 2
    assert len(fapcore.read_plan("plan.csv")) == 200


def test_starting_imports_no_heavy_package(start):
    heavy = {"matplotlib", "distributed", "openpyxl", "tqdm"}
    prelude = (
        f"import sys, fapcore._cli; fapcore.plot.spectrum; assert not {heavy} & {{*sys.modules}}"
    )
    assert start("--version", prelude).wait() == 0
