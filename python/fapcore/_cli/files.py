"""Reading a command's inputs, and keeping its outputs off them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import fapcore
from fapcore._errors import InputError
from fapcore._files.atomic import is_stream
from fapcore._files.source import naming
from fapcore._formats import calma, fcc
from fapcore._formats.network.gathering import table_files
from fapcore._formats.options import TABLE_OPTIONS
from fapcore._formats.plans.stated import Plan
from fapcore._formats.plans.table import LAYOUT as PLAN
from fapcore._formats.tactical import frequency_file
from fapcore._tables.choices import Choices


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
    columns: Choices
    values: str | None
    marks: float | None
    links: str | None
    rules: str | None
    interference: str | None
    neighbours: str | None
    noise: str | None
    noise_threshold: float | None
    noise_price: float | None

    @classmethod
    def take(cls, options: dict[str, Any]) -> Reader:
        """Remove the reading options from a command's."""
        options["columns"] = Choices.of(",".join(options["columns"]) or None)
        return cls(*(options.pop(field.name) for field in fields(cls)))

    def problem(self, path: Path) -> fapcore.Problem:
        """The network. Of the columns option, only what may concern a plan can be left over."""
        problem = fapcore.read(path, **vars(self))
        with naming(path):
            self.columns.refuse_unused(later=self.columns.about(PLAN.table, PLAN.names))
        return problem

    def finish(self) -> None:
        """Refuse what is left of the columns option, once every file has been read."""
        self.columns.refuse_unused()

    def plan(self, path: Path, sheet: str | None, problem: fapcore.Problem) -> Plan:
        """The plan as read with the instance's encoding and decimal mark or, if better, without.

        A planner's own plan shares them with the instance, but one that fapcore wrote does not.
        It comes in the problem's unit.
        """
        shared: dict[str, Any] = {"sheet": sheet, "columns": self.columns}
        plans, errors = [], []
        for encoding, decimal in dict.fromkeys([(self.encoding, self.decimal), (None, None)]):
            try:
                plan = fapcore.read_plan(
                    path, problem, encoding=encoding, decimal=decimal, **shared
                )
                plans.append(plan)
            except InputError as error:
                errors.append(str(error).replace("sheet option", "--plan-sheet option"))
        if not plans:
            raise InputError(errors[0])
        self.finish()
        links, offered = set(map(str, problem.links)), set(problem.frequencies)
        return max(plans, key=lambda p: sum((str(x) in links) + (p[x] in offered) for x in p))

    def files(self, *instances: Path) -> Iterator[Path]:
        """Every file that these instances, which have been read, consist of."""
        named = [getattr(self, name) for name in ("frequencies", *TABLE_OPTIONS)]
        yield from map(Path, filter(None, named))
        for instance in instances:
            yield instance
            if fcc.is_fcc(instance):
                yield from fcc.instance_files(instance)
            elif instance.is_dir() or calma.is_part(instance):
                yield from calma.instance_files(instance).values()
                yield from table_files(instance).values()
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
