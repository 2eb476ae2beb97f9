"""What all commands share: each failure and each warning is one line, with an exit status."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

import click

from fapcore._cli.interrupts import INTERRUPTS
from fapcore._cli.starting import INTERRUPTED
from fapcore._cli.terminal import complain
from fapcore._errors import InputError
from fapcore._files.ledger import BETWEEN_DOUBTS

HARD_VIOLATIONS, BAD_INPUT = 1, 2

_SETTING = re.compile(r"\b(?:time_limit|max_iterations|target_cost|max_changes|site_size)(?= )")


class Program(click.Group):
    """A group of commands that never ends in a traceback for a cause outside the program."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Run as the whole process, and so take over its signals."""
        INTERRUPTS.listen()
        try:
            return super().__call__(*args, **kwargs)
        finally:
            INTERRUPTS.ignore()

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def make_context(self, *args: Any, **kwargs: Any) -> click.Context:
        with _one_line_each():
            return super().make_context(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        with _one_line_each():
            return super().invoke(ctx)


def end(status: int) -> NoReturn:
    """End the command with this exit status."""
    raise click.exceptions.Exit(status)


@contextmanager
def _one_line_each() -> Iterator[None]:
    try:
        with warnings.catch_warnings(), INTERRUPTS.unmasked():
            warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
            yield
    except KeyboardInterrupt:
        complain("interrupted")
        end(INTERRUPTED)
    except (click.ClickException, InputError, OSError, MemoryError) as error:
        for line in _explain(error).split(BETWEEN_DOUBTS):
            complain(f"error: {line}")
        _drop_unwritable_output()
        end(BAD_INPUT)


def _explain(error: Exception) -> str:
    if isinstance(error, click.ClickException):
        context = getattr(error, "ctx", None)
        hint = f" See '{context.command_path} --help'." if context else ""
        return " ".join(error.format_message().split()) + hint
    if isinstance(error, MemoryError):
        return "out of memory; try fewer --workers, or fewer frequencies"
    if isinstance(error, OSError):
        return f"{error.filename or 'input or output failed'}: {error.strerror or error}"
    return _SETTING.sub(lambda name: "--" + name[0].replace("_", "-"), str(error))


def _drop_unwritable_output() -> None:
    """Python flushes the streams once more as it exits, and would report that failure too."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
