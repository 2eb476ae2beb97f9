"""Problems, plans and results written to files, and read back."""

import dataclasses
import json
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fapcore import InputError, Problem, Result, evaluate, read, read_plan, write
from fapcore._files.atomic import check_writable, write_atomically
from fapcore._formats.plans.files import check_plan_path, write_plan
from fapcore._solution import Change, Progress, Stage
from fapcore._tables.sheets import write_table
from sample_files import every_type

# Files of each version. Every later release must read them, so they are never rewritten.
FROZEN = Path(__file__).parent / "frozen"
PLAN = {7: 225, "007": 240, "=SUM(A1)": 240, "Zürich, Nord": 225.5, "C#1": 226, "C#2": 227.25}
AWKWARD = ["=1+1", "'=1+1", "'a", "+A", "-5", "-A1", "@x", "#1", "# x", "//", '"q"', "a;b", "#N/A"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs modes, links and devices")
reusing = settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])


def a_result():
    stages, history = (Stage("greedy", 1.5, 0, 0.25, 0.0),), (Progress(0.25, 1.5, 0, 15, 5),)
    figures = (100_000.5, 0, 15, 5, "dcts", "interference", 1, "finished", 0.5, 1000, 0)
    return Result(PLAN, *figures, stages, history, (Change(7, None, 225),), every_type())


def with_text_labels(problem):
    return dataclasses.replace(problem, links=tuple(map(str, problem.links)))


@pytest.mark.parametrize("name", ["p.json", "p.JSON.gz"])
def test_the_native_format_keeps_everything(tmp_path, name):
    write(every_type(), tmp_path / name)
    assert read(tmp_path / name) == every_type()
    assert (tmp_path / name).read_bytes().startswith(b"\x1f\x8b" if "gz" in name else b"{")


@reusing
@given(
    numbers=st.lists(st.floats(0, 1e3) | st.integers(0, 2**50), min_size=3, max_size=3),
    label=st.text(min_size=1).filter(str.strip),
)
def test_the_native_format_keeps_any_number_and_label(tmp_path, numbers, label):
    separation, weight, frequency = numbers
    rows = [(label, label + "x", separation, weight)]
    try:
        problem = Problem.from_constraints(rows, [-frequency, 1], penalty="count")
    except InputError:
        return
    write(problem, tmp_path / "p.json")
    assert read(tmp_path / "p.json") == problem


def test_a_native_file_is_offered_frequencies_or_has_its_own_narrowed(tmp_path):
    write(Problem.from_constraints([(1, 2, 1.5)], None), tmp_path / "p.json")
    assert read(tmp_path / "p.json").frequencies == ()
    assert read(tmp_path / "p.json", channels=2) == Problem.from_constraints([(1, 2, 1.5)], [1, 2])
    write(Problem.from_constraints([(1, 2, 1.5)], [1, 2, 3]), tmp_path / "p.json")
    assert read(tmp_path / "p.json", channels=2).frequencies == (1, 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 99', "needs a later fapcore"),
        ('"fapcore-problem"', '"fapcore-result"', "expected 'fapcore-problem'"),
        ('"pairs"', '"piars"', "unknown member 'piars'"),
        ('"shortfall", 1.5', '"steep", 1.5', "unknown type 'steep'"),
        ('"shortfall", 1.5', '"shortfall", 1.505', 'raise "decimals"'),
        ('"shortfall", 1.5', '"shortfall"', 'block 1 of "pairs"'),
        ('[7, "007", "shortfall"', '[8, "007", "shortfall"', "unknown link '8'"),
        ('"links": [7', '"links": [7,', "line 6: the JSON is cut short or damaged"),
    ],
)
def test_a_spoilt_native_file_is_refused_with_the_cause(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        read(saved((FROZEN / "problem-1.json").read_text("utf-8").replace(old, new)))


def test_files_of_version_1_still_read():
    assert read(FROZEN / "problem-1.json") == every_type()
    assert read(FROZEN / "table-1.csv") == with_text_labels(every_type())
    assert read_plan(FROZEN / "result-1.json") == PLAN
    assert read_plan(FROZEN / "plan-1.csv") == {str(link): f for link, f in PLAN.items()}


def test_a_result_file_holds_every_field_and_all_that_version_1_did(tmp_path):
    a_result().write(tmp_path / "r.json")
    written = json.loads((tmp_path / "r.json").read_bytes())
    assert written.keys() >= {field.name for field in dataclasses.fields(Result)} - {"problem"}
    assert written.items() >= json.loads((FROZEN / "result-1.json").read_bytes()).items()


@pytest.mark.parametrize("name", ["p.csv", "p.tsv", "p.xlsx", "p.csv.gz"])
def test_a_constraint_table_keeps_every_type(tmp_path, name):
    write(every_type(), tmp_path / name)
    assert read(tmp_path / name) == with_text_labels(every_type())


def test_a_format_that_would_lose_something_refuses(tmp_path):
    with pytest.raises(InputError, match="tactical format cannot hold"):
        write(every_type(), tmp_path / "p.ctr")
    with pytest.raises(InputError, match="cannot hold the label ' a'"):
        write(Problem.from_constraints([(" a", "b", 1)], [1]), tmp_path / "p.csv")
    with pytest.raises(InputError, match=r"cannot write a \.pdf file"):
        write(every_type(), tmp_path / "p.pdf")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["p.csv", "p.tsv", "p.xlsx", "p.json", "p.csv.gz", "plan"])
def test_awkward_labels_read_back_as_the_same_links(tmp_path, name):
    plan = {label: 225 + i / 40 for i, label in enumerate([*AWKWARD, "007", "7", "link", "東京"])}
    check_plan_path(tmp_path / name)
    write_plan(plan, tmp_path / name)
    assert read_plan(tmp_path / name) == plan


@reusing
@given(
    label=st.text(st.sampled_from("a7 \t\r\n'\"=+-@#%/`,;|{e\u0301\u2028"), min_size=1).filter(
        str.strip
    )
)
def test_any_label_in_a_plan_file_finds_its_link_again(tmp_path, label):
    problem = Problem.from_constraints([(label, "other", 1)], [1, 2])
    write_plan({label: 1, "other": 2}, tmp_path / "p.csv")
    assert evaluate(problem, read_plan(tmp_path / "p.csv")).cost == 0


def test_a_formula_is_written_as_text(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    for name in "t.csv", "t.xlsx":
        write_table(tmp_path / name, ["label", "value"], [("=SUM(A1)", -1.5), ("-5", None)])
    assert (tmp_path / "t.csv").read_text() == "label,value\n'=SUM(A1),-1.5\n-5,\n"
    cell = openpyxl.load_workbook(tmp_path / "t.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=SUM(A1)", "s")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("link,frequency\nA,1\nA,2\n", "line 3: the link 'A' is listed twice"),
        ("link,frequency\nA,1\nB\n", "line 3: .*the frequency is missing"),
        ("link,frequency\n", "no links"),
    ],
)
def test_a_spoilt_plan_is_refused_with_the_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_plan(saved(text))


def test_a_failed_write_leaves_the_earlier_file_whole(saved, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    path = saved("earlier")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, b"later")
    assert [file.read_text() for file in path.parent.iterdir()] == ["earlier"]


@posix
def test_a_write_keeps_the_mode_and_follows_a_link(saved, tmp_path):
    path, link = saved("earlier"), tmp_path / "link"
    path.chmod(0o640)
    link.symlink_to(path)
    write_atomically(link, b"later")
    assert link.is_symlink()
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("later", 0o640)


@posix
def test_standard_output_is_written_to_and_not_replaced(capfd):
    check_plan_path("/dev/stdout")
    write_plan({"A": 1}, "/dev/stdout")
    assert capfd.readouterr().out == "link,frequency\nA,1\n"


def test_a_path_that_cannot_be_written_is_reported_beforehand(tmp_path, monkeypatch):
    check_writable(tmp_path / "new.csv")
    assert not list(tmp_path.iterdir())
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    for name, cause in ("", "a folder"), ("no/p.csv", "not exist"), ("p.xlsx", "xlsx extra"):
        with pytest.raises(InputError, match=cause):
            check_plan_path(tmp_path / name)


def test_importing_fapcore_leaves_openpyxl_alone():
    code = "import sys, fapcore; sys.exit('openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_file_of_version_3_stays_readable():
    problem = read(FROZEN / "problem-3.json")
    scored = evaluate(problem, {"A#1": 1, "A#2": 4, "A#3": 6, "B#1": 1, "B#2": 4})
    assert (problem.num_constraints, scored.hard_violations, scored.cost) == (7, 1, 0.5)
