"""What each part of the search is worth: the same runs with and without it.

A run continues from the values already saved.
"""

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

import fapcore
from benchmarks.held_out import HELD_OUT
from benchmarks.instances import ROOT, matches
from benchmarks.markdown import paragraph, table
from benchmarks.runs.outcomes import append_record, read_records
from fapcore._api.solve import run_method
from fapcore._control.settings import Settings
from fapcore._search.methods.catalogue import Method
from fapcore._search.strategy import Part

SAVED = ROOT / "build" / "ablation.jsonl"
_SECONDS, _SEEDS = 10, 6
_RESAMPLES = 10_000

_DENSE = "tactical-600", "dense-300", "gsm-600"
_BANDWIDTH = "bandwidth-110", "bandwidth-130"
# Each part meets the networks of the kinds that it is there for.
NETWORKS: dict[Part, tuple[str, ...]] = {
    Part.CELL_MOVE: ("gsm-1500",),
    Part.TILE_MOVE: _DENSE,
    Part.RESIDUE_MOVE: ("identities-1200",),
    Part.SWAPS: ("tactical-600", "gsm-600", "duplex-400"),
    Part.REVERSALS: _DENSE,
    Part.COLD_STARTS: ("duplex-400", "sparse-400", "tactical-6000"),
    Part.WARM_STARTS: ("duplex-400", "sparse-400", "tactical-6000"),
    Part.LONG_RUN: (*_DENSE, "gsm-1500"),
    Part.POPULATION: _DENSE,
    Part.WEIGHTING: ("duplex-400", "sparse-400", "tactical-6000"),
    Part.CHASE: ("sparse-400", "tactical-500"),
    Part.REGIONS: ("duplex-400",),
    Part.CROSSOVER: ("duplex-400", "sparse-400", "tactical-6000"),
    Part.CLAUSE_LEARNING: _BANDWIDTH,
    Part.HOT_SPOTS: _BANDWIDTH,
}


class Trial(NamedTuple):
    """One run, on one worker."""

    without: str  # a part, or nothing
    network: str
    seconds: float
    seed: int

    def whole(self) -> "Trial":
        """The same run with every part."""
        return self._replace(without="")


Values = dict[Trial, float | None]


@cache
def _load(network: str) -> fapcore.Problem:
    return HELD_OUT[network]()


def value(trial: Trial) -> float | None:
    """The cost reached or, on open channels, the span. None without a valid plan."""
    problem = _load(trial.network)
    method = Method(without=frozenset([Part(trial.without)] if trial.without else []))
    settings = Settings(seed=trial.seed, time_limit=trial.seconds, workers=1)
    if problem.frequencies:
        result = run_method(problem, method, settings, "interference")
        return None if result.hard_violations else result.cost
    result = run_method(problem, method, settings, "span")
    return result.span if result.clean else None


def read_values(path: Path) -> Values:
    """A trial's last line stands."""
    return {Trial(*record["trial"]): record["value"] for record in read_records(path)}


def report(values: Values) -> str:
    """Each part at the longest limit that it was measured with. Empty if none was."""
    rows = []
    for part in NETWORKS:
        if trials := [t for t in values if t.without == part and t.whole() in values]:
            seconds = max(trial.seconds for trial in trials)
            longest = [trial for trial in trials if trial.seconds == seconds]
            rows.append([part, f"{seconds:g}", *_figures(longest, values)])
    if not rows:
        return ""
    heading = paragraph(
        "By how much the result is worse without a part: the geometric mean over its networks and "
        "seeds, and a 95% bootstrap interval over the seeds."
    )
    heads = ["Without", "Seconds", "Runs", "Worse by", "Interval", "By network"]
    return f"{heading}\n\n{table(heads, rows)}"


def _figures(trials: list[Trial], values: Values) -> list[str]:
    """A pair of runs counts only if both have a valid plan. If either is 0, both count 1 more."""
    logs: dict[str, list[float]] = {}
    for trial in trials:
        without, whole = values[trial], values[trial.whole()]
        if without is not None and whole is not None:
            more = not (without and whole)
            logs.setdefault(trial.network, []).append(math.log((without + more) / (whole + more)))
    counted = sum(map(len, logs.values()))
    runs = str(counted) if counted == len(trials) else f"{counted} of {len(trials)}"
    if not logs:
        return [runs, "", "", ""]
    rng, means = np.random.default_rng(0), {name: np.mean(row) for name, row in logs.items()}
    resampled = [rng.choice(row, (_RESAMPLES, len(row))).mean(axis=1) for row in logs.values()]
    low, high = np.quantile(np.mean(resampled, axis=0), [0.025, 0.975])
    return [
        runs,
        _percent(np.mean(list(means.values()))),
        f"{_percent(low)} to {_percent(high)}",
        ", ".join(f"{name} {_percent(mean)}" for name, mean in means.items()),
    ]


def _percent(log_ratio: float) -> str:
    return f"{math.expm1(log_ratio):+.1%}"


def _trials(args: argparse.Namespace) -> list[Trial]:
    """Seed by seed, so that a batch that is cut short has covered every part alike."""
    without = [
        Trial(part.value, network, args.seconds, seed)
        for seed in range(1, args.seeds + 1)
        for part, networks in NETWORKS.items()
        for network in networks
        if matches(args.parts, part) and matches(args.rows, network)
    ]
    return list(dict.fromkeys(side for trial in without for side in (trial.whole(), trial)))


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.ablation", description=__doc__)
    add = parser.add_argument
    for option in "--parts", "--rows":
        add(option, nargs="+", default=["*"], metavar="NAME", help="only these; * is a wildcard")
    add("--seeds", type=int, default=_SEEDS, help="how many (default %(default)s)")
    add("--seconds", type=float, default=_SECONDS, help="for each run (default %(default)s)")
    add("--jobs", type=int, default=1, help="runs side by side (default 1)")
    add("--again", action="store_true", help="run even what has a saved value")
    add("--outcomes", type=Path, default=SAVED, help="default build/ablation.jsonl")
    args = parser.parse_args()
    trials, values = _trials(args), read_values(args.outcomes)
    if not trials:
        parser.error(f"there is nothing to run; the parts are {', '.join(NETWORKS)}")
    due = [trial for trial in trials if args.again or trial not in values]
    with ProcessPoolExecutor(args.jobs) as pool:
        for trial, reached in zip(due, pool.map(value, due), strict=True):
            values[trial] = reached
            append_record(args.outcomes, {"trial": trial, "value": reached})
    print(report({trial: values[trial] for trial in trials}))


if __name__ == "__main__":
    main()
