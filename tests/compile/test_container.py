import os

import psutil
import pytest

from fapcore._compile import memory
from fapcore._compile.container import cpu_quota, memory_limit
from fapcore._control import settings

V2 = "30 20 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"
V1 = (
    "31 20 0:27 /pod /cg/cpu\\040time rw - cgroup cgroup rw,cpu,cpuacct\n"
    "32 20 0:28 /pod /cg/memory rw - cgroup cgroup rw,memory\n"
)


def limits(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return cpu_quota(root), memory_limit(root)


@pytest.mark.parametrize("mounts", [V2, "", "nonsense\n"])
@pytest.mark.parametrize("tightest", ["", "a/", "a/b/"])
def test_the_tightest_limit_of_a_group_and_its_ancestors_holds(tmp_path, mounts, tightest):
    files = {"proc/self/cgroup": "0::/a/b\n", "proc/self/mountinfo": mounts}
    for group, cpu, size in [
        ("", "max", "max"),
        ("a/", 400000, 9000),
        ("a/b/", "max", "max"),
        ("sibling/", 1000, 10),
        (tightest, 150000, 2000),
    ]:
        files[f"sys/fs/cgroup/{group}cpu.max"] = f"{cpu} 100000\n"
        files[f"sys/fs/cgroup/{group}memory.max"] = f"{size}\n"
    assert limits(tmp_path, files) == (1.5, 2000)


def test_version_1_is_read_where_a_branch_of_it_is_mounted(tmp_path):
    files = {
        "proc/self/cgroup": "3:cpu,cpuacct:/pod/job\n2:memory:/pod/job\n0::/\n",
        "proc/self/mountinfo": V1 + V2,
        "cg/cpu time/cpu.cfs_quota_us": "-1",
        "cg/cpu time/cpu.cfs_period_us": "100000",
        "cg/cpu time/job/cpu.cfs_quota_us": "25000",
        "cg/cpu time/job/cpu.cfs_period_us": "50000",
        "cg/memory/memory.limit_in_bytes": "4096",
        "cg/memory/job/memory.limit_in_bytes": "9223372036854771712",
    }
    assert limits(tmp_path, files) == (0.5, 4096)


def test_a_system_without_groups_has_no_limits(tmp_path):
    assert limits(tmp_path, {}) == (None, None)


@pytest.mark.parametrize(("quota", "cores"), [(None, 8), (0.2, 1), (2.5, 3), (64, 8)])
def test_the_default_workers_follow_the_quota(monkeypatch, quota, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(settings, "cpu_quota", lambda: quota)
    assert settings.usable_cores() == cores


@pytest.mark.parametrize("limit", [4096, 2**62])
def test_the_memory_is_the_lesser_of_the_machines_and_the_limit(monkeypatch, limit):
    monkeypatch.setattr(memory, "memory_limit", lambda: limit)
    assert memory.memory_size() == min(limit, psutil.virtual_memory().total)
