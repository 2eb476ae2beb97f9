"""The table of costs, and the verdicts."""

import math
from statistics import median, median_low

from benchmarks.markdown import table
from benchmarks.peers.trials import OURS, PEERS, Outcome

Runs = dict[str, list[Outcome]]  # on one instance: each solver's outcomes, by seed

_QUICK_SECONDS = 1


def typical(outcomes: list[Outcome]) -> Outcome:
    """The run of median cost; of an even number, the better of the middle two."""
    ranked = sorted(outcomes, key=_rank)
    return ranked[median_low(range(len(ranked)))]


def report(results: dict[str, Runs], time_limit: float) -> str:
    solvers = list(next(iter(results.values())))
    rows = [[name, *_cells(runs)] for name, runs in results.items()]
    parts = [
        f"The median run's cost after {time_limit:g} s, and the seconds at which it was reached.",
        table(["instance", *solvers], rows),
    ]
    if set(solvers) & set(PEERS):
        parts += [_verdicts(results, solver, time_limit) for solver in solvers if solver in OURS]
    return "\n\n".join(parts)


def _rank(outcome: Outcome) -> tuple[float, float]:
    return outcome.cost, outcome.reached_at(outcome.cost)


def _cells(runs: Runs) -> list[str]:
    ranks = [_rank(typical(outcomes)) for outcomes in runs.values()]
    least, cells = min(ranks)[0], []
    for cost, seconds in ranks:
        mark = "**" if cost == least else ""
        cells.append(f"{mark}{cost:.10g}{mark} ({seconds:.2f})" if cost < math.inf else "no plan")
    return cells


def _better_peer(runs: Runs) -> list[Outcome]:
    """For each seed, the run of the peer that did better."""
    peers = [outcomes for solver, outcomes in runs.items() if solver in PEERS]
    return [min(outcomes, key=_rank) for outcomes in zip(*peers, strict=True)]


def _verdicts(results: dict[str, Runs], solver: str, time_limit: float) -> str:
    worse, worse_once, by_limit, by_peer = [], [], [], []
    for name, runs in results.items():
        ours, theirs = runs[solver], _better_peer(runs)
        seeds = list(zip(ours, theirs, strict=True))
        if typical(ours).cost > typical(theirs).cost:
            worse.append(name)
        if any(own.cost > peer.cost for own, peer in seeds):
            worse_once.append(name)
        times = [
            (own.reached_at(peer.cost), peer.reached_at(peer.cost))
            for own, peer in seeds
            if peer.trace and peer.seconds >= _QUICK_SECONDS
        ]
        if times:
            by_limit.append(median(time_limit / own for own, _ in times))
            by_peer.append(median(peer / own for own, peer in times))
    held, total = len(results) - len(worse), len(results)
    lines = [
        f"**{solver}** matches or beats the better peer on {held} of {total} rows "
        f"({held / total:.0%}).",
        f"- Worse in the median: {', '.join(worse) or 'none'}.",
        f"- Worse on some seed: {', '.join(worse_once) or 'none'}.",
    ]
    if by_limit:
        lines.append(
            f"- In the median of {len(by_limit)} rows it reaches that peer's final cost "
            f"{median(by_limit):.1f} times sooner than the time limit, and {median(by_peer):.1f} "
            "times sooner than the peer did."
        )
    return "\n".join(lines)
