"""Cost against time, one panel for each instance."""

from pathlib import Path

from benchmarks.peers.report import Runs, typical
from benchmarks.peers.trials import OURS, PEERS

_COLUMNS = 3
_COLOURS = dict(zip(OURS + PEERS, ("C0", "C9", "C2", "C1", "C3"), strict=True))


def plot(results: dict[str, Runs], time_limit: float, path: Path) -> None:
    """Draw each solver's median run."""
    from matplotlib.figure import Figure

    columns, rows = min(len(results), _COLUMNS), -(-len(results) // _COLUMNS)
    figure = Figure((max(3.3 * columns, 6), 2.5 * rows + 0.7), layout="constrained")
    lines = {}
    for number, (name, runs) in enumerate(results.items(), 1):
        axes = figure.add_subplot(rows, columns, number, title=name, xscale="log")
        traces = {solver: typical(outcomes).trace for solver, outcomes in runs.items()}
        costs = [cost for trace in traces.values() for _, cost in trace] or [0]
        if min(costs):
            axes.set_yscale("log")
        else:
            axes.set_yscale("symlog", linthresh=min(filter(None, costs), default=1))
        for solver, trace in traces.items():
            if trace:
                points = zip(*trace, (time_limit, trace[-1][1]), strict=True)
                style = {"color": _COLOURS[solver], "linestyle": "--" if solver in PEERS else "-"}
                label = solver if solver in PEERS else f"fapcore {solver}"
                (lines[label],) = axes.step(*points, where="post", **style)
        axes.set_xlim(right=time_limit)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.tick_params("x", which="minor", labelbottom=False)
        axes.grid(alpha=0.3)
    figure.supxlabel("seconds")
    figure.supylabel("cost")
    figure.legend(lines.values(), lines, loc="outside upper center", ncols=5, frameon=False)
    figure.savefig(path, dpi=100)
