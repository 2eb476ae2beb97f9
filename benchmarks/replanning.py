"""Adding links to a live plan."""

import fapcore
from benchmarks.instances import load
from benchmarks.tracking import tracked
from fapcore._model.instance import arrays_of

NEW_LINKS = 20


def without_last_links(problem: fapcore.Problem, count: int) -> fapcore.Problem:
    """A tactical scenario without the links of the highest numbers."""
    labels, pairs = problem.links, arrays_of(problem).pairs
    kept = dict.fromkeys(sorted(labels, key=int)[:-count])
    separations = pairs.distance / 10 ** arrays_of(problem).decimals
    rows = [
        (labels[a], labels[b], separation)
        for a, b, separation in zip(pairs.a, pairs.b, separations, strict=True)
        if labels[a] in kept and labels[b] in kept
    ]
    return fapcore.Problem.from_constraints(rows, problem.frequencies, links=kept)


class NewLinks:
    """Solve a scenario without its last links, then replan the whole with no settings."""

    params, param_names = (("a29", "planted-1000"),), ("instance",)

    def setup(self, instance: str) -> None:
        problem = load(instance)
        old = fapcore.solve(without_last_links(problem, NEW_LINKS), seed=1)
        new = fapcore.replan(problem, old, seed=1)
        retuned = sum(change.old is not None for change in new.changes)
        self.figures = {
            "cost": new.cost,
            "seconds": new.runtime,
            "found": new.history[-1].runtime,
            "retuned": 100 * retuned / len(old.assignment),
        }

    track_cost = tracked("cost", "cost")
    track_seconds = tracked("seconds", "seconds")
    track_found = tracked("found", "seconds")
    track_retuned = tracked("retuned", "percent of the existing links")
