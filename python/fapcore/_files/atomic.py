"""Writing a file so that a failure leaves the earlier one whole."""

from __future__ import annotations

import gzip
import os
import stat
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fapcore._files.source import PathLike, as_path, located, unzipped_name

_STANDARD_STREAMS = {"/dev/stdout": 1, "/dev/fd/1": 1, "/dev/stderr": 2, "/dev/fd/2": 2}
_RENAME_PAUSES = 0.01, 0.03, 0.1  # seconds; a virus scanner or an indexer soon lets go


def write_atomically(path: PathLike, data: bytes) -> None:
    """Replace the file at `path` by `data` in one step, or raise InputError and leave it.

    An existing file keeps its mode, and a symbolic link is followed. A device or a pipe is
    written to, not replaced.
    """
    file = as_path(path)
    with _reporting(file):
        if is_stream(file):
            _write_stream(file, data)
            return
        with _staged(_target(file), data) as temporary:
            _rename(temporary, _target(file))


def save_together(files: Mapping[Path, bytes]) -> None:
    """Save all the files or, on any failure, leave all as they were."""
    with ExitStack() as cleanup, ExitStack() as undo:
        staged = []
        for file, data in files.items():
            with _reporting(file):
                target = _target(file)
                new = cleanup.enter_context(_staged(target, _packed(file, data)))
                staged.append((file, target, new, cleanup.enter_context(_beside(target))))
        for file, target, new, old in staged:
            with _reporting(file):
                if target.exists():
                    _rename(target, old)
                    undo.callback(old.replace, target)
                else:
                    undo.callback(target.unlink, missing_ok=True)
                _rename(new, target)
        undo.pop_all()


def check_writable(path: PathLike) -> None:
    """Raise InputError, with the cause, if `write_atomically` would fail. Changes nothing."""
    file = as_path(path)
    with _reporting(file):
        if not is_stream(file):
            with _beside(_target(file)) as temporary:
                temporary.touch(exist_ok=False)
        elif not _is_descriptor(file) and not os.access(file, os.W_OK):
            raise OSError("permission denied")


def save(path: Path, data: bytes) -> None:
    """Write atomically, gzipped if the name ends in .gz."""
    write_atomically(path, _packed(path, data))


def _packed(path: Path, data: bytes) -> bytes:
    return gzip.compress(data, 3, mtime=0) if unzipped_name(path) != path else data


@contextmanager
def _staged(target: Path, data: bytes) -> Iterator[Path]:
    """A file beside the target, with its mode, that has `data` safely on the disk."""
    with _beside(target) as temporary:
        with temporary.open("xb") as output:
            with suppress(OSError):  # no earlier file, or a file system without modes
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            output.write(data)
            output.flush()
            os.fsync(output.fileno())
        yield temporary


def is_stream(path: Path) -> bool:
    """Whether `path` is a device, a pipe or an open file descriptor."""
    try:
        return _is_descriptor(path) or path.is_char_device() or path.is_fifo()
    except OSError:
        return False


def _rename(temporary: Path, target: Path) -> None:
    """Windows refuses to replace a file while another program has it open, so try a few times."""
    for pause in _RENAME_PAUSES:
        with suppress(PermissionError):
            temporary.replace(target)
            return
        time.sleep(pause)
    temporary.replace(target)


def _is_descriptor(path: Path) -> bool:
    return str(path) in _STANDARD_STREAMS or str(path.parent) in ("/dev/fd", "/proc/self/fd")


def _write_stream(path: Path, data: bytes) -> None:
    # Opening /dev/stdout anew would lose its position in a file that it is redirected to.
    descriptor = _STANDARD_STREAMS.get(str(path))
    if descriptor and sys.stdout is not None:
        sys.stdout.flush()
    with os.fdopen(os.dup(descriptor), "wb") if descriptor else path.open("ab") as stream:
        stream.write(data)


def _target(path: Path) -> Path:
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise OSError(f"the folder {target.parent} does not exist")
    with suppress(FileNotFoundError):
        if not stat.S_ISREG(target.stat().st_mode):
            raise OSError("it is a folder" if target.is_dir() else "it is not a regular file")
        if not os.access(target, os.W_OK):
            raise OSError("it is read-only")
    return target


@contextmanager
def _beside(target: Path) -> Iterator[Path]:
    """A new name in the target's folder, which is gone again afterwards."""
    temporary = target.with_name(f".fapcore-{os.urandom(8).hex()}.tmp")
    try:
        yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise located(str(path), f"cannot write the file: {error.strerror or error}") from None
