"""Reading a command's inputs, and keeping its outputs off them."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import fapcore
from fapcore._api.reading import IN_USE
from fapcore._errors import InputError
from fapcore._files.atomic import is_stream
from fapcore._files.choices import Choices
from fapcore._files.ledger import Ledger
from fapcore._files.source import Source, naming
from fapcore._formats.network.gathering import table_files
from fapcore._formats.options import Options
from fapcore._formats.plans.files import plan_in
from fapcore._formats.plans.stated import Plan, present_plan
from fapcore._tables.layouts import PLAN


@dataclass(frozen=True)
class Reader:
    """Reads a command's network and plan under one set of options."""

    settings: dict[str, Any]  # as `fapcore.read` names them
    read: set[Path] = field(default_factory=set)

    @classmethod
    def take(cls, given: dict[str, Any], *, offers_present: bool = False) -> Reader:
        """Remove the reading options from a command's."""
        taken = {o.name: given.pop(o.name) for o in fields(Options) if o.name in given}
        taken["columns"] = Choices.of(",".join(taken["columns"]) or None)
        taken["noise"] = taken["noise"] or None
        if offers_present and taken["frequencies"] is None:
            taken["frequencies"] = IN_USE
        return cls(taken)

    def problem(self, path: Path) -> fapcore.Problem:
        """The network. Of the columns option, only what may concern a plan can be left over."""
        problem, choices = fapcore.read(path, **self.settings), self.settings["columns"]
        self.read.update(getattr(problem.reading, "files", ()))
        with naming(path):
            choices.refuse_unused(later=choices.about(PLAN.name, PLAN.named))
        return problem

    def finish(self) -> None:
        """Refuse what is left of the columns option, once every file has been read."""
        self.settings["columns"].refuse_unused()

    def plan(self, path: Path | None, sheet: str | None, problem: fapcore.Problem) -> Plan:
        """The plan as read with the instance's encoding and decimal mark or, if better, without.

        A planner's own plan shares them with the instance, but one that fapcore wrote does not.
        It comes in the problem's unit. With no `path`, it is the network's own.
        """
        if path is None:
            if sheet is not None:
                raise InputError("--plan-sheet names a sheet of the plan; give that workbook too")
            self.finish()
            return present_plan(problem)
        options, tries, errors = Options(**self.settings), [], []
        for marks in dict.fromkeys([(options.encoding, options.decimal), (None, None)]):
            source = Source(path, Ledger(options.columns, options.strict), *marks)
            try:
                with naming(path):
                    tries.append((plan_in(path, source, sheet, problem), source.ledger))
            except InputError as error:
                errors.append(str(error).replace("sheet option", "--plan-sheet option"))
        if not tries:
            raise InputError(errors[0])
        links, offered = set(map(str, problem.links)), set(problem.frequencies)
        plan, ledger = max(
            tries, key=lambda t: sum((str(x) in links) + (f in offered) for x, f in t[0].items())
        )
        ledger.close()
        self.finish()
        return plan

    def files(self, *instances: Path) -> set[Path]:
        """Every file that these instances, which have been read, consist of."""
        return {
            *self.read,
            *instances,
            *(f for path in instances for f in table_files(path).values()),
        }


def refuse_overwriting(inputs: Iterable[Path | None], *outputs: Path | None) -> None:
    """Raise InputError if an output is one of the inputs, under any name."""
    for source in filter(None, inputs):
        for output in filter(None, outputs):
            with suppress(OSError):  # a file that is not there is in no danger
                if not is_stream(output) and output.samefile(source):
                    raise InputError(
                        f"{output}: this would overwrite the input {source}; name another file"
                    )
