"""Every public instance loads and scores as the referee scores it."""

import random
import runpy

import pytest

import fapcore

FAMILIES = {
    "calma": ("calma/*", {}),
    "cost259": ("cost259/*.scen", {}),
    "fixed-spectrum": ("fixed-spectrum/*.txt", {"channels": 20}),
    "dimacs": ("dimacs/*.col", {"channels": 15}),
    "geom": ("geom/*.col", {"channels": 30}),
    "geom-count": ("geom/GEOM20*.col", {"channels": 30, "penalty": "count"}),
    "geom-demands": ("geom/*.col", {"channels": 60, "demands": True}),
    "philadelphia": ("philadelphia/*.col", {"channels": 200, "demands": True}),
    "tactical": ("tactical/*.ctr", {}),
}


@pytest.fixture(scope="module")
def referee(data):
    return runpy.run_path(str(data.parent / "tools" / "check_plan.py"))


def assert_scores_as_referee(referee, path, folder, **options):
    problem = fapcore.read(path, **options)
    instance = referee["read"](path, **options)
    stream = random.Random(path.name)
    plan = {link: stream.choice(domain) for link, domain in instance.domains.items()}
    expected = referee["score"](instance, plan)
    found = fapcore.evaluate(problem, {link: float(f) for link, f in plan.items()})
    assert {name: getattr(found, name) for name in expected} == expected, path
    for link in stream.sample(problem.links, min(5, problem.num_links)):
        assert problem.domain(link) == tuple(sorted(map(float, instance.domains[link])))
    return problem


@pytest.mark.parametrize("family", FAMILIES)
def test_every_instance_scores_as_the_referee(data, referee, family, tmp_path):
    pattern, options = FAMILIES[family]
    paths = sorted(data.glob(pattern))
    assert paths
    for path in paths:
        assert_scores_as_referee(referee, path, tmp_path, **options)
