"""What a plan loses when its network gains one thing that a live network would have."""

from typing import Any

import numpy as np

import fapcore
from benchmarks.instances import data_path, load

_LIMITS: dict[str, Any] = {"seed": 1, "workers": 2, "time_limit": 5}
_POOR_PLAN = {"time_limit": 0.25}
_FEW = 100  # one link in so many is fixed, or priced
_PERIOD = 7  # channels, which shares no factor with an identity's usual periods
_ROWS = "fixed", "price", "soft gap", "exact gap", "modulo", "product", "channel pair"


def network(name: str) -> fapcore.Problem:
    return fapcore.read(data_path(f"networks/{name}")) if name.startswith("pci") else load(name)


def rows_kept_by(plan: dict[Any, Any], kind: str) -> list[dict[str, Any]]:
    """Constraints of one kind that `plan` keeps, so that its value stays within reach."""
    rng, links = np.random.default_rng(1), [link for link, f in plan.items() if f is not None]
    used = np.unique([plan[link] for link in links])
    step = round(float(np.diff(used).min()), 6)
    for three in rng.integers(len(links), size=(1000, 3)):
        a, b, c = (links[number] for number in three)
        steps = round(abs(plan[a] - plan[b]) / step)
        is_clear = c not in (a, b) and abs(2 * plan[a] - plan[b] - plan[c]) > step
        if steps > 3 and steps % _PERIOD and is_clear:
            break
    few = [links[number] for number in rng.permutation(len(links))[: len(links) // _FEW or 1]]
    stays, pair = [{"link_a": x, "frequency": plan[x]} for x in few], {"link_a": a, "link_b": b}
    unused = {"frequency_a": float(used[used != plan[a]][0]), "frequency_b": plan[b]}
    return {
        "fixed": [row | {"type": "fixed"} for row in stays],
        "price": [row | {"type": "present", "weight": 1} for row in stays],
        "soft gap": [pair | {"type": "separation", "separation": 3 * step, "weight": 1}],
        "exact gap": [pair | {"type": "exact", "separation": round(abs(plan[a] - plan[b]), 6)}],
        "modulo": [pair | {"type": "modulo", "modulo": round(_PERIOD * step, 6)}],
        "product": [pair | {"type": "2tx3", "victim": c, "separation": step}],
        "channel pair": [pair | unused | {"type": "channel-pair"}],
    }[kind]


def extended(problem: fapcore.Problem, rows: list[dict[str, Any]]) -> fapcore.Problem:
    tables = problem.tables()
    old = tables.get("constraints", {})
    names = dict.fromkeys([*old, "link_b", "separation", *rows[0]])
    blank = [None] * len(old.get("link_a", ()))
    columns = {name: [*old.get(name, blank), *(row.get(name) for row in rows)] for name in names}
    return fapcore.Problem.from_tables(**tables | {"constraints": columns})


class Additions:
    """The value with the addition over the value without, in 5 s on two workers. 1 is no loss."""

    params = (
        ("GSM2-272/39", "siemens2", "siemens4", "pci-2100", "bank-470-66"),
        (*_ROWS, "initial", "replan", "dcts"),
    )
    param_names = ("network", "addition")
    timeout = 120

    def setup(self, name: str, addition: str) -> None:
        self.problem = network(name)
        self.options = _LIMITS | {"objective": "served" if "bank" in name else "interference"}

    def track_ratio(self, name: str, addition: str) -> float:
        plain = fapcore.solve(self.problem, **self.options)
        other = self._solve_with(addition, plain)
        if other.hard_violations:
            return float("inf")
        return plain.served / other.served if "bank" in name else other.cost / plain.cost

    track_ratio.unit = "ratio"  # type: ignore[attr-defined]

    def _solve_with(self, addition: str, plain: fapcore.Result) -> fapcore.Result:
        problem, options = self.problem, self.options
        if addition in _ROWS:
            rows = rows_kept_by(dict(plain.assignment), addition)
            return fapcore.solve(extended(problem, rows), **options)
        if addition == "dcts":
            return fapcore.solve_dcts(problem, **options)
        poor = fapcore.solve(problem, **options | _POOR_PLAN)
        if addition == "replan":
            return fapcore.replan(problem, poor, **options)
        return fapcore.solve(problem, initial=poor, **options)
