"""Product rules on generated banks of microphones, beside restarted first fit and CP-SAT."""

import tempfile
import time
from itertools import combinations, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

import fapcore

SECONDS = 2
STEP = 0.025  # MHz


class Bank(NamedTuple):
    """Microphones in one band. All but the first are in channels; a margin of 0 is no rule."""

    microphones: int
    channels: int
    separation: int
    two: int
    three: int

    def write(self, folder: Path) -> Path:
        band = f"470:{470 + (self.channels - 1) * STEP:.3f}:{STEP}"
        (folder / "links.csv").write_text(f"link,demand,frequencies\nmic,{self.microphones},{band}")
        margins = {"separation": self.separation, "2tx3": self.two, "3tx3": self.three}
        rules = "".join(f"{kind},{gap * STEP:.3f}\n" for kind, gap in margins.items() if gap)
        (folder / "rules.csv").write_text(f"type,separation\n{rules}")
        return folder

    def problem(self) -> fapcore.Problem:
        with tempfile.TemporaryDirectory() as folder:
            return fapcore.read(self.write(Path(folder)))


BANKS = {
    "2tx3": Bank(70, 1600, 14, 4, 0),
    "3tx3": Bank(40, 1600, 14, 4, 2),
    "3tx3-wide": Bank(100, 8000, 14, 2, 1),
}
VENUE = Bank(100, 5521, 14, 4, 0)


def first_fit(bank: Bank, rng: np.random.Generator) -> int:
    """The microphones placed by taking one of the two lowest free channels each time."""
    free, taken = np.ones(bank.channels, np.bool_), np.zeros(0, np.int64)

    def shut(centres: np.ndarray, margin: int, factor: int = 1) -> None:
        near = (np.ravel(centres)[:, None] + np.arange(1 - margin, margin)).ravel()
        near = near[(near % factor == 0) & (near >= 0) & (near < factor * bank.channels)]
        free[near // factor] = False

    while free.any() and len(taken) < bank.microphones:
        new = np.flatnonzero(free)[: 1 + (rng.random() < 0.1)][-1]
        a, b = (taken[side] for side in np.triu_indices(len(taken), 1))
        shut(np.array([new]), bank.separation)
        shut(np.array([2 * new - taken, 2 * taken - new]), bank.two)
        shut(new + taken, bank.two, 2)
        shut(np.array([new + a - b, new + b - a, a + b - new]), bank.three)
        taken = np.append(taken, new)
    return len(taken)


def restarted_first_fit(bank: Bank) -> int:
    rng, deadline, most = np.random.default_rng(1), time.monotonic() + SECONDS, 0
    while time.monotonic() < deadline:
        most = max(most, first_fit(bank, rng))
    return most


def cp_sat(bank: Bank) -> int:
    """The most microphones that CP-SAT fits, asked for two more each time while time lasts."""
    from ortools.sat.python import cp_model

    deadline, most = time.monotonic() + SECONDS, 0
    while (left := deadline - time.monotonic()) > 0 and most + 2 <= bank.microphones:
        model = cp_model.CpModel()
        rising = [model.new_int_var(0, bank.channels - 1, "") for _ in range(most + 2)]
        for low, high in pairwise(rising):
            model.add(high - low >= bank.separation)
        sums = [(a + c - 2 * b, bank.two) for a, b, c in combinations(rising, 3)]
        if bank.three:
            sums += [(a + d - b - c, bank.three) for a, b, c, d in combinations(rising, 4)]
        for total, margin in sums:
            clear = [[-2 * bank.channels, -margin], [margin, 2 * bank.channels]]
            model.add_linear_expression_in_domain(total, cp_model.Domain.from_intervals(clear))
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = left, 1
        if solver.solve(model) != cp_model.OPTIMAL:
            break
        most += 2
    return most


def tuned(bank: Bank) -> int:
    options = {"time_limit": SECONDS, "seed": 1, "workers": 1}
    return int(fapcore.solve(bank.problem(), objective="served", **options).served)


SOLVERS = {"fapcore": tuned, "first fit": restarted_first_fit, "cp-sat": cp_sat}


class Served:
    """The microphones that get a clean frequency, on one thread."""

    params = (tuple(BANKS), tuple(SOLVERS))
    param_names = ("bank", "solver")

    def setup(self, bank: str, solver: str) -> None:
        if solver == "cp-sat":
            try:
                import ortools  # noqa: F401
            except ImportError:
                raise NotImplementedError("ortools is not installed") from None

    def track_served(self, bank: str, solver: str) -> int:
        return SOLVERS[solver](BANKS[bank])

    track_served.unit = "microphones"


class Venue:
    """A hundred microphones in 138 MHz, under 2tx3."""

    def setup(self) -> None:
        self.folder = tempfile.TemporaryDirectory()
        self.path = VENUE.write(Path(self.folder.name))
        self.problem = fapcore.read(self.path)

    def teardown(self) -> None:
        self.folder.cleanup()

    def time_load(self) -> None:
        fapcore.read(self.path)

    def time_clean_plan(self) -> None:
        fapcore.solve(self.problem, time_limit=10, seed=1, workers=1)

    def peakmem_solve(self) -> None:
        fapcore.solve(self.problem, time_limit=5, seed=1, workers=2)
