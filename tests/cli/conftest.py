import json
import os
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from click.testing import CliRunner

import fapcore
from fapcore._cli import main

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Work among copies of the examples, and a table whose hard constraint cannot be met."""
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    (tmp_path / "hard.csv").write_text("link_a,link_b,separation,hard\nA,B,5,yes\nB,C,4,\n")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run():
    """Run a command line in this process, and insist on its exit status."""

    def run(line, status=0, **runner):
        done = CliRunner(**runner).invoke(main, shlex.split(line), catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done

    return run


@pytest.fixture
def run_json(run):
    return lambda line, status=0: json.loads(run(f"{line} --json", status).stdout)


@pytest.fixture
def refusal(run):
    """The one line with which a command line is refused."""

    def refusal(line):
        done = run(line, 2)
        assert done.stdout == ""
        (message,) = done.stderr.splitlines()
        return message

    return refusal


@pytest.fixture
def crowded():
    """A problem, saved as crowded.json, whose search never ends at a proved optimum."""
    problem = fapcore.generate(120, 8, seed=1)
    fapcore.write(problem, "crowded.json")
    return problem


@pytest.fixture
def start():
    """Start a command line as a process of its own, after some Python `prelude`."""
    started = []

    def start(line, prelude=None, **more):
        code = f"{prelude}\nfrom fapcore._cli import main\nmain()"
        command = [sys.executable, *(["-c", code] if prelude else ["-m", "fapcore"])]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **more}
        environment = {**os.environ, "PYTHONUNBUFFERED": ""}
        started.append(
            subprocess.Popen([*command, *shlex.split(line)], text=True, env=environment, **pipes)
        )
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def searching(start, crowded):
    """Start a long solve, and wait until its checkpoint shows that it has a plan."""

    def searching(options, prelude=None):
        line = f"solve crowded.json --time-limit 60 --checkpoint saved.csv {options}"
        process = start(line, prelude)
        while not Path("saved.csv").exists():
            assert process.poll() is None, process.communicate()
            time.sleep(0.005)
        return process

    return searching
