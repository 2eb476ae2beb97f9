import errno
import os
from pathlib import Path

import pytest

import fapcore
from fapcore._control import checkpoint
from fapcore._files.atomic import write_atomically
from small_problems import crowded

OPTIONS = {"seed": 1, "max_iterations": 20_000, "workers": 1}


def fail(monkeypatch, owner, name, code, times):
    real, failures = getattr(owner, name), iter(range(times))

    def failing(*args):
        if next(failures, None) is not None:
            raise OSError(code, os.strerror(code))
        return real(*args)

    monkeypatch.setattr(owner, name, failing)


def test_a_briefly_locked_file_is_replaced(tmp_path, monkeypatch):
    fail(monkeypatch, Path, "replace", errno.EACCES, 2)
    write_atomically(tmp_path / "plan.csv", b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"new"]


@pytest.mark.parametrize(
    "fault", [(Path, "replace", errno.EACCES, 4), (os, "fsync", errno.ENOSPC, 2)]
)
def test_failed_writes_warn_once_and_are_made_up_for(tmp_path, monkeypatch, fault):
    monkeypatch.setattr(checkpoint, "_LEAST_PAUSE", 0)
    monkeypatch.setattr(checkpoint, "_PAUSE_PER_WRITE", 0)
    fail(monkeypatch, *fault)
    with pytest.warns(RuntimeWarning, match="best.csv") as caught:
        result = fapcore.solve(crowded(), checkpoint=tmp_path / "best.csv", **OPTIONS)
    assert len(caught) == 1
    saved = fapcore.read_plan(tmp_path / "best.csv")
    assert fapcore.evaluate(result.problem, saved).cost == result.cost


def test_the_result_survives_the_loss_of_the_folder(tmp_path):
    (folder := tmp_path / "runs").mkdir()

    def remove(_):
        if folder.exists():
            folder.rmdir()

    with pytest.warns(RuntimeWarning, match="does not exist") as caught:
        result = fapcore.solve(crowded(), checkpoint=folder / "a.csv", callback=remove, **OPTIONS)
    assert len(caught) == 1
    assert result.assignment == fapcore.solve(crowded(), **OPTIONS).assignment
