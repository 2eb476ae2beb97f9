"""Reading a command's inputs, and keeping its outputs off them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import fapcore
from fapcore._errors import InputError
from fapcore._io import calma
from fapcore._io.atomic import is_stream
from fapcore._io.tactical import frequency_file
from fapcore._model.validate import Label


@dataclass(frozen=True)
class Reader:
    """The reading options, as `fapcore.read` names them."""

    channels: int | None
    frequencies: str | None
    demands: bool
    penalty: str | None
    format: str | None
    sheet: str | None
    encoding: str | None
    decimal: str | None
    columns: str | None
    values: str | None
    marks: float | None

    @classmethod
    def take(cls, options: dict[str, Any]) -> Reader:
        """Remove the reading options from a command's."""
        return cls(*(options.pop(field.name) for field in fields(cls)))

    def problem(self, path: Path) -> fapcore.Problem:
        return fapcore.read(path, **vars(self))

    def plan(self, path: Path, sheet: str | None, problem: fapcore.Problem) -> dict[Label, float]:
        """The plan as read with the instance's encoding and decimal mark or, if better, without.

        A planner's own plan shares them with the instance, but one that fapcore wrote does not.
        """
        plans, errors = [], []
        for encoding, decimal in dict.fromkeys([(self.encoding, self.decimal), (None, None)]):
            try:
                plans.append(
                    fapcore.read_plan(path, sheet=sheet, encoding=encoding, decimal=decimal)
                )
            except InputError as error:
                errors.append(str(error).replace("sheet option", "--plan-sheet option"))
        if not plans:
            raise InputError(errors[0])
        links, offered = set(map(str, problem.links)), set(problem.frequencies)
        return max(plans, key=lambda p: sum((str(x) in links) + (p[x] in offered) for x in p))

    def files(self, *instances: Path) -> Iterator[Path]:
        """Every file that these instances, which have been read, consist of."""
        if self.frequencies:
            yield Path(self.frequencies)
        for instance in instances:
            yield instance
            if instance.is_dir() or calma.is_part(instance):
                yield from calma.instance_files(instance).values()
            elif beside := frequency_file(instance):
                yield beside


def refuse_overwriting(inputs: Iterable[Path | None], *outputs: Path | None) -> None:
    """Raise InputError if an output is one of the inputs, under any name."""
    for source in filter(None, inputs):
        for output in filter(None, outputs):
            with suppress(OSError):  # a file that is not there is in no danger
                if not is_stream(output) and output.samefile(source):
                    raise InputError(
                        f"{output}: this would overwrite the input {source}; name another file"
                    )
