"""The limits that Linux control groups, and so containers and batch queues, set on this process."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_ROOT = Path("/")
_UNIFIED = ""  # version 2 has one hierarchy, which names no controller


def cpu_quota(root: Path = _ROOT) -> float | None:
    """The cores' worth of time that this process may use, or None if there is no quota."""
    quotas = []
    for group in _groups("cpu", root):
        version_1 = _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        for numbers in (_numbers(group / "cpu.max"), version_1):
            if len(numbers) == 2:
                quota, period = numbers
                quotas.append(quota / period)
    return min(quotas, default=None)


def memory_limit(root: Path = _ROOT) -> int | None:
    """The bytes that this process may use, or None if there is no limit."""
    names = "memory.max", "memory.limit_in_bytes"
    files = (group / name for group in _groups("memory", root) for name in names)
    return min((limit for file in files for limit in _numbers(file)), default=None)


def _groups(controller: str, root: Path) -> Iterator[Path]:
    """The folders of the process's group and its visible ancestors, whose limits all apply."""
    own = _memberships(root)
    for hierarchy, top, mount in _mounts(controller, root):
        group = PurePosixPath(own.get(hierarchy, "/"))
        # A container may see only a branch of the hierarchy, but its group's whole name.
        steps = group.relative_to(top).parts if group.is_relative_to(top) else ()
        if ".." not in steps:
            for depth in range(len(steps) + 1):
                yield root.joinpath(mount.lstrip("/"), *steps[:depth])


def _memberships(root: Path) -> dict[str, str]:
    """The process's group, by controller."""
    rows = (line.split(":", 2) for line in _text(root / "proc/self/cgroup").splitlines())
    return {name: row[2] for row in rows if len(row) == 3 for name in row[1].split(",")}


def _mounts(controller: str, root: Path) -> list[tuple[str, str, str]]:
    """Each hierarchy that may hold `controller`, the group at its top, and where it is mounted."""
    mounts = []
    for line in _text(root / "proc/self/mountinfo").splitlines():
        place, _, system = line.partition(" - ")
        with suppress(ValueError):
            top, mount = map(_unescaped, place.split()[3:5])
            kind, *_source, options = system.split()
            if kind == "cgroup2":
                mounts.append((_UNIFIED, top, mount))
            elif kind == "cgroup" and controller in options.split(","):
                mounts.append((controller, top, mount))
    usual = [(_UNIFIED, "/", "/sys/fs/cgroup"), (controller, "/", f"/sys/fs/cgroup/{controller}")]
    return mounts or usual


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), path)


def _numbers(file: Path) -> list[int]:
    """The positive numbers in a file. No limit is written as "max" or -1."""
    return [int(word) for word in _text(file).split() if word.isdecimal() and int(word)]


def _text(file: Path) -> str:
    try:
        return os.fsdecode(file.read_bytes())
    except OSError:
        return ""
