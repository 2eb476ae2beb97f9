"""What is run, what comes of it, and the file that keeps the outcomes."""

import csv
import json
import math
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

import fapcore
from benchmarks.instances import GENERATED, load
from fapcore._model.instance import arrays_of

OURS = ("auto", "dcts", "dcsa")
PEERS = ("toulbar2", "cpsat")

Log = list[tuple[float, str]]  # a solver's lines of output, with the seconds of search at each
Trace = list[tuple[float, float]]  # the seconds and the cost of plans with no hard violation


class Row(NamedTuple):
    """An instance. A generated one has no path."""

    name: str
    path: str | None = None
    channels: int | None = None

    def load(self) -> fapcore.Problem:
        return fapcore.read(self.path, channels=self.channels) if self.path else load(self.name)


class Trial(NamedTuple):
    """One run of one solver."""

    instance: str
    solver: str
    seed: int
    time_limit: float
    threads: int


@dataclass(frozen=True)
class Outcome:
    """The improving plans found within the time limit, and the seconds until the solver ended."""

    trace: Trace
    seconds: float

    @property
    def cost(self) -> float:
        return self.trace[-1][1] if self.trace else math.inf

    def reached_at(self, cost: float) -> float:
        """When a plan that good was first found."""
        return next((seconds for seconds, reached in self.trace if reached <= cost), math.inf)


def find_rows(data: Path, patterns: list[str]) -> list[Row]:
    """The interference rows of the folder's targets.csv, or else generated scenarios."""
    targets = data / "targets.csv"
    if not targets.is_file():
        print(f"{targets} is missing; using generated scenarios", file=sys.stderr)
        return [Row(name) for name in GENERATED if any(p in name for p in patterns)]
    rows = []
    for target in csv.DictReader(targets.read_text().splitlines()):
        instance, channels = target["instance"], target["options"].removeprefix("--channels ")
        if target["objective"] == "interference" and any(p in instance for p in patterns):
            name = Path(instance).name.partition(".")[0]
            rows.append(Row(name, str(data.resolve() / instance), int(channels or 0) or None))
    return rows


def read_outcomes(path: Path) -> dict[Trial, Outcome]:
    """The file has one JSON object a line. A trial's last line stands."""
    records = map(json.loads, path.read_text().splitlines() if path.exists() else [])
    return {Trial(**record.pop("trial")): Outcome(**record) for record in records}


def append_outcome(path: Path, trial: Trial, outcome: Outcome) -> None:
    with path.open("a") as file:
        file.write(json.dumps({"trial": trial._asdict(), **asdict(outcome)}) + "\n")


def trace_of(problem: fapcore.Problem, plans: list[tuple[float, list[int]]]) -> Trace:
    """Score plans, each given as every link's frequency in ticks, with the one evaluator."""
    unit, trace = 10 ** arrays_of(problem).decimals, []
    for seconds, ticks in plans:
        plan = {link: tick / unit for link, tick in zip(problem.links, ticks, strict=True)}
        scored = fapcore.evaluate(problem, plan)
        if not scored.hard_violations:
            trace.append((seconds, scored.cost))
    return trace
