import runpy
from pathlib import Path

import numpy as np
import pytest

from fapcore import InputError, evaluate, generate, read, write
from fapcore._api.generate import generate_with_plan

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_seed_alone_decides_the_scenario():
    assert generate(50, seed=3) == generate(50, seed=3)
    assert generate(50, seed=3) != generate(50, seed=4)


@pytest.mark.parametrize("planted", [False, True])
def test_a_scenario_has_the_size_and_shape_asked_for(planted):
    problem = generate(500, 80, degree=30, band=(100, 300), planted=planted)
    metrics = problem.metrics()
    assert (metrics.links, metrics.frequencies, metrics.constraints) == (500, 80, 7500)
    assert metrics.density == 7500 / (500 * 499 / 2)
    assert 0.05 < metrics.co_site_share < 0.2
    assert metrics.largest_far_site_separation <= 10 < metrics.largest_co_site_separation <= 30
    assert 100 <= problem.frequencies[0] < problem.frequencies[-1] <= 300
    assert np.diff(problem.frequencies).min() > 0.499


@pytest.mark.parametrize("links", [1, 2, 3, 5, 13, 300])
def test_the_planted_plan_costs_nothing(links):
    for seed in range(3):
        problem, plan = generate_with_plan(links, 12, seed, degree=20, site_size=5)
        assert evaluate(problem, plan).cost == 0


@pytest.mark.parametrize("links", [2, 3, 7, 8, 9, 100])
def test_a_scenario_survives_the_tactical_format(tmp_path, links):
    problem = generate(links, 3, seed=links, degree=2)
    write(problem, tmp_path / "net.ctr")
    assert read(tmp_path / "net.ctr") == problem


@pytest.mark.parametrize(
    "settings",
    [
        {"links": 0},
        {"links": 10**9},
        {"links": 10**6, "degree": 1000},
        {"frequencies": 1000},
        {"frequencies": 1, "planted": True},
        {"seed": -1},
        {"degree": float("nan")},
        {"site_size": 1},
        {"band": (400, 225)},
        {"band": (1,)},
    ],
)
def test_a_nonsense_setting_is_refused(settings):
    with pytest.raises(InputError):
        generate(**{"links": 10} | settings)


def test_the_examples_are_what_the_generator_makes(tmp_path):
    runpy.run_path(str(EXAMPLES / "make.py"))["make_examples"](tmp_path)
    made = {file.relative_to(tmp_path): file.read_text() for file in tmp_path.rglob("*.*")}
    assert len(made) == 9
    assert made == {name: (EXAMPLES / name).read_text() for name in made}


def test_the_small_example_has_more_mutual_neighbours_than_frequencies():
    metrics = read(EXAMPLES / "tactical-12.ctr").metrics()
    assert metrics.density == 1
    assert metrics.links > metrics.frequencies
