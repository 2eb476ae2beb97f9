"""Annealing whole cells."""

import math
import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import fapcore
from fapcore._cells import annealer
from fapcore._cells.layout import find_layout
from fapcore._compile.compiled import CompiledProblem
from fapcore._kernels.tuned.cell_sweeps import CellSweeps
from fapcore._model.instance import arrays_of
from small_problems import advance


def cellular(seed, cells=12, demand=(1, 4), channels=24, neighbours=4):
    """Cells with blocked channels, interference, and hard gaps that single out a first carrier."""
    rng = random.Random(seed)
    builder = fapcore.ProblemBuilder(f * 0.2 for f in range(channels) if f != 5)
    for cell in range(cells):
        blocked = [0.2 * rng.randrange(channels)]
        builder.add_cell(cell, rng.randint(*demand), blocked=blocked, separation=0.6)
    for cell in range(cells):
        for other in rng.sample([c for c in range(cells) if c != cell], neighbours):
            builder.interference(cell, other, rng.randint(1, 90) / 10, rng.randint(0, 9) / 10)
        other = (cell + 1) % cells
        builder.separate(cell, other, 0.2 * rng.randint(1, 2), hard=True)
        builder.separate(f"{cell}#1", other, 0.2 * rng.randint(1, 4), hard=True)
    return builder.build()


def started(problem, seed=0):
    compiled, layout = CompiledProblem(problem), find_layout(arrays_of(problem))
    sweeps = CellSweeps(compiled.new_state(np.random.default_rng(seed)), layout)
    sweeps.load(np.repeat(layout.allowed.argmax(axis=1), np.diff(layout.start)).astype(np.int32))
    return layout, sweeps.start(compiled.everything)


def scored(problem, layout, channels):
    plan = zip(layout.links, layout.column[channels], strict=True)
    return fapcore.evaluate(problem, {problem.links[i]: problem.frequencies[k] for i, k in plan})


@pytest.mark.parametrize("seed", range(10))
def test_the_tracked_cost_and_clashes_equal_a_fresh_evaluation(seed):
    problem = cellular(seed)
    layout, sweeps = started(problem, seed)
    assert layout.size == 12
    for temperature in 1000, 30, 3, 0.1:
        sweeps.temperature = sweeps.price = temperature * layout.scale
        advance(sweeps, 10 * layout.size)
        true = scored(problem, layout, sweeps.plan)
        assert sweeps.cost / layout.scale == pytest.approx(10 * true.cost, rel=1e-5, abs=1e-3)
        assert sweeps.broken == true.hard_violations


@pytest.mark.parametrize("lead_differs", [False, True])
def test_a_cell_is_drawn_from_the_boltzmann_law(lead_differs):
    builder = fapcore.ProblemBuilder(range(7)).add_cell("c", 3, separation=2)
    builder.add_link("x", [2]).add_link("y", [4]).interference("c", "x", 2, 1)
    problem = builder.separate("c#1" if lead_differs else "c", "y", 1, hard=True).build()
    layout, sweeps = started(problem)
    sweeps.temperature = sweeps.price = 2 * layout.scale
    seen, draws = Counter(), 6000
    for _ in range(draws):
        advance(sweeps, 3)
        seen[tuple(sorted(sweeps.plan[:3].tolist()))] += 1

    def weight(channels):
        soft = sum({2: 2, 1: 1, 3: 1}.get(channel, 0) for channel in channels)
        exposed = [[lead] for lead in channels] if lead_differs else [channels]
        return sum(math.exp(-(soft + 2 * (4 in carriers)) / 2) for carriers in exposed)

    placings = [c for c in combinations(range(7), 3) if min(np.diff(c)) >= 2]
    total = sum(map(weight, placings))
    assert seen.keys() == set(placings)
    assert all(abs(seen[c] / draws - weight(c) / total) < 0.02 for c in placings)


def test_carriers_that_differ_in_their_costs_are_cells_of_their_own():
    builder = fapcore.ProblemBuilder(range(9)).add_cell("c", 3, separation=2).add_link("x")
    problem = builder.interference("c", "x", 1).interference("c#2", "x", 1).build()
    assert sorted(np.diff(find_layout(arrays_of(problem)).start)) == [1, 1, 2]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_network_of_cells_is_annealed_whole_and_repeatably(workers, monkeypatch):
    anneals, anneal = [], annealer._anneal
    monkeypatch.setattr(annealer, "_anneal", lambda *args: anneals.append(anneal(*args)))
    problem = cellular(1, cells=70, demand=(3, 4), channels=30, neighbours=8)
    limits = {"seed": 1, "workers": workers, "max_iterations": 60_000}
    result = fapcore.solve(problem, **limits)
    assert anneals and result.assignment == fapcore.solve(problem, **limits).assignment
    descended = fapcore.solve(problem, method="steepest-descent", seed=1)
    assert result.hard_violations == 0 and result.cost < 0.8 * descended.cost
