import socket

import pytest

import fapcore
from fapcore._cli import cluster as connection

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield cluster


@pytest.mark.parametrize(
    "line",
    [
        "solve crowded.json",
        "replan crowded.json old.csv",
        "compare crowded.json --methods sa --seeds 2",
    ],
)
def test_the_search_runs_on_the_schedulers_workers(run, cluster, crowded, line):
    fapcore.solve(crowded, method="greedy").write("old.csv")
    (worker,) = cluster.workers.values()
    before = worker.state.executed_count
    done = run(f"{line} --max-iterations 100000 -o out.csv --scheduler {cluster.scheduler_address}")
    assert worker.state.executed_count > before
    assert "fapcore:" not in done.stderr


def test_an_unreachable_scheduler_is_one_line(refusal, monkeypatch):
    monkeypatch.setattr(connection, "_TIMEOUT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert address in refusal(f"solve tactical-12.ctr --scheduler {address}")


def test_an_address_without_a_port_is_one_line(start):
    process = start("solve tactical-12.ctr --scheduler 127.0.0.1")
    (line,) = process.communicate()[1].splitlines()
    assert process.returncode == 2 and "port" in line
