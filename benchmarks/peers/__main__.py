"""Compare fapcore with toulbar2 and CP-SAT. A run continues from the outcomes already saved."""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from benchmarks.instances import experiment_parser
from benchmarks.peers.plot import plot
from benchmarks.peers.report import report
from benchmarks.peers.running import TrialError, run_trial
from benchmarks.peers.trials import (
    OURS,
    PEERS,
    Row,
    Trial,
    append_outcome,
    find_rows,
    read_outcomes,
)

_PLOTTED = ("b07", "scen07", "graph11", "Test282", "GSM2-184", "Swisscom")


def parse_arguments() -> argparse.Namespace:
    parser = experiment_parser("peers", __doc__)
    add, solvers = parser.add_argument, OURS + PEERS
    add("--solvers", nargs="+", choices=solvers, default=solvers)
    add("--seeds", nargs="+", type=int, default=[1], help="the seeds (default 1)")
    add("--time-limit", type=float, default=10, help="seconds of search (default 10)")
    add("--cpsat-threads", type=int, default=1, help="default 1, as for every other solver")
    add("--again", nargs="+", choices=solvers, default=[], help="ignore their saved outcomes")
    add("--plot", nargs="+", default=_PLOTTED, metavar="NAME", help="the instances to draw")
    return parser.parse_args()


def run_all(trials: list[tuple[Row, Trial]], jobs: int, path: Path) -> None:
    """Save each outcome as it comes. A failure is not saved, so the next run tries it again."""
    failures = 0
    pool = ThreadPoolExecutor(jobs)
    try:
        futures = {pool.submit(run_trial, row, trial): trial for row, trial in trials}
        for number, future in enumerate(as_completed(futures), 1):
            trial = futures[future]
            try:
                append_outcome(path, trial, future.result())
                news = f"{future.result().cost:.10g}"
            except TrialError as error:
                failures, news = failures + 1, str(error)
            print(f"{number}/{len(trials)}", *trial[:3], news, sep="  ", file=sys.stderr)
    finally:
        pool.shutdown(cancel_futures=True)
    if failures:
        sys.exit(f"{failures} runs failed; run again to retry them, or leave them out")


def main() -> None:
    args = parse_arguments()
    rows = find_rows(args.data, args.rows)
    if not rows:
        sys.exit("no instance matches --rows")
    args.output.mkdir(parents=True, exist_ok=True)
    path = args.output / "outcomes.jsonl"

    def trials(row: Row, solver: str) -> list[Trial]:
        threads = args.cpsat_threads if solver == "cpsat" else 1
        return [Trial(row.name, solver, seed, args.time_limit, threads) for seed in args.seeds]

    saved = read_outcomes(path)
    wanted = [(row, t) for row in rows for solver in args.solvers for t in trials(row, solver)]
    run_all(
        [(r, t) for r, t in wanted if t not in saved or t.solver in args.again], args.jobs, path
    )

    saved = read_outcomes(path)
    results = {
        row.name: {solver: [saved[t] for t in trials(row, solver)] for solver in args.solvers}
        for row in rows
    }
    text = report(results, args.time_limit)
    (args.output / "peers.md").write_text(text + "\n")
    print(text)
    drawn = [name for name in args.plot if name in results] or list(results)[: len(_PLOTTED)]
    plot({name: results[name] for name in drawn}, args.time_limit, args.output / "peers.png")


if __name__ == "__main__":
    main()
